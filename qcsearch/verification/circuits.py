"""Checks the circuits of a catalog, and the counts of their gates."""

from collections.abc import Iterator

from qcsearch.catalog.code_costs import counted
from qcsearch.catalog.model import Entry, StoredCode
from qcsearch.catalog.stored_codes import to_code
from qcsearch.circuits.lower_bound import least_gates
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.circuits.of_seeds import read_circuit, read_lean_circuit
from qcsearch.circuits.synthesis import read_exact
from qcsearch.codes.finite import Code
from qcsearch.codes.lean import in_basis, is_short
from qcsearch.seeds.seed import Seed
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import Deadline
from qcsearch.verification.simulations import Remark

_LONGEST_COUNTED = 40_000


def _seed_gates(seed: Seed, text: str, *, lean: bool) -> int:
    return (read_lean_circuit(seed, text).circuit if lean else read_circuit(seed, text)).gates


def entry_circuit_faults(entry: Entry, seconds: float) -> Iterator[str]:
    seed = entry.seed
    for prefix in ("", "lean_"):
        text, stated = getattr(entry, f"{prefix}circuit"), getattr(entry, f"{prefix}gates")
        if text is None:
            yield from [f"{prefix}gates is given without its circuit"] * (stated is not None)
            continue
        try:
            gates = _seed_gates(seed, text, lean=bool(prefix))
        except InputError as error:
            yield f"{prefix}circuit: {error}"
        else:
            if stated not in (None, gates):
                yield f"{prefix}gates is {stated}, but the circuit has {gates}"
    if lower := entry.gates_lower:
        if entry.gates is not None and lower > entry.gates:
            yield f"gates_lower is {lower}, but a circuit has {entry.gates}"
        elif least_gates(seed.rows, lower, deadline=Deadline.after(seconds)) < lower:
            yield f"gates_lower of {lower} was not proved again within {seconds:g} s"


def _require_circuits(code: Code, texts: list[str], *, lean: bool) -> None:
    count = 1 if is_short(code) else len(code._seeds)
    if len(texts) != count:
        raise InputError(f"there are {len(texts)}, but the code takes {count}")
    if not is_short(code):
        for seed, text in zip(code._seeds, texts, strict=True):
            if text:
                _seed_gates(seed, text, lean=lean)
    elif lean:
        in_basis(code, MoveCircuit.read(texts[0]))
    else:
        read_exact(texts[0], code._unscattered._images, code.length)


def check_code_circuits(stored: StoredCode, full: bool) -> Iterator[Remark]:
    try:
        code = to_code(stored)
    except InputError:
        return  # `check_code` says why.
    for prefix in ("", "lean_"):
        stated = {name: getattr(stored, name) for name in (f"{prefix}gates", f"{prefix}depth")}
        try:
            if texts := getattr(stored, f"{prefix}circuits"):
                _require_circuits(code, texts, lean=bool(prefix))
            if set(stated.values()) == {None}:
                continue
            if code.length > _LONGEST_COUNTED and not full:
                yield Remark(stored.name, f"{' and '.join(stated)} are counted by --full", False)
                continue
            for name, actual in counted(code, as_lean=bool(prefix)).items():
                if stated[name] not in (None, actual):
                    text = f"{name} is {stated[name]}, but the circuit has {actual}"
                    yield Remark(stored.name, text, True)
        except InputError as error:
            yield Remark(stored.name, f"{prefix}circuits: {error}", True)
