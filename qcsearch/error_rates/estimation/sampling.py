"""Decides which law to sample next, for values of p that share one decoder."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace

from qcsearch.error_rates.estimation.planting import odds_of
from qcsearch.error_rates.estimation.reweighting import Parts, angle, reweighted
from qcsearch.error_rates.estimation.strata import Batch, Law, Stratum, run_batch, weigh
from qcsearch.error_rates.estimation.suspects import Suspects
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.support.parallel.workers import NEVER, Deadline, Pool

# Tilted levels lie this many deviations of the error's weight apart.
_LEVEL_STEP = 1.2
HIGHEST_P = 0.75
_WALL = 0.25
_FAILURES_A_LEVEL = 30
_BATCHES_A_ROUND, _BATCH_SECONDS, _BATCH_QUBITS, _VECTOR = 4, 1.5, 16_000_000, 16
# A round adds this share to the work done. After the first shots, one round in so many surveys.
_GROWTH, _SURVEYED_SHOTS, _SURVEY_EVERY = 0.15, 1000, 5
_LEVELS_COMPARED = 10
# More failures than this add little, and each takes time to weigh.
_ENOUGH_FAILURES = 1500


@dataclass(eq=False)
class Sampler:
    """Tilted noise serves all the `targets` at once. Each target has planted shots of its own."""

    experiment: Experiment
    targets: tuple[float, ...]
    suspects: Suspects
    strata: dict[Law, Stratum] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._length, digest = self.experiment.code.length, self.suspects.digest
        self._planted = [Law(p, digest) for p in self.targets]
        channels = (self.experiment.channel.at(p) for p in self.targets)
        self.unions = [odds_of(self.suspects, each, self._length).union for each in channels]
        self._rounds, self._weighed = 0, dict[int, tuple[int, Parts]]()

    @property
    def shots(self) -> int:
        return sum(stratum.shots for stratum in self.strata.values())

    @property
    def iterations(self) -> int:
        return sum(stratum.iterations for stratum in self.strata.values())

    def parts(self, target: int) -> Parts:
        if self._weighed.get(target, (None,))[0] != self.shots:
            law, union = self._planted[target], self.unions[target]
            self._weighed[target] = (
                self.shots,
                reweighted(self.strata, law, target, union, self._length),
            )
        return self._weighed[target][1]

    def _batch(self, law: Law, first: int, shots: int, deadline: Deadline) -> Batch:
        return Batch(self.experiment, law, self.suspects, self.targets, first, shots, deadline)

    def adopt(self, strata: dict[Law, Stratum], pool: Pool) -> None:
        """Take up the strata of an earlier run, whose failures must be weighed anew."""
        laws = [law for law in strata if not law.planted or law in self._planted]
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

    def _level(self, index: int) -> Law:
        p = math.sin(min(index * _LEVEL_STEP / 2 / math.sqrt(self._length), math.pi / 2)) ** 2
        return Law(float(f"{min(p, HIGHEST_P):.6g}"))

    def _index(self, p: float) -> int:
        return max(1, int(angle(p, self._length) / _LEVEL_STEP + 0.01))

    def _shots_for(self, law: Law, failures: int) -> float:
        stratum = self.strata.get(law, Stratum())
        return failures * (stratum.shots + 1) / (len(stratum.failures) + 1)

    def _levels(self) -> tuple[list[Law], bool]:
        """The levels from the wall down, if it is found, and else the one to try next.

        At the wall, many shots fail.
        """
        lowest, highest = self._index(min(self.targets)), self._index(max(self.targets)) + 1
        known = {self._index(law.p): self.strata[law] for law in self.strata if not law.planted}
        failing = [
            index for index in known if len(known[index].failures) >= _WALL * known[index].shots
        ]
        wall = min(failing, default=self._index(HIGHEST_P))
        below = max((index for index in known if index < wall), default=lowest - 1)
        if wall > max(below + 1, lowest):
            leap = (below + wall) // 2 if failing else min(wall - 1, 2 * below - lowest + 2)
            return [self._level(max(leap, below + 1, lowest))], False
        return [self._level(index) for index in range(max(wall, highest), lowest - 1, -1)], True

    def _survey(self, target: int, levels: list[Law]) -> tuple[Law, float]:
        """Plant, or walk down from the wall, whatever has been seen so far."""
        law, tilted = self._planted[target], (x for x in self.strata if not x.planted)
        planted = self.strata.get(law, Stratum()).iterations * len(self.targets)
        if self._can_plant(target) and planted < sum(self.strata[x].iterations for x in tilted) / 4:
            return law, math.inf
        quota = _FAILURES_A_LEVEL
        while True:
            for law in levels:
                if wanted := max(0, quota - len(self.strata.get(law, Stratum()).failures)):
                    return law, self._shots_for(law, wanted)
            quota *= 2

    def _can_plant(self, target: int) -> bool:
        """Where the union bound is near 1, planting favours failure no more than noise does."""
        failures = self.strata.get(self._planted[target], Stratum()).failures
        return 0 < self.unions[target] < 1 and len(failures) < 4 * _ENOUGH_FAILURES

    def _iterations_a_shot(self, law: Law) -> float:
        """As at the nearest p that has been tried."""
        alike = [each for each in self.strata if each.planted == law.planted] or self.strata
        nearest = self.strata[min(alike, key=lambda each: abs(each.p - law.p))]
        return nearest.iterations / nearest.shots

    def _narrowest(self, target: int, levels: list[Law], work: float) -> Law:
        """The law whose shots would narrow the interval most, for this many iterations."""
        now, planted = self.parts(target).whole, self._planted[target]

        def width(law: Law) -> float:
            known, shots = self.strata.get(law, Stratum()), work / self._iterations_a_shot(law)
            more = self.strata | {law: replace(known, shots=known.shots + math.ceil(shots))}
            then = reweighted(more, planted, target, self.unions[target], self._length).whole
            # New failures will bring back half of the variance that seems to go.
            return 2 * math.sqrt((now.variance + then.variance) / 2) + then.heaviest

        some = levels[:: -(1 + len(levels) // _LEVELS_COMPARED)]
        return min([*some, *[planted] * self._can_plant(target)], key=width)

    def _choose(self) -> tuple[Law, float] | None:
        """The law to sample next, and the most shots of it."""
        turn, target = divmod(self._rounds, len(self.targets))
        if self.parts(target).whole.effective_failures > _ENOUGH_FAILURES:
            return None
        levels, at_wall = self._levels()
        if not at_wall:
            return levels[0], 0
        work = _GROWTH * self.iterations / len(self.targets)
        if turn % _SURVEY_EVERY and self.shots > _SURVEYED_SHOTS * len(self.targets):
            law, shots = self._narrowest(target, levels, work), math.inf
        else:
            law, shots = self._survey(target, levels)
        return law, min(shots, work / self._iterations_a_shot(law)) if self.strata else 0

    def _batches(
        self, law: Law, wanted: float, most: float, count: int, end: Deadline
    ) -> list[Batch]:
        stratum = self.strata.get(law, Stratum())
        usual = stratum.iterations / stratum.shots if stratum.shots else self.experiment.iterations
        seconds = min(_BATCH_SECONDS, end.remaining / 8)
        largest = seconds / usual / self.experiment.code._seconds
        size = min(largest, _BATCH_QUBITS / self._length, wanted / count)
        shots = _VECTOR * max(1, math.ceil(size / _VECTOR))
        firsts = range(0, int(min(most, shots * (count if wanted else 1))), shots)
        return [
            self._batch(law, stratum.shots + at, int(min(shots, most - at)), end) for at in firsts
        ]

    def run_round(self, pool: Pool, most: float, deadline: Deadline) -> bool:
        """Add at most `most` shots, and say whether more would help."""
        for _ in self.targets:
            choice, self._rounds = self._choose(), self._rounds + 1
            if choice is not None:
                break
        else:
            return False
        # With a limit on shots, the outcome must not depend on the number of workers.
        count = max(_BATCHES_A_ROUND, 2 * pool.size) if math.isinf(most) else _BATCHES_A_ROUND
        batches = self._batches(*choice, most, count, deadline)
        with closing(pool.run(run_batch, batches, deadline.later(1))) as results:
            for found in results:
                if found is None:
                    break
                known = self.strata.get(choice[0], Stratum())
                self.strata[choice[0]] = Stratum(
                    known.shots + found.shots,
                    known.iterations + found.iterations,
                    known.failures + found.failures,
                )
        return True


def sharing_decoders(levels: Sequence[float], width: float) -> Iterator[tuple[float, ...]]:
    """Runs of p of which the largest is at most `width` times the smallest."""
    waiting = sorted(set(levels))
    while waiting:
        yield (group := tuple(p for p in waiting if p <= width * waiting[0]))
        waiting = waiting[len(group) :]
