"""Sums over every error of a tiny code. Only its `syndrome` and `unencode` are shared."""

import functools
import itertools

import numpy as np


class AllErrors:
    """`syndromes` and `classes` are numbers, by error. Qubit 0 is an error's highest digit."""

    def __init__(self, code):
        self.code = code
        self.syndromes = self._linear(lambda error: self.number(code.syndrome(error), 2))
        self.classes = self._linear(lambda error: self.number(code.unencode(error)[0], 4))
        self.weights = self._by_qubit(np.add, [[0, 1, 1, 1]] * code.length)

    @staticmethod
    def number(digits, base):
        return functools.reduce(lambda total, digit: total * base + int(digit), digits, 0)

    @staticmethod
    def _by_qubit(operation, rows):
        return functools.reduce(operation.outer, map(np.array, rows)).ravel()

    def _linear(self, value):
        units = np.eye(self.code.length, dtype=np.uint8)
        rows = [[value(pauli * unit) for pauli in range(4)] for unit in units]
        return self._by_qubit(np.bitwise_xor, rows)

    def chances(self, priors):
        return self._by_qubit(np.multiply, priors)

    def chances_in_bursts(self, channel, erased):
        """A sum over every way to lay the bursts."""
        length, gap, total = channel.burst_length, channel.burst_gap, 0
        leaving, rates = (1 / gap, 1 / length), (channel.p, channel.burst_p)
        for states in np.ndindex(*[2] * self.code.length):
            chance = (gap, length)[states[0]] / (gap + length)
            for before, after in itertools.pairwise(states):
                chance *= leaving[before] if before != after else 1 - leaving[before]
            priors = np.array([[1 - rates[s], *[rates[s] / 3] * 3] for s in states])
            total = total + chance * self.chances(np.where(erased[:, None], 0.25, priors))
        return total

    def posterior(self, chances, syndrome):
        """By each logical qubit's Pauli in turn."""
        own, qubits = self.syndromes == self.number(syndrome, 2), self.code.qubits
        masses = np.bincount(self.classes[own], chances[own], 4**qubits)
        return (masses / masses.sum()).reshape([4] * qubits)


def marginals(posterior):
    return np.array(
        [np.moveaxis(posterior, q, 0).reshape(4, -1).sum(axis=1) for q in range(posterior.ndim)]
    )


def drawn(priors, rng):
    return np.array([rng.choice(4, p=row / row.sum()) for row in priors], np.uint8)
