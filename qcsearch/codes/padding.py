"""The steps that close a block, where the caller does not give their number."""

from typing import cast

from qcsearch.codes.mixture import Mixture, as_mixture
from qcsearch.codes.recipe import Recipe
from qcsearch.seeds.seed import Seed

# A default that the constructor replaces, so that the attribute is always a number.
USUAL = cast(int, None)


def padding_of(given: int | None, *stages: Seed | Mixture | None, tail_biting: bool = False) -> int:
    """Padding protects what the memory holds at the end, so seeds that have none get none."""
    seeds = [seed for stage in stages if stage is not None for seed in as_mixture(stage).seeds]
    has_no_memory = bool(seeds) and not tail_biting and not any(seed.m for seed in seeds)
    return given if given is not None else 0 if has_no_memory else Recipe.padding
