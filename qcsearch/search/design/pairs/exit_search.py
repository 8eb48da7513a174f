"""Anneals outer and inner seeds on their EXIT curves, in rounds, and ranks their pairs."""

import itertools
from collections import Counter
from collections.abc import Generator
from contextlib import closing
from typing import NamedTuple

from qcsearch.algebra.packed import derive_seed
from qcsearch.search.design.pairs.exit_chains import ExitTask, Finding, run_exit_unit
from qcsearch.search.design.pairs.forecast import Target, forecast
from qcsearch.search.sieve.families import has_family
from qcsearch.search.sieve.gate_lists import gate_words
from qcsearch.search.sieve.samplers import galois_starts
from qcsearch.search.sieve.units import DistanceTask, run_distance_unit, unit_samples
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import Deadline, Pool

MAX_EDGE_BITS = 17

_CHAINS_A_ROUND = 8
_CHAIN_SAMPLES = 250
_PARTNERS, _PARENTS, _POPULATION = 3, 4, 24
# Inner seeds differ more than outer ones, so they get more chains.
_PAIR_ROLES = ("inner", "outer", "inner", "inner", "outer")
_FRESH_FAMILIES = ("general", "general", "linear", "general", "css")
# The share of its time by which the search may run over, to confirm the seeds that it holds.
_GRACE = 0.2
_FOUNDER_SAMPLES = (3, 30, 300, 3_000, 30_000)


def require_designable(*shapes: Shape) -> None:
    for shape in shapes:
        if shape.edge_bits > MAX_EDGE_BITS:
            raise InputError(
                f"shape {shape} is past the limit of a search by WER: 2m+n+k <= {MAX_EDGE_BITS}"
            )


class RankedPair(NamedTuple):
    """`forecasts` is the WER expected on the target's two channels."""

    outer: Seed
    inner: Seed
    forecasts: tuple[float, float]


