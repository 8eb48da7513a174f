"""What a list lacks, as its answer times the operators that pass every check."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array
from qcdecoder.listing.ensemble import (
    CELL,
    WEIGHTS,
    Ensemble,
    are_dense,
    ensemble_of,
    heavy_mass,
    without_spans,
)
from qcdecoder.listing.lightest import lightest_operators
from qcdecoder.listing.search import BYTES_A_NODE, Answers, Shots
from qcdecoder.listing.trellis import Trellis, build_trellis
from qcdecoder.listing.viterbi import NEVER
from qcdecoder.listing.votes import transform
from qcjit import compiled, compiled_leaf, signed

# The known operators have this many Paulis in all: for each qubit, and for each node of a pass.
_PAULIS_A_QUBIT, _PAULIS_A_NODE = 64, 2
_PAULIS_COUNTED, _SLIGHT = 1 << 17, 1e-6
_QUBITS_SQUARED_A_CALL = 1 << 26


class Known(NamedTuple):
    """Every logical operator that is lighter than `heavy`.

    Operator i is `terms[starts[i]:starts[i + 1]]`, where a term is 4 times a qubit, plus a Pauli.
    If `event` is above 0, nothing lighter passes the checks that are not dense, but stabilizers.
    """

    starts: Array
    terms: Array
    heavy: int
    event: int

    def sent_in(self, order: Array) -> "Known":
        """With each qubit numbered by its place in the order."""
        terms = 4 * np.argsort(order)[self.terms >> 2] + (self.terms & 3)
        owners = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        return self._replace(terms=terms[np.lexsort([terms, owners])].astype(np.uint32), event=0)


@compiled_leaf
def _known_mass(known: Known, ratios: Array, changes: Array, slack: int) -> float:
    """Over those that raise the cost by more than `slack`. Both tables are by term."""
    total = 0.0
    for operator in range(len(known.starts) - 1):
        ratio, change = 1.0, 0
        for index in range(known.starts[operator], known.starts[operator + 1]):
            term = known.terms[np.uint64(index)]
            ratio, change = ratio * ratios[term], change + changes[term]
        total += ratio * (change > slack)
    return total


@compiled_leaf
def _step(gap: float, burst: float, chain: Array) -> tuple[float, float]:
    return gap * chain[0, 0] + burst * chain[1, 0], gap * chain[0, 1] + burst * chain[1, 1]


@compiled_leaf
def _known_mass_in_bursts(
    known: Known, ratios: Array, changes: Array, slack: int, chain: Array, beliefs: Array
) -> float:
    """`beliefs[0, t]` is the chain's forward message into qubit t. `beliefs[1]` is filled here."""
    length, total = ratios.shape[1], 0.0
    beliefs[1, length, 0] = beliefs[1, length, 1] = 1.0
    for t in range(length - 1, -1, -1):
        gap, burst = beliefs[1, t + 1, 0], beliefs[1, t + 1, 1]
        for kind in range(2):
            onward = chain[kind, 0] * gap + chain[kind, 1] * burst
            beliefs[1, t, kind] = ratios[kind, t, 0] * onward
    for operator in range(len(known.starts) - 1):
        t, change = signed(known.terms[known.starts[operator]]) >> 2, 0
        gap, burst = beliefs[0, t, 0], beliefs[0, t, 1]
        for index in range(known.starts[operator], known.starts[operator + 1]):
            term = signed(known.terms[index])
            while t <= term >> 2:
                pauli = (term & 3) * (t == term >> 2)
                gap, burst = _step(gap * ratios[0, t, pauli], burst * ratios[1, t, pauli], chain)
                t += 1
            change += changes[term]
        total += (gap * beliefs[1, t, 0] + burst * beliefs[1, t, 1]) * (change > slack)
    return total


