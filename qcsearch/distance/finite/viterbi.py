"""The exact distance of a terminated convolutional code, by one pass over its trellis."""

import numpy as np

from qcdecoder import Block
from qcsearch.codes.paths.steps import Step, first_states, paulis, slots_at, steps_of, weights
from qcsearch.codes.paths.words import Words
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import Deadline

_MOST_STORED = 1 << 28


def _onward(step: Step, later: Array, touched: int, states: int | slice) -> Array:
    totals: Array = step.weight[states] + later[touched | (step.inputs > 0), step.target[states]]
    return totals


def lightest_operator(block: Block, limit: int, deadline: Deadline) -> Words | None:
    """The lightest logical operator, or no words if it weighs more than `limit`.

    None means that time or memory ran out.
    """
    steps, states = steps_of(block), np.arange(4**block.m)
    # The weight to finish, by [whether the data was touched, state]. Capped, it soon repeats.
    table = np.array([0 * states + limit + 1, weights(states, block.m)], dtype=np.int32)
    tables, known = [table], dict[tuple[int, bytes], Array]()
    for time in reversed(range(block.steps)):
        if deadline.passed or len(known) * table.nbytes > _MOST_STORED:
            return None
        key = slots, _ = slots_at(block, time), table.tobytes()
        if key not in known:
            least = [_onward(steps[slots], table, each, slice(None)).min(axis=1) for each in (0, 1)]
            known[key] = np.minimum(least, limit + 1)
        tables.append(table := known[key])
    starts = first_states(block)
    state, touched = int(starts[table[0, starts].argmin()]), 0
    if table[0, state] > limit:
        return Words.joined([])
    outputs = np.zeros(block.steps, dtype=np.int64)
    for time, later in enumerate(tables[-2::-1]):
        step = steps[slots_at(block, time)]
        best = _onward(step, later, touched, state).argmin()
        outputs[time], state = step.physical[state, best], int(step.target[state, best])
        touched |= int(step.inputs[best] > 0)
        if touched and not state:
            break
    word = np.concatenate([paulis(outputs, block.n).ravel(), paulis(np.array(state), block.m)])
    return Words.of_rows(word[None])
