"""Exact distance spectra.

F(w) counts the paths of physical weight w and logical weight above 0 that leave the identity
state and end at their first return to the kernel. F1(w) counts those of logical weight 1.
"""

from dataclasses import dataclass

from qcsearch.distance.trellis.engine import path_counts, require_taken
from qcsearch.seeds.diagram import fits_trellis
from qcsearch.seeds.kernel import non_catastrophic_kernel
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.reprs import brief

_MAX_WEIGHT = 1000


@brief
@dataclass(frozen=True)
class Spectra:
    """The two distance spectra of a seed, as `spectra` gives them.

    Attributes:
        spectrum: F(w), indexed by the weight w.
        spectrum_one: F1(w), indexed by the weight w.
    """

    spectrum: tuple[int, ...]
    spectrum_one: tuple[int, ...]


def require_countable(shape: Shape, max_weight: int) -> None:
    require_taken(shape)
    limit = _MAX_WEIGHT
    if fits_trellis(shape):
        # The work grows as the edges times the square of the weight, for the counts lengthen too.
        limit = min(limit, int(2 ** ((36 - shape.edge_bits) / 2)))
    if not 0 <= max_weight <= limit:
        raise InputError(f"max weight must be from 0 to {limit} for {shape}, not {max_weight}")


@normalized
def spectra(seed: Seed, max_weight: int = 12) -> Spectra:
    """F(w) and F1(w), as exact integers.

    Past the table (m > 10 or 2m+n+k > 24) only the first terms can be counted. An InputError then
    names the last weight that was within reach.

    Args:
        seed: A non-catastrophic seed.
        max_weight: The last weight w to count.

    >>> import qcsearch
    >>> spectra(qcsearch.load_seed("pto-3-1-3"), 6).spectrum
    (0, 0, 0, 0, 1, 11, 47)
    """
    require_countable(seed.shape, max_weight)
    kernel, both = non_catastrophic_kernel(seed), []
    for weight_one in (False, True):
        both.append(path_counts(kernel, max_weight, weight_one))
        if len(both[-1]) <= max_weight:
            raise InputError(
                f"the spectra of seed {seed.name} can be counted only to weight "
                f"{len(both[-1]) - 1} within the memory limit and 53 bits, not to {max_weight}"
            )
    return Spectra(*both)
