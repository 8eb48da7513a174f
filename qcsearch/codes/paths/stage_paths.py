"""The light paths of all the blocks of a stage, each at every step where it fits."""

from dataclasses import dataclass

import numpy as np

from qcdecoder.block import Stage
from qcsearch.codes.paths.block_paths import block_paths
from qcsearch.codes.paths.words import Words, counting
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import Deadline

# Past this many interleaved qubits the quotas shrink, so that memory does not grow.
_FULL_QUOTAS_UP_TO = 12_000


@dataclass(frozen=True, eq=False)
class Placed:
    """Word i is `patterns[pattern[i]]`, moved up by `shift[i]` positions."""

    patterns: Words
    pattern: Array
    shift: Array

    def take(self, indices: Array) -> Words:
        return self.patterns.take(self.pattern[indices], self.shift[indices])

    def all(self) -> Words:
        return self.patterns.take(self.pattern, self.shift)


def stage_paths(
    stage: Stage,
    quotas: dict[int, int],
    deadline: Deadline,
    *,
    as_outer: bool,
    thorough: bool = False,
) -> tuple[Placed, Placed]:
    """The inputs and the outputs of a stage's light paths.

    `quotas` gives, for each kind of path, how many to list for each interleaved qubit. If
    `thorough`, a long stage keeps all of its paths of one input, and all those at its ends.
    """
    scale = min(1.0, _FULL_QUOTAS_UP_TO / (stage.length if as_outer else stage.qubits))
    inputs: list[Words] = []
    outputs, patterns, input_shifts, output_shifts = [], [], [], []
    for block, first_input, first_output in stage.placed():
        width = block.n if as_outer else block.k
        full = {kind: quota * width for kind, quota in quotas.items()}
        shares = {kind: max(1, int(quota * (scale * width))) for kind, quota in quotas.items()}
        if thorough and 1 in full:
            shares[1] = full[1]
        paths = block_paths(block, shares, deadline, full if thorough else None)
        pattern, step = counting(paths.repeats)
        patterns.append(pattern + sum(map(len, inputs)))
        inputs.append(paths.logical)
        outputs.append(paths.physical)
        input_shifts.append(first_input + block.k * step)
        output_shifts.append(first_output + block.n * step)
    pattern = np.concatenate(patterns)
    return (
        Placed(Words.joined(inputs), pattern, np.concatenate(input_shifts)),
        Placed(Words.joined(outputs), pattern, np.concatenate(output_shifts)),
    )
