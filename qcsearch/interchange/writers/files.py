"""Chooses what to export from a format's name or a file's suffix."""

import io
from pathlib import Path

from qcsearch.circuits.signed import line
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code
from qcsearch.codes.lean import lean_code
from qcsearch.interchange.code_comment import comment_archive, comment_line
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice
from qcsearch.support.textfiles import PathLike

CODE_FORMS = ("stim", "qasm", "experiment", "stabilizers", "logicals", "magma", "gap")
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
    ".magma": "magma",
    ".g": "gap",
    ".gap": "gap",
}


def form_of(path: PathLike | None) -> str | None:
    return None if path is None else _BY_SUFFIX.get(Path(path).suffix.lower())


@normalized
def export_code(
    code: Code,
    form: str = "stim",
    *,
    channel: PauliChannel | None = None,
    npz: bool = False,
    sparse: bool = False,
    lean: bool = False,
) -> bytes:
    """The contents of a file that holds a finite code.

    Args:
        code: The code to write.
        form: One of stim, qasm, experiment, stabilizers, logicals, magma and gap.
        channel: The noise of an experiment.
        npz: Write a matrix in SciPy's format, and not in Matrix Market's.
        sparse: Write stabilizers whose weight does not grow with the code, as `stabilizer_matrix`
            describes.
        lean: Write `lean_code` of it, which `load_code` gives back from the file.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("fgg-3-1-1"), qubits=100)
    >>> export_code(code, "stabilizers", sparse=True).split()[0]
    b'%%MatrixMarket'
    """
    require_choice("code format", form, CODE_FORMS)
    if sparse and form != "stabilizers":
        raise InputError(f"only stabilizers have a sparse form, and this is the format {form}")
    if form == "experiment" and channel is None:
        raise InputError("an experiment needs a channel: give --p")
    code = lean_code(code) if lean else code
    comment = comment_line(code, channel if form == "experiment" else None)
    if form in ("magma", "gap"):
        from qcsearch.interchange.writers.algebra_systems import code_script

        return code_script(code, form, comment)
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
            comment_archive(file, comment)
        else:
            mmwrite(file, matrix, comment=f" {comment}", field="integer", symmetry="general")
        return file.getvalue()
    from qcsearch.interchange.writers import circuits

    if form == "experiment" and channel:
        experiment = circuits.stim_experiment(code, channel)
        return f"# {comment}\n{circuits.circuit_text(experiment)}".encode()
    encoder, (logical, ancillas) = circuits.encoding_circuit(code), code._input_wires
    inputs = {"logical": logical, "ebit": circuits.ebit_wires(code), "ancilla": ancillas}
    notes = [comment, f"{code._encoding.gates} two-qubit gates, of depth {code._encoding.depth}"]
    notes += (
        line(f"{kind} inputs:", wires.tolist())[:-1] for kind, wires in inputs.items() if len(wires)
    )
    if form == "stim":
        return ("".join(f"# {note}\n" for note in notes) + circuits.circuit_text(encoder)).encode()
    header = "".join(f"// {note}\n" for note in notes)
    return circuits.to_qasm(encoder).replace("\n", f"\n{header}", 1).encode()
