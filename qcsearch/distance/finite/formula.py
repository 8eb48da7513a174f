"""The query "is there a logical operator of at most this weight?", for a SAT or an ILP solver.

Its bits are the X and Z parts of every qubit between two steps of the encoder. A finite code needs
no argument about the length of a path, so an unsatisfiable query is a lower bound as it stands.
"""

import functools
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing

import numpy as np

from qcdecoder import Block
from qcdecoder.block import Stage
from qcdecoder.streams import CLIFFORDS
from qcdecoder.turbo.extra_checks import Checks
from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem, Subspace, eliminated
from qcsearch.codes.finite import Code
from qcsearch.codes.paths.steps import input_rows, slots_at
from qcsearch.codes.paths.words import Words
from qcsearch.codes.turbo import TurboCode
from qcsearch.distance.solvers.backend import Answer, Budget, Formula
from qcsearch.distance.solvers.ladder import new_backend
from qcsearch.support.parallel.workers import Deadline

_WIDEST_PARITY = 5
_INFORMATION_SETS = 30
_QUBITS_A_COST = 8


@functools.lru_cache(maxsize=256)
def _step_parities(block: Block, slots: int) -> list[list[int]]:
    """Light parities on a step's data, old state, new state and output, as places in that list."""
    (data, ancillas), outputs = input_rows(block, slots), len(block.rows)
    rows = data + list(block.rows[2 * block.n :])
    size = len(rows) + outputs
    edges = [1 << size - 1 - place | row for place, row in enumerate(rows)] + ancillas
    basis = LinearSystem(pauli.transpose(edges, size)).null_space
    shuffler, words, spanned = random.Random(0), set(basis), Subspace()
    for _ in range(_INFORMATION_SETS):
        words.update(eliminated(basis, shuffler.sample(range(size), size)))
    # Some redundant checks let the solver propagate in either direction.
    return [
        [place for place in range(size) if word >> size - 1 - place & 1]
        for rank, word in enumerate(sorted(words, key=lambda word: (word.bit_count(), word)))
        if spanned.add(word) or rank < 2 * len(basis)
    ]


class _Query:
    """`physical` is the error's bits, x1 z1 x2 z2 and so on, once `build` has run to its end."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self.physical: list[int] = []

    def _bits(self, count: int) -> list[int]:
        return [self._formula.new_bit() for _ in range(count)]

    def _parity(self, bits: Sequence[int]) -> None:
        left = list(bits)
        while len(left) > _WIDEST_PARITY:
            carry = self._formula.new_bit()
            self._formula.add_parity([*left[-3:], carry])
            left[-3:] = [carry]
        if left:
            self._formula.add_parity(left)

    def _sum(self, bits: Sequence[int]) -> int:
        if len(bits) == 1:
            return bits[0]
        total = self._formula.new_bit()
        self._parity([total, *bits])
        return total

    def _encode(self, stage: Stage, logical: list[int]) -> Iterator[None]:
        self.physical = []
        for block, first, _ in stage.placed():
            state = self._bits(2 * block.m)
            for x_part in state[::2]:
                self._formula.add_clause([-x_part])
            for time in range(block.steps):
                slots, at = slots_at(block, time), first + time * block.k
                following, output = self._bits(2 * block.m), self._bits(2 * block.n)
                bits = logical[2 * at : 2 * (at + slots)] + state + following + output
                for check in _step_parities(block, slots):
                    self._parity([bits[place] for place in check])
                state = following
                self.physical += output
                yield
            self.physical += state

    def _interleaved(self, code: TurboCode) -> list[int]:
        bits = []
        for source, (_, of_z, of_x, _) in zip(
            code.interleaver.permutation, CLIFFORDS[code.interleaver.cliffords], strict=True
        ):
            parts = list(zip(self.physical[2 * source : 2 * source + 2], (of_x, of_z), strict=True))
            bits += [self._sum([bit for bit, image in parts if image & mask]) for mask in (2, 1)]
        return bits

    def _pass_extra_checks(self, checks: Checks, logical: list[int]) -> Iterator[None]:
        """Also leave in `logical` only bits that are all 0 just for a product of the checks."""
        masks = checks.masks[:, [2, 1]].ravel().tolist()
        for check in range(checks.count):
            self._parity(
                [bit for bit, mask in zip(logical, masks, strict=True) if mask >> check & 1]
            )
            yield
        # The checks that have a bit are those that its partner fails. Some bits fix the product.
        spanned = Subspace()
        pivots = [at for at in reversed(range(len(masks))) if spanned.add(masks[at ^ 1])]
        system, bits = LinearSystem([masks[at ^ 1] for at in pivots]), logical[:]
        logical.clear()
        for place in sorted(set(range(len(bits))) - set(pivots)):
            used = system.solve(masks[place ^ 1]) or 0
            terms = [bits[at] for shift, at in enumerate(pivots[::-1]) if used >> shift & 1]
            logical.append(self._sum([bits[place], *terms]))
            yield

    def build(self, code: Code) -> Iterator[None]:
        """Pauses after every piece, so that the caller can give up."""
        logical = self._bits(2 * code.stages[0].qubits)
        yield from self._encode(code.stages[0], logical)
        if isinstance(code, TurboCode):
            yield from self._encode(code.stages[1], self._interleaved(code))
            if code._extra_checks:
                yield from self._pass_extra_checks(code._extra_checks, logical)
        self._formula.add_clause(logical)
        for first in range(0, code.length, _QUBITS_A_COST):
            parts = self.physical[2 * first : 2 * (first + _QUBITS_A_COST)]
            costs = self._bits(len(parts) // 2)
            for cost, x_part, z_part in zip(costs, parts[::2], parts[1::2], strict=True):
                for clause in ([-x_part, cost], [-z_part, cost], [x_part, z_part, -cost]):
                    self._formula.add_clause(clause)
            self._formula.add_costs(costs)
            yield


def ask_solver(
    code: Code, solver: str, limit: int, deadline: Deadline, tick: Callable[[], object]
) -> Words | None:
    """One logical operator of weight at most `limit`, or no words. None is a time-out."""
    with closing(new_backend(solver, limit)) as backend:
        query = _Query(backend)
        if any(deadline.passed for _ in query.build(code)):
            return None
        answer = backend.solve(Budget(deadline), tick)
        if answer is not Answer.FOUND:
            return Words.joined([]) if answer is Answer.NONE else None
        bits = np.array([backend.value(bit) for bit in query.physical], dtype=np.uint8)
    return Words.of_rows((2 * bits[::2] + bits[1::2])[None])
