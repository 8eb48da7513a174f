"""The exact free distance and paths of a code that passed the screen, and its least memory."""

from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import anticommutes
from qcsearch.search.exhaustive.spaces import Spaces
from qcsearch.seeds.generators.streams import frames_of
from qcsearch.support.compiling import Array, compiled, compiled_leaf

_HEAVIEST = 64
# The rows of `Code.stack`, which has a column for each error of an operator.
_SYNDROME, _FRAME, _NEXT = range(3)


class Code(NamedTuple):
    """`generators` is by [generator, frame]. `letters` has the syndromes of Z, X and Y on each
    qubit in turn. The rest is working memory."""

    degrees: Array
    generators: Array
    letters: Array
    stack: Array
    words: Array


def new_code(n: int, degrees: tuple[int, ...]) -> Code:
    shapes = (len(degrees), max(degrees) + 1), 3 * n, (3, _HEAVIEST), 64 * _HEAVIEST
    return Code(np.array(degrees), *(np.zeros(shape, np.int64) for shape in shapes))


def code_of(basis: list[int], n: int) -> Code | None:
    """From a minimal-span basis, or None if the syndrome of one error does not fit in a word."""
    generators = [frames_of(stream, 2 * n) for stream in basis]
    code = new_code(n, tuple(len(frames) - 1 for frames in generators))
    if code.generators.size > 62:
        return None
    shifts = 2 * np.arange(n)[::-1]
    for i, frames in enumerate(generators):
        code.generators[i, : len(frames)] = frames
        bits = 1 << len(basis) * np.arange(len(frames))[::-1] + i
        paulis = np.array(frames)[:, None] >> shifts
        code.letters[0::3] |= bits @ (paulis >> 1 & 1)
        code.letters[1::3] |= bits @ (paulis & 1)
    code.letters[2::3] = code.letters[0::3] ^ code.letters[1::3]
    return code


@compiled_leaf
def load(spaces: Spaces, chosen: Array, code: Code) -> None:
    rows = code.degrees.size
    for qubit in range(chosen.size):
        of_z, of_x = spaces.of_z[chosen[qubit]], spaces.of_x[chosen[qubit]]
        code.letters[3 * qubit], code.letters[3 * qubit + 1] = of_z, of_x
        code.letters[3 * qubit + 2] = of_z ^ of_x
        for i in range(rows):
            for frame in range(code.degrees[i] + 1):
                bit = (code.degrees[i] - frame) * rows + i
                before = code.generators[i, frame] << 2 if qubit else 0
                code.generators[i, frame] = before | (of_z >> bit & 1) << 1 | of_x >> bit & 1


@compiled_leaf
def _rank(words: Array, count: int) -> int:
    rank = 0
    for first in range(count):
        pivot = words[first] & -words[first]
        rank += pivot != 0
        for later in range(first + 1, count):
            words[later] ^= words[first] if words[later] & pivot else 0
    return rank


@compiled_leaf
def _is_minimal(code: Code) -> bool:
    """Whether the generators' first frames are independent, and their last ones too."""
    rows = code.degrees.size
    for last in range(2):
        for i in range(rows):
            code.words[i] = code.generators[i, last * code.degrees[i]]
        if _rank(code.words, rows) < rows:
            return False
    return True


@compiled_leaf
def _memory(code: Code) -> int:
    """As `seeds.generators.encoder` has it, from the products of the generators' pasts."""
    degrees, generators, states = code.degrees, code.generators, 0
    for i in range(degrees.size):
        for cut in range(degrees[i]):
            products = 0
            for j in range(degrees.size):
                for other in range(degrees[j]):
                    products <<= 1
                    for back in range(min(cut, other) + 1):
                        products ^= anticommutes(
                            generators[i, cut - back], generators[j, other - back]
                        )
            code.words[states] = products
            states += 1
    return states - _rank(code.words, states) // 2


@compiled_leaf
def _is_stabilizer(code: Code, errors: int) -> bool:
    """Of the operator on the stack. Generators are peeled off it, from its first frame on."""
    stack, frames, rows, n = code.stack, code.words, code.degrees.size, code.letters.size // 3
    span = stack[_FRAME, errors - 1] + 1
    for frame in range(span):
        frames[frame] = 0
    for error in range(errors):
        qubit, pauli = divmod(stack[_NEXT, error] - 1, 3)
        frames[stack[_FRAME, error]] |= pauli + 1 << 2 * (n - 1 - qubit)
    for frame in range(span):
        choice, word = -1, -1
        while word != frames[frame]:
            choice, word = choice + 1, 0
            if choice >> rows:
                return False
            for i in range(rows):
                word ^= code.generators[i, 0] * (choice >> i & 1)
        for i in range(rows):
            if choice >> i & 1 and frame + code.degrees[i] >= span:
                return False
            for later in range((code.degrees[i] + 1) * (choice >> i & 1)):
                frames[frame + later] ^= code.generators[i, later]
    return True


@compiled_leaf
def count_operators(code: Code, weight: int, most: int) -> int:
    """The logical operators of a weight that start in frame 0, up to one more than `most`.

    It is exact at the least weight that has any.
    """
    stack, letters, rows = code.stack, code.letters, code.degrees.size
    depth = count = stack[_SYNDROME, 0] = stack[_FRAME, 0] = stack[_NEXT, 0] = 0
    while depth >= 0 and count <= most:
        syndrome, letter = stack[_SYNDROME, depth], stack[_NEXT, depth]
        if depth == weight - 1:
            while letter < letters.size and letters[letter] != syndrome:
                letter += 1
        if letter < letters.size:
            stack[_NEXT, depth] = letter + 1
            if syndrome != letters[letter]:
                depth += 1
                stack[_SYNDROME, depth] = syndrome ^ letters[letter]
                stack[_FRAME, depth], stack[_NEXT, depth] = (
                    stack[_FRAME, depth - 1],
                    letter // 3 * 3 + 3,
                )
            elif depth == weight - 1 and not _is_stabilizer(code, weight):
                count += 1
        elif depth == 0 or syndrome & (1 << rows) - 1:
            depth -= 1
        else:
            stack[_SYNDROME, depth], stack[_NEXT, depth] = syndrome >> rows, 0
            stack[_FRAME, depth] += 1
    return count


@compiled
def judge(spaces: Spaces, code: Code, codes: Array, m: int, distance: int, paths: int) -> Array:
    """Each code's free distance and paths, or zeros if it is worse than these or needs more memory.

    Generators that are no basis of their code may be underrated, but never overrated.
    """
    ranks = np.zeros((len(codes), 2), np.int64)
    for index in range(len(codes)):
        load(spaces, codes[index], code)
        if _is_minimal(code) and _memory(code) <= m:
            for weight in range(1, _HEAVIEST):
                most = 0 if weight < distance else paths if weight == distance else 1 << 40
                count = count_operators(code, weight, most)
                if 0 < count <= most:
                    ranks[index, 0], ranks[index, 1] = weight, count
                if count:
                    break
    return ranks
