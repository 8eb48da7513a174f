"""Decides which laws to sample next, for values of p that share one decoder.

A round's work goes, a step at a time, to the law that would narrow the interval most. The channel's
own noise is always one of them, so an estimate that can do no better becomes a plain count.
"""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import compress, tee

import numpy as np

from qcsearch.error_rates.estimation.planting import odds_of
from qcsearch.error_rates.estimation.reweighting import Evidence, Parts, Target, angle
from qcsearch.error_rates.estimation.strata import Batch, Law, Stratum, run_batch, weigh
from qcsearch.error_rates.estimation.suspects import Found
from qcsearch.error_rates.results.tally import binomial_interval
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import NEVER, Deadline, Pool

HIGHEST_P = 0.75
# Levels of stronger noise lie this many deviations of the error's weight apart, or a seventh of p.
_LEVEL_STEP, _LEVELS_A_LEAP = 1.2, 14
# Laws on offer past the heaviest that was tried.
_AHEAD = 2
# Up to this mean weight, a code without stages is sampled weight by weight. One error more is
# taken to make its decoding this much slower, until that is seen.
_FEW_ERRORS, _SLOWER = 20, 1.5
_ROUND_SECONDS, _BATCH_SECONDS, _BATCH_QUBITS, _VECTOR = 6.0, 1.5, 16_000_000, 16
# A round adds this share to the work done, in so many steps. The last is its least time.
_GROWTH, _STEPS, _LEAST_ROUND = 0.25, 12, 0.005
# A law's cost is known only from its shots, so they grow by at most this factor a round.
_RAMP = 4
# Plain shots rest on no model. They get this share of the work, and any step that is a near thing.
_PLAIN_SHARE, _PLAIN_FAVOUR = 0.03, 1.1
# More failures than this add little, and each takes time to weigh.
_ENOUGH_FAILURES = 1500


