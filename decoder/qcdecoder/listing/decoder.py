"""The list decoder: syndromes in, logical classes and their probabilities out."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from qcdecoder.arguments import checked_syndromes
from qcdecoder.block import Array, DecoderError
from qcdecoder.decoded import Decoded, never
from qcdecoder.listing import elimination
from qcdecoder.listing.confidence import assess
from qcdecoder.listing.exact_sums import ExactSums, exact_sums_of
from qcdecoder.listing.paths import MAX_NODES, scratch
from qcdecoder.listing.rivals import Rivals
from qcdecoder.listing.search import BYTES_A_NODE, Answers, Plan, Room, Shots, decode_some
from qcdecoder.listing.trellis import LEAST_FOLD, MAX_TABLE_BYTES, build_trellis, most_fold
from qcdecoder.listing.viterbi import NEVER, new_costs_to_go
from qcdecoder.listing.votes import new_votes
from qcdecoder.noise import Noise

USUAL_LIST_SIZE = 1 << 24
# What one node of a list is worth, in the multiply-adds by which other decoders are costed.
_COST_OF_A_NODE = 150
# Up to this N+K, a syndrome has so few errors that all are listed.
_LISTED_WHOLE = 14
_EFFORT, _BURST_EFFORT = 2000, 200_000
# Where errors differ in cost: the unit in nats, the step of a list, and the highest cost.
_UNIT, _STEP, _DEAREST = 0.3, 6, 60
_QUBITS_AT_ONCE = 1 << 18


def inverse_of(images: Array) -> Array:
    """An encoder keeps commutation, so its inverse is a kind of transpose."""
    z_images, x_images = images.transpose(1, 2, 0)
    of_z, of_x = z_images & 2 | x_images >> 1, (z_images & 1) << 1 | x_images & 1
    return np.ascontiguousarray(np.stack([of_z, of_x], axis=1))


def _costs(priors: Array) -> tuple[Array, Array, Array]:
    """Whole costs, with their unit and step. Where all errors cost the same, nothing is rounded."""
    with np.errstate(divide="ignore"):
        nats = np.log(priors.max(axis=2, keepdims=True) / priors)
    finite = np.where(priors > 0, nats, 0)
    top = finite.max(axis=(1, 2), keepdims=True)
    alike = ((finite < 1e-6) | (finite > top - 1e-6)).all(axis=(1, 2), keepdims=True)
    units = np.where(alike, top.clip(1e-6), _UNIT)
    costs = np.where(priors > 0, np.rint(finite / units).clip(max=_DEAREST), NEVER)
    return costs.astype(np.uint8), units.ravel(), np.where(alike, 1, _STEP).ravel()


@lru_cache(maxsize=32)
def _rivals_of(encoder: bytes, length: int, qubits: int, local: int) -> Rivals:
    """Each experiment builds its code anew, and light operators are slow to list."""
    images = np.frombuffer(encoder, np.uint8).reshape(length, 2, length)
    return Rivals(build_trellis(images[qubits:, 0], local), images, inverse_of(images), qubits)


class _Verdicts(NamedTuple):
    estimates: Array
    posteriors: Array
    nodes: Array
    capped: Array
    flagged: Array
    confidences: Array


class ListDecoder:
    """Decodes a short stabilizer code by listing its likeliest errors. Threads may share one.

    Args:
        images: The encoder. By [input, 0 for Z and 1 for X, physical qubit], the Paulis that each
            input's become. The logical qubits are the first inputs.
        qubits: The number of logical qubits.
        local: How many of the ancillas, from the first, have stabilizers of short span. These make
            the trellis. No more than two may start on one qubit, and 62 others may follow.
        list_size: The cap on a list, in nodes of the tree of errors: up to 2^25.

    >>> z_and_x = [[[1, 0, 0], [2, 2, 2]], [[1, 1, 0], [0, 2, 2]], [[0, 1, 1], [0, 0, 2]]]
    >>> decoded = ListDecoder(z_and_x, qubits=1, local=2).decode([1, 0], [0.9, 0, 0.1, 0])
    >>> decoded.estimates.tolist(), decoded.confidences.round(3).tolist()
    ([[2]], [0.9])
    """

    def __init__(
        self, images: Any, qubits: int, local: int, *, list_size: int = USUAL_LIST_SIZE
    ) -> None:
        table = np.asarray(images)
        length = len(table)
        if table.shape != (length, 2, length) or not np.isin(table, range(4)).all():
            raise DecoderError("an encoder is an array of Paulis, of shape (N, 2, N)")
        if not (1 <= qubits <= length and 0 <= local <= length - qubits):
            raise DecoderError(f"{qubits} qubits and {local} local checks do not fit in {length}")
        if not 1 <= list_size <= MAX_NODES:
            raise DecoderError(f"the list size must be from 1 to {MAX_NODES:,}, not {list_size:,}")
        self._qubits, self._images = qubits, np.ascontiguousarray(table, np.uint8)
        self._inverse = inverse_of(self._images)
        self._trellis = trellis = build_trellis(self._images[qubits:, 0], local)
        most = most_fold(trellis, min(MAX_TABLE_BYTES, list_size * BYTES_A_NODE))
        folds = [0, *range(most, LEAST_FOLD - 1, -2)[::-1]]
        if 0 < most < LEAST_FOLD:
            folds.append(most)
        # A list may take as long as the Viterbi pass that would cut it down.
        passes = [
            (trellis.starts[-1] << max(fold, LEAST_FOLD)) // BYTES_A_NODE for fold in folds[1:]
        ]
        budgets = np.clip([*passes, list_size], min(4 * length, list_size), list_size)
        whole = length + qubits <= _LISTED_WHOLE
        self._plan = Plan(
            trellis, self._images, self._inverse, np.array(folds), budgets, _EFFORT, whole
        )

    @property
    def _nodes_a_pass(self) -> int:
        """What the easiest shot takes: its share of a Viterbi pass, and a few paths."""
        return int(self._trellis.starts[-1]) // BYTES_A_NODE + 16 * len(self._images)

    @property
    def _cost(self) -> int:
        return _COST_OF_A_NODE * self._nodes_a_pass

    @cached_property
    def _effects(self) -> list[int]:
        return elimination.effects_of(self._inverse, self._qubits)

    @cached_property
    def _exact_sums(self) -> ExactSums | None:
        return exact_sums_of(self._trellis, self._images, self._qubits)

    @cached_property
    def _rivals(self) -> Rivals:
        local = len(self._images) - self._qubits - self._trellis.hidden_bits
        return _rivals_of(self._images.tobytes(), len(self._images), self._qubits, local)

    def _unlisted(self, noise: Noise) -> ExactSums | Rivals:
        """Bursts that are scattered run along no trellis."""
        return self._rivals if len(noise.order) else self._exact_sums or self._rivals

    def _run(self, syndromes: Array, tables: Array, noise: Noise, out: _Verdicts) -> Iterator[int]:
        """Answer some shots, and yield now and then how many are done."""
        length, states = len(self._images), tables.shape[1]
        priors = np.tensordot(tables, noise.steady[:states], (1, 0))
        solvable = np.isin(tables, (0, 0.25, 1)).all(axis=(1, 2, 3)) & (states == 1)
        plan = self._plan._replace(effort=_BURST_EFFORT) if states > 1 else self._plan
        paths, *tables_to_go = scratch(length)
        plain, folded = (new_costs_to_go(table, length) for table in tables_to_go)
        room, costs = Room(plain, folded, paths, new_votes(self._qubits)), _costs(priors)
        order = np.array(noise.order if len(noise.order) else range(length), np.int64)
        answers = Answers.blank(out.estimates, out.posteriors, length)
        solvable, done = np.broadcast_to(solvable, len(syndromes)), 0
        while done < len(syndromes):
            if solvable[done]:
                answer = out.estimates[done], out.posteriors[done]
                known = syndromes[done], priors[done % len(priors)]
                out.confidences[done] = elimination.solve(self._effects, *known, *answer)
                out.flagged[done] = out.capped[done] = not out.confidences[done]
                done += 1
            else:
                end = done + int(np.argmax(np.append(solvable[done:], True)))
                end = min(end, done + self._unlisted(noise).shots_at_once)
                shots = Shots(syndromes[:end], tables, noise.chain, noise.steady, order, *costs)
                some = slice(done, decode_some(plan, shots, done, room, answers))
                out.nodes[some], out.capped[some] = answers.nodes[some], answers.capped[some]
                confidences, outweighed = assess(self._unlisted(noise), shots, answers, some)
                out.confidences[some], done = confidences, some.stop
                # Only under bursts can a list end before the likeliest error.
                out.flagged[some] = out.capped[some] | outweighed & (states > 1)
            yield done

    def decode(
        self,
        syndromes: Any,
        priors: Any,
        *,
        posteriors: bool = True,
        stop: Callable[[], bool] = never,
    ) -> Decoded:
        """Decode a batch. A shot's confidence is the probability that its estimate is right.

        Args:
            syndromes: One syndrome, or one a row: the X part of each ancilla's error.
            priors: One distribution over I, Z, X and Y, one a qubit, or one a shot and qubit.
            posteriors: Whether to return the posteriors.
            stop: Asked between shots. Once it returns True, only the first shots are answered.
        """
        length, qubits = len(self._images), self._qubits
        bits = checked_syndromes(syndromes, length - qubits)
        noise, ended = Noise.of(priors, length, len(bits)), 0
        answers = _Verdicts(
            np.zeros((len(bits), qubits), np.uint8),
            np.zeros((len(bits), qubits * posteriors, 4)),
            *(np.zeros(len(bits), kind) for kind in (np.int64, np.bool_, np.bool_, np.float64)),
        )

        def pauses() -> Iterator[int]:
            some = 1 + _QUBITS_AT_ONCE // length
            for first in range(0, len(bits), some):
                tables = noise.tables(first, first + some)
                out = _Verdicts(*(each[first : first + some] for each in answers))
                for done in self._run(bits[first : first + some], tables, noise, out):
                    yield first + done

        for ended in pauses():
            if ended < len(bits) and stop():
                break
        out = _Verdicts(*(each[:ended] for each in answers))
        beliefs, passes = out.posteriors.astype(np.float32), 1 + out.nodes // self._nodes_a_pass
        return Decoded(out.estimates, beliefs, passes, ~out.capped, out.flagged, out.confidences)
