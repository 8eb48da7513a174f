"""A tail-biting code, as a construction: many are drawn, and raced by their WER."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from qcsearch.catalog.merging import StoredNames
from qcsearch.catalog.model import Catalog
from qcsearch.catalog.stored_codes import to_code, to_stored
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.tail_biting import MAX_LENGTH, TailBitingCode
from qcsearch.error_rates.results.random_codes import random_code_wer
from qcsearch.error_rates.results.tally import Tally
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop, start_clock
from qcsearch.search.design.racing import Finalist, Leg, race
from qcsearch.search.design.rings.candidates import candidates, shapes_for
from qcsearch.search.design.rings.expurgation import expurgated
from qcsearch.search.design.sizes import qubits_for
from qcsearch.search.design.stages import Construction, DesignRequest
from qcsearch.search.runs import Run
from qcsearch.seeds.seed import TINY_SEED
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import Deadline

LEAST_CHECKS = 3
# The WER of a random code at which the waterfall and the floor are judged by default, and at which
# most of a race is run, since errors come cheaply there.
_USUAL_WER, _USUAL_FLOOR_WER, _RACED_WER = 5e-3, 4e-4, 0.03
# Past this length the list's cap, and not the code, sets the WER.
_NEAR_RANDOM_UP_TO = 200
# Seconds of one worker for each candidate, at a length of 100.
_SECONDS_EACH = 8.0
_MOST_CANDIDATES, _DRAWS_EACH = 256, 200
# Codes over the limit on gates that may be drawn for each that is within it.
_OVER_EACH = 12
_SAMPLES_EACH, _SHOTS_A_SAMPLE = 50, 20
# For choosing the winner's extra checks: a share of the time that the race leaves, or of samples.
_EXPURGATING_SHARE, _SAMPLES_A_SECOND, _LOADING_SECONDS = 0.25, 200, 0.05


@dataclass
class _RingFinalist(Finalist):
    code: TailBitingCode


class Rings(Construction):
    targets = 0.02, 1e-3
    advice = (
        "Try a lower --p or --rate, or a larger --length.",
        "Try a lower --floor-p or --rate, or a larger --length.",
    )

    def __init__(self, request: DesignRequest, rate: float, length: int) -> None:
        self._request, self.length, self._qubits = request, length, qubits_for(rate, length)
        if length > MAX_LENGTH:
            raise InputError(
                f"a length of {length:,} is past a tail-biting code's limit of {MAX_LENGTH:,}"
            )
        if length - self._qubits < LEAST_CHECKS or not shapes_for(length, self._qubits):
            least = math.ceil((LEAST_CHECKS + 1) / (1 - rate))
            raise InputError(
                f"a length of {length:,} is too short for rate {rate:g}: try {least} qubits"
            )
        self._found = request.provenance(rate=rate, length=length)
        self._finalists: list[_RingFinalist] = []
        self.levels: list[PauliChannel] = []
        """Where the waterfall and the floor are judged. Empty until chosen, or set from outside."""

    def _level_for(self, wer: float) -> float:
        """The level of noise at which a random code has this WER, at no more than some length."""
        from scipy.optimize import brentq

        length = min(self.length, _NEAR_RANDOM_UP_TO)
        qubits, noise = max(1, self._qubits * length // self.length), self._request.noise

        def excess(level: float) -> float:
            return random_code_wer(length, qubits, noise._at_level(level)) - wer

        # A very short code fails more often than this even without noise, by the formula.
        low, high = 1e-4, noise._level_bound(0)
        wer = max(wer, 2 * (excess(low) + wer))
        return float(f"{brentq(excess, low, high, rtol=1e-3) if excess(high) > 0 else low:.3g}")

    def catalog(self, tallies: Sequence[Tally] = ()) -> Catalog:
        name, found = self._request.name, self._found
        best = (finalist.code for finalist in self._finalists[:1])
        return Catalog.of(
            [], codes=[to_stored(c, name=name, found=found, tallies=tallies) for c in best]
        )

    def load(self, run: Run) -> None:
        run.progress("loading compiled code", 0.0)
        tiny = TailBitingCode(TINY_SEED, 4, checks=4)
        start_clock(1, [Experiment.of(tiny, self._request.noise)], run.pool)
        expurgated(tiny, PauliChannel(0.01), _LOADING_SECONDS)

    def _draw(self, wanted: int, until: Deadline) -> Iterator[float]:
        drawn = candidates(self.length, self._qubits, ("rings", self._request.rng_seed))
        max_gates, too_many = self._request.max_gates, list[int]()
        for code in islice(drawn, wanted * _DRAWS_EACH):
            if code is not None and max_gates and (gates := code._encoding.gates) > max_gates:
                too_many.append(gates)
                self._shortfall = (
                    f"the leanest tail-biting code that was drawn takes {min(too_many):,} "
                    "(`export --lean` takes far fewer, but is not what is limited)"
                )
                if until.passed or len(too_many) > _OVER_EACH * (1 + len(self._finalists)):
                    return
            elif code is not None:
                self._finalists.append(_RingFinalist(code))
                yield len(self._finalists) / wanted
            if len(self._finalists) == wanted or (self._finalists and until.passed):
                return

    def choose(self, run: Run, end: Deadline) -> bool:
        request, samples = self._request, self._request.samples
        usual = self._level_for(_USUAL_WER)
        floor_share = self._level_for(_USUAL_FLOOR_WER) / usual
        self.levels = self.levels or request.levels(lambda: usual, floor_share)
        seconds = end.remaining * run.pool.size / _SECONDS_EACH / (self.length / 100) ** 1.5
        wanted = int(min(_MOST_CANDIDATES, 2 + min(seconds, (samples or math.inf) / _SAMPLES_EACH)))
        until = end.share(0.1)
        run.follow(self._draw(wanted, until), lambda: "drawing tail-biting codes", until)
        raced = request.noise._at_level(max(self.levels[0]._level, self._level_for(_RACED_WER)))

        def legs(each: _RingFinalist) -> list[Leg]:
            shares = (raced, 0.7, 0.2), (self.levels[0], 1.0, 0.8)
            return [Leg(Experiment.of(each.code, noise), *rest) for noise, *rest in shares]

        def cost(each: _RingFinalist) -> float:
            """Its errors, over those that the whole field would have made in its shots."""
            field = self._finalists
            means = (
                (1 + sum(f.errors[leg] for f in field)) / (1 + sum(f.shots[leg] for f in field))
                for leg in range(2)
            )
            expected = sum(mean * each.shots[leg] for leg, mean in enumerate(means))
            return (1 + each.errors.total()) / (1 + expected)

        stop = Stop(samples and samples * _SHOTS_A_SAMPLE, deadline=end.share(0.65))
        racing = race(self._finalists, legs, cost, run.pool, request.rng_seed, stop)
        run.follow(racing, lambda: f"racing {len(self._finalists)} codes", stop.deadline)
        if self._finalists:
            run.progress("choosing the extra checks", 0.0)
            winner, until = self._finalists[0], end.share(_EXPURGATING_SHARE)
            work = samples / _SAMPLES_A_SECOND if samples else until.remaining / 2
            better = expurgated(winner.code, self.levels[-1], work, until)
            if not request.max_gates or better._encoding.gates <= request.max_gates:
                winner.code = better
        return bool(self._finalists)

    def experiments(self) -> list[Experiment]:
        code, name = self._finalists[0].code, self._request.name
        return [Experiment.of(code, level, name=name) for level in self.levels]

    def shots(self, samples: int) -> int:
        return samples * _SHOTS_A_SAMPLE // 4

    def findings(self, catalog: Catalog, names: StoredNames) -> dict[str, Any]:
        (stored,) = catalog.codes
        stored.name = names.codes.get(stored.name, stored.name)
        return {
            "code": to_code(stored),
            "construction": "tail-biting",
            "exit_threshold": math.nan,
            "counts": {"raced": len(self._finalists)},
        }
