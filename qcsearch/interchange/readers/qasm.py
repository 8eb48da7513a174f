"""Translates OpenQASM 2 and 3 programs of Clifford gates into Stim circuits, up to signs."""

import ast
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from qcsearch.support.errors import InputError

MAX_GATES = 1_000_000
_ONE_QUBIT = {name: name.upper() for name in ("h", "s", "x", "y", "z")}
_ONE_QUBIT |= {"id": "I", "sdg": "S_DAG", "sx": "SQRT_X", "sxdg": "SQRT_X_DAG", "reset": "R"}
_TWO_QUBIT = {name: name.upper() for name in ("cx", "cnot", "cy", "cz", "swap", "iswap")}
_QUARTER_TURNS = {"rx": "SQRT_X", "ry": "SQRT_Y", "rz": "S", "p": "S", "u1": "S"}
_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    **dict.fromkeys((ast.Add, ast.UAdd), operator.add),
    **dict.fromkeys((ast.Sub, ast.USub), operator.sub),
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_PASSED_OVER = ("openqasm", "include", "creg", "bit", "barrier", "gphase")
_COMMENTS = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_DEFINITION = re.compile(r"\bgate\s+(\w+)\s*(\([^)]*\))?([^{};]*)\{([^{}]*)\}")
_REGISTER = re.compile(
    r"qreg\s+(\w+)\s*\[\s*(\d{1,9})\s*\]|qubit\s*(?:\[\s*(\d{1,9})\s*\])?\s*(\w+)"
)
_CALL = re.compile(r"(\w+)\s*(?:\((.*)\))?\s*([^()]+)", re.DOTALL)

Registers = dict[str, range]


def is_qasm(text: str) -> bool:
    return (
        re.match(r"\s*(OPENQASM|include|qreg|qubit\[)", _COMMENTS.sub("", text), re.I) is not None
    )


def _value(node: ast.AST) -> float:
    match node:
        case ast.Constant(int(number) | float(number)):
            return float(number)
        case ast.Name(name):
            return _CONSTANTS[name]
        case ast.UnaryOp(sign, operand):
            return _OPERATORS[type(sign)](0.0, _value(operand))
        case ast.BinOp(left, sign, right):
            return float(_OPERATORS[type(sign)](_value(left), _value(right)))
    raise ValueError(node)


def _quarter_turns(angle: str) -> int | None:
    """An angle such as `-pi/2` or `pi*0.5`, if it is a whole number of quarter turns."""
    try:
        turns = 2 / math.pi * _value(ast.parse(" ".join(angle[:500].split()), mode="eval").body)
    except (ArithmeticError, KeyError, SyntaxError, TypeError, ValueError, MemoryError):
        return None
    is_whole = len(angle) <= 500 and abs(turns) < 1e6 and abs(turns - round(turns)) < 1e-6
    return round(turns) if is_whole else None


def _operands(text: str, registers: Registers) -> list[tuple[int, ...]] | None:
    """The qubits of each application of a gate. A whole register stands for each of its qubits."""
    columns = []
    for operand in text.split(","):
        found = re.fullmatch(r"\s*(\w+)\s*(?:\[\s*(\d{1,9})\s*\])?\s*", operand)
        if not found or found[1] not in registers:
            return None
        register = registers[found[1]]
        columns.append(register if found[2] is None else register[int(found[2]) :][:1])
    width = max(map(len, columns))
    if not all(columns) or any(len(column) not in (1, width) for column in columns):
        return None
    return [tuple(column[index % len(column)] for column in columns) for index in range(width)]


@dataclass
class _Program:
    """`definitions` gives each of the program's own gates its arguments and its statements."""

    definitions: dict[str, tuple[list[str], list[str]]]
    lines: list[str] = field(default_factory=list)
    calls: int = 0

    def apply(self, statement: str, registers: Registers, within: tuple[str, ...] = ()) -> None:
        if not statement or re.split(r"\W", statement)[0].lower() in _PASSED_OVER:
            return
        call = _CALL.fullmatch(statement)
        operands = call and _operands(call[3], registers)
        if call and operands:
            name, angle = call[1], call[2]
            if all(self._apply(name, angle, qubits, within) for qubits in operands):
                return
        raise InputError(f"{statement!r} is not a plain Clifford gate on the declared qubits")

    def _apply(
        self, name: str, angle: str | None, qubits: tuple[int, ...], within: tuple[str, ...]
    ) -> bool:
        self.calls += 1
        if self.calls > MAX_GATES // 10 or len(within) > 50:
            raise InputError(f"the circuit is past the limit of {MAX_GATES // 10:,} gates")
        if name in self.definitions and angle is None and name not in within:
            arguments, body = self.definitions[name]
            if len(arguments) != len(qubits):
                return False
            local = {each: range(q, q + 1) for each, q in zip(arguments, qubits, strict=True)}
            for statement in body:
                self.apply(statement, local, (*within, name))
            return True
        gate = {1: _ONE_QUBIT, 2: _TWO_QUBIT}.get(len(qubits), {}).get(name.lower())
        if angle is not None:
            turns = _quarter_turns(angle)
            is_clifford = turns is not None and name in _QUARTER_TURNS and len(qubits) == 1
            gate = (_QUARTER_TURNS[name] if (turns or 0) % 2 else "I") if is_clifford else None
        if gate:
            self.lines.append(" ".join([gate, *map(str, qubits)]))
        return gate is not None


def _statements(text: str) -> list[str]:
    return [statement.strip() for statement in text.split(";")]


def qasm_as_stim(text: str, qubits: int) -> str:
    """The text of a Stim circuit. Registers follow one another, and must hold `qubits` in all."""
    text = _COMMENTS.sub("", text)
    program = _Program(
        {
            name: (re.findall(r"\w+", arguments), _statements(body))
            for name, angles, arguments, body in _DEFINITION.findall(text)
            if not angles.strip("() ")
        }
    )
    registers: Registers = {}
    declared, gates = 0, []
    for statement in _statements(_DEFINITION.sub("", text)):
        if found := _REGISTER.fullmatch(statement):
            size = int(found[2] or found[3] or 1)
            registers[found[1] or found[4]] = range(declared, declared + size)
            declared += size
        else:
            gates.append(statement)
    if declared and declared != qubits:
        raise InputError(f"the program declares {declared} qubits, but this shape has {qubits}")
    for statement in gates:
        program.apply(statement, registers)
    return "\n".join([*program.lines, f"I {qubits - 1}"]) if program.lines else ""
