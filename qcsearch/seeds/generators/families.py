"""Whether a seed's code is CSS, or linear over GF(4), as its stabilizers stand."""

from qcsearch.seeds.closed_paths import minimal_basis
from qcsearch.seeds.generators.streams import minimal_span
from qcsearch.seeds.seed import Seed


def _z_part(stream: int) -> int:
    return stream & 4 ** stream.bit_length() // 3


def _turned(stream: int) -> int:
    """X to Z, Z to Y and Y to X: multiplication by a cube root of unity."""
    x, z = _z_part(stream >> 1), _z_part(stream)
    return z << 1 | x ^ z


# A family's stabilizer groups are those that this map keeps.
_KEPT_BY = {"css": _z_part, "linear": _turned}


def in_family(seed: Seed, family: str) -> bool:
    """`general` holds every seed, and a family that is not known holds none.

    >>> import qcsearch
    >>> five = qcsearch.from_generators("XZZXI,IXZZX,XIXZZ,ZXIXZ")
    >>> [in_family(five, family) for family in ("general", "linear", "css")]
    [True, True, False]
    """
    if family not in _KEPT_BY:
        return family == "general"
    basis = minimal_basis(seed)
    return len(minimal_span([*basis, *map(_KEPT_BY[family], basis)], 2 * seed.n)) == len(basis)
