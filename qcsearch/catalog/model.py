"""The catalog format. Fields that the format does not know are kept as they are."""

import math
from collections import Counter
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Final, Literal, cast

from pydantic import (
    Field,
    PlainSerializer,
    WithJsonSchema,
    WrapValidator,
    create_model,
    model_validator,
)

from qcsearch.catalog.costs import Costed
from qcsearch.catalog.stored_distances import StoredDistance
from qcsearch.codes.options import (
    CODE_OPTIONS,
    LISTED_OPTIONS,
    OPTIONS,
    Option,
    least_version,
    options_of,
)
from qcsearch.distance.witness import Bound
from qcsearch.error_rates.results.tally import ERROR_KINDS
from qcsearch.seeds.diagram import fits_trellis
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.extensible import Extensible

FORMAT: Final = "qcsearch-catalog"
VERSION: Final = 4
Version = Literal[1, 2, 3, 4]

Count = Annotated[int, Field(ge=0)]
Name = Annotated[str, Field(min_length=1)]
# An infinite distance is `math.inf` here, so it compares and multiplies, and null in a file.
Distance = Annotated[
    int,
    WrapValidator(lambda value, check: math.inf if value in (None, math.inf) else check(value)),
    PlainSerializer(lambda value: None if value == math.inf else value, return_type=int | None),
    WithJsonSchema({"anyOf": [{"type": "integer"}, {"type": "null"}]}),
]


def _with_options(options: dict[str, Option]) -> Any:
    """A base class with a field for each option, which is left out at 0."""
    chance = Annotated[float, Field(ge=0, allow_inf_nan=False)]
    kinds = {int: Count, bool: bool, str: str, float: chance}
    fields: dict[str, Any] = {
        name: (kinds[each.kind], Field(each.kind(), description=each.text))
        for name, each in options.items()
    }
    model = create_model("_WithOptions", __base__=Extensible, **fields)
    model._since = {name: each.version for name, each in options.items()}
    return model


if TYPE_CHECKING:

    class _WithOptions(Extensible): ...

    class _WithCodeOptions(Extensible): ...

else:
    _WithOptions, _WithCodeOptions = _with_options(OPTIONS), _with_options(CODE_OPTIONS)


class StoredBound(Extensible):
    """`lower` is proved by `method`, and `witness` is a path of weight `upper`."""

    _since: ClassVar = {"infinite": 2}

    lower: Distance
    upper: Distance
    method: str
    witness: str
    timed_out: bool = Field(False, description="The solver stopped before the bounds met.")
    infinite: bool = Field(False, description="There is no such path, so both bounds are null.")

    @model_validator(mode="after")
    def _check_infinite(self) -> "StoredBound":
        if {self.lower == math.inf, self.upper == math.inf} != {self.infinite}:
            raise ValueError('lower and upper must be null if and only if "infinite" is true')
        return self

    def __str__(self) -> str:
        return str(self.lower) if self.lower == self.upper else f"{self.lower}..{self.upper}"


def stored_bound(bound: Bound) -> StoredBound:
    flags = {"timed_out": not bound.exact, "infinite": bound.infinite}
    return StoredBound.model_validate(asdict(bound) | {flag: True for flag in flags if flags[flag]})


class StoredSelection(Extensible):
    """The shots of a simulation that one threshold of confidence keeps."""

    min_confidence: float = Field(allow_inf_nan=False, description="The least that is kept.")
    shots: Count = Field(description="The first shots, which were held to this threshold.")
    kept: Count = Field(description="How many of them were kept.")
    errors: Count = Field(description="The kept shots with any wrong logical qubit.")


