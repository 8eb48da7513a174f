"""Converts between finite codes and the recipes that a catalog keeps."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from qcsearch.catalog.code_costs import carried_fields, cost_fields, restored
from qcsearch.catalog.merging import merged_simulations
from qcsearch.catalog.model import Catalog, Part, Simulation, StoredCode
from qcsearch.catalog.simulations import to_simulation, to_tally
from qcsearch.catalog.store import save_catalog
from qcsearch.catalog.stored_distances import StoredDistance
from qcsearch.codes.constructions import build_code, recipe_of
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.finite import Code
from qcsearch.codes.lean import own_basis
from qcsearch.codes.mixture import Mixture, as_mixture
from qcsearch.codes.recipe import FIELDS, Recipe, read_listed
from qcsearch.distance.finite.fingerprints import without_checks
from qcsearch.distance.finite.result import CodeDistance
from qcsearch.distance.finite.witness import read_witness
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


def was_run_on(simulation: Simulation, code: Code) -> bool:
    """Whether a simulation is of this very code. Its decoder settings may be others."""
    own = code._recipe.settings()
    # A convolutional code is the same whatever interleaver an experiment names.
    named = code._interleaved or code._recipe.checks
    names = (name for name in FIELDS if named or name != "interleaver_seed")
    stated = vars(simulation) | (
        {} if code._interleaved else {"interleaver_seed": simulation.interleaver_seed or 0}
    )
    if stated["interleaver_seed"] is None:
        return False
    return all((stated[name] or 0) == (own.get(name) or 0) for name in names)


def _stored_distance(code: Code, found: CodeDistance) -> StoredDistance:
    try:
        read_witness(code, found.witness)
    except InputError as error:
        raise InputError(f"the distance is not that of this code: {error}") from None
    stored = StoredDistance.of(found, of_block=code._recipe.stabilizers is not None)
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
    recipe = recipe_of(code)
    name = name or recipe.name or f"code-{code._checksum[:8]}"
    if own_basis(code):
        warnings.warn(
            f"{name!r} is stored in its usual basis: decode a lean circuit's shots with its export",
            stacklevel=1,
        )
    simulations = [to_simulation(tally) for tally in tallies]
    if not all(was_run_on(simulation, code) for simulation in simulations):
        raise InputError(f"a tally is not of the code {name!r}: measure it with Experiment.of")
    stored = StoredCode(
        name=name,
        outer=[] if recipe.outer is None else _parts(recipe.outer),
        inner=None if recipe.inner is None else _parts(recipe.inner),
        **recipe.shaping,
        **recipe.listed,
        physical_qubits=code.length,
        decoder=code._decoder_fields,
        checksum=code._checksum,
        **carried_fields(code),
        found=found or {},
        simulations=merged_simulations([], simulations),
    )
    if distance is not None:
        stored.distance = _stored_distance(code, distance)
    return stored


def to_code(stored: StoredCode) -> Code:
    """Build a stored code, and refuse it if it does not match its checksum."""
    recipe = Recipe.of(
        stored,
        outer=_stage(stored.outer) if stored.outer else None,
        inner=None if stored.inner is None else _stage(stored.inner),
        decoder=DecoderSettings._read(stored.decoder),
        **read_listed(vars(stored)),
    )
    return restored(build_code(recipe, stored.checksum), stored)


def with_costs(stored: StoredCode, effort: float = 1) -> StoredCode:
    """With its gates and depths, and their circuits. Those that it has are kept."""
    return stored.model_copy(update=cost_fields(to_code(stored), effort))


def stored_tallies(stored: StoredCode) -> list[Tally]:
    """A code's simulations, with the metadata that a result file would give them."""
    code = to_code(stored)
    about = {"code": stored.name, "physical_qubits": code.length, "rate": code.rate}
    about |= {"ebits": code.ebits} if code.ebits else {}
    tallies = map(to_tally, stored.simulations)
    return [replace(tally, metadata={**tally.metadata, **about}) for tally in tallies]


@normalized
def save_code(
    code: Code,
    path: PathLike,
    *,
    name: str | None = None,
    tallies: Sequence[Tally] = (),
    distance: CodeDistance | None = None,
    count_gates: bool = False,
) -> str:
    """Merge a finite code into a catalog file, and return the name that it has there.

    A code that the file already holds keeps its name, and gains the simulations and any tighter
    bounds on its distance.

    Args:
        code: Any finite code.
        path: The catalog, which is made if need be.
        name: By default the code's own, or else one made from its checksum. If another code has
            it, it gets a suffix.
        tallies: Simulations of `Experiment.of(code, ...)` to keep with it.
        distance: What `code_distance` found for it.
        count_gates: Store its gates and depths too, with their circuits.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> code = qcsearch.TurboCode(seed, seed, qubits=50, spread=5, checks=16)
    >>> save_code(code, "codes.json", name="mine")
    'mine'
    >>> qcsearch.load_code("codes.json:mine") == code
    True
    """
    stored = to_stored(code, name=name, tallies=tallies, distance=distance)
    stored = with_costs(stored) if count_gates else stored
    return save_catalog(Catalog.of([], codes=[stored]), path).codes[stored.name]