@compiled
def _weigh(
    known: Known, ensemble: Ensemble, shots: Shots, answers: Answers, chosen: Array
) -> Array:
    """For each shot, the masses of its light and its heavy rivals, over that of its error."""
    kinds, length = shots.tables.shape[1], answers.errors.shape[1]
    ratios, beliefs = np.empty((kinds, length, 4)), np.empty((2, length + 1, 2))
    changes, coarse = np.empty(4 * length, np.int64), np.empty((length, 4), np.int64)
    out = np.empty((2, len(chosen)))
    cells, by_term, quiet = np.empty(0), ratios.reshape(ratios.size), -1
    for index in range(len(chosen)):
        shot = chosen[index]
        row, error = shot % len(shots.tables), answers.errors[shot]
        # At a low p most shots have no error, and those have the same rivals.
        if len(shots.tables) == 1 and not error.any():
            if quiet >= 0 and answers.limits[chosen[quiet]] == answers.limits[shot]:
                out[0, index], out[1, index] = out[0, quiet], out[1, quiet]
                continue
            quiet = index
        tables, costs = shots.tables[row], shots.costs[row]
        gap, burst, slack, cost = shots.steady[0], shots.steady[1], answers.limits[shot], 0
        # Costs that were rounded are rounded further, for the ensemble's pass has a cell for each.
        scale = 1 / max(1, shots.steps[row] // 2)
        for t in range(length):
            beliefs[0, t, 0], beliefs[0, t, 1] = gap, burst
            gap, burst = gap * tables[0, t, error[t]], burst * tables[kinds - 1, t, error[t]]
            inverse, own = 1 / (gap + burst), signed(costs[t, error[t]])
            gap, burst = _step(gap * inverse, burst * inverse, shots.chain)
            for pauli in range(4):
                other = signed(costs[t, pauli ^ error[t]])
                changes[4 * t + pauli] = other - own
                coarse[t, pauli] = int(other * scale + 0.5) * (other != NEVER)
                for kind in range(kinds):
                    ratios[kind, t, pauli] = tables[kind, t, pauli ^ error[t]] * inverse
            slack, cost = slack - own, cost + coarse[t, 0]
        if kinds == 1:
            out[0, index] = _known_mass(known, by_term, changes, slack)
        else:
            out[0, index] = _known_mass_in_bursts(
                known, ratios, changes, slack, shots.chain, beliefs
            )
        cost += math.ceil((slack + 0.5) * scale)
        size = 2 * kinds * (cost + 1) * CELL
        if cells.size < size:
            cells = np.empty(size + 8)
            cells = cells[-signed(cells.ctypes.data) % 64 // 8 :]
        # A pass can heed only one of the two limits on weight, so each gives an upper bound. So
        # does a quick one that heeds no cost, and for most shots that is small enough.
        heavy = math.inf
        for turn in range(2 + (known.event > 0)):
            weight, by_event = known.event if turn == 2 else known.heavy, turn == 2
            noise, least = (ratios, shots.chain, shots.steady, coarse), cost * (turn > 0)
            heavy = min(heavy, heavy_mass(ensemble, *noise, weight, by_event, least, cells))
            if heavy < _SLIGHT:
                break
        out[1, index] = heavy
    return out


def _harmful(trellis: Trellis, inverse: Array, qubits: int, most: int) -> Iterator[Array]:
    """For each weight from 1, the operators that pass a trellis's checks and are no stabilizers."""
    inputs = np.empty(len(inverse), np.uint8)

    def is_harmful(operator: Array) -> bool:
        transform(inverse, operator, inputs)
        return bool(inputs[:qubits].any() or inputs.max() > 1)

    for operators in lightest_operators(trellis, WEIGHTS - 2, most):
        yield operators[np.fromiter(map(is_harmful, operators), bool)]


def _priors_given_others(shots: Shots, errors: Array) -> Array:
    """By [shot, 1, qubit, Pauli], each qubit's prior given the errors on all the other qubits."""
    own = np.take_along_axis(shots.tables, errors[:, None, :, None], 3)[..., 0].transpose(2, 0, 1)
    beliefs = np.ones(own.shape)
    sweeps = (shots.order, shots.steady, shots.chain), (shots.order[::-1], 1.0, shots.chain.T)
    for order, belief, chain in sweeps:
        for qubit in order:
            beliefs[qubit] *= belief
            belief = (belief * own[qubit]) @ chain
            belief /= belief.sum(axis=1, keepdims=True)
    beliefs /= beliefs.sum(axis=2, keepdims=True)
    priors = np.einsum("qsk,skqp->sqp", beliefs, shots.tables)
    return np.ascontiguousarray(priors[:, None], np.float32)


class Rivals:
    """The light operators are listed at once, in this thread's scratch memory."""

    def __init__(self, trellis: Trellis, images: Array, inverse: Array, qubits: int) -> None:
        length, checks = len(images), images[qubits:, 0]
        self.shots_at_once = 1 + _QUBITS_SQUARED_A_CALL // length**2
        room = _PAULIS_A_QUBIT * length + _PAULIS_A_NODE * int(trellis.starts[-1]) // BYTES_A_NODE
        terms, heavy = list[Array](), 1
        for operators in _harmful(trellis, inverse, qubits, 4 * room):
            if (room := room - heavy * len(operators)) < 0:
                break
            terms += (4 * np.flatnonzero(row) + row[row > 0] for row in operators)
            heavy += 1
        local, hidden = np.split(checks, [len(checks) - trellis.hidden_bits])
        sparse = build_trellis(np.vstack([local, hidden[~are_dense(hidden)]]), len(local))
        counts = list(map(len, _harmful(sparse, inverse, qubits, _PAULIS_COUNTED)))
        ensemble = ensemble_of(checks)
        self._ensemble, self._random = ensemble.fitted(counts), without_spans(length, len(checks))
        event = ensemble.has_many_events * (1 + int(np.flatnonzero([*counts, 1])[0]))
        starts = np.cumsum([0, *map(len, terms)])
        self._known = Known(starts, np.concatenate([[], *terms]).astype(np.uint32), heavy, event)

    def _scattered(self, shots: Shots, answers: Answers, chosen: Array) -> Array:
        """A pass can follow the bursts or the checks. Heavy rivals get the greater of the two."""
        rows, order, each = chosen % len(shots.tables), shots.order, np.arange(len(chosen))
        by_shot = ("tables", "costs", "steps")
        shots = shots._replace(**{name: getattr(shots, name)[rows] for name in by_shot})
        answers = answers._replace(errors=answers.errors[chosen], limits=answers.limits[chosen])
        sent = shots._replace(tables=shots.tables.take(order, 2), costs=shots.costs.take(order, 1))
        as_sent = answers._replace(errors=answers.errors.take(order, 1))
        out = _weigh(self._known.sent_in(order), self._random, sent, as_sent, each)
        priors = _priors_given_others(shots, answers.errors)
        apart = shots._replace(tables=priors, chain=np.eye(2), steady=np.array([1.0, 0.0]))
        out[1] = np.maximum(out[1], _weigh(self._known, self._ensemble, apart, answers, each)[1])
        return out

    def masses(self, shots: Shots, answers: Answers, chosen: Array) -> tuple[Array, Array]:
        """The logarithms of the probabilities of some shots' estimates, and of their syndromes."""
        if (np.diff(shots.order) < 0).any():
            out = self._scattered(shots, answers, chosen)
        else:
            out = _weigh(self._known, self._ensemble, shots, answers, chosen)
        _, own, listed = answers.masses[chosen].T
        with np.errstate(divide="ignore"):
            rivals = np.log(np.nan_to_num(out.sum(axis=0), nan=np.inf))
        # Each error of the answer's class has rivals like those of the one that was tried.
        return own, np.logaddexp(listed, own + rivals)
