"""The decoder, as `sinter.collect` takes it."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import sinter
import stim

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.post_selection import checked_thresholds
from qcsearch.interchange.decoding.syndrome_files import observable_flips
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

_BATCH_QUBITS = 4_000_000


@normalized
class SinterDecoder(sinter.Decoder, sinter.CompiledDecoder):
    """Decodes the shots of one code's `sinter_task`, as one of sinter's `custom_decoders`.

    In `sinter.collect`, flagged shots are discards, so its errors are those that go unnoticed.

    Args:
        code: The code of the task.
        channel: The noise to assume. Under erasures, each shot's heralds give it its own priors.
        min_confidence: Discard the shots of lower confidence too.
        discard_flagged: With False, flagged shots are kept, and sinter counts the whole WER.
        settings: Those of the code's `decode`, such as `iterations`.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=2, padding=1)
    >>> quiet = np.zeros((1, 2), np.uint8)
    >>> decoder = SinterDecoder(code, PauliChannel(0.05))
    >>> decoder.decode_shots_bit_packed(bit_packed_detection_event_data=quiet).tolist()
    [[0]]
    """

    def __init__(
        self,
        code: Code,
        channel: PauliChannel,
        *,
        min_confidence: float | None = None,
        discard_flagged: bool = True,
        **settings: Any,
    ) -> None:
        if min_confidence is not None:
            checked_thresholds([min_confidence], [Experiment.of(code, channel)])
        self._code, self._channel, self._settings = code, channel, settings
        self._least = -math.inf if min_confidence is None else min_confidence
        self._discard_flagged = discard_flagged

    def _require_fit(self, dem: Any) -> None:
        expected = self._code._detectors(self._channel), 2 * self._code.qubits
        if (dem.num_detectors, dem.num_observables) != expected:
            raise InputError(
                f"the circuit has {dem.num_detectors} detectors and {dem.num_observables} "
                f"observables, but this code's experiment has {expected[0]} and {expected[1]}"
            )

    def _answers(self, packed: Array) -> Array:
        """Each shot's packed flips, and then a byte that is 1 for a discard."""
        code, batch = self._code, max(16, _BATCH_QUBITS // self._code.length)
        answers = np.zeros((len(packed), -(-2 * code.qubits // 8) + 1), dtype=np.uint8)
        for first in range(0, len(packed), batch):
            shots = slice(first, first + batch)
            syndromes = np.unpackbits(
                packed[shots], 1, code._detectors(self._channel), bitorder="little"
            )
            decoded = code.decode(syndromes, self._channel, **self._settings)
            flips = observable_flips(decoded.estimates)
            answers[shots, :-1] = np.packbits(flips, axis=1, bitorder="little")
            doubted = decoded.confidences < self._least
            answers[shots, -1] = doubted | decoded.flagged & self._discard_flagged
        return answers

    def compile_decoder_for_dem(self, *, dem: Any) -> sinter.CompiledDecoder:
        self._require_fit(dem)
        # Iterations flag a shot only by its extra checks.
        flags = self._discard_flagged and (self._code._recipe.checks or not self._code.blocks)
        return _Discarding(self) if flags or self._least > -math.inf else self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        """The flips of every shot. Discards are marked only by what sinter compiles."""
        return np.ascontiguousarray(self._answers(bit_packed_detection_event_data)[:, :-1])

    def decode_via_files(
        self, *, dem_path: Path, dets_b8_in_path: Path, obs_predictions_b8_out_path: Path, **_: Any
    ) -> None:
        """As `sinter.predict_observables` decodes. Its files have no room for discards."""
        self._require_fit(dem := stim.DetectorErrorModel.from_file(dem_path))
        packed = np.fromfile(dets_b8_in_path, np.uint8).reshape(-1, -(-dem.num_detectors // 8))
        self._answers(packed)[:, :-1].tofile(obs_predictions_b8_out_path)


class _Discarding(sinter.CompiledDecoder):
    """sinter reads a byte past the flips as a discard. A batch with none needs no such byte."""

    def __init__(self, decoder: SinterDecoder) -> None:
        self._decoder = decoder

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        answers = self._decoder._answers(bit_packed_detection_event_data)
        return answers if answers[:, -1].any() else np.ascontiguousarray(answers[:, :-1])