class ExitSearch:
    """Without an inner shape, each seed is paired with itself, and may be held to some `gates`."""

    def __init__(
        self,
        outer: Shape,
        inner: Shape | None,
        target: Target,
        family: str | None,
        rng_seed: int,
        *,
        anneal: bool = True,
        sampler: str = "galois",
        gates: int = 0,
    ) -> None:
        self._shapes = {"both": outer} if inner is None else {"outer": outer, "inner": inner}
        self._target, self._family, self._rng_seed = target, family, rng_seed
        # Each role's seeds, the best first.
        self._found: dict[str, list[Finding]] = {role: [] for role in self._shapes}
        self._anneal, self._sampler, self._gates, self._chains = anneal, sampler, gates, 0
        self._starts = galois_starts(outer, "founders", rng_seed)
        self.first_starts: list[tuple[int, ...]] = []
        """If any, the chains of the first round start from these, and not at random."""
        self.ranked: list[RankedPair] = []
        self.counts: Counter[str] = Counter()

    def status(self) -> str:
        return f"searching by EXIT curves: {self.counts['measured']:,} seeds measured"

    def _with_variety(self, role: str, count: int) -> list[Finding]:
        """The leaders, and the best of each distance, lest all chains settle on one trade-off."""
        ranked = self._found[role]
        kinds = {found.distance(role): found for found in reversed(ranked)}
        return list({found.key: found for found in [*ranked[:count], *kinds.values()]}.values())

    def _rank(self) -> None:
        if "both" in self._found:
            couples = [(found, found) for found in self._found["both"]]
        else:
            couples = list(itertools.product(self._found["outer"], self._found["inner"]))
        pairs = [
            RankedPair(outer.seed, inner.seed, forecast(self._target, outer.outer, inner.inner))
            for outer, inner in couples
            if outer.outer and inner.inner
        ]
        self.ranked = sorted(pairs, key=lambda pair: self._target.log_cost(pair.forecasts))
        for role, population in self._found.items() if pairs else ():
            seeds = [pair.inner if role == "inner" else pair.outer for pair in self.ranked]
            places = {seed: place for place, seed in enumerate(dict.fromkeys(seeds))}
            population.sort(key=lambda found: places[found.seed])
            kept = {found.key for found in self._with_variety(role, _POPULATION)}
            population[:] = [found for found in population if found.key in kept]

    def _task(self, role: str, samples: int, deadline: Deadline) -> ExitTask:
        number, self._chains = self._chains, self._chains + 1
        shape, chance = self._shapes[role], derive_seed("breed", self._rng_seed, number)
        partners = (
            []
            if role == "both"
            else self._with_variety("outer" if role == "inner" else "inner", _PARTNERS)
        )
        # Two chains in three go on from a leader. The rest start anew, a few in a special family.
        family, start = _FRESH_FAMILIES[chance % 5], None
        if self._gates or not self._anneal:
            family = "general"
        if self._anneal and self.ranked and chance % 3:
            parents = self._with_variety(role, _PARENTS)
            parent = parents[chance // 15 % len(parents)].seed
            family, start = "general", parent.rows + gate_words(parent)
        elif self._anneal and self.first_starts and not self.ranked:
            start = self.first_starts[number % len(self.first_starts)]
        return ExitTask(
            shape=shape,
            role=role,
            target=self._target,
            outers=tuple(partner.outer for partner in partners if partner.outer),
            inners=tuple(partner.inner for partner in partners if partner.inner),
            start=start,
            family=self._family or (family if has_family(shape, family) else "general"),
            samples=samples,
            anneal=self._anneal,
            label=(self._rng_seed, number),
            deadline=deadline,
            sampler=self._sampler,
            gates=self._gates,
        )

    def _founders(self, pool: Pool, deadline: Deadline) -> list[ExitTask]:
        """Chains of one seed each. The outer ones span the free distances that a sieve reaches."""
        shape, family = self._shapes["outer"], self._family or "general"
        sieves = (
            DistanceTask(
                shape=shape,
                objective="outer",
                aim="outer",
                family=family,
                keep=1,
                samples=min(samples, unit_samples(shape)),
                label=(self._rng_seed, -1 - self._chains - number),
                solver="trellis",
                deadline=deadline,
                start=next(self._starts)
                if (family, self._sampler) == ("general", "galois")
                else None,
            )
            for number, samples in enumerate(_FOUNDER_SAMPLES)
        )
        leaders = [
            best for result in pool.run(run_distance_unit, sieves) for best in result.leaders
        ]
        return [
            *(self._task("outer", 1, deadline)._replace(start=best.rows) for best in leaders),
            *(self._task("inner", 1, deadline) for _ in range(3)),
        ]

    def _round(self, pool: Pool, left: int | None, deadline: Deadline) -> list[ExitTask]:
        if not self.ranked and "outer" in self._shapes:
            return self._founders(pool, deadline)
        # With a fixed number of samples, the outcome must not depend on the number of workers.
        chains = 2 * max(2, pool.size) if left is None else _CHAINS_A_ROUND
        length = _CHAIN_SAMPLES if left is None else min(_CHAIN_SAMPLES, -(-left // chains))
        roles = ("both",) if "both" in self._shapes else _PAIR_ROLES
        return [
            self._task(roles[self._chains % len(roles)], length, deadline) for _ in range(chains)
        ]

    def run(
        self, pool: Pool, samples: int | None, deadline: Deadline
    ) -> Generator[float, None, None]:
        """Run rounds until the samples or the time are used, yielding the share of samples done."""
        done, cutoff = 0, deadline.later(_GRACE * deadline.remaining)
        while not (done and deadline.passed) and done < (samples or done + 1):
            tasks = self._round(pool, samples and samples - done, deadline)
            if deadline.moment is not None:
                # Both roles come early, so that there is a pair to show for a short limit.
                tasks[1:1] = [tasks.pop()]
                tasks = [task._replace(cutoff=cutoff) for task in tasks]
            with closing(pool.run(run_exit_unit, tasks)) as results:
                for task, (found, counts) in zip(tasks, results, strict=True):
                    # A seed that was measured in a hurry counts only if there is no other.
                    if self.ranked and cutoff.passed:
                        return
                    self.counts.update(counts)
                    if found and all(found.key != old.key for old in self._found[task.role]):
                        self._found[task.role].append(found)
                        self._rank()
                    done += task.samples
                    yield done / samples if samples else 0.0
                    if self.ranked and cutoff.passed:
                        return
