"""Builds the finite code that a recipe names. A new kind of code is one class, listed here."""

from dataclasses import replace

from qcsearch.codes.block import BlockCode
from qcsearch.codes.convolutional import ConvolutionalCode
from qcsearch.codes.finite import Code
from qcsearch.codes.recipe import Recipe
from qcsearch.codes.scattered import ScatteredCode
from qcsearch.codes.tail_biting import TailBitingCode
from qcsearch.codes.turbo import TurboCode
from qcsearch.support.errors import InputError

# The first that takes a recipe builds it.
_KINDS: tuple[type[Code], ...] = (BlockCode, TailBitingCode, TurboCode, ConvolutionalCode)


def build_code(recipe: Recipe, checksum: object = None) -> Code:
    """With a checksum, any other code than the one that it describes is refused."""
    code = next(kind for kind in _KINDS if kind._takes(recipe))._build(
        replace(recipe, scatter=False)
    )
    code = ScatteredCode(code) if recipe.scatter else code
    if checksum is not None and checksum != code._checksum:
        raise InputError(
            "its recipe does not build the code that its checksum describes. "
            "If you changed the recipe on purpose, delete the checksum"
        )
    return code


def recipe_of(code: Code) -> Recipe:
    if not isinstance(code, Code):
        raise InputError(f"a finite code is needed, not {type(code).__name__}")
    return code._recipe
