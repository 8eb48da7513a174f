"""A code's experiment, as `sinter.collect` takes it."""

from typing import Any

import sinter
import stim

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code
from qcsearch.interchange.writers.circuits import stim_experiment
from qcsearch.support.arguments import normalized


@normalized
def sinter_task(code: Code, channel: PauliChannel, **options: Any) -> Any:
    """A `sinter.Task` of the code's `stim_experiment`, for a `SinterDecoder`.

    Its error model only counts the detectors and the observables, so other decoders cannot use it.
    The true one is quadratic in the length, for an error flips syndrome bits to the block's end.

    Args:
        code: The code to sample.
        channel: The noise on its physical qubits.
        options: Passed on to `sinter.Task`, such as `json_metadata`.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=2)
    >>> sinter_task(code, PauliChannel(0.05)).circuit.num_observables
    4
    """
    circuit = stim_experiment(code, channel)
    counts = {"detector D": circuit.num_detectors, "logical_observable L": circuit.num_observables}
    lines = (f"{declaration}{count - 1}" for declaration, count in counts.items() if count)
    model = stim.DetectorErrorModel("\n".join(lines))
    return sinter.Task(circuit=circuit, detector_error_model=model, **options)
