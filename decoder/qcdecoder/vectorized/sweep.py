"""The SISO algorithm on the zero-syndrome trellis, for a vector of shots at once."""

from typing import Any

from qcdecoder.block import Array
from qcdecoder.vectorized.contraction import SUM_FLOOR, run_rows
from qcdecoder.vectorized.ports import (
    Ports,
    emit,
    fetch_soon,
    read_logical,
    read_physical,
    route_of,
    straight,
)
from qcdecoder.vectorized.program import ALPHA, BETA, FRAME, NEW_STATES, SCRATCH
from qcdecoder.vectorized.vectors import (
    FLUSH_DENORMALS,
    QUBIT_BYTES,
    VECTOR_BYTES,
    load,
    poke,
    prefetch,
    splat,
    store,
    swap_float_mode,
)
from qcjit import compiled_leaf

# The states are scaled to sum to about this, which centres them in the range of float32.
TOTAL = 1e12
_STEPS_AHEAD = 3


@compiled_leaf
def _read_priors(part: Any, ports: Ports, step: int, coming: int, frame: int) -> None:
    n, k = part.n, part.k
    coming = min(max(coming, 0), part.steps - 1)
    for qubit in range(k):
        slot = step * k + qubit
        out = frame + qubit * QUBIT_BYTES
        read_logical(ports, part.first_logical + slot, slot < part.qubits, out)
        if ports.logical_in:
            fetch_soon(ports.logical_in, straight(part.first_logical + coming * k + qubit))
    for qubit in range(n):
        first = part.first_physical + qubit
        read_physical(ports, first + step * n, frame + (k + qubit) * QUBIT_BYTES)
        if ports.physical_in:
            fetch_soon(ports.physical_in, route_of(ports, first + coming * n))


@compiled_leaf
def _tail_weight(priors: int, m: int, state: int, skipped: int, weight: Any) -> Any:
    """Multiply in the priors of the last memory, which is sent as it is, but for one qubit."""
    for qubit in range(m):
        if qubit != skipped:
            pauli = state >> 2 * (m - 1 - qubit) & 3
            weight = weight * load(priors + qubit * QUBIT_BYTES + pauli * VECTOR_BYTES)
    return weight


@compiled_leaf
def _emit_tail(part: Any, ports: Ports, alpha: int) -> None:
    m, sums = part.m, part.tail + part.m * QUBIT_BYTES
    for qubit in range(m):
        for pauli in range(4):
            store(sums + pauli * VECTOR_BYTES, splat(SUM_FLOOR))
        for state in range(1 << 2 * m):
            cell = sums + (state >> 2 * (m - 1 - qubit) & 3) * VECTOR_BYTES
            weight = _tail_weight(part.tail, m, state, qubit, load(alpha + state * VECTOR_BYTES))
            store(cell, load(cell) + weight)
        route = route_of(ports, part.first_physical + part.steps * part.n + qubit)
        emit(sums, part.tail + qubit * QUBIT_BYTES, ports.physical_out, route, ports.posterior)


@compiled_leaf
def _emit_step(part: Any, ports: Ports, step: int, frame: int, scratch: int) -> None:
    n, k = part.n, part.k
    for qubit in range(min(k, part.qubits - step * k) if ports.logical_out else 0):
        at, route = qubit * QUBIT_BYTES, straight(part.first_logical + step * k + qubit)
        emit(scratch + at, frame + at, ports.logical_out, route, ports.posterior)
    for qubit in range(n if ports.physical_out else 0):
        at, route = (
            (k + qubit) * QUBIT_BYTES,
            route_of(ports, part.first_physical + step * n + qubit),
        )
        emit(scratch + at, frame + at, ports.physical_out, route, ports.posterior)


@compiled_leaf
def _total(states: int, size: int) -> Any:
    total = splat(SUM_FLOOR)
    for offset in range(0, size, VECTOR_BYTES):
        total = total + load(states + offset)
    return total


