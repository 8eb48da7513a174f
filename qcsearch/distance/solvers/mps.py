"""A formula as an integer program, in the MPS format."""

from collections import defaultdict
from collections.abc import Sequence
from operator import mul

from qcsearch.distance.solvers.backend import Formula
from qcsearch.distance.solvers.cnf import odd_signs

# A longer parity is one equation, which HiGHS solves several times as fast as its many facets.
_MOST_FACET_BITS = 3


class Mps(Formula):
    """Bit i is the 0/1 column Bi, and Wt is the cost up to step t."""

    def __init__(self, limit: int) -> None:
        super().__init__(limit)
        self._rows: list[tuple[str, int]] = []
        self._columns: dict[str, list[tuple[str, int]]] = defaultdict(list)
        self._steps = 0

    def _add_row(self, terms: dict[str, int], sense: str, right: int) -> None:
        self._rows.append((sense, right))
        for column, factor in terms.items():
            self._columns[column].append((f"R{len(self._rows)}", factor))

    def add_clause(self, literals: Sequence[int]) -> None:
        terms = {f"B{abs(literal)}": 1 if literal > 0 else -1 for literal in literals}
        self._add_row(terms, "G", 1 - sum(literal < 0 for literal in literals))

    def new_qubit(self) -> tuple[int, int, int, int]:
        hit, z, x, y = (self.new_bit() for _ in range(4))
        self._add_row({f"B{z}": 1, f"B{x}": 1, f"B{y}": 1, f"B{hit}": -2}, "E", 0)
        for bit in (z, x, y):
            self.add_clause([-bit, hit])
        return hit, z, x, y

    def add_parity(self, bits: Sequence[int]) -> None:
        if len(bits) <= _MOST_FACET_BITS:
            for signs in odd_signs(len(bits)):
                self.add_clause(list(map(mul, signs, bits)))
            return
        pairs = {f"B{self.new_bit()}": -2 for _ in range(len(bits) // 2)}
        self._add_row({f"B{bit}": 1 for bit in bits} | pairs, "E", 0)

    def add_costs(self, bits: Sequence[int]) -> None:
        before = {f"W{self._steps - 1}": 1} if self._steps else {}
        self._add_row({f"B{bit}": 1 for bit in bits} | before | {f"W{self._steps}": -1}, "E", 0)
        self._steps += 1

    def reserve(self, step: int, cost: int, condition: int) -> None:
        self._add_row({f"W{step}": 1, f"B{condition}": cost}, "L", self.limit)

    def text(self, comments: Sequence[str], extra_cost: int) -> str:
        """The program that minimizes the cost, counting the bit `extra_cost` too."""
        costly = f"W{self._steps - 1}", f"B{extra_cost}"
        rows = [(f"R{number}", *row) for number, row in enumerate(self._rows, start=1)]
        lines = [f"* {comment}".rstrip() for comment in comments]
        lines += ["NAME          QCSEARCH", "ROWS", " N  WEIGHT"]
        lines += (f" {sense}  {name}" for name, sense, _ in rows)
        lines += ["COLUMNS", "    MARKER    'MARKER'                 'INTORG'"]
        for column, terms in self._columns.items():
            with_cost = [("WEIGHT", 1)] * (column in costly) + terms
            lines += (f"    {column:8}  {row:8}  {factor:12}" for row, factor in with_cost)
        lines += ["    MARKER    'MARKER'                 'INTEND'", "RHS"]
        lines += (f"    RHS       {name:8}  {right:12}" for name, _, right in rows if right)
        lines.append("BOUNDS")
        for column in self._columns:
            lines.append(f" UP BOUND     {column:8}  {self.limit if column[0] == 'W' else 1:12}")
        return "\n".join([*lines, "ENDATA", ""])
