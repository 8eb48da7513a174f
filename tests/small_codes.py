"""Small stabilizer codes of every awkward kind, and their operators by brute force."""

import numpy as np

from qcsearch.distance.finite.exact.checks import Checks
from qcsearch.distance.finite.exact.plan import Half, Plan, Window
from qcsearch.distance.finite.exact.search import Search
from qcsearch.support.parallel.pools import open_pool

KINDS = "dense", "sparse", "css", "disguised css", "idle qubit", "frozen qubit", "concatenated"


def commute(rows, row):
    return ~(((rows & 1) & (row >> 1) ^ (rows >> 1) & (row & 1)).sum(axis=-1) % 2).astype(bool)


def _drawn(length, count, rng, draw):
    """Rows that commute. Some may be dependent, or the identity."""
    rows = np.zeros((0, length), dtype=np.uint8)
    for _ in range(count):
        tries = draw(300).astype(np.uint8)
        fits = commute(rows[None], tries[:, None]).all(axis=1)
        rows = np.vstack([rows, tries[fits][:1]])
    return rows


def small_code(seed, longest=8):
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    length = int(rng.integers(2, longest + 1, size=2).max())
    count = int(rng.choice([length + 3, length, length - 1, rng.integers(1, length + 1)]))

    def draw(tries):
        used = rng.random((tries, length)) < (0.4 if kind == "sparse" else 0.75)
        if "css" in kind:
            return rng.integers(2, size=used.shape) * rng.integers(1, 3, size=(tries, 1))
        if kind.endswith("qubit"):
            used[:, 0] = False
        paulis = used * rng.integers(1, 4, size=used.shape)
        if kind == "concatenated":
            # Pairs of qubits hold the repetition code ZZ, so that light stabilizers abound.
            paulis[:, 1::2] = paulis[:, : length - length % 2 : 2] & 2
        return paulis

    rows = _drawn(length, count, rng, draw)
    if kind == "concatenated":
        rows = np.vstack(
            [rows, np.repeat(np.eye(length, dtype=np.uint8), 2, axis=1)[: length // 2, :length]]
        )
    if kind == "frozen qubit":
        rows = np.vstack([rows[: length - 2], np.eye(1, length, dtype=np.uint8) * 3])
    if kind == "disguised css":
        rows = np.bitwise_xor.accumulate(rows)
    rows = np.vstack([rows, np.zeros((int(len(rows) == 0), length), dtype=np.uint8)])
    return rows[:, rng.permutation(length)]


def _numbers(paulis):
    return paulis.astype(np.int64) @ 4 ** np.arange(paulis.shape[-1])


def every_operator(rows):
    """All but the identity that commute with the rows, and whether each is a stabilizer."""
    length, group = rows.shape[1], np.zeros(1, dtype=np.int64)
    numbers, swapped = np.arange(1, 4**length), _numbers(rows >> 1 | (rows & 1) << 1)
    for row, partner in zip(_numbers(rows), swapped, strict=True):
        numbers = numbers[np.bitwise_count(numbers & partner) % 2 == 0]
        group = np.union1d(group, group ^ row)
    return numbers[:, None] >> 2 * np.arange(length) & 3, np.isin(numbers, group)


def least(operators):
    """The least weight and its count, or None if there are no operators."""
    weights = np.count_nonzero(operators, axis=1)
    return (weights.min(), np.sum(weights == weights.min())) if len(weights) else None


def expected_distance(rows):
    """The distance with its count, the same for X and for Z if the code is CSS, and its purity."""
    operators, trivial = every_operator(rows)
    logical = operators if trivial.all() else operators[~trivial]
    of_x, of_z = (~(operators[trivial] & other).any(axis=1) for other in (1, 2))
    is_css = (1 + of_x.sum()) * (1 + of_z.sum()) == 1 + trivial.sum()
    parts = [least(logical[~(logical & other).any(axis=1)]) if is_css else None for other in (1, 2)]
    return least(logical), *parts, least(operators)[0] == least(logical)[0]


def found_distance(found):
    parts = found, found.distance_x, found.distance_z
    assert all(part.exact for part in parts if part)
    return *(part and (part.upper, part.operators) for part in parts), found.pure


def random_plan(profile, weight, rng):
    """Any cuts, allowances, parts and units: none of them may change what is found."""
    length, unit_bits = len(profile.left) - 1, int(rng.integers(4))

    def half(qubits, most, check_bits):
        far = int(rng.integers(most + 1))
        return Half(qubits, far, most - far, int(rng.integers(check_bits + 1)), rng.random())

    if rng.random() < 0.25:
        heads = half(length, (weight + 1) // 2, 0)
        tails = half(length, weight // 2, 0) if weight % 2 or rng.random() < 0.3 else heads
        return Plan(weight, (Window(heads, tails, 0, unit_bits, 5e8, overlapping=True),))
    cuts = [0]
    while cuts[-1] < length:
        cuts.append(min(length, cuts[-1] + int(rng.integers(1, 4))))
    allowed = [weight - 1, *sorted(rng.integers(weight, size=len(cuts) - 2).tolist())[::-1], 0]
    windows = [
        Window(
            half(first, before, profile.left[first]),
            half(length - end, weight - 1 - after, profile.right[length - end]),
            after,
            unit_bits,
            5e8,
        )
        for first, end, before, after in zip(cuts, cuts[1:], allowed, allowed[1:], strict=False)
    ]
    return Plan(weight, tuple(windows))


def rows_of(words, length):
    return sorted(words.dense(at, length).tolist() for at in range(len(words)))


def finished(searched, workers=1, most=100_000, **more):
    with open_pool(workers) as pool:
        return list(searched.run(pool, most, **more))[-1]


def check_any_plan(seed, longest):
    rows, rng = small_code(seed, longest), np.random.default_rng(seed)
    length, checks = rows.shape[1], Checks.of_stabilizers(rows)
    weight = int(rng.integers(1, min(length, 6) + 1))
    found = finished(Search(checks, random_plan(checks.profile, weight, rng), seed))
    operators, trivial = every_operator(rows)
    weights = np.count_nonzero(operators, axis=1)
    for counts, chosen in ((found.harmful, ~trivial), (found.harmless, trivial)):
        assert list(counts) == list(
            np.bincount(weights[chosen], minlength=length + 1)[: weight + 1]
        )
    expected = operators[~trivial & (weights <= weight)]
    assert rows_of(found.operators, length) == sorted(expected.tolist())
