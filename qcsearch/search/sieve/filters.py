"""The compiled sieve: kernel graph, then free distance, then d1 and multiplicities."""

import math
from typing import Any, NamedTuple

import numpy as np

from qcsearch.algebra.packed import random_unit
from qcsearch.search.sieve.families import CSS, draw, move, move_within
from qcsearch.search.sieve.gate_lists import move_circuit
from qcsearch.search.sieve.leaders import UNMET
from qcsearch.search.sieve.packed_paths import (
    MAX_WEIGHT,
    RECURSIVE,
    TERMS,
    Counter,
    count_lightest,
    load_seed,
    recursive_cost,
)
from qcsearch.search.sieve.short_paths import short_path_weight
from qcsearch.support.compiling import Array, compiled, compiled_leaf

SAMPLED, CATASTROPHIC, FREE_DISTANCE, D1, PASSED = range(5)
KEY_SIZE = 2 * (1 + TERMS)


class Sieve(NamedTuple):
    """`least_d1[d, F(d)]` is the d1 that a seed of free distance d needs to be worth reporting.

    A row of `survivors` is d, its terms, d1, its terms, and the seed. `counts` is indexed by
    the constants above.
    """

    family: int
    stream: Array
    least_d1: Array
    counts: Array
    survivors: Array
    terms: Array


class Chain(NamedTuple):
    """An annealing chain. Each array but `rows` has an entry for F and one for F1.

    A spectrum's energy is the logarithm of its first terms, at `costs[spectrum, weight]` a path.
    A spectrum at infinite temperature is free to change. If there are `axes`, moves keep to them.
    If gates follow the `rows`, moves are those of `gate_lists`.
    """

    rows: Array
    energies: Array
    temperatures: Array
    costs: Array
    axes: Array


@compiled_leaf
def _tally(counter: Counter, sieve: Sieve, rows: Array, costs: Array, fate: int, place: int) -> int:
    """Count a sample, and report it if it passed. Returns the next free row of `survivors`."""
    for spectrum in range(2 if fate == PASSED else 0):
        start, least = spectrum * (1 + TERMS), spectrum - 1
        distance = count_lightest(counter, spectrum == 1, sieve.terms, least, costs, math.inf)
        if distance == 0:
            fate = FREE_DISTANCE + spectrum
            break
        sieve.survivors[place, start] = distance
        for term in range(TERMS):
            sieve.survivors[place, start + 1 + term] = min(sieve.terms[term], 2.0**53)
        for row in range(rows.size):
            sieve.survivors[place, KEY_SIZE + row] = rows[row]
    # A sample that was halted met no fate.
    if fate == PASSED or not counter.ends.halt[0]:
        sieve.counts[SAMPLED] += 1
        sieve.counts[fate] += 1
    return place + (fate == PASSED)


@compiled_leaf
def _screen(counter: Counter, sieve: Sieve, first: Array, costs: Array, known: Array) -> int:
    """The filter at which a loaded seed stops.

    `known` has its two distances, or 0. Where the free distance is known, `first` has its count.
    """
    # A seed with a poor d1 can still lead, but only by a large free distance.
    most_d1 = known[1] or UNMET - 1
    if not (known[1] or counter.recursion[0]):
        most_d1 = min(MAX_WEIGHT - 1, short_path_weight(counter, np.bool_(True)))
    most_free = min(MAX_WEIGHT - 1, most_d1)
    least: Any = np.int64(1)
    while sieve.least_d1[least, 1] > most_d1:
        least += 1
        if least > most_free:
            return FREE_DISTANCE if sieve.least_d1[most_free, 1] == UNMET else D1
    distance = known[0]
    if distance == 0 and short_path_weight(counter, np.bool_(False)) >= least:
        distance = count_lightest(counter, np.bool_(False), first, least, costs, math.inf)
    if distance < least:
        return FREE_DISTANCE
    needed = sieve.least_d1[distance, int(min(first[0], sieve.least_d1.shape[1] - 1))]
    if needed > most_d1:
        return FREE_DISTANCE if needed == UNMET else D1
    if needed > distance:
        d1 = known[1] or count_lightest(counter, np.bool_(True), first, needed, costs, math.inf)
        if d1 < needed:
            return D1
    return PASSED


