"""A logical operator as text, such as `X12 Z40`, with physical qubits counted from 0."""

import re

import numpy as np

from qcsearch.algebra.pauli import LETTERS, to_sparse_letters
from qcsearch.codes.finite import Code
from qcsearch.codes.paths.words import Words
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError


def spell(words: Words, index: int) -> str:
    return to_sparse_letters(*words[index])


def moved(words: Words, places: Array) -> Words:
    """With each qubit q at `places[q]`."""
    letters = 4 * places[words.letters >> 2] + (words.letters & 3)
    owners = np.repeat(np.arange(len(words)), words.weights)
    return Words.of_sizes(words.weights, letters[np.lexsort([letters, owners])])


def require_logical(code: Code, error: Array) -> None:
    """With no logical qubit, any stabilizer but the identity will do."""
    if failed := np.count_nonzero(code.syndrome(error)):
        raise InputError(f"the witness is no logical operator: it fails {failed} of the checks")
    if not (code.unencode(error)[0] if code.qubits else error).any():
        raise InputError("the witness is no logical operator: it leaves the data as it is")


def read_witness(code: Code, witness: str) -> Words:
    """The witness as one word. It is refused unless the code's own encoder shows it logical."""
    error = np.zeros(code.length, dtype=np.uint8)
    for term in witness.split():
        if not re.fullmatch(r"[XYZ][0-9]{1,9}", term):
            raise InputError(f"the witness has {term[:20]!r} where a Pauli such as X12 belongs")
        qubit = int(term[1:])
        if qubit >= code.length:
            raise InputError(f"the witness names qubit {qubit} of a code of {code.length} qubits")
        if error[qubit]:
            raise InputError(f"the witness names qubit {qubit} twice")
        error[qubit] = LETTERS.index(term[0])
    require_logical(code, error)
    return Words.of_rows(error[None])
