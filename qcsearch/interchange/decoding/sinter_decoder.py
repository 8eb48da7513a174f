"""The decoder, as `sinter.collect` takes it."""

from typing import Any

import numpy as np
import sinter

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code
from qcsearch.interchange.decoding.syndrome_files import observable_flips
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

_BATCH_QUBITS = 4_000_000


class SinterDecoder(sinter.Decoder, sinter.CompiledDecoder):
    """Decodes the shots of one code's `sinter_task`, as one of sinter's `custom_decoders`.

    Args:
        code: The code of the task.
        channel: The noise to assume. Under erasures, each shot's heralds give it its own priors.
        settings: Those of the code's `decode`, such as `iterations`.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=2, padding=1)
    >>> quiet = np.zeros((1, 2), np.uint8)
    >>> decoder = SinterDecoder(code, PauliChannel(0.05))
    >>> decoder.decode_shots_bit_packed(bit_packed_detection_event_data=quiet).tolist()
    [[0]]
    """

    def __init__(self, code: Code, channel: PauliChannel, **settings: Any) -> None:
        self._code, self._channel, self._settings = code, channel, settings

    def compile_decoder_for_dem(self, *, dem: Any) -> "SinterDecoder":
        expected = self._code._detectors(self._channel), 2 * self._code.qubits
        if (dem.num_detectors, dem.num_observables) != expected:
            raise InputError(
                f"the circuit has {dem.num_detectors} detectors and {dem.num_observables} "
                f"observables, but this code's experiment has {expected[0]} and {expected[1]}"
            )
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        packed, code = bit_packed_detection_event_data, self._code
        flips = np.zeros((len(packed), -(-2 * code.qubits // 8)), dtype=np.uint8)
        batch = max(16, _BATCH_QUBITS // code.length)
        for first in range(0, len(packed), batch):
            shots = slice(first, first + batch)
            syndromes = np.unpackbits(
                packed[shots], 1, code._detectors(self._channel), bitorder="little"
            )
            estimates = code.decode(syndromes, self._channel, **self._settings).estimates
            flips[shots] = np.packbits(observable_flips(estimates), axis=1, bitorder="little")
        return flips
