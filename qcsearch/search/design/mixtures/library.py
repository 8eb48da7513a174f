"""The shipped seeds for mixtures, with their EXIT curves on Gaussian messages.

Inner curves are stored for a few strengths of depolarizing noise. They only choose which seeds a
design measures first, so for other noise the depolarizing channel of equal entropy is near enough.
Each seed also has the circuit of a lean equivalent, whose curves are the same.
"""

import functools
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from qcsearch.circuits.moves import MoveCircuit
from qcsearch.circuits.of_seeds import lean_seed
from qcsearch.codes.channel import PauliChannel
from qcsearch.error_rates.exit_charts.curves import OUTER_POINTS
from qcsearch.search.design.mixtures.shares import Side
from qcsearch.search.design.mixtures.testbed import INNER_LEVELS, Conditions, Profile, Testbed
from qcsearch.seeds.inline import parse_inline
from qcsearch.seeds.seed import Seed
from qcsearch.support.compiling import Array
from qcsearch.support.json_files import format_json

PATH = Path(__file__).with_name("library.json")
NOISE_LEVELS = (0.01, 0.025, 0.045, 0.07, 0.1, 0.13, 0.165)
_QUBITS = 24_000


def _row(profile: Profile) -> list[float]:
    """The curve, then the floor, then the cost."""
    return [float(f"{value:.4g}") for value in (*profile.curve, *profile.floor, profile.cost)]


def _profile(seed: Seed, as_outer: bool, row: Array) -> Profile:
    curve, floor = np.split(row[:-1], [len(OUTER_POINTS if as_outer else INNER_LEVELS)])
    return Profile(seed, as_outer, curve.clip(0, 1), floor.clip(0), row[-1])


def extend(outers: Sequence[Seed], inners: Sequence[Seed]) -> None:
    """Measure new seeds, and add them to the library's file."""
    stored = json.loads(PATH.read_text())
    stored["inner"] |= {seed.inline(): [] for seed in inners}
    for number, p in enumerate(NOISE_LEVELS):
        testbed = Testbed(Conditions(PauliChannel(p)))
        for seed in () if number else outers:
            stored["outer"][seed.inline()] = _row(testbed.measure(seed, True))
        for seed in inners:
            stored["inner"][seed.inline()].append(_row(testbed.measure(seed, False, _QUBITS)))
    stored["lean"] |= {seed.inline(): lean_seed(seed).circuit for seed in (*outers, *inners)}
    PATH.write_text(format_json(stored) + "\n")
    _stored.cache_clear()


@functools.cache
def _stored(lean: bool) -> dict[str, dict[Seed, Array]]:
    stored = json.loads(PATH.read_text())

    def read(inline: str) -> Seed:
        seed, circuit = parse_inline(inline), stored["lean"][inline]
        return Seed(*seed.shape, MoveCircuit.read(circuit).rows, circuit=circuit) if lean else seed

    return {
        role: {read(inline): np.array(values) for inline, values in stored[role].items()}
        for role in ("outer", "inner")
    }


def library_sides(channel: PauliChannel, *, lean: bool = False) -> tuple[Side, Side]:
    """The library's outer seeds, and its inner ones on about this channel."""
    from scipy.interpolate import PchipInterpolator

    p = PauliChannel(0).hashing_bound(max(0.0, channel.hashing_rate()))
    stored = _stored(lean)
    # Without noise every curve is 1, and no two Paulis are confused.
    noiseless = [1] * len(INNER_LEVELS) + [0]
    tables = np.array([[[*noiseless, rows[0, -1]], *rows] for rows in stored["inner"].values()])
    rows = PchipInterpolator((0, *NOISE_LEVELS), tables, axis=1)(p)
    outers = [_profile(seed, True, row) for seed, row in stored["outer"].items()]
    inners = [_profile(seed, False, row) for seed, row in zip(stored["inner"], rows, strict=True)]
    return Side(outers, np.array(OUTER_POINTS)), Side(inners, np.array(INNER_LEVELS))