@compiled
def sift_random(counter: Counter, sieve: Sieve, rows: Array, drawn: Array, samples: int) -> int:
    """Sift independent samples until they are done or `survivors` is full. Returns its rows.

    The samples are the rows of `drawn` or, if it has none, drawn here.
    """
    first, free, unknown = np.zeros(1), np.zeros(MAX_WEIGHT), np.zeros(2, dtype=np.int64)
    found: Any = np.int64(0)
    for sample in range(samples):
        if len(drawn):
            for row in range(rows.size):
                rows[row] = drawn[sample, row]
        else:
            draw(rows, counter.n - counter.ebits, counter.k, sieve.family, sieve.stream)
        fate: Any = np.int64(CATASTROPHIC)
        if load_seed(counter, rows):
            fate = _screen(counter, sieve, first, free, unknown)
        found = _tally(counter, sieve, rows, free, fate, found)
        if found == len(sieve.survivors) or counter.ends.halt[0]:
            break
    return found


@compiled_leaf
def _metropolis(
    counter: Counter,
    chain: Chain,
    stream: Array,
    terms: Array,
    first: Array,
    known: Array,
    energies: Array,
) -> int:
    """Test a move on F and then on F1. Drawing each tolerance first lets a count stop early."""
    for spectrum in range(2):
        known[spectrum], energies[spectrum] = 0, chain.energies[spectrum]
        if math.isinf(chain.temperatures[spectrum]):
            continue
        rise = -chain.temperatures[spectrum] * math.log(1 - random_unit(stream))
        costs, budget = chain.costs[spectrum], math.exp(chain.energies[spectrum] + rise)
        distance, infinite = 0, spectrum == 1 and counter.recursion[0] != 0
        if (
            infinite
            or costs[min(MAX_WEIGHT - 1, short_path_weight(counter, spectrum == 1))] <= budget
        ):
            distance = count_lightest(counter, spectrum == 1, terms, spectrum - 1, costs, budget)
        if distance == 0:
            return FREE_DISTANCE + spectrum
        total = recursive_cost(costs, distance) if distance >= RECURSIVE else 0.0
        if spectrum == 0:
            first[0] = terms[0]
        for term in range(0 if infinite else terms.size):
            total += terms[term] * costs[distance + term]
        known[spectrum], energies[spectrum] = distance, math.log(total)
    return PASSED


@compiled
def sift_annealed(counter: Counter, sieve: Sieve, chain: Chain, samples: int, depth: int) -> int:
    """As `sift_random`, but each sample is a move from the chain's seed."""
    rows, first, terms = chain.rows.copy(), np.zeros(1), np.zeros(depth)
    known, energies = np.zeros(2, dtype=np.int64), np.zeros(2)
    size = 2 * (counter.n + counter.m)
    found: Any = np.int64(0)
    for _ in range(samples):
        for row in range(rows.size):
            rows[row] = chain.rows[row]
        if rows.size > size:
            move_circuit(rows, size, sieve.family == CSS, sieve.stream)
        elif not chain.axes.size:
            move(rows, counter.n, sieve.family, sieve.stream)
        elif sieve.counts[SAMPLED]:
            move_within(rows, chain.axes, sieve.stream)
        fate: Any = np.int64(CATASTROPHIC)
        if load_seed(counter, rows):
            fate = _metropolis(counter, chain, sieve.stream, terms, first, known, energies)
        # Until it has met a valid seed, the chain wanders freely.
        if fate == PASSED or chain.energies.min() == math.inf:
            for row in range(rows.size):
                chain.rows[row] = rows[row]
        if fate == PASSED:
            chain.energies[0], chain.energies[1] = energies[0], energies[1]
            fate = _screen(counter, sieve, first, chain.costs[0], known)
        found = _tally(counter, sieve, rows, chain.costs[0], fate, found)
        if found == len(sieve.survivors) or counter.ends.halt[0]:
            break
    return found
