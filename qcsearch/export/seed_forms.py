"""A seed in each form that `read_seeds` reads back. Text forms state their shape and layout."""

import io

import numpy as np

from qcsearch.algebra.field import unpack
from qcsearch.errors import require_choice
from qcsearch.seeds.seed import Seed

SEED_FORMS = ("rows", "latex", "matrix", "csv", "matlab", "npy", "stim", "qasm")


def default_layout(form: str) -> str:
    """Only in `circuit` does a seed's circuit chain into an encoder by a plain shift."""
    return "circuit" if form in ("stim", "qasm") else "pto"


def export_seed(seed: Seed, form: str = "rows", *, layout: str | None = None) -> bytes:
    """A file's contents. `form` is one of rows, latex, matrix, csv, matlab, npy, stim, qasm."""
    require_choice("seed format", form, SEED_FORMS)
    layout = layout or default_layout(form)
    rows = seed.to_rows(layout)
    header = f"qcsearch seed n={seed.n} k={seed.k} m={seed.m} layout={layout}\n"
    bits = unpack(rows, len(rows))

    def matrix(between: str) -> list[str]:
        return [between.join(map(str, row)) for row in bits]

    if form == "npy":
        file = io.BytesIO()
        np.save(file, bits)
        return file.getvalue()
    if form in ("stim", "qasm"):
        from qcsearch.export.circuits import seed_circuit, to_qasm

        circuit = seed_circuit(seed, layout)
        text = (
            f"# {header}{circuit}"
            if form == "stim"
            else to_qasm(circuit).replace("\n", f"\n// {header}", 1)
        )
    elif form == "rows":
        text = f"# {header}{seed.inline(layout)}"
    elif form == "latex":
        text = f"% {header}$U_{{{seed.shape}}} = \\{{{', '.join(map(str, rows))}\\}}$"
    elif form == "matlab":
        text = f"% {header}U = [" + ";\n     ".join(matrix(" ")) + "];"
    else:
        text = f"# {header}" + "\n".join(matrix("," if form == "csv" else " "))
    return (text.rstrip("\n") + "\n").encode()