def _levels(p: float, length: int) -> Iterator[Law]:
    """Ever stronger noise."""
    index = int(angle(p, length) / _LEVEL_STEP + 1.5)
    while index * _LEVEL_STEP < angle(HIGHEST_P, length):
        yield Law(float(f"{math.sin(index * _LEVEL_STEP / 2 / math.sqrt(length)) ** 2:.6g}"))
        index += max(1, index // _LEVELS_A_LEAP)


@dataclass(eq=False)
class Sampler:
    """Each target has planted shots of its own. All other shots serve all the `targets` at once."""

    experiment: Experiment
    targets: tuple[float, ...]
    found: Found
    strata: dict[Law, Stratum] = field(default_factory=dict)

    def __post_init__(self) -> None:
        code, channel, suspects = self.experiment.code, self.experiment.channel, self.found.suspects
        self._length, digest, order = code.length, suspects.digest, self.found.order(channel)
        self.unions = [odds_of(suspects, channel.at(p), code.length).union for p in self.targets]
        self._targets = [
            Target(Law(p, digest), index, self.unions[index], code.length, order, bool(code.stages))
            for index, p in enumerate(self.targets)
        ]
        # A decoder of stages takes a vector of shots at the cost of one.
        self._vector = _VECTOR if code.stages else 1
        self._by_weight = not code.stages and max(self.targets) * code.length <= _FEW_ERRORS
        self._rounds, self._weighed = 0, dict[int, tuple[int, Parts]]()

    @property
    def shots(self) -> int:
        return sum(stratum.shots for stratum in self.strata.values())

    @property
    def iterations(self) -> int:
        return sum(stratum.iterations for stratum in self.strata.values())

    def parts(self, target: int) -> Parts:
        if self._weighed.get(target, (None,))[0] != self.shots:
            self._weighed[target] = self.shots, Evidence(self.strata, self._targets[target]).parts()
        return self._weighed[target][1]

    @property
    def lead(self) -> float:
        """How many times lower the upper limits are than a count's would be, for the same work."""
        leads = []
        for index, p in enumerate(self.targets if self.shots else ()):
            shots = self.iterations / len(self.targets) / float(self._costs([Law(p)])[0])
            whole = self.parts(index).whole
            counted = binomial_interval(min(1, whole.rate) * shots, shots)[1]
            leads.append(counted / max(whole.interval[1], 1e-300))
        return min(leads, default=1.0)

    def _batch(self, law: Law, first: int, shots: int, deadline: Deadline) -> Batch:
        suspects = self.found.suspects
        return Batch(self.experiment, law, suspects, self.targets, first, shots, deadline)

    def adopt(self, strata: dict[Law, Stratum], pool: Pool) -> None:
        """Take up the strata of an earlier run, whose failures must be weighed anew."""
        planted = [target.planted for target in self._targets]
        laws = [law for law in strata if not law.planted or law in planted]
        tasks = ((self._batch(law, 0, 0, NEVER), strata[law].failures) for law in laws)
        for law, failures in zip(laws, pool.run(weigh, tasks), strict=True):
            self.strata[law] = Stratum(strata[law].shots, strata[law].iterations, failures or [])
        foreign = (law for law in strata if law.p in self.targets and law not in laws)
        if lost := sum(strata[law].shots for law in foreign):
            warnings.warn(
                f"{lost:,} stored shots were planted around other light operators than this run "
                "found. They stay in the file, and take no part",
                stacklevel=4,
            )

    def _on_offer(self, target: Target) -> list[Law]:
        """The plain law first. Heavy errors are slow to decode, so they are neared step by step."""
        from scipy.special import bdtrc

        p, length = target.planted.p, self._length
        if self._by_weight:
            tails = bdtrc(np.arange(length), length, p)
            usual = max(target.order, int((tails > self.parts(target.number).whole.heaviest).sum()))
            top = min(length, max(usual, *(law.weight for law in self.strata)) + _AHEAD)
            laws = [Law(weight=weight) for weight in range(1, top + 1)]
        else:
            tried, laws = max(law.p for law in self.strata), list(_levels(p, length))
            laws = laws[: sum(law.p <= tried for law in laws) + _AHEAD]
        # Where the union bound is near 1, planting favours failure no more than noise does.
        failures = self.strata.get(target.planted, Stratum()).failures
        can_plant = 0 < target.union < 1 and len(failures) < 4 * _ENOUGH_FAILURES
        return [Law(p), *laws, *[target.planted] * can_plant]

    def _costs(self, laws: list[Law]) -> Array:
        """The iterations of a shot. A law that is yet to be tried is judged by its neighbours."""
        known = {law: max(1, x.iterations / x.shots) for law, x in self.strata.items()}
        alike = (x for x in known if not x.planted and bool(x.weight) == self._by_weight)
        near = sorted((law.mean_weight(self._length), known[law]) for law in alike)
        if self._by_weight or not near:
            near.insert(0, (0 if near else self.targets[0] * self._length, 1))
        weights, costs = np.transpose(near)
        asked = np.array([law.mean_weight(self._length) for law in laws])
        guesses = np.exp(np.interp(asked, weights, np.log(costs)))
        guesses *= _SLOWER ** (self._by_weight * (asked - weights[-1]).clip(0, 10))
        return np.array([known.get(law, guess) for law, guess in zip(laws, guesses, strict=True)])

    def _plan(self, target: Target, work: float) -> dict[Law, float]:
        """The shots of each law, for about this many iterations."""
        plain = self.strata.get(Law(target.planted.p), Stratum())
        if not plain.shots:
            return {Law(target.planted.p): _VECTOR}
        own, *others = self._on_offer(target)
        laws = [own, *compress(others, self._costs(others) * self._vector <= work)]
        evidence, costs = Evidence(self.strata, target, laws), self._costs(laws)
        places = [evidence.laws.index(law) for law in laws]
        steps = np.eye(len(evidence.laws))[places] * (work / _STEPS / costs)[:, None]
        shots, options = 0 * evidence.shots, np.vstack([steps, 0 * steps[0]])
        if plain.iterations < _PLAIN_SHARE * self.iterations / len(self.targets):
            shots += steps[0]
        for _ in range(_STEPS):
            widths = evidence.widths(shots + options)
            gains = widths[-1] - widths[:-1]
            gains[0] *= _PLAIN_FAVOUR
            shots += steps[gains.argmax()]
        added = np.minimum(shots, _RAMP * evidence.shots + 2)
        return {law: added[place] for law, place in zip(laws, places, strict=True) if added[place]}

    def _work(self, pool: Pool, most: float, end: Deadline) -> float:
        """The iterations of a round. With a limit on shots, it must not depend on the workers."""
        workers = pool.size if math.isinf(most) else 1
        least = 0 if end.moment is None else _LEAST_ROUND * end.remaining / len(self.targets)
        shortest, longest = (
            workers * seconds / self.experiment.code._seconds for seconds in (least, _ROUND_SECONDS)
        )
        return min(longest, max(shortest, _GROWTH * self.iterations / len(self.targets), _STEPS))

    def _batches(
        self, plan: dict[Law, float], most: float, workers: int, end: Deadline
    ) -> Iterator[Batch]:
        vector, scale = self._vector, min(1, most / sum(plan.values()))
        firsts = [self.strata.get(law, Stratum()).shots for law in plan]
        seconds = self._costs(list(plan)) * self.experiment.code._seconds
        for law, first, each in zip(plan, firsts, seconds, strict=True):
            wanted = int(min(most, vector * math.ceil(scale * plan[law] / vector)))
            last, most = first + wanted, most - wanted
            while first < last and not end.passed:
                in_time = min(_BATCH_SECONDS, end.remaining / 8) / each
                size = min(in_time, _BATCH_QUBITS / self._length, wanted / workers)
                shots = min(vector * max(1, math.ceil(size / vector)), last - first)
                yield self._batch(law, first, shots, end)
                first += shots

    def run_round(self, pool: Pool, most: float, deadline: Deadline) -> bool:
        """Add at most `most` shots, and say whether more would help."""
        for _ in self.targets:
            target, self._rounds = self._rounds % len(self.targets), self._rounds + 1
            if self.parts(target).whole.effective_failures <= _ENOUGH_FAILURES:
                break
        else:
            return False
        plan = self._plan(self._targets[target], self._work(pool, most, deadline))
        batches, asked = tee(self._batches(plan, most, pool.size, deadline))
        with closing(pool.run(run_batch, batches, deadline.later(1))) as results:
            for found, batch in zip(results, asked, strict=False):
                if found is None:
                    break
                self.strata[batch.law] = self.strata.get(batch.law, Stratum()) + found
        return True


def sharing_decoders(levels: Sequence[float], width: float) -> Iterator[tuple[float, ...]]:
    """Runs of p of which the largest is at most `width` times the smallest."""
    waiting = sorted(set(levels))
    while waiting:
        yield (group := tuple(p for p in waiting if p <= width * waiting[0]))
        waiting = waiting[len(group) :]
