"""A lone shot, whose windows fill the lanes, against the same shot in a batch."""

from dataclasses import replace

import numpy as np
import pytest

import qcsearch
from qcdecoder.turbo.windows import shots_worth_cutting
from qcsearch import Experiment, PauliChannel
from qcsearch.error_rates.simulation.shots import draw_errors
from samples import MIXED_CODE

CODE = replace(MIXED_CODE, qubits=1001, checks=0)


@pytest.mark.parametrize("channel", [PauliChannel(0.035), PauliChannel(0.01, erasure=0.1)])
def test_windows_reach_the_posteriors_of_a_batch(channel):
    assert 0 < shots_worth_cutting(*CODE.stages) < 16
    sample = draw_errors(Experiment.of(CODE, channel), 0, 16)[1]
    erased = sample.erased if channel.erasure else np.zeros((16, CODE.length), bool)
    settings = {"iterations": 20, "early_stop": False}
    batch = CODE.decode(sample.syndromes, channel, erased=erased, **settings)
    for shot, syndrome in enumerate(sample.syndromes):
        alone = CODE.decode(syndrome, channel, erased=erased[shot : shot + 1], **settings)
        assert alone.posteriors[0] == pytest.approx(batch.posteriors[shot], abs=0.02)


def test_a_lone_shot_stops_at_its_checks_and_leaves_nothing_behind():
    code, channel = qcsearch.load_code("code-1-2-9k"), PauliChannel(0.05)
    sample = draw_errors(Experiment.of(code, channel), 0, 3)[1]
    answers = [code.decode(sample.syndromes[shot], channel) for shot in (0, 1, 2, 0)]
    assert (np.concatenate([each.estimates for each in answers[:3]]) == sample.truths).all()
    assert all(each.converged[0] and each.iterations[0] < 30 for each in answers)
    assert (answers[0].posteriors == answers[3].posteriors).all()


def test_a_simulation_does_not_depend_on_its_batches():
    point = Experiment.of(CODE, PauliChannel(0.05))
    (tally,) = qcsearch.simulate(point, max_shots=16)
    replays = [qcsearch.replay_shot(point, shot) for shot in range(16)]
    assert 0 < tally.errors < 16
    assert tuple(shot for shot, each in enumerate(replays) if each.failed) == tally.failed_shots