class Simulation(_WithOptions):
    """A Monte Carlo point. The settings that follow the counts let `verify` run it again."""

    _later_counts: ClassVar = ERROR_KINDS
    _since: ClassVar = _WithOptions._since | {"post_selection": 4}

    qubits: Annotated[int, Field(ge=1)] = Field(description="The logical qubits K.")
    p: Annotated[float, Field(ge=0, le=1)] = Field(
        description="The mean probability that a qubit has an error."
    )
    shots: Count = Field(description="The number of shots.")
    errors: Count = Field(description="The shots with any wrong logical qubit.")
    qubit_errors: Count = Field(description="The wrong logical qubits, summed over shots.")
    iterations: Count = Field(description="The decoder's iterations, summed over shots.")
    seconds: float = Field(description="The time taken, summed over workers.")
    qubit_errors_squared: Count = Field(
        default=0, description="Each shot's wrong qubits, squared and summed."
    )
    unconverged_errors: Count = Field(default=0, description="Errors in shots that never settled.")
    converged_errors: Count = Field(default=0, description="Errors in shots that did settle.")
    flagged_errors: Count = Field(default=0, description="Those of both that failed extra checks.")
    post_selection: list[StoredSelection] = Field(
        default=[], description="The counts at each threshold of confidence."
    )
    outer: str | None = Field(default=None, description="The outer seed's name.")
    inner: str | None = Field(default=None, description="The inner seed's name, if there is one.")
    outer_seed: str | None = Field(default=None, description="The outer stage, inline.")
    inner_seed: str | None = Field(default=None, description="The inner stage, inline.")
    channel: str = Field(default="depolarizing", description="The kind of noise, without p.")
    padding: int = Field(default=4, description="The steps that follow the data in each block.")
    max_iterations: int = Field(default=8, description="The most iterations a shot.")
    early_stop: bool = Field(default=True, description="Whether a shot ended once it had settled.")
    patience: int = Field(default=1, description="The repeats in a row that ended a shot.")
    messages: str = Field(default="extrinsic", description="extrinsic or posterior.")
    interleaver_seed: int | None = Field(
        default=None, description="Null for a fresh one each shot."
    )
    rng_seed: int | None = Field(default=None, description="Names the stream of shots.")
    checksum: str | None = Field(None, description="A hash of the counts and the settings.")

    @property
    def _least_version(self) -> int:
        """That of its options, or 2 for a mixture or a seed whose shape has a number for ebits."""
        seeds = self.outer_seed or "", self.inner_seed or ""
        newer = any("*" in seed or seed.partition(":")[0].count(",") == 3 for seed in seeds)
        return max(1 + newer, least_version(options_of(self)), 4 * bool(self.post_selection))


class Optimum(Extensible):
    """What an exhaustive search proved of a seed, among those of its shape."""

    free_distance: bool = Field(description="No seed has a greater free distance.")
    paths: bool = Field(description="None of that distance has fewer paths of that weight.")
    among: str = Field(description="The family of seeds that was searched.")


class Entry(Costed):
    """A seed, in the `pto` layout, and what is known of it."""

    _costs: ClassVar = {
        "gates": ("gates_lower", "circuit"),
        "lean_gates": ("lean_circuit",),
    }
    _since: ClassVar = {"ebits": 2, "d2": 2, "d2_paths": 2, "optimal": 3} | dict.fromkeys(
        (*_costs, *_costs["gates"], *_costs["lean_gates"]), 4
    )

    name: Name = Field(description="Unique within the catalog.")
    n: int = Field(description="Physical qubits a step.")
    k: int = Field(description="Logical qubits a step.")
    m: int = Field(description="Memory qubits.")
    ebits: Count = Field(
        0, description="The last ancillas of a step that are halves of Bell pairs."
    )
    rows: list[int] = Field(description="The 2(n+m) rows, in the pto layout.")
    catastrophic: bool = Field(description="A cycle of zero physical weight has logical weight.")
    completely_non_catastrophic: bool = Field(description="The identity is the only kernel state.")
    recursive: bool = Field(description="No admissible path of logical weight 1 settles.")
    quasi_recursive: bool | None = Field(
        default=None, description="Each lone logical Pauli never dies out."
    )
    kernel_states: int = Field(description="The states on cycles of zero physical weight.")
    free_distance: StoredBound | None = Field(description="Null for a catastrophic seed.")
    d1: StoredBound | None = Field(description="The same, for logical weight 1.")
    d2: int | None = Field(None, description="Where d1 is infinite: the same for logical weight 2.")
    d2_paths: int | None = Field(None, description="How many paths of logical weight 2 weigh d2.")
    spectrum: list[int] | None = Field(description="F(w) from w = 0.")
    spectrum_one: list[int] | None = Field(description="F1(w) from w = 0.")
    optimal: Optimum | None = Field(None, description="Only where the seed is proved best.")
    gates: Count | None = Field(None, description="The two-qubit gates of `circuit`.")
    gates_lower: Count | None = Field(None, description="No circuit of this matrix has fewer.")
    lean_gates: Count | None = Field(None, description="Those of `lean_circuit`.")
    circuit: str | None = Field(None, description="The circuit that `export` writes.")
    lean_circuit: str | None = Field(None, description="That of an equivalent seed, for --lean.")
    best_for: list[str] = Field([], description="What it leads in, among entries of its shape.")
    found: dict[str, Any] = Field({}, description="How the seed was found.")
    simulations: list[Simulation] = Field(default=[], description="Its measured error rates.")

    @classmethod
    def _is_users(cls, key: str, value: Any, version: int) -> bool:
        """What reads as a claim is one, whatever the file's version, so that it gets checked."""
        claim = (
            key == "optimal" and isinstance(value, dict) and set(value) == {*Optimum.model_fields}
        )
        return not claim and super()._is_users(key, value, version)

    @model_validator(mode="after")
    def _check_finite(self) -> "Entry":
        if self.free_distance and self.free_distance.infinite:
            raise ValueError("only d1 can be infinite, and never the free distance")
        return self

    def __repr__(self) -> str:
        bounds = f", free distance {self.free_distance}, d1 {self.d1}"
        about = ", catastrophic" if self.catastrophic else bounds
        return f"<Entry {self.name!r:.80}: {self.shape}{about}>"

    @property
    def shape(self) -> Shape:
        return Shape(self.n, self.k, self.m, self.ebits)

    @property
    def counted_past_the_table(self) -> bool:
        """Whether it holds results of the trellis that the table of all states cannot give."""
        bounds = [bound for bound in (self.free_distance, self.d1) if bound]
        by_trellis = self.spectrum or self.spectrum_one or "trellis" in [b.method for b in bounds]
        return bool(by_trellis) and not fits_trellis(self.shape)

    @property
    def inline(self) -> str:
        """The seed as `n,k,m:ROW,ROW,...`, or `n,k,m,c:...` with c ebits."""
        return ":".join(",".join(map(str, part)) for part in (self.shape.numbers, self.rows))

    @property
    def seed(self) -> Seed:
        known: dict[str, Any] = {
            "circuit": self.circuit or "",
            "lean_circuit": self.lean_circuit or "",
        }
        try:
            return Seed(*self.shape, tuple(self.rows), name=self.name, ebits=self.ebits, **known)
        except InputError as error:
            raise InputError(f"entry {self.name!r}: {error}") from None


