"""The stages of `find`, from the sieve to certification."""

from collections.abc import Iterator
from contextlib import closing

from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.catalog.optima import proved_optimum
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search.design.pairs.exit_search import ExitSearch
from qcsearch.search.design.pairs.finalists import PairFinalist, choose_finalists, race_pairs
from qcsearch.search.find_request import FindRequest
from qcsearch.search.patience import Patience
from qcsearch.search.runs import Run
from qcsearch.search.sieve.certification import Claim, certify, cost, describe, prove
from qcsearch.search.sieve.distance_search import DistanceSearch
from qcsearch.search.sieve.gate_lists import with_gates
from qcsearch.search.sieve.packed_paths import RECURSIVE, fits_sieve
from qcsearch.search.sieve.units import FILTERS
from qcsearch.seeds.generators.encoders import first_encoder
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.support.parallel.workers import NEVER, Deadline, Pool

# An EXIT measurement costs as much as a few thousand sieve samples.
_SAMPLES_A_MEASUREMENT = 2000
_FINALISTS = 8
# Certification gets a share of the time, and in a short run a larger one, up to some seconds.
_CERTIFYING_SHARE, _SHORT_RUN_SHARE, _SHORT_RUN_SECONDS = 0.14, 0.35, 5.0
# How long the entries may take once time is up, or Ctrl-C is pressed.
_GRACE_SECONDS = 0.8
# At a proved optimum, the sieve ends once it has gained nothing for this share of its time.
_LONGEST_WAIT = 0.5


def _prove(task: tuple[Claim, Entry, bool]) -> Entry:
    return prove(*task)


class FindStages:
    """The state of a run, from which a catalog can be made at any moment."""

    def __init__(self, request: FindRequest) -> None:
        self.request = request
        shape, family, rng_seed = request.shape, request.family, request.rng_seed
        objective, strategy, sampler = request.objective, request.strategy, request.chosen_sampler
        self.distance_search = DistanceSearch(
            shape, objective, strategy, family, request.keep, request.solver, rng_seed, sampler
        )
        self.distance_search.gates = request.gates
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
            gates=request.gates,
        )
        self.finalists: list[PairFinalist] = []
        self.stopped_gaining = False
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
                with_gates(seed_of(shape, leader.rows), leader.gates),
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
        """The trellis and galois for every seed, and while there is time its gates and proofs."""
        counting, claims = deadline.share(0.6), self.claims()
        grace = deadline.at_least(0.01).later(_GRACE_SECONDS)
        with closing(pool.run(certify, [c._replace(deadline=counting) for c in claims])) as entries:
            for claim, entry in zip(claims, entries, strict=True):
                self.certified[claim.seed] = entry
                yield len(self.certified) / len(claims) / 2
                if grace.passed:
                    return
        for claim, entry in zip(
            claims, pool.run(cost, [*self.certified.values()], grace), strict=False
        ):
            self.certified[claim.seed] = entry
        solver, until = self.distance_search.solver, deadline.at_least(_GRACE_SECONDS / 2)
        claims = [claim._replace(solver=solver, deadline=until) for claim in claims]
        # Free distances are far quicker to prove, so none of them waits behind a d1.
        for weight_one in (False, True):
            tasks = [(claim, self.certified[claim.seed], weight_one) for claim in claims]
            for place, entry in enumerate(pool.run(_prove, tasks)):
                self.certified[claims[place].seed] = entry
                yield (2 + weight_one + (1 + place) / len(claims)) / 4

    def _at_the_optimum(self) -> object:
        """The leading figures, if they meet what is proved of the shape, and else None."""
        leaders, objective = self.distance_search.leaders, self.request.objective
        optimum = proved_optimum(self.request.shape)
        if not (leaders and optimum) or self.request.samples or objective == "inner":
            return None
        outer = min(leader.outer for leader in leaders)
        if objective == "outer":
            return outer if (-outer[0], outer[1]) == optimum else None
        # Nothing is proved of d1, so only its gains tell when to stop.
        d1, product = max(c.d1 for c in leaders), max(c.free_distance * c.d1 for c in leaders)
        return (outer[:2], d1, product) if -outer[0] == optimum[0] else None

    def _choose_by_distance(self, run: Run, until: Deadline) -> None:
        search = self.distance_search
        if self.request.lists_circuits:
            run.follow(search.sift_all(run.pool, until), self.sieve_status, NEVER)
            return
        patience = Patience(until, self._at_the_optimum, _LONGEST_WAIT)
        sifting = patience.watching(search.sift(run.pool, self.request.samples, until))
        run.follow(sifting, self.sieve_status, until)
        self.stopped_gaining = patience.share_used < 1

    def _choose_by_wer(self, run: Run, end: Deadline) -> None:
        request, search, until = self.request, self.exit_search, end.share(0.69)
        measurements, racing_seconds = request.samples, 0.31 * end.remaining
        if measurements and request.objective != "wer":
            measurements = -(-measurements // _SAMPLES_A_MEASUREMENT)
        # Most random circuits of few gates protect nothing, and a chain is slow to leave them.
        leaders = self.distance_search.leaders if request.gates else []
        search.first_starts = [each.rows + each.gates for each in leaders if all(each.gates)]
        settled = self.stopped_gaining or self.distance_search.tried_all
        patience = Patience(until, lambda: search.ranked[:1] if settled else None, 1)
        measuring = patience.watching(search.run(run.pool, measurements, until))
        run.follow(measuring, search.status, until)
        if patience.share_used < 1:
            end = Deadline.after(patience.share_used * racing_seconds)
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
            self._choose_by_distance(run, until)
            # What the sieve leaves of its time is saved, and not handed on.
            searching = searching.later(-until.remaining)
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
        counts = {name: self.distance_search.counts[name] for name in FILTERS}
        return counts | ({"circuits": counts["sampled"]} if self.distance_search.tried_all else {})

    def store(self, run: Run, catalog: Catalog) -> None:
        run.checkpoints.finish(catalog)

    def _of_all_circuits(self) -> str:
        search, request = self.distance_search, self.request
        if not search.tried_all:
            return "Time ran out before every circuit was tried: nothing is proved."
        ranks = {}
        if request.objective != "inner":
            ranks["free distance"] = min(leader.outer for leader in search.leaders)
        if request.objective != "outer":
            ranks["d1"] = min(leader.inner for leader in search.leaders)
        best = (
            f"{name} is " + ("infinite" if -rank[0] >= RECURSIVE else f"{-rank[0]} (x{rank[1]})")
            for name, rank in ranks.items()
        )
        return (
            f"Proved, by trying every {request.shape} circuit of at most {request.max_gates} "
            f"gate{'s' * (request.max_gates != 1)}: the best {' and the best '.join(best)}."
        )

    def notes(self) -> Iterator[str]:
        """What the search left out or could not finish."""
        entries, solver = self.certified.values(), self.request.solver
        if self.request.lists_circuits:
            yield self._of_all_circuits()
        if self.stopped_gaining:
            yield "The sieve ended early: it had the proved best d*, and had stopped gaining."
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
