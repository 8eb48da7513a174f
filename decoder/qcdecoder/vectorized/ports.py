"""Where a sweep finds its priors and leaves its messages, all by [qubit, Pauli, lane]."""

from typing import Any, NamedTuple

import numpy as np

from qcdecoder.block import Array
from qcdecoder.streams import CLIFFORDS
from qcdecoder.vectorized.vectors import (
    LANES,
    QUBIT_BYTES,
    VECTOR_BYTES,
    broadcast,
    choose,
    load,
    maximum,
    peek,
    prefetch,
    splat,
    store,
)
from qcjit import compiled_leaf

# A message never rules a Pauli out, so later evidence can still overturn it.
MESSAGE_FLOOR = 1e-15

# A route is 256 times a row of the messages, plus two bits for the column of each Pauli.
_STRAIGHT = 0b11_10_01_00


class Ports(NamedTuple):
    """Addresses, of which 0 means none. Messages may overwrite the priors that they answer.

    Without `logical_in`, logical priors are uniform. Physical qubit i is read and written where
    `routes[i]` says. With a `channel`, by [qubit, Pauli], its prior is the channel's, shifted by
    the Pauli `shifts[i, lane]`. With `posterior`, a message includes its qubit's own prior.
    """

    logical_in: int = 0
    logical_out: int = 0
    physical_in: int = 0
    physical_out: int = 0
    routes: int = 0
    channel: int = 0
    shifts: int = 0
    posterior: bool = False


def routes_of(permutation: Array, cliffords: Array) -> Array:
    """For each qubit of the outer stage, the route to its place among the inner stage's."""
    routes = np.empty(len(permutation), dtype=np.int64)
    columns = CLIFFORDS.astype(np.int64) @ 4 ** np.arange(4)
    routes[permutation] = np.arange(len(permutation)) << 8 | columns[cliffords]
    return routes


@compiled_leaf
def straight(qubit: int) -> int:
    return qubit << 8 | _STRAIGHT


@compiled_leaf
def route_of(ports: Ports, qubit: int) -> int:
    return peek(ports.routes + 8 * qubit) if ports.routes else straight(qubit)


@compiled_leaf
def _cell(base: int, route: int, pauli: int) -> int:
    return base + (route >> 8) * QUBIT_BYTES + (route >> 2 * pauli & 3) * VECTOR_BYTES


@compiled_leaf
def fetch_soon(base: int, route: int) -> None:
    for offset in range(0, QUBIT_BYTES, 64):
        prefetch(base + (route >> 8) * QUBIT_BYTES + offset)


@compiled_leaf
def _put(out: int, i: Any, z: Any, x: Any, y: Any) -> None:
    store(out, i)
    store(out + VECTOR_BYTES, z)
    store(out + 2 * VECTOR_BYTES, x)
    store(out + 3 * VECTOR_BYTES, y)


@compiled_leaf
def _copy(base: int, route: int, out: int) -> None:
    for pauli in range(4):
        store(out + pauli * VECTOR_BYTES, load(_cell(base, route, pauli)))


@compiled_leaf
def read_logical(ports: Ports, qubit: int, carries_data: bool, out: int) -> None:
    if not carries_data:
        _put(out, splat(0.5), splat(0.5), splat(0.0), splat(0.0))
    elif ports.logical_in:
        _copy(ports.logical_in, straight(qubit), out)
    else:
        _put(out, splat(0.25), splat(0.25), splat(0.25), splat(0.25))


@compiled_leaf
def read_physical(ports: Ports, qubit: int, out: int) -> None:
    if not ports.channel:
        _copy(ports.physical_in, route_of(ports, qubit), out)
        return
    prior, flags = ports.channel + 16 * qubit, ports.shifts + LANES * qubit
    i, z, x, y = broadcast(prior), broadcast(prior + 4), broadcast(prior + 8), broadcast(prior + 12)
    i, z = choose(flags, 1, i, z), choose(flags, 1, z, i)
    x, y = choose(flags, 1, x, y), choose(flags, 1, y, x)
    i, x = choose(flags, 2, i, x), choose(flags, 2, x, i)
    z, y = choose(flags, 2, z, y), choose(flags, 2, y, z)
    _put(out, i, z, x, y)


@compiled_leaf
def _normalised(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any, Any, Any]:
    scale = splat(1.0) / ((a + b) + (c + d) + splat(1e-37))
    return a * scale, b * scale, c * scale, d * scale


@compiled_leaf
def emit(evidence: int, prior: int, base: int, route: int, posterior: bool) -> None:
    size = VECTOR_BYTES
    a, b, c, d = _normalised(
        load(evidence), load(evidence + size), load(evidence + 2 * size), load(evidence + 3 * size)
    )
    if posterior:
        a, b, c, d = _normalised(
            a * load(prior),
            b * load(prior + size),
            c * load(prior + 2 * size),
            d * load(prior + 3 * size),
        )
    floor = splat(MESSAGE_FLOOR)
    store(_cell(base, route, 0), maximum(a, floor))
    store(_cell(base, route, 1), maximum(b, floor))
    store(_cell(base, route, 2), maximum(c, floor))
    store(_cell(base, route, 3), maximum(d, floor))