class Pair(Extensible):
    """A turbo code: the names of its two entries."""

    name: Name = Field(description="The pair's name.")
    outer: Name = Field(description="The outer entry's name.")
    inner: Name = Field(description="The inner entry's name.")
    found: dict[str, Any] = Field(default={}, description="How the pair was found.")
    simulations: list[Simulation] = Field(default=[], description="Its measured error rates.")


class Part(Extensible):
    """A seed of a stage, and its share of the interleaved qubits."""

    name: str = Field(default="", description="A label.")
    share: float = Field(default=1.0, gt=0, description="Only the proportions matter.")
    seed: str = Field(description="Inline, in the `pto` layout.")


class _Stages(Extensible):
    name: Name = Field(description="Unique among the catalog's codes.")
    outer: list[Part] = Field(description="The outer stage's seeds. A block code has none.")
    inner: list[Part] | None = Field(min_length=1, description="Null for a code of one stage.")
    qubits: Count = Field(description="The logical qubits that carry data.")
    padding: Count = Field(default=4, description="The steps that follow the data in each block.")
    interleaver_seed: Count = Field(default=0, description="Names the interleaver and the checks.")


class StoredCode(_WithCodeOptions, _Stages, Costed):
    """The recipe of one finite code, which `load_code` builds, and what is known of it."""

    _costs: ClassVar = {
        "gates": ("depth", "circuits"),
        "lean_gates": ("lean_depth", "lean_circuits"),
    }
    _since: ClassVar = {
        name: each.version for name, each in (CODE_OPTIONS | LISTED_OPTIONS).items()
    } | dict.fromkeys((*_costs, *_costs["gates"], *_costs["lean_gates"]), 4)

    stabilizers: list[str] | None = Field(
        None, description="A block code's checks, each as XZZXI or as X0 Z1 Z2 X3."
    )
    interleaver: dict[str, str] | None = Field(
        None, description="The permutation and the cliffords of one that was given."
    )
    physical_qubits: int | None = Field(default=None, ge=1, description="The length N.")
    decoder: dict[str, Any] = Field(
        {}, description="Its own iterations, messages, early_stop and patience."
    )
    checksum: str | None = Field(
        None, description="A hash of the blocks, the interleaver and the checks that it builds."
    )
    distance: StoredDistance | None = Field(None, description="Its distance, if it was bounded.")
    gates: Count | None = Field(None, description="The two-qubit gates that `export` writes.")
    depth: Count | None = Field(None, description="The layers that they take.")
    lean_gates: Count | None = Field(None, description="Those of `export --lean`.")
    lean_depth: Count | None = Field(None, description="The layers that they take.")
    circuits: list[str] = Field(
        [], description="Those of its seeds in turn, or a short code's own."
    )
    lean_circuits: list[str] = Field([], description="The same, for `export --lean`.")
    found: dict[str, Any] = Field({}, description="How the code was found.")
    simulations: list[Simulation] = Field(default=[], description="Its measured error rates.")

    def __repr__(self) -> str:
        sizes = filter(None, [self.physical_qubits, str(self.qubits), self.distance])
        return f"<StoredCode {self.name!r:.80}: [[{', '.join(map(str, sizes))}]]>"

    @model_validator(mode="after")
    def _check_contents(self) -> "StoredCode":
        if not (self.stabilizers or (self.outer and self.qubits)):
            raise ValueError("a code needs its stabilizers, or an outer seed and 1 or more qubits")
        return self


