"""Proves by SAT that a matrix has no circuit of fewer than some number of gates.

The formula peels moves off the matrix's end, and asks that what is left be free. Any two-qubit
Clifford is a move, one-qubit gates and perhaps a SWAP, so the bound holds for all of them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, count, product

from qcsearch.algebra.pauli import anticommutes, symplectic_inverse, weight
from qcsearch.circuits.moves import paulis_of
from qcsearch.support.parallel.workers import NEVER, Deadline, interruptibly

# The solver holds the interpreter lock, so it is run for this many conflicts at a time.
_SLICE = 1000
# Past this, the solver adds nothing to what counting shows.
_MOST_WIRES = 8
_MOST_CLAUSES = 300
_TRUE = 1
_PAULIS = range(3)

Clause = list[int]


def _equal_to_sum(unless: int, total: int, first: int, second: int) -> Iterator[Clause]:
    for a, b in product((1, -1), repeat=2):
        yield [unless, a * first, b * second, -a * b * total]


def _at_most(bits: Sequence[int], most: int) -> Iterator[Clause]:
    return ([-bit for bit in some] for some in combinations(bits, most + 1))


def _narrow(state: list[list[list[int]]], most: int, fresh: Callable[[], int]) -> Iterator[Clause]:
    """Each move lets an input reach one more output at most, and an output one more input."""
    if math.comb(len(state) // 2, most + 1) > _MOST_CLAUSES and most > 1:
        return
    used = [[fresh() for _ in row] for row in state[::2]]
    for index, row in enumerate(state):
        for block, letter in zip(used[index // 2], row, strict=True):
            yield from ([block, -bit] for bit in letter)
    for blocks in (*used, *zip(*used, strict=True)):
        yield from _at_most(blocks, most)


def clauses(rows: Sequence[int], gates: int) -> Iterator[Clause]:
    """A formula that has a solution if the fewest gates of the matrix are exactly `gates`.

    Any solution is a circuit. `state[row][wire][P]` says that the row anticommutes with P there.
    """
    wires, fresh = range(len(rows) // 2), count(_TRUE + 1).__next__
    yield [_TRUE]
    state = [
        [[_TRUE if anticommutes(letter, p + 1) else -_TRUE for p in _PAULIS] for letter in row]
        for row in paulis_of(rows, len(wires)).tolist()
    ]
    earlier: list[list[int]] = []
    yield from _narrow(state, gates + 1, fresh)
    for left in reversed(range(gates)):
        # By [the move's lower or higher end][wire], and then by its Pauli there.
        at = [[fresh() for _ in wires] for _ in range(2)]
        ends = [[[fresh() for _ in _PAULIS] for _ in wires] for _ in range(2)]
        for places, choices in zip(at, ends, strict=True):
            yield places
            yield from _at_most(places, 1)
            for place, paulis in zip(places, choices, strict=True):
                yield [-place, *paulis]
                yield from ([place, -each] for each in paulis)
                yield from _at_most(paulis, 1)
        yield from ([-at[0][a], -at[1][b]] for a in wires for b in range(a + 1))
        # Of two moves in a row that share no wire, the one with the lower end comes first.
        for a, b in combinations(wires, 2) if earlier else ():
            yield from (
                [-at[0][a], -at[1][c], -earlier[0][b], earlier[1][c]]
                for c in wires[a + 1 :]
                if c != b
            )
        earlier, after = at, []
        for row in state:
            controls, new = [fresh(), fresh()], [[fresh() for _ in _PAULIS] for _ in wires]
            for wire, p in product(wires, _PAULIS):
                old, changing = row[wire][p], []
                for end in range(2):
                    yield [-ends[end][wire][p], -controls[end], old]
                    yield [-ends[end][wire][p], controls[end], -old]
                    for other in (ends[end][wire][q] for q in _PAULIS if q != p):
                        yield from _equal_to_sum(-other, new[wire][p], old, controls[1 - end])
                        changing.append(other)
                yield [*changing, -old, new[wire][p]]
                yield [*changing, old, -new[wire][p]]
            for letter in new:
                yield from _equal_to_sum(-_TRUE, *letter)
            after.append(new)
        state = after
        yield from _narrow(state, left + 1, fresh)


def _joined(rows: Sequence[int]) -> int:
    """A circuit must connect the outputs that one input reaches, which takes this many gates."""
    groups: list[set[int]] = []
    for both in paulis_of(rows, len(rows) // 2).reshape(len(rows) // 2, 2, -1):
        reached = set(both.nonzero()[1].tolist())
        reached.update(*(group for group in groups if group & reached))
        groups = [*(group for group in groups if not group & reached), reached]
    return len(rows) // 2 - len(groups)


def _crowded(rows: Sequence[int]) -> int:
    """A move lowers the weights of an input's X, Y and Z by 2 at most in all, and they end as 3."""
    both = (
        pair
        for each in (rows, symplectic_inverse(rows))
        for pair in zip(each[::2], each[1::2], strict=True)
    )
    return max(weight(x) + weight(z) + weight(x ^ z) - 3 for x, z in both) // 2


def least_gates(
    rows: Sequence[int], known: int, *, conflicts: int | None = None, deadline: Deadline = NEVER
) -> int:
    """A lower bound on the gates of a matrix, raised towards `known` while the budget lasts."""
    return interruptibly(lambda: _raised(rows, known, conflicts, deadline))


def _raised(rows: Sequence[int], known: int, conflicts: int | None, deadline: Deadline) -> int:
    from pysat.solvers import Solver

    lower = max(_joined(rows), _crowded(rows))
    slices = count() if conflicts is None else iter(range(conflicts // _SLICE))
    while lower < known and len(rows) <= 2 * _MOST_WIRES and not deadline.passed:
        with Solver("cadical153", clauses(rows, lower)) as solver:
            verdict = None
            while verdict is None and next(slices, None) is not None and not deadline.passed:
                solver.conf_budget(_SLICE)
                verdict = solver.solve_limited()
        if verdict is not False:
            break
        lower += 1
    return lower
