"""The gates and the depth of a finite code's exports, and how a catalog keeps them."""

from typing import Any

from qcsearch.catalog.model import StoredCode
from qcsearch.circuits import of_seeds
from qcsearch.circuits.synthesis import exact_circuit
from qcsearch.codes import lean
from qcsearch.codes.constructions import build_code
from qcsearch.codes.finite import Code

COSTS = ("gates", "depth", "lean_gates", "lean_depth")
# In physical qubits, for a code of stages and for a short code: what half a minute can count.
_COUNTABLE = 1_000_000, 1100


def counted(code: Code, *, as_lean: bool) -> dict[str, int]:
    circuit, prefix = (lean.lean_code(code) if as_lean else code)._encoding, "lean_" * as_lean
    return {f"{prefix}gates": circuit.gates, f"{prefix}depth": circuit.depth}


def code_costs(code: Code, *, count: bool = True) -> dict[str, int | None]:
    """Those that the code's catalog had, and with `count` the others, unless it is too long."""
    costs = dict.fromkeys(COSTS) | dict(code._stored_costs)
    countable = code.length <= _COUNTABLE[lean.is_short(code)]
    for as_lean in (False, True) if count and countable else ():
        if costs["lean_" * as_lean + "gates"] is None:
            costs |= counted(code, as_lean=as_lean)
    return costs


def restored(code: Code, stored: StoredCode) -> Code:
    """With the catalog's circuits, and its figures if a checksum ties them to this code."""
    code = lean.carrying(code, stored.circuits, stored.lean_circuits)
    costs = {name: value for name in COSTS if (value := getattr(stored, name)) is not None}
    vars(code)["_stored_costs"] = costs if stored.checksum else {}
    return code


def carried_fields(code: Code) -> dict[str, Any]:
    """The circuits and the figures that are at hand without any search."""
    plain, other = lean.carried(code)
    texts = {"circuits": plain, "lean_circuits": other}
    return {name: each for name, each in texts.items() if any(each)} | dict(code._stored_costs)


def cost_fields(code: Code, effort: float = 1) -> dict[str, Any]:
    """All four figures, and their circuits.

    A short code's plain circuit is long, so it is kept only after more than the usual search.
    """
    if lean.is_short(code):
        plain, _ = lean.carried(code)
        circuit = lean.own_basis(lean.lean_code(code, effort=effort))
        code = build_code(code._recipe)._unscattered
        if effort > 1 and not any(plain):
            plain = [str(exact_circuit(code._images, code.length, effort))]
        code = lean.carrying(code, plain, [str(circuit)])
    else:
        seeds = [of_seeds.with_circuits(seed, effort=effort) for seed in code._seeds]
        code = lean.with_seeds(code, seeds)
    return carried_fields(code) | counted(code, as_lean=False) | counted(code, as_lean=True)