@compiled_leaf
def _sweep_block(part: Any, programs: Array, ports: Ports) -> None:
    """A checkpoint holds the backward probabilities at the end of its window."""
    steps, window, bases = part.steps, part.window, part.bases
    table, windows = VECTOR_BYTES << 2 * part.m, -(-steps // window)
    data_steps, goal = part.qubits // part.k, splat(TOTAL)

    beta = part.checkpoints + (windows - 1) * table
    for qubit in range(part.m):
        last = part.first_physical + steps * part.n + qubit
        read_physical(ports, last, part.tail + qubit * QUBIT_BYTES)
    for state in range(1 << 2 * part.m):
        weight = _tail_weight(part.tail, part.m, state, -1, goal) + splat(SUM_FLOOR)
        if part.last_beta:
            weight = load(part.last_beta + state * VECTOR_BYTES)
        store(beta + state * VECTOR_BYTES, weight)
    total, place, checkpoint = _total(beta, table), (steps - 1) % window, beta
    poke(bases + 8 * FRAME, part.frames)
    for step in range(steps - 1, window - 1, -1):
        program = programs[int(step >= data_steps)]
        _read_priors(part, ports, step, step - _STEPS_AHEAD, part.frames)
        poke(bases + 8 * BETA, beta)
        if place == 0:
            beta = checkpoint = checkpoint - table
            place = window
        else:
            beta = part.betas + (place & 1) * table
        place -= 1
        poke(bases + 8 * NEW_STATES, beta)
        total = run_rows(
            program.backward, program.backward_rows, program.layouts, bases, goal / total
        )

    alpha, alpha_total, checkpoint = part.alphas, splat(1.0), part.checkpoints
    if part.first_beta:
        alpha_total = _total(alpha, table)
    share = table // window
    for first in range(0, steps, window):
        count, beta = min(window, steps - first), checkpoint
        if count > 1:
            total = _total(beta, table)
        for place in range(count - 1, -1, -1):
            step, frame = first + place, part.frames + place * part.frame_bytes
            program = programs[int(step >= data_steps)]
            _read_priors(part, ports, step, step + max(window, _STEPS_AHEAD), frame)
            poke(bases + 8 * FRAME, frame)
            poke(bases + 8 * BETA, beta)
            handed_on = step == 0 and part.first_beta != 0
            beta = part.first_beta if handed_on else part.betas + (place - 1) * table
            poke(bases + 8 * NEW_STATES, beta)
            # Nothing reads the states at the start of a window, so the last row is left out.
            rows = program.backward_rows - (place == 0 and not handed_on)
            total = run_rows(program.backward, rows, program.layouts, bases, goal / total)
        for place in range(count):
            step, frame = first + place, part.frames + place * part.frame_bytes
            program = programs[int(step >= data_steps)]
            for offset in range(place * share, (place + 1) * share, 64):
                prefetch(checkpoint + table + offset)
            poke(bases + 8 * FRAME, frame)
            poke(bases + 8 * SCRATCH, program.scratch)
            poke(bases + 8 * BETA, checkpoint if place == count - 1 else part.betas + place * table)
            poke(bases + 8 * ALPHA, alpha)
            alpha = part.alphas + (1 + (step & 1)) * table
            poke(bases + 8 * NEW_STATES, alpha)
            alpha_total = run_rows(
                program.forward, program.forward_rows, program.layouts, bases, goal / alpha_total
            )
            _emit_step(part, ports, step, frame, program.scratch)
        checkpoint += table
    if ports.physical_out and not part.last_beta:
        _emit_tail(part, ports, alpha)


@compiled_leaf
def sweep(parts: Array, programs: Array, ports: Ports) -> None:
    """Turn priors into messages, in each block of a `Workspace`."""
    float_mode = swap_float_mode(FLUSH_DENORMALS)
    for index in range(parts.size):
        _sweep_block(parts[index], programs[index], ports)
    swap_float_mode(float_mode)
