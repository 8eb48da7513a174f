import numpy as np
import pytest
import sinter

import qcsearch
from qcsearch import InputError, PauliChannel, SinterDecoder

SEED = qcsearch.load_seed("pto-3-1-3")
CODE, CHANNEL = qcsearch.TurboCode(SEED, SEED, 10, checks=16), PauliChannel(0.15)


def detectors(task, shots):
    return task.circuit.compile_detector_sampler(seed=0).sample(shots, bit_packed=True)


def test_sinter_discards_flagged_shots_unless_told_to_keep_them():
    decoders = {
        "usual": SinterDecoder(CODE, CHANNEL),
        "keeping": SinterDecoder(CODE, CHANNEL, discard_flagged=False),
    }
    task = qcsearch.sinter_task(CODE, CHANNEL)
    found = sinter.collect(
        num_workers=1,
        tasks=[task],
        decoders=list(decoders),
        custom_decoders=decoders,
        max_shots=200,
    )
    usual, keeping = sorted(found, key=lambda stats: stats.decoder, reverse=True)
    assert usual.discards > 100 and usual.errors < 5
    assert keeping.discards == 0 and keeping.errors > 100


def test_a_threshold_discards_just_the_shots_below_it():
    code, channel = qcsearch.TailBitingCode("best-3-1-1", 4), PauliChannel(0.05)
    task, decoder = qcsearch.sinter_task(code, channel), SinterDecoder(code, channel)
    shots, choosy = detectors(task, 100), SinterDecoder(code, channel, min_confidence=0.9)
    compiled = choosy.compile_decoder_for_dem(dem=task.detector_error_model)
    marked = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
    syndromes = np.unpackbits(shots, 1, code.syndrome_bits, bitorder="little")
    doubted = code.decode(syndromes, channel).confidences < 0.9
    assert 0 < doubted.sum() < 100 and (marked[:, -1] == doubted).all()
    flips = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
    assert (marked[:, :-1] == flips).all()
    with pytest.raises(InputError, match="from 0 to 1"):
        SinterDecoder(code, channel, min_confidence=99)


def test_predictions_keep_their_shape_whatever_is_flagged():
    task, decoder = qcsearch.sinter_task(CODE, CHANNEL), SinterDecoder(CODE, CHANNEL)
    shots = detectors(task, 20)
    flips = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
    through_files = sinter.predict_observables_bit_packed(
        dem=task.detector_error_model,
        dets_bit_packed=shots,
        decoder="ours",
        custom_decoders={"ours": decoder},
    )
    assert flips.shape == (20, 3) and (through_files == flips).all()
