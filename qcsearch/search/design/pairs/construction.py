"""A pair of seeds of given shapes, as a construction."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qcsearch.catalog.labels import relabel
from qcsearch.catalog.merging import StoredNames
from qcsearch.catalog.model import Catalog, Entry, Pair
from qcsearch.catalog.simulations import to_simulation
from qcsearch.codes.noise_levels import validation_p, waterfall_p
from qcsearch.error_rates.exit_charts.tunnel import exit_threshold
from qcsearch.error_rates.results.tally import Tally
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search.design.pairs.exit_search import ExitSearch, require_designable
from qcsearch.search.design.pairs.finalists import PairFinalist, choose_finalists, race_pairs
from qcsearch.search.design.pairs.forecast import Target
from qcsearch.search.design.stages import Construction, DesignRequest
from qcsearch.search.preparation import compile_kernels, require_decodable
from qcsearch.search.runs import Run
from qcsearch.search.sieve.certification import Claim, certify, describe
from qcsearch.search.sieve.families import require_family
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape, pair_ebit_rate, pair_rate
from qcsearch.support.errors import require_positive
from qcsearch.support.parallel.workers import Deadline

_FINALISTS = 8
_THRESHOLD_STEPS = 60_000


def _target(request: DesignRequest, shapes: tuple[Shape, Shape], qubits: int) -> Target:
    noise, rate, ebit_rate = request.noise, pair_rate(*shapes), pair_ebit_rate(*shapes)
    usual_p, usual_floor_p = (at(rate, noise, ebit_rate) for at in (waterfall_p, validation_p))
    waterfall, floor = request.levels(lambda: usual_p, usual_floor_p / usual_p)
    return Target(
        qubits=qubits,
        rate=rate,
        channel=waterfall,
        floor_channel=floor,
        floor_weight=request.floor_weight,
        iterations=request.iterations,
    )


def _threshold_steps(experiment: Experiment, until: Deadline) -> int:
    """As many trellis steps for each EXIT curve as there is time for."""
    # A curve fills the decoder's sixteen lanes, and a threshold takes about two of each stage.
    seconds = 32 * experiment.code._seconds / experiment.code.blocks[0].steps
    return int(max(1, min(_THRESHOLD_STEPS, until.remaining / seconds)))


class Pairs(Construction):
    targets = 0.2, 0.01
    advice = (
        "Try a lower --p or other shapes, or --rate and --length, which need no shapes.",
        "Try a lower --floor-p, more --floor-weight or more outer memory, or --rate and --length.",
    )

    def __init__(
        self, request: DesignRequest, shapes: tuple[Shape, Shape], qubits: int, family: str | None
    ) -> None:
        require_positive(qubits=qubits)
        require_family(family, *shapes)
        require_designable(*shapes)
        require_decodable(*shapes, qubits)
        self._request, self._target = request, (target := _target(request, shapes, qubits))
        self._found = request.provenance(
            qubits=qubits,
            p=target.channel.p,
            floor_p=target.floor_channel.p,
            iterations=request.iterations,
            only_family=family,
        )
        self._search = ExitSearch(*shapes, target, family, request.rng_seed)
        self._finalists: list[PairFinalist] = []
        self._entries: dict[tuple[Seed, str], Entry] = {}
        self._threshold = 0.0

    def _claims(self) -> list[Claim]:
        """The outer and the inner seed of the best pair so far."""
        name = self._request.name
        return [
            Claim(
                replace(seed, name=f"{name}-{role}") if name else seed, self._found | {"role": role}
            )
            for pair in (self._finalists or self._search.ranked)[:1]
            for role, seed in (("outer", pair.outer), ("inner", pair.inner))
        ]

    def _entry(self, claim: Claim) -> Entry:
        """A seed's spectra are counted once, however often it is saved."""
        if (key := (claim.seed, claim.found["role"])) not in self._entries:
            self._entries[key] = describe(claim)
        return self._entries[key]

    def catalog(self, tallies: Sequence[Tally] = ()) -> Catalog:
        if not (entries := [self._entry(claim).model_copy() for claim in self._claims()]):
            return Catalog.of([])
        outer, inner = entries
        if outer.inline == inner.inline:
            entries, inner = [outer], outer
        relabel(entries)
        pair = Pair(
            name=self._request.name or f"pair-{outer.name[-8:]}-{inner.name[-8:]}",
            outer=outer.name,
            inner=inner.name,
            found=self._found,
            simulations=[to_simulation(tally) for tally in tallies],
        )
        return Catalog.of(entries, [pair])

    def load(self, run: Run) -> None:
        compile_kernels(run.pool, run.progress, "decoder")

    def choose(self, run: Run, end: Deadline) -> bool:
        request, search, samples = self._request, self._search, self._request.samples
        until = end.share(0.6)
        run.follow(search.run(run.pool, samples, until), search.status, until)
        count = min(_FINALISTS, 2 + int(samples / 200 if samples else end.remaining / 8))
        self._finalists = choose_finalists(search.ranked, count, end.share(0.3))
        if not self._finalists:
            return False
        stop = Stop(samples, deadline=end.share(0.65))
        racing = race_pairs(self._finalists, self._target, run.pool, request.rng_seed, stop)
        run.follow(racing, lambda: "racing the finalists", stop.deadline)
        run.checkpoints.save()
        self._certify(run, end.share(0.25))
        outer, inner = (claim.seed for claim in self._claims())
        steps = _threshold_steps(self.experiments()[0], end.share(0.3))
        self._threshold = exit_threshold(
            outer, inner, channel=request.noise, iterations=request.iterations, steps=steps
        )
        return True

    def _certify(self, run: Run, until: Deadline) -> None:
        claims = [
            claim._replace(solver="sat", deadline=until, described=self._entry(claim))
            for claim in self._claims()
        ]
        for claim, entry in zip(claims, run.pool.run(certify, claims), strict=True):
            self._entries[claim.seed, claim.found["role"]] = entry

    def experiments(self) -> list[Experiment]:
        (outer, inner), target = self._claims(), self._target
        winner = replace(self._finalists[0], outer=outer.seed, inner=inner.seed)
        return [winner.experiment(target, at) for at in (target.channel, target.floor_channel)]

    def findings(self, catalog: Catalog, names: StoredNames) -> dict[str, Any]:
        (outer, inner), pair = self._claims(), catalog.pairs[0]
        return {
            "outer": replace(outer.seed, name=names.get(pair.outer, pair.outer)),
            "inner": replace(inner.seed, name=names.get(pair.inner, pair.inner)),
            "exit_threshold": self._threshold,
            "counts": dict(self._search.counts),
        }