class Catalog(Extensible):
    """A qcsearch catalog of quantum convolutional seeds, and of codes made from them."""

    _since: ClassVar = {"codes": 2}

    format: Literal["qcsearch-catalog"] = Field(description="Marks the file as a catalog.")
    version: Version = Field(description="The oldest version that holds its contents.")
    entries: list[Entry] = Field(description="The seeds.")
    pairs: list[Pair] = Field(default=[], description="Turbo codes of those seeds.")
    codes: list[StoredCode] = Field(default=[], description="Finite codes, from version 2 on.")

    @model_validator(mode="before")
    @classmethod
    def _read_as_its_version(cls, document: Any) -> Any:
        version = document.get("version") if isinstance(document, dict) else None
        return (
            cls._marked(document, cast(int, version)) if version in range(1, VERSION) else document
        )

    @model_validator(mode="after")
    def _check_names(self) -> "Catalog":
        for kind in ("entries", "codes"):
            for name, count in Counter(each.name for each in getattr(self, kind)).items():
                if count > 1:
                    raise ValueError(f"two {kind} are named {name!r}")
        names = {entry.name for entry in self.entries}
        for pair in self.pairs:
            for member in {pair.outer, pair.inner} - names:
                raise ValueError(f"pair {pair.name!r} names {member!r}, which is not an entry")
        return self

    @classmethod
    @normalized
    def of(
        cls,
        entries: list[Entry],
        pairs: list[Pair] | None = None,
        codes: list[StoredCode] | None = None,
    ) -> "Catalog":
        """A new catalog.

        Args:
            entries: The seeds, under names that differ.
            pairs: Turbo codes of those seeds.
            codes: Finite codes, under names that differ.
        """
        given: dict[str, Any] = {"pairs": pairs, "codes": codes}
        optional = {name: items for name, items in given.items() if items}
        catalog = cls(format=FORMAT, version=VERSION, entries=entries, **optional)
        catalog.version = catalog._least_version()
        return catalog

    def _least_version(self) -> Version:
        """A later version only if a reader of an earlier one would misread something here."""
        owners: list[Entry | Pair | StoredCode] = [*self.entries, *self.pairs, *self.codes]
        needs = [
            *(2 for entry in self.entries if entry.ebits or entry.counted_past_the_table),
            *(3 for entry in self.entries if entry.optimal),
            *(max(2, least_version(vars(code))) for code in self.codes),
            *(each._least_version for owner in owners for each in owner.simulations),
        ]
        return cast(Version, max(needs, default=1))

    def to_json(self) -> dict[str, Any]:
        """The catalog as its file holds it."""
        version = self._least_version()
        return Extensible.to_json(self._without_clashes(version)) | {"version": version}

    def entry(self, name: str) -> Entry:
        """The entry of this name.

        Args:
            name: The name of an entry.
        """
        for entry in self.entries:
            if entry.name == name:
                return entry
        known = ", ".join(entry.name for entry in self.entries[:12])
        if any(code.name == name for code in self.codes):
            raise InputError(f"{name!r} is a code, not a seed: give it with --code")
        raise InputError(f"no entry is named {name!r}: the catalog has {known or 'none'}")


def catalog_schema() -> dict[str, Any]:
    """The JSON Schema of the catalog format.

    >>> catalog_schema()["required"]
    ['format', 'version', 'entries']
    """
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **Catalog.model_json_schema(),
    }
