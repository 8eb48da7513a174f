"""The stages of every design: load, choose a winner, measure it on fresh shots, and store it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from qcsearch.catalog.merging import StoredNames
from qcsearch.catalog.model import Catalog
from qcsearch.codes.channel import PauliChannel, require_memoryless, require_qubits_alike
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.options import NOISE_OPTIONS, options_of
from qcsearch.error_rates.results.tally import Tally
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop, measure, warn_if_unmeasured
from qcsearch.search.design.costs import costs_in_time
from qcsearch.search.design.reports import Report, missed_targets
from qcsearch.search.runs import Request, Run
from qcsearch.support.errors import require_non_negative, require_positive
from qcsearch.support.parallel.workers import Deadline

_ERRORS_REPORTED = 200
_LEAST_SHOT_SECONDS = 0.3


@dataclass(kw_only=True)
class DesignRequest(Request):
    command = "design"
    usual_seconds = 300.0

    p: float | None
    floor_p: float | None
    floor_weight: float
    channel: PauliChannel | None
    iterations: int
    name: str | None
    max_gates: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_non_negative(floor_weight=self.floor_weight)
        require_positive(max_gates=self.max_gates)
        require_qubits_alike(self.noise, "a design needs")
        require_memoryless(self.noise, "a design", erasures=True)
        DecoderSettings(iterations=self.iterations)

    @property
    def noise(self) -> PauliChannel:
        """The kind of noise. With erasures it is the waterfall's, and else its p is not used."""
        kind = self.channel or PauliChannel(0)
        return kind.at(self.p or 0) if kind.erasure else kind

    def levels(self, usual: Callable[[], float], floor_share: float) -> list[PauliChannel]:
        """Where the waterfall and the floor are judged, given where they usually are."""
        noise = self.noise
        waterfall = noise if noise.erasure else noise.at(usual() if self.p is None else self.p)
        if self.floor_p is not None:
            return [waterfall, noise.at(self.floor_p)]
        return [waterfall, noise._at_level(float(f"{floor_share * waterfall._level:.3g}"))]

    def provenance(self, **settings: Any) -> dict[str, Any]:
        aims = {name: getattr(self, name) for name in ("p", "floor_p", "floor_weight")}
        aims |= options_of(self.noise, NOISE_OPTIONS)
        aims |= {"max_gates": self.max_gates} if self.max_gates else {}
        return super().provenance(**{"channel": self.noise.describe(), **aims, **settings})


class Construction(ABC):
    """One way to build a code, and the state of its search.

    `targets` are the WERs to reach at the waterfall and at the floor, and `advice` says what to try
    if each is missed.
    """

    targets: tuple[float, float]
    advice: tuple[str, str]
    _shortfall = ""

    @abstractmethod
    def load(self, run: Run) -> None:
        """Compile or load all that the search needs, before its clock starts."""

    @abstractmethod
    def choose(self, run: Run, end: Deadline) -> bool:
        """Search, and leave time before the end to measure the winner. False if there is none."""

    @abstractmethod
    def experiments(self) -> Sequence[Experiment]:
        """The winner at the waterfall, and at the floor."""

    @abstractmethod
    def catalog(self, tallies: Sequence[Tally] = ()) -> Catalog:
        """The best so far, at any moment, with any tallies of it."""

    @abstractmethod
    def findings(self, catalog: Catalog, names: StoredNames) -> dict[str, Any]:
        """The fields of the report that are the construction's own."""

    def shortfall(self) -> str:
        """How many gates it needs, once it has found their limit too low."""
        return self._shortfall

    def shots(self, samples: int) -> int:
        """The most shots at each level, where samples and not time limit the run."""
        return math.ceil(samples / 4)


Kind = TypeVar("Kind", bound=Report)


def run_design(request: DesignRequest, construction: Construction, kind: type[Kind]) -> Kind | None:
    with request.running(construction.catalog) as run, run.checkpoints.saving_on_interrupt():
        construction.load(run)
        end = Deadline.after(request.time_limit)
        if not construction.choose(run, end):
            return None
        run.checkpoints.save()
        # A design that was held to some gates must say how many it has.
        winners, always = construction.catalog().codes, bool(request.max_gates)
        costs = [costs_in_time(each, request.samples, end, always=always) for each in winners]
        tallies, end = [], end.at_least(_LEAST_SHOT_SECONDS)
        shots = request.samples and construction.shots(request.samples)
        for experiment, share in zip(construction.experiments(), (0.4, 1.0), strict=True):
            stop = Stop(shots, _ERRORS_REPORTED, end.share(share), cutoff=end)
            fresh = replace(experiment, rng_seed=request.rng_seed)
            tallies.append(measure(fresh, stop, run.pool, progress=run.progress))
    warn_if_unmeasured(tallies)
    catalog = construction.catalog(tallies)
    codes = zip(catalog.codes, costs, strict=True)
    catalog.codes = [stored.model_copy(update=fields) for stored, fields in codes]
    return kind(
        catalog=catalog,
        tallies=tuple(tallies),
        misses=missed_targets(tallies, construction.targets, construction.advice),
        **construction.findings(catalog, run.checkpoints.finish(catalog)),
        rng_seed=request.rng_seed,
        seconds=request.seconds,
    )
