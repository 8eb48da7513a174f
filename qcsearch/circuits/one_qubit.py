"""The 24 one-qubit Cliffords, with their signs, by number. Number 0 does nothing.

A signed Pauli is 1, 2 or 3 for Z, X or Y, or the negative of that.
"""

_Images = tuple[int, ...]
_GENERATORS = {"H": (0, 2, 1, -3), "S": (0, 1, 3, -2)}


def _then(first: _Images, second: _Images) -> _Images:
    return tuple(second[p] if p >= 0 else -second[-p] for p in first)


def _group() -> dict[_Images, str]:
    words: dict[_Images, str] = {(0, 1, 2, 3): ""}
    waiting = list(words)
    for images in waiting:
        for name, gate in _GENERATORS.items():
            if (product := _then(images, gate)) not in words:
                words[product] = words[images] + name
                waiting.append(product)
    return words


IMAGES, WORDS = list(_group()), list(_group().values())
"""Of each: the images of I, Z, X and Y, and its shortest spelling in H and S, in time's order."""

THEN = [[IMAGES.index(_then(first, second)) for second in IMAGES] for first in IMAGES]
INVERSE = [row.index(0) for row in THEN]
PAULI = [IMAGES.index((0, *(q if p in (0, q) else -q for q in (1, 2, 3)))) for p in range(4)]
BY_IMAGES = {(images[2], images[1]): index for index, images in enumerate(IMAGES)}
"""By the signed images of X and Z."""

BY_NAME = {
    "H": WORDS.index("H"),
    "S": WORDS.index("S"),
    "S_DAG": INVERSE[WORDS.index("S")],
    **dict(zip("IZXY", PAULI, strict=True)),
}
