"""Converts between finite codes and the recipes that a catalog keeps."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

from qcsearch.catalog.merging import merged_simulations
from qcsearch.catalog.model import Catalog, Part, Simulation, StoredCode, StoredDistance
from qcsearch.catalog.simulations import to_record
from qcsearch.catalog.store import save_catalog
from qcsearch.codes import recipe
from qcsearch.codes.finite import Code, TurboCode
from qcsearch.codes.mixture import Mixture, as_mixture
from qcsearch.codes.options import options_of
from qcsearch.distance.finite.bounds import CodeDistance
from qcsearch.distance.finite.fingerprints import without_checks
from qcsearch.distance.finite.witness import replay
from qcsearch.error_rates.results.tally import Tally
from qcsearch.seeds.inline import parse_inline
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike


def _parts(stage: Seed | Mixture) -> list[Part]:
    parts = as_mixture(stage).parts
    return [Part(name=seed.name, share=share, seed=seed.inline()) for seed, share in parts]


def _stage(parts: list[Part]) -> Seed | Mixture:
    mixture = Mixture([(replace(parse_inline(p.seed), name=p.name), p.share) for p in parts])
    return mixture if len(parts) > 1 else mixture.seeds[0]


def was_run_on(record: Simulation, code: Code) -> bool:
    """Whether a simulation is of this very code. Its decoder settings may be others."""
    own = recipe.recipe_of(code)
    names = (name for name in recipe.FIELDS if own["inner_seed"] or name != "interleaver_seed")
    return all(getattr(record, name) == own.get(name, 0) for name in names)


def _stored_distance(code: Code, found: CodeDistance) -> StoredDistance:
    try:
        replay(code, found.witness)
    except InputError as error:
        raise InputError(f"the distance is not that of this code: {error}") from None
    stored = StoredDistance(
        lower=found.lower, upper=found.upper, method=found.method, witness=found.witness
    )
    if found.without_checks:
        stored.without_checks = _stored_distance(without_checks(code), found.without_checks)
    return stored


def to_stored(
    code: Code,
    *,
    name: str | None = None,
    found: dict[str, Any] | None = None,
    tallies: Iterable[Tally] = (),
    distance: CodeDistance | None = None,
) -> StoredCode:
    (outer, inner), checksum = recipe.stages_of(code), recipe.checksum_of(code)
    sizes: dict[str, Any]
    sizes = {key: value for key, value in recipe.recipe_of(code).items() if isinstance(value, int)}
    name = name or getattr(code, "name", "") or f"code-{checksum[:8]}"
    records = [to_record(tally) for tally in tallies]
    if not all(was_run_on(record, code) for record in records):
        raise InputError(f"a tally is not of the code {name!r}: measure it with Experiment.of")
    stored = StoredCode(
        name=name,
        outer=_parts(outer),
        inner=None if inner is None else _parts(inner),
        **sizes,
        physical_qubits=code.length,
        decoder=asdict(code.decoder) if isinstance(code, TurboCode) else {},
        checksum=checksum,
        found=found or {},
        simulations=merged_simulations([], records),
    )
    if distance is not None:
        stored.distance = _stored_distance(code, distance)
    return stored


def to_code(stored: StoredCode) -> Code:
    """Build a stored code, and refuse it if it does not match its checksum."""
    code = recipe.build_code(
        _stage(stored.outer),
        None if stored.inner is None else _stage(stored.inner),
        stored.qubits,
        stored.padding,
        stored.interleaver_seed,
        **options_of(stored),
        decoder=recipe.decoder_from(stored.decoder),
        name=stored.name,
    )
    recipe.require_checksum(code, stored.checksum)
    return code


@normalized
def save_code(
    code: Code,
    path: PathLike,
    *,
    name: str | None = None,
    tallies: Sequence[Tally] = (),
    distance: CodeDistance | None = None,
) -> str:
    """Merge a finite code into a catalog file, and return the name that it has there.

    A code that the file already holds keeps its name, and gains the simulations and any tighter
    bounds on its distance.

    Args:
        code: A `TurboCode` or a `ConvolutionalCode`.
        path: The catalog, which is made if need be.
        name: By default the code's own, or else one made from its checksum. If another code has
            it, it gets a suffix.
        tallies: Simulations of `Experiment.of(code, ...)` to keep with it.
        distance: What `code_distance` found for it.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> code = qcsearch.TurboCode(seed, seed, qubits=50, spread=5, checks=16)
    >>> save_code(code, "codes.json", name="mine")
    'mine'
    >>> qcsearch.load_code("codes.json:mine") == code
    True
    """
    stored = to_stored(code, name=name, tallies=tallies, distance=distance)
    return save_catalog(Catalog.of([], codes=[stored]), path).codes[stored.name]
