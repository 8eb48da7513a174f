"""A seed in each form that `read_seeds` reads. Text forms state their shape and layout."""

import io

import numpy as np

from qcsearch.algebra.field import unpack
from qcsearch.circuits.of_seeds import lean_seed
from qcsearch.distance.solvers.query_files import QUERY_FORMS, query_text
from qcsearch.interchange.generators import stabilizer_generators
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice

_NOTATIONS = {"generators": "paulis", "polynomials": "polynomials"}
SEED_FORMS = ("rows", "latex", "matrix", "csv", "matlab", "npy", "stim", "qasm")


def default_layout(form: str) -> str:
    """Only in `circuit` does a seed's circuit chain into an encoder by a plain shift."""
    return "circuit" if form in ("stim", "qasm") else "pto"


def _generators_text(seed: Seed, form: str, ebits: str) -> str:
    lines = [f"# qcsearch generators n={seed.n} k={seed.k}{ebits}"]
    if form == "polynomials":
        lines.append("# X(D) | Z(D)")
    if seed.ebits:
        lines.append("# On the sender's qubits alone, where they do not all commute.")
    if seed.k == seed.n:
        lines.append("# A seed with k = n has no stabilizers.")
    return "\n".join([*lines, *stabilizer_generators(seed, _NOTATIONS[form]), ""])


@normalized
def export_seed(
    seed: Seed,
    form: str = "rows",
    *,
    layout: str | None = None,
    max_weight: int | None = None,
    d1: bool = False,
    lean: bool = False,
) -> bytes:
    """The contents of a file that holds a seed.

    Args:
        seed: The seed to write.
        form: One of rows, latex, matrix, csv, matlab, npy, stim and qasm, or generators or
            polynomials for its stabilizers, or dimacs or mps for a query on its distance.
        layout: The order of rows and qubits. By default `pto`, and `circuit` for circuits.
        max_weight: The query has a solution if and only if the distance is at most this.
        d1: Whether the query is about d1, and not the free distance.
        lean: Write `lean_seed` of it. A circuit then has that seed's rows in a comment.

    >>> export_seed(Seed(2, 1, 0, (10, 4, 2, 5)), "generators").decode().splitlines()
    ['# qcsearch generators n=2 k=1', 'ZZ']
    """
    require_choice("seed format", form, (*SEED_FORMS, *_NOTATIONS, *QUERY_FORMS))
    seed = lean_seed(seed) if lean else seed
    if form in QUERY_FORMS:
        return query_text(seed, form, max_weight, d1).encode()
    if max_weight is not None or d1:
        raise InputError(f"--max-weight and --d1 belong to the formats dimacs and mps, not {form}")
    ebits = f" ebits={seed.ebits}" if seed.ebits else ""
    if form in _NOTATIONS:
        return _generators_text(seed, form, ebits).encode()
    layout = layout or default_layout(form)
    rows = seed.to_rows(layout)
    header = f"qcsearch seed n={seed.n} k={seed.k} m={seed.m}{ebits} layout={layout}\n"
    bits = unpack(rows, len(rows))

    def matrix(between: str) -> list[str]:
        return [between.join(map(str, row)) for row in bits]

    if form == "npy":
        file = io.BytesIO()
        np.save(file, bits)
        return file.getvalue()
    if form in ("stim", "qasm"):
        from qcsearch.interchange.writers.circuits import seed_circuit, to_qasm

        circuit = seed_circuit(seed, layout)
        notes = [header, *[f"an equivalent seed, whose pto rows are {seed.inline()}\n"] * lean]
        if form == "stim":
            text = "".join(f"# {note}" for note in notes) + str(circuit)
        else:
            text = to_qasm(circuit).replace("\n", "\n" + "".join(f"// {n}" for n in notes), 1)
    elif form == "rows":
        text = f"# {header}{seed.inline(layout)}"
    elif form == "latex":
        text = f"% {header}$U_{{{seed.shape}}} = \\{{{', '.join(map(str, rows))}\\}}$"
    elif form == "matlab":
        text = f"% {header}U = [" + ";\n     ".join(matrix(" ")) + "];"
    else:
        text = f"# {header}" + "\n".join(matrix("," if form == "csv" else " "))
    return (text.rstrip("\n") + "\n").encode()
