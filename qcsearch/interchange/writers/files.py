"""Chooses what to export from a format's name or a file's suffix."""

import io
import zipfile
from pathlib import Path

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code
from qcsearch.interchange.code_comment import comment_line
from qcsearch.support.errors import InputError, require_choice
from qcsearch.support.textfiles import PathLike

CODE_FORMS = ("stim", "qasm", "experiment", "stabilizers", "logicals")
_BY_SUFFIX = {
    ".tex": "latex",
    ".csv": "csv",
    ".m": "matlab",
    ".npy": "npy",
    ".stim": "stim",
    ".qasm": "qasm",
    ".cnf": "dimacs",
    ".dimacs": "dimacs",
    ".mps": "mps",
    ".dot": "diagram",
    ".gv": "diagram",
    ".npz": "stabilizers",
    ".mtx": "stabilizers",
}


def form_of(path: PathLike | None) -> str | None:
    return None if path is None else _BY_SUFFIX.get(Path(path).suffix.lower())


def export_code(
    code: Code,
    form: str = "stim",
    *,
    channel: PauliChannel | None = None,
    npz: bool = False,
    sparse: bool = False,
) -> bytes:
    """The contents of a file that holds a finite code.

    Args:
        code: The code to write.
        form: One of stim, qasm, experiment, stabilizers and logicals.
        channel: The noise of an experiment.
        npz: Write a matrix in SciPy's format, and not in Matrix Market's.
        sparse: Write stabilizers whose weight does not grow with the code, as `stabilizer_matrix`
            describes.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("fgg-3-1-1"), qubits=100)
    >>> export_code(code, "stabilizers", sparse=True).split()[0]
    b'%%MatrixMarket'
    """
    require_choice("code format", form, CODE_FORMS)
    if sparse and form != "stabilizers":
        raise InputError(f"only stabilizers have a sparse form, and this is the format {form}")
    comment = comment_line(code, channel if form == "experiment" else None)
    if form in ("stabilizers", "logicals"):
        from scipy.io import mmwrite
        from scipy.sparse import csr_matrix, save_npz

        from qcsearch.interchange.writers.matrices import logical_matrix, stabilizer_matrix

        matrix = (
            logical_matrix(code) if form == "logicals" else stabilizer_matrix(code, sparse=sparse)
        )
        file = io.BytesIO()
        if npz:
            # The ldpc package takes SciPy's older class alone.
            save_npz(file, csr_matrix(matrix) if sparse else matrix)
            with zipfile.ZipFile(file, "a") as archive:
                archive.comment = comment.encode()
        else:
            mmwrite(file, matrix, comment=f" {comment}", field="integer", symmetry="general")
        return file.getvalue()
    from qcsearch.interchange.writers import circuits

    if form == "experiment":
        if channel is None:
            raise InputError("an experiment needs a channel: give --p")
        experiment = circuits.stim_experiment(code, channel)
        return f"# {comment}\n{circuits.circuit_text(experiment)}".encode()
    encoder = circuits.encoding_circuit(code)
    if form == "stim":
        return f"# {comment}\n{circuits.circuit_text(encoder)}".encode()
    wires = " ".join(map(str, code._input_wires[0].tolist()))
    inputs = f"\n// logical inputs: {wires}\n"
    if code.ebits:
        inputs += f"// ebit inputs: {' '.join(map(str, circuits.ebit_wires(code).tolist()))}\n"
    return circuits.to_qasm(encoder).replace("\n", f"\n// {comment}{inputs}", 1).encode()
