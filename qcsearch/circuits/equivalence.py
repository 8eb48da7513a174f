"""Seeds with the same state diagram, and so the same spectra and EXIT curves.

Two things are free: the basis of the memory, and any gate that leaves ancillas in |0> alone.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from qcsearch.algebra import pauli
from qcsearch.algebra.packed import new_stream, popcount, random_word
from qcsearch.algebra.subspace import Subspace
from qcsearch.circuits.beam import apply_move, crowding, measure, state_of
from qcsearch.circuits.moves import X, Y, Z
from qcsearch.seeds.seed import Seed, blocks
from qcsearch.support.compiling import Array, compiled_leaf

# The heats between which a cooling runs, in the units of `crowding`, for up to nine qubits.
_HOT, _COLD = 950, 200


def same_memory(seed: Seed) -> tuple[int, ...]:
    return tuple(1 << bit for bit in reversed(range(2 * seed.m)))


def are_equivalent(seed: Seed, other: Seed, memory: Sequence[int]) -> bool:
    """Whether `other` is `seed` with each memory state times the matrix `memory`."""
    size, shift = 2 * seed.m, 2 * seed.n
    if seed.shape != other.shape or len(memory) != size:
        return False
    if not all(0 <= row < 1 << size for row in memory) or pauli.symplectic_faults(memory):
        return False

    def renamed(row: int) -> int:
        return pauli.apply(row >> shift, memory) << shift | row & (1 << shift) - 1

    old, new = blocks(seed), blocks(other)
    ancillas = Subspace(new.ancilla)
    images = *new.logical, *new.ebit, *(pauli.apply(row, new.memory) for row in memory)
    pairs = zip((*old.logical, *old.ebit, *old.memory), images, strict=True)
    return all(renamed(row) in ancillas for row in old.ancilla) and all(
        renamed(row) ^ image in ancillas for row, image in pairs
    )


def free_moves(seed: Seed) -> Array:
    """Rows of (a, P, b, Q) on the inputs. Those on the memory are made on the outputs too."""
    n, paulis = seed.n, (Z, X, Y)
    ancillas = range(seed.k, n - seed.ebits)
    moves = [(a, Z, b, q) for a in ancillas for b in range(n + seed.m) if b != a for q in paulis]
    for (a, b), p, q in product(combinations(range(n, n + seed.m), 2), paulis, paulis):
        moves.append((a, p, b, q))
    return np.array(moves, np.int64).reshape(-1, 4)


@compiled_leaf
def _anneal(
    state: Array,
    basis: Array,
    moves: Array,
    n: int,
    heats: Array,
    costs: Array,
    lines: Array,
    stream: Array,
) -> None:
    cost = measure(state, costs, lines)[0]
    for heat in heats:
        drawn = random_word(stream)
        move = moves[(drawn & 0xFFFFFF) * len(moves) >> 24]
        a, p, b, q = move[0], move[1], move[2], move[3]
        for undoing in range(2):
            for side in range(a < n, 2):
                apply_move(state, side, a - n * (1 - side), p, b - n * (1 - side), q)
            if undoing:
                break
            # The trailing zeros of a random word are an exponential draw, in whole numbers.
            allowed = heat * (4 * popcount(~(drawn >> 26) & (drawn >> 26) - 1) + (drawn >> 24 & 3))
            after = measure(state, costs, lines)[0]
            if 4 * (after - cost) <= allowed:
                cost = after
                if a >= n:
                    apply_move(basis, undoing, a - n, p, b - n, q)
                break


def cooling_steps(seed: Seed) -> int:
    """A large memory freezes in a poor basis unless it is cooled slowly."""
    return len(free_moves(seed)) * min(8 << max(0, seed.m - 6), 256)


def sparse_equivalents(seed: Seed, count: int) -> Iterator[tuple[Array, list[Array]]]:
    """Endless batches of equivalent seeds that are sparse: their states and memory bases."""
    moves, stream = free_moves(seed), new_stream("equivalents")
    state, lines = state_of(seed.rows), np.empty((2, seed.n + seed.m), np.int64)
    basis, steps = state_of(same_memory(seed)), cooling_steps(seed)
    hot = min(_HOT, _HOT * 9 // (seed.n + seed.m))
    heats = hot - (hot - _COLD) * np.arange(steps, dtype=np.int64) // max(steps, 1)
    while True:
        states, bases = [], []
        for _ in range(count):
            _anneal(state, basis, moves, seed.n, heats, crowding(), lines, stream)
            states.append(state.copy())
            bases.append(basis.copy())
        yield np.array(states), bases
