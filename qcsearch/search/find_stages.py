"""The stages of `find`, from the sieve to certification."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from qcsearch.catalog.checkpoints import Checkpoints, follow
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.search.design.pairs.exit_search import ExitSearch
from qcsearch.search.design.pairs.forecast import Target
from qcsearch.search.design.pairs.racing import Finalist, choose_finalists, race
from qcsearch.search.sieve.certification import Claim, certify, describe, prove
from qcsearch.search.sieve.distance_search import DistanceSearch
from qcsearch.search.sieve.packed_paths import RECURSIVE
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.support.parallel.workers import Deadline, Pool, Progress

# An EXIT measurement costs as much as a few thousand sieve samples.
_SAMPLES_A_MEASUREMENT = 2000
_FINALISTS = 8
# Certification gets a share of the time, and in a short run a larger one, up to some seconds.
_CERTIFYING_SHARE, _SHORT_RUN_SHARE, _SHORT_RUN_SECONDS = 0.14, 0.35, 5.0
# How long the entries may take once time is up, or Ctrl-C is pressed.
_GRACE_SECONDS = 0.8


def _prove(task: tuple[Claim, Entry, bool]) -> Entry:
    return prove(*task)


@dataclass
class FindRun:
    """The state of a run, from which a catalog can be made at any moment."""

    distance_search: DistanceSearch
    exit_search: ExitSearch
    target: Target
    provenance: dict[str, Any]
    wer_places: int
    finalists: list[Finalist] = field(default_factory=list)
    described: dict[Seed, Entry] = field(default_factory=dict)
    certified: dict[Seed, Entry] = field(default_factory=dict)

    def claims(self) -> list[Claim]:
        shape, keep = self.distance_search.shape, self.distance_search.keep
        decoders = [f.outer for f in self.finalists] or [
            pair.outer for pair in self.exit_search.ranked
        ]
        by_wer = {**self.provenance, "objective": "wer"}
        sampler_of = self.distance_search.sampler_of
        chosen = decoders[: self.wer_places]
        claims = [
            Claim(
                seed_of(shape, leader.rows),
                {**self.provenance, "family": leader.family, "sampler": sampler_of(leader.family)},
                leader,
            )
            for leader in self.distance_search.leaders[: keep - len(chosen)]
        ]
        claims += [Claim(seed, by_wer) for seed in chosen if seed not in [c.seed for c in claims]]
        return claims

    def snapshot(self) -> Catalog:
        """The leaders in order, as many as can be described in a moment."""
        soon, grace = Deadline.after(_GRACE_SECONDS / 2), Deadline.after(_GRACE_SECONDS)
        known, self.described = self.described | self.certified, {}
        for claim in self.claims():
            if claim.seed in known or not (self.described and grace.passed):
                entry = known.get(claim.seed) or describe(claim._replace(deadline=soon))
                self.described[claim.seed] = entry
        return Catalog.of([entry.model_copy() for entry in self.described.values()])

    def sieve_status(self) -> str:
        best = ""
        for leader in self.distance_search.leaders[:1]:
            known = leader.bounds or leader
            d1 = "infinite" if leader.d1 >= RECURSIVE and not leader.bounds else known.d1
            best = f", best ({known.free_distance}, {d1})"
        return f"sieving: {self.distance_search.counts['sampled']:,} samples{best}"

    def certify_all(self, pool: Pool, deadline: Deadline) -> Iterator[float]:
        """The trellis and galois for every seed first, and then the solver while there is time."""
        counting, claims = deadline.share(0.6), self.claims()
        grace = deadline.at_least(0.01).later(_GRACE_SECONDS)
        with closing(pool.run(certify, [c._replace(deadline=counting) for c in claims])) as entries:
            for claim, entry in zip(claims, entries, strict=True):
                self.certified[claim.seed] = entry
                yield len(self.certified) / len(claims) / 2
                if grace.passed:
                    return
        solver, until = self.distance_search.solver, deadline.at_least(_GRACE_SECONDS / 2)
        claims = [claim._replace(solver=solver, deadline=until) for claim in claims]
        # Free distances are far quicker to prove, so none of them waits behind a d1.
        for weight_one in (False, True):
            tasks = [(claim, self.certified[claim.seed], weight_one) for claim in claims]
            for place, entry in enumerate(pool.run(_prove, tasks)):
                self.certified[claims[place].seed] = entry
                yield (2 + weight_one + (1 + place) / len(claims)) / 4

    def run(
        self,
        pool: Pool,
        samples: int | None,
        end: Deadline,
        checkpoints: Checkpoints,
        progress: Progress,
    ) -> None:
        stage = partial(follow, checkpoints=checkpoints, progress=progress)
        distance_search, only_wer = self.distance_search, self.distance_search.objective == "wer"
        short_run_share = min(_SHORT_RUN_SHARE, _SHORT_RUN_SECONDS / max(end.remaining, 1e-3))
        searching = end.share(1 - max(_CERTIFYING_SHARE, short_run_share))
        if not only_wer:
            until = searching.share(0.38 if self.wer_places else 1)
            stage(distance_search.sift(pool, samples, until), self.sieve_status, until)
        if self.wer_places:
            measurements = samples and (
                samples if only_wer else -(-samples // _SAMPLES_A_MEASUREMENT)
            )
            until = searching.share(0.69)
            stage(self.exit_search.run(pool, measurements, until), self.exit_search.status, until)
            count = max(self.wer_places, min(_FINALISTS, (measurements or 10**6) // 50))
            self.finalists, until = (
                choose_finalists(self.exit_search.ranked, count, searching),
                searching,
            )
            racing = race(
                self.finalists,
                self.target,
                pool,
                distance_search.rng_seed,
                measurements and 2 * measurements,
                until,
            )
            stage(racing, lambda: "racing the finalists", until)
        stage(self.certify_all(pool, end), lambda: f"certifying with {distance_search.solver}", end)
