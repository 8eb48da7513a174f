"""Converts between measured tallies and the records that a catalog keeps of them."""

import hashlib
import json
from typing import Any

from qcsearch.catalog.model import Entry, Simulation
from qcsearch.codes.channel import parse_channel
from qcsearch.codes.mixture import parse_stage
from qcsearch.codes.options import options_of
from qcsearch.error_rates.results.tally import COUNTS, ERROR_KINDS, Tally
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


def conditions(record: Simulation) -> tuple[object, ...]:
    """What two records must share for their rates to be compared."""
    return *(getattr(record, name) for name in _CONDITIONS), *options_of(record).items()


def settings(record: Simulation) -> tuple[object, ...]:
    """Records that share these hold the same shots."""
    return *(getattr(record, name) for name in _SETTINGS), *options_of(record).items()


def checksum(record: Simulation) -> str:
    """The kinds of error are left out, for readers of version 1 check this too."""
    values = [*(getattr(record, name) for name in _SETTINGS + COUNTS), *options_of(record).items()]
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]


def to_record(tally: Tally) -> Simulation:
    fields = {
        key: value for key, value in tally.to_json().items() if value or key not in ERROR_KINDS
    }
    record = Simulation(
        **{name: fields[name] for name in Simulation.model_fields if name in fields}
    )
    record.checksum = checksum(record)
    return record


def to_tally(record: Simulation) -> Tally:
    counts = {name: getattr(record, name) for name in COUNTS + ERROR_KINDS}
    metadata = {name: getattr(record, name) for name in ("outer", "inner", *_SETTINGS)}
    return Tally(metadata=metadata | options_of(record), seconds=record.seconds, **counts)


def to_experiment(record: Simulation) -> Experiment | None:
    """The experiment behind a record, if the record says enough to run it again."""
    if None in (record.outer_seed, record.rng_seed) or record.channel.startswith("per-qubit"):
        return None
    options: dict[str, Any] = options_of(record)
    return Experiment(
        outer=parse_stage(record.outer_seed or ""),
        inner=parse_stage(record.inner_seed) if record.inner_seed else None,
        qubits=record.qubits,
        channel=parse_channel(record.channel, record.p),
        padding=record.padding,
        iterations=record.max_iterations,
        early_stop=record.early_stop,
        patience=record.patience,
        messages=record.messages,
        interleaver_seed=record.interleaver_seed,
        rng_seed=record.rng_seed or 0,
        **options,
    )


def with_itself(entry: Entry) -> list[Simulation]:
    """The simulations, with at least one shot, in which an entry is its own partner."""
    inline = entry.inline
    return [r for r in entry.simulations if r.outer_seed == r.inner_seed == inline and r.shots]


def headline(entry: Entry) -> Simulation | None:
    """An entry's latest simulation with itself."""
    own = with_itself(entry)
    return own[-1] if own else None
