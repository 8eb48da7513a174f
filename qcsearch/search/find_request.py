"""What `find` was asked for, and the settings that follow from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.noise_levels import validation_p
from qcsearch.distance.bounds import SOLVERS
from qcsearch.distance.trellis.engine import require_taken
from qcsearch.search.design.pairs.exit_search import require_designable
from qcsearch.search.design.pairs.forecast import Target
from qcsearch.search.exhaustive.profiles import require_within_reach
from qcsearch.search.preparation import require_decodable
from qcsearch.search.runs import Request
from qcsearch.search.sieve.all_circuits import circuits_to_try, require_listable
from qcsearch.search.sieve.families import require_family
from qcsearch.search.sieve.gate_lists import CIRCUIT_FAMILIES, useful_gates
from qcsearch.search.sieve.packed_paths import fits_sieve
from qcsearch.search.sieve.samplers import choose_sampler
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape, pair_ebit_rate, pair_rate
from qcsearch.support.errors import InputError, require_choice, require_positive

OBJECTIVES = ("balanced", "outer", "inner", "wer")
STRATEGIES = ("anneal", "random", "exhaustive")

# Past these sizes a shot is too slow for a short stage of `find`. `validate` has no such limit.
_WER_STAGE_EDGE_BITS = 14
_VALIDATION_EDGE_BITS = 17
# What one core lists in the sieve's share of a second of the run, with room to spare.
_CIRCUITS_A_SECOND = 20_000


@dataclass(kw_only=True)
class FindRequest(Request):
    command = "find"
    usual_seconds = 50.0

    shape: Shape
    objective: str
    strategy: str
    family: str | None
    sampler: str | None
    keep: int
    wer_seeds: int | None
    solver: str
    validate: bool
    qubits: int
    p: float | None
    encoders_of: Seed | None
    max_gates: int | None

    def __post_init__(self) -> None:
        require_choice("objective", self.objective, OBJECTIVES)
        require_choice("strategy", self.strategy, STRATEGIES)
        require_choice("solver", self.solver, SOLVERS)
        unlimited = self.exhaustive and self.time_limit is None
        if self.max_gates is not None:
            self._require_circuits()
        elif self.exhaustive:
            self._require_unused(
                "an exhaustive search", "samples", "sampler", "wer_seeds", "encoders_of"
            )
            require_choice(
                "objective of an exhaustive search", self.objective, ("balanced", "outer")
            )
            require_within_reach(self.shape, self.family or "general")
        if self.encoders_of is not None:
            self._require_unused("a search among encoders", "family", "sampler", "wer_seeds")
            if self.strategy != "anneal" or self.objective == "wer" or not fits_sieve(self.shape):
                raise InputError(
                    "encoders are annealed by their distances, within the sieve's limit"
                )
        super().__post_init__()
        if unlimited:
            self.time_limit = None
        require_positive(keep=self.keep, qubits=self.qubits)
        require_family(self.family, self.shape)
        self.sampler = self.chosen_sampler
        if self.solver == "trellis":
            require_taken(self.shape)
        if self.decodes:
            require_decodable(self.shape, self.shape, self.qubits)

    def _require_unused(self, search: str, *names: str) -> None:
        for name in (name for name in names if getattr(self, name)):
            raise InputError(f"{search} takes no --{name.replace('_', '-')}")

    def _require_circuits(self) -> None:
        require_positive(max_gates=self.max_gates)
        self._require_unused("a search by gates", "sampler", "encoders_of")
        require_choice("family of a search by gates", self.family or "general", CIRCUIT_FAMILIES)
        if self.exhaustive:
            self._require_unused("an exhaustive search by gates", "samples", "wer_seeds", "family")
            require_choice("objective of an exhaustive search", self.objective, OBJECTIVES[:3])
            require_listable(self.shape, self.gates)

    @property
    def chosen_sampler(self) -> str:
        asked = "packed" if self.gates else self.sampler
        return choose_sampler(asked, self.strategy, self.family, self.shape)

    @property
    def gates(self) -> int:
        """Those of each circuit that is tried, or 0 where seeds are searched as matrices."""
        return useful_gates(self.shape.n + self.shape.m, self.max_gates or 0)

    @cached_property
    def lists_circuits(self) -> bool:
        """Whether every circuit is tried. So it is unasked, where that is the quicker."""
        if not self.gates or self.exhaustive:
            return bool(self.gates)
        free = self.strategy == "anneal" and self.objective != "wer" and not self.family
        most = _CIRCUITS_A_SECOND * (self.time_limit or 0)
        return free and not self.samples and circuits_to_try(self.shape, self.gates) <= most

    @property
    def aim(self) -> str:
        """The objective, but that an exhaustive search of codes is always for the outer one."""
        return "outer" if self.exhaustive and not self.gates else self.objective

    @property
    def for_turbo_codes(self) -> bool:
        """Whether the seed to use is that of the least WER, and not that of some distance."""
        return self.objective in ("balanced", "wer") and not self.exhaustive

    @property
    def quick_to_decode(self) -> bool:
        return self.shape.edge_bits <= _WER_STAGE_EDGE_BITS

    @property
    def kernels(self) -> list[str]:
        """The parts of `preparation` that it needs, beside annealing."""
        needs = {
            "sampling": self.strategy == "random",
            "circuits": self.gates,
            "listing": self.lists_circuits,
            "decoder": self.decodes,
            "costs": True,
        }
        return [part for part, needed in needs.items() if needed]

    @property
    def exhaustive(self) -> bool:
        return self.strategy == "exhaustive"

    @cached_property
    def target(self) -> Target:
        """How a seed with itself is judged."""
        rate, ebit_rate = pair_rate(self.shape, self.shape), pair_ebit_rate(self.shape, self.shape)
        usual = validation_p(rate, PauliChannel(0), ebit_rate)
        channel = PauliChannel(usual if self.p is None else self.p)
        return Target(
            qubits=self.qubits,
            rate=rate,
            channel=channel,
            floor_channel=channel,
            floor_weight=0,
            iterations=8,
        )

    @cached_property
    def wer_places(self) -> int:
        """How many of the entries are chosen for their decoding."""
        shape, keep, asked = self.shape, self.keep, self.wer_seeds
        if self.objective == "wer":
            require_designable(shape)
            return keep
        if asked is not None:
            if not 0 <= asked < keep:
                raise InputError(
                    f"WER seeds must be from 0 to {keep - 1}, fewer than keep, not {asked}"
                )
            if asked:
                require_designable(shape)
            return asked
        wanted = self.objective == "balanced" and self.strategy == "anneal" and shape.k < shape.n
        wanted = wanted and self.encoders_of is None
        return min(3, (keep + 1) // 3) if wanted and self.quick_to_decode else 0

    @property
    def validates(self) -> bool:
        return self.validate and self.shape.edge_bits <= _VALIDATION_EDGE_BITS

    @property
    def decodes(self) -> bool:
        return self.wer_places > 0 or self.validates

    @cached_property
    def found(self) -> dict[str, Any]:
        names = "objective", "strategy", "sampler", "keep", "wer_seeds", "qubits"
        settings = {name: getattr(self, name) for name in names}
        if self.encoders_of is not None:
            settings["encoders_of"] = self.encoders_of.inline()
        if self.max_gates is not None:
            settings["max_gates"] = self.max_gates
        return self.provenance(**settings, only_family=self.family, p=self.target.channel.p)
