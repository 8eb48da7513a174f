"""The stages of `find`, from the sieve to certification."""

from collections.abc import Iterator
from contextlib import closing

from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search.design.pairs.exit_search import ExitSearch
from qcsearch.search.design.pairs.finalists import PairFinalist, choose_finalists, race_pairs
from qcsearch.search.find_request import FindRequest
from qcsearch.search.runs import Run
from qcsearch.search.sieve.certification import Claim, certify, describe, prove
from qcsearch.search.sieve.distance_search import DistanceSearch
from qcsearch.search.sieve.packed_paths import RECURSIVE, fits_sieve
from qcsearch.search.sieve.units import FILTERS
from qcsearch.seeds.generators.encoders import first_encoder
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.support.parallel.workers import Deadline, Pool

# An EXIT measurement costs as much as a few thousand sieve samples.
_SAMPLES_A_MEASUREMENT = 2000
_FINALISTS = 8
# Certification gets a share of the time, and in a short run a larger one, up to some seconds.
_CERTIFYING_SHARE, _SHORT_RUN_SHARE, _SHORT_RUN_SECONDS = 0.14, 0.35, 5.0
# How long the entries may take once time is up, or Ctrl-C is pressed.
_GRACE_SECONDS = 0.8


def _prove(task: tuple[Claim, Entry, bool]) -> Entry:
    return prove(*task)


class FindStages:
    """The state of a run, from which a catalog can be made at any moment."""

    def __init__(self, request: FindRequest) -> None:
        self.request = request
        shape, family, rng_seed = request.shape, request.family, request.rng_seed
        objective, strategy, sampler = request.objective, request.strategy, request.sampler
        self.distance_search = DistanceSearch(
            shape, objective, strategy, family, request.keep, request.solver, rng_seed, sampler
        )
        if request.encoders_of is not None:
            self.distance_search.encoder = first_encoder(request.encoders_of, shape)
        self.exit_search = ExitSearch(
            shape,
            None,
            request.target,
            family,
            rng_seed,
            anneal=strategy == "anneal",
            sampler=sampler,
        )
        self.finalists: list[PairFinalist] = []
        self.described: dict[Seed, Entry] = {}
        self.certified: dict[Seed, Entry] = {}

    def claims(self) -> list[Claim]:
        shape, keep = self.distance_search.shape, self.distance_search.keep
        decoders = [f.outer for f in self.finalists] or [
            pair.outer for pair in self.exit_search.ranked
        ]
        by_wer = {**self.request.found, "objective": "wer"}
        sampler_of = self.distance_search.sampler_of
        chosen = decoders[: self.request.wer_places]
        claims = [
            Claim(
                seed_of(shape, leader.rows),
                {
                    **self.request.found,
                    "family": leader.family,
                    "sampler": sampler_of(leader.family),
                },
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

    def _choose_by_wer(self, run: Run, end: Deadline) -> None:
        request, search, until = self.request, self.exit_search, end.share(0.69)
        measurements = request.samples
        if measurements and request.objective != "wer":
            measurements = -(-measurements // _SAMPLES_A_MEASUREMENT)
        run.follow(search.run(run.pool, measurements, until), search.status, until)
        count = max(request.wer_places, min(_FINALISTS, (measurements or 10**6) // 50))
        self.finalists = choose_finalists(search.ranked, count, end)
        stop = Stop(measurements and 2 * measurements, deadline=end)
        racing = race_pairs(self.finalists, request.target, run.pool, request.rng_seed, stop)
        run.follow(racing, lambda: "racing the finalists", end)

    def search(self, run: Run, end: Deadline) -> Catalog:
        """The certified entries, the best first."""
        request = self.request
        short_run_share = min(_SHORT_RUN_SHARE, _SHORT_RUN_SECONDS / max(end.remaining, 1e-3))
        searching = end.share(1 - max(_CERTIFYING_SHARE, short_run_share))
        if request.objective != "wer":
            until = searching.share(0.38 if request.wer_places else 1)
            sifting = self.distance_search.sift(run.pool, request.samples, until)
            run.follow(sifting, self.sieve_status, until)
        if request.wer_places:
            self._choose_by_wer(run, searching)
        return self.certified_catalog(run, end)

    def certified_catalog(self, run: Run, end: Deadline) -> Catalog:
        certifying = self.certify_all(run.pool, end)
        run.follow(certifying, lambda: f"certifying with {self.request.solver}", end)
        catalog = Catalog.of(list(self.certified.values()))
        relabel(catalog.entries)
        return catalog

    def counts(self) -> dict[str, int]:
        return {name: self.distance_search.counts[name] for name in FILTERS}

    def store(self, run: Run, catalog: Catalog) -> None:
        run.checkpoints.finish(catalog)

    def notes(self) -> Iterator[str]:
        """What the search left out or could not finish."""
        entries, solver = self.certified.values(), self.request.solver
        if dropped := len(self.claims()) - len(entries):
            yield f"Time ran out before {dropped} more seeds could be certified."
        for entry in entries:
            if any(
                bound and not (bound.timed_out or bound.infinite) and bound.method != solver
                for bound in (entry.free_distance, entry.d1)
            ):
                yield (
                    f"{entry.name}: {solver} ran out of time or effort, so the trellis's exact "
                    "value stands."
                )
        if any(entry.recursive and entry.d2 is None for entry in entries):
            yield "Past the table d2 is not counted, so recursive seeds rank by F alone."
        if not fits_sieve(self.request.shape):
            yield "Past the sieve's limit: seeds were sampled at random and ranked by their bounds."
