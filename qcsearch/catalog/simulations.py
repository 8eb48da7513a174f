"""Converts between measured tallies and the simulations that a catalog keeps of them."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

from qcsearch.catalog.model import Entry, Simulation, StoredSelection
from qcsearch.codes.channel import parse_channel
from qcsearch.codes.finite import Code
from qcsearch.codes.mixture import parse_stage
from qcsearch.codes.options import (
    CODE_OPTIONS,
    DECODER_OPTIONS,
    LISTED_OPTIONS,
    NOISE_OPTIONS,
    options_of,
)
from qcsearch.error_rates.results.tally import COUNTS, ERROR_KINDS, PostSelection, Tally
from qcsearch.error_rates.simulation.experiment import Experiment

_CONDITIONS = (
    "qubits",
    "p",
    "channel",
    "padding",
    "max_iterations",
    "early_stop",
    "patience",
    "messages",
    "interleaver_seed",
)
_SETTINGS = (*_CONDITIONS, "outer_seed", "inner_seed", "rng_seed")


def conditions(simulation: Simulation) -> tuple[object, ...]:
    """What two simulations must share for their rates to be compared."""
    return *(getattr(simulation, name) for name in _CONDITIONS), *options_of(simulation).items()


def settings(simulation: Simulation) -> tuple[object, ...]:
    """Records that share these hold the same shots."""
    return *(getattr(simulation, name) for name in _SETTINGS), *options_of(simulation).items()


def checksum(simulation: Simulation) -> str:
    """Kinds of error and post-selection are left out, for readers of version 1 check this too."""
    values = [
        *(getattr(simulation, name) for name in _SETTINGS + COUNTS),
        *options_of(simulation).items(),
    ]
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]


def to_simulation(tally: Tally) -> Simulation:
    fields = {
        key: value for key, value in tally.to_json().items() if value or key not in ERROR_KINDS
    }
    if tally.post_selection:
        fields["post_selection"] = [StoredSelection(**asdict(x)) for x in tally.post_selection]
    simulation = Simulation(
        **{name: fields[name] for name in Simulation.model_fields if name in fields}
    )
    simulation.checksum = checksum(simulation)
    return simulation


def to_tally(simulation: Simulation) -> Tally:
    counts = {name: getattr(simulation, name) for name in COUNTS + ERROR_KINDS}
    metadata = {name: getattr(simulation, name) for name in ("outer", "inner", *_SETTINGS)}
    counts["post_selection"] = tuple(
        PostSelection(**each.model_dump(include={*StoredSelection.model_fields}))
        for each in simulation.post_selection
    )
    return Tally(metadata=metadata | options_of(simulation), seconds=simulation.seconds, **counts)


def to_experiment(simulation: Simulation, code: Code | None = None) -> Experiment | None:
    """The experiment behind a simulation, if the simulation says enough to run it again.

    The `code` that it was run on has the checks or the interleaver of which it has only a digest.
    """
    listed: dict[str, Any] = {
        name: code and getattr(code._recipe, name)
        for name in options_of(simulation, LISTED_OPTIONS)
    }
    named = (simulation.outer_seed or listed) and all(listed.values())
    if not named or simulation.rng_seed is None or simulation.channel.startswith("per-qubit"):
        return None
    return Experiment(
        **listed,
        outer=parse_stage(simulation.outer_seed) if simulation.outer_seed else None,
        inner=parse_stage(simulation.inner_seed) if simulation.inner_seed else None,
        qubits=simulation.qubits,
        channel=parse_channel(
            simulation.channel, simulation.p, **options_of(simulation, NOISE_OPTIONS)
        ),
        padding=simulation.padding,
        iterations=simulation.max_iterations,
        early_stop=simulation.early_stop,
        patience=simulation.patience,
        messages=simulation.messages,
        interleaver_seed=simulation.interleaver_seed,
        rng_seed=simulation.rng_seed or 0,
        **options_of(simulation, CODE_OPTIONS | DECODER_OPTIONS),
    )


def with_itself(entry: Entry) -> list[Simulation]:
    """The simulations, with at least one shot, in which an entry is its own partner."""
    inline = entry.inline
    return [r for r in entry.simulations if r.outer_seed == r.inner_seed == inline and r.shots]


def headline(entry: Entry) -> Simulation | None:
    """An entry's latest simulation with itself."""
    own = with_itself(entry)
    return own[-1] if own else None
