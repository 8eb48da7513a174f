"""Exports that other tools must be able to take at size."""

import shutil
import subprocess

import pytest

import qcsearch
from samples import reference_seed

SEED = reference_seed("pto-3-1-3")


def test_a_sinter_task_grows_linearly():
    channel = qcsearch.PauliChannel(0.01)
    short, long = (qcsearch.TurboCode(SEED, SEED, qubits) for qubits in (60, 600))
    tasks = [qcsearch.sinter_task(code, channel) for code in (short, long)]
    sizes = [len(f"{task.circuit}{task.detector_error_model}") for task in tasks]
    assert sizes[1] < 15 * sizes[0]
    decoder = qcsearch.SinterDecoder(long, channel)
    assert decoder.compile_decoder_for_dem(dem=tasks[1].detector_error_model) is decoder


def test_a_dense_state_diagram_asks_for_a_layout_that_finishes():
    text = qcsearch.to_graphviz(SEED)
    assert "layout=neato" in text and text.count("->") == 1024
    assert "layout" not in qcsearch.to_graphviz(SEED, kernel_only=True)


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_dot_draws_the_papers_state_diagram():
    text = qcsearch.to_graphviz(SEED).encode()
    drawn = subprocess.run(["dot", "-Tsvg"], input=text, capture_output=True, timeout=50)
    assert drawn.stdout.count(b'class="edge"') == 1024
