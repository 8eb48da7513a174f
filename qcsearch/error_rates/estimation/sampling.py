"""Decides which law to sample next, for values of p that share one decoder."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field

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
_LEAST_PART = 0.2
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

    def _next_level(self) -> tuple[Law, int]:
        """Find the wall, where many shots fail, and walk down from it. Also the failures wanted."""
        lowest, highest = self._index(min(self.targets)), self._index(max(self.targets)) + 1
        known = {self._index(law.p): self.strata[law] for law in self.strata if not law.planted}
        failing = [
            index for index in known if len(known[index].failures) >= _WALL * known[index].shots
        ]
        wall = min(failing, default=self._index(HIGHEST_P))
        below = max((index for index in known if index < wall), default=lowest - 1)
        if wall > max(below + 1, lowest):
            leap = (below + wall) // 2 if failing else min(wall - 1, 2 * below - lowest + 2)
            return self._level(max(leap, below + 1, lowest)), 0
        levels = [self._level(index) for index in range(max(wall, highest), lowest - 1, -1)]
        quota = _FAILURES_A_LEVEL
        while True:
            for law in levels:
                if wanted := max(0, quota - len(self.strata.get(law, Stratum()).failures)):
                    return law, wanted
            quota *= 2

    def _choose(self) -> tuple[Law, int] | None:
        """The law for the part that is less certain, though each part gets a share of the work."""
        target = self._rounds % len(self.targets)
        law, parts = self._planted[target], self.parts(target)
        if parts.whole.effective_failures > _ENOUGH_FAILURES:
            return None
        tilted = sum(
            stratum.iterations for each, stratum in self.strata.items() if not each.planted
        )
        stratum = self.strata.get(law, Stratum())
        planted = stratum.iterations * len(self.targets)
        doubts = [part.variance + part.heaviest**2 for part in (parts.waterfall, parts.floor)]
        # Where the union bound is near 1, planting favours failure no more than plain noise does.
        useful = 0 < self.unions[target] < 1 and len(stratum.failures) < 4 * _ENOUGH_FAILURES
        lean = (1 - _LEAST_PART) if doubts[1] > doubts[0] else _LEAST_PART
        if useful and tilted and planted < lean * (planted + tilted):
            return law, max(_FAILURES_A_LEVEL, len(stratum.failures))
        return self._next_level()

    def _batches(
        self, law: Law, wanted: int, most: float, count: int, end: Deadline
    ) -> list[Batch]:
        stratum = self.strata.get(law, Stratum())
        usual = stratum.iterations / stratum.shots if stratum.shots else self.experiment.iterations
        seconds = min(_BATCH_SECONDS, end.remaining / 8)
        largest = seconds / usual / self.experiment.code._seconds
        needed = wanted * (stratum.shots + 1) / (len(stratum.failures) + 1) / count
        size = min(largest, _BATCH_QUBITS / self._length, needed, 2 * stratum.shots)
        shots = _VECTOR * max(1, math.ceil(size / _VECTOR))
        firsts = range(0, int(min(most, shots * (count if stratum.shots else 1))), shots)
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
