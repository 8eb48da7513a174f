"""Every distance engine stops when asked, and says what it reached.

The waits are far longer than the two seconds promised, which `scripts/bench interrupts` measures,
and far shorter than any of these runs would take.
"""

import re
import signal
import sys
import threading
import time
from types import ModuleType

import pytest

import qcsearch
from qcsearch.distance.solvers import ilp
from qcsearch.distance.solvers.backend import Answer, Budget
from qcsearch.distance.solvers.query import PathQuery, state_problem
from qcsearch.distance.solvers.sat import SatBackend
from qcsearch.distance.trellis import both_ends, engine as trellis, table
from qcsearch.search.sieve.units import DistanceTask, run_distance_unit
from qcsearch.seeds.diagram import diagram_tables
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.shape import Shape
from qcsearch.support.parallel.stopping import watch
from qcsearch.support.parallel.workers import NEVER, Deadline
from samples import DATA, start_command, valid_seeds

SLOW = (DATA / "slow-to-stop.txt").read_text().strip()
BOUNDS = r"free distance \d+(\.\.\d+)?, d1 \d+\.\.\d+"
PATIENCE = 15


def slow_for(solver):
    """The trellis is done with SLOW in seconds, but not with a seed of the largest memory."""
    return qcsearch.load_seed(SLOW) if solver in ("sat", "ilp") else valid_seeds((2, 1, 24), 1)[0]


def engine_threads():
    return [thread for thread in threading.enumerate() if thread.name == "qcsearch-engine"]


def assert_engines_have_ended():
    for thread in engine_threads():
        thread.join(1)
    assert engine_threads() == []


def test_work_is_stopped_at_the_deadline_and_its_faults_reach_the_caller():
    stopped = threading.Event()
    assert watch(lambda: stopped.wait(PATIENCE), stopped.set, Deadline.after(0.01))
    with pytest.raises(ZeroDivisionError):
        watch(lambda: 1 / 0, stopped.set, NEVER)


def test_sat_keeps_to_its_conflicts():
    backend, budget = SatBackend(20), Budget(effort=3000)
    PathQuery(state_problem(KernelGraph(qcsearch.load_seed(SLOW)), True), backend).grow(20)
    assert backend.solve(budget, lambda: None) is Answer.UNKNOWN
    assert 3000 <= budget.used < 5000


@pytest.mark.parametrize("solver", [None, "sat", "ilp", "trellis"])
def test_a_time_limit_ends_every_engine_with_bounds(solver):
    both_ends.compile_search()
    began, shown = time.monotonic(), []
    found = qcsearch.distances(
        slow_for(solver),
        solver=solver,
        time_limit=0.6,
        progress=lambda *at: shown.append(at),
    )
    assert time.monotonic() - began < PATIENCE
    assert 1 <= found.d1.lower < found.d1.upper
    assert shown and all(re.fullmatch(BOUNDS, text) and 0 <= share <= 1 for text, share in shown)
    assert_engines_have_ended()


@pytest.mark.parametrize("solver", [None, "sat", "ilp", "trellis"])
def test_ctrl_c_in_python_ends_every_engine_with_the_bounds_as_they_moved(solver):
    shown = []

    def interrupt_once_they_move(text, share):
        shown.append(text)
        if len(set(shown)) > 1 and engine_threads():
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        qcsearch.distances(slow_for(solver), solver=solver, progress=interrupt_once_they_move)
    assert re.fullmatch(f"bounds reached: {BOUNDS}", caught.value.__notes__[0])
    assert 1 < caught.value.distances.d1.lower < caught.value.distances.d1.upper
    assert_engines_have_ended()


@pytest.mark.parametrize(
    ("solver", "stop"),
    [("sat", signal.SIGINT), ("ilp", signal.SIGTERM), ("trellis", signal.SIGINT)],
)
def test_a_signal_ends_the_command_with_the_bounds(tmp_path, solver, stop):
    line = f"distance {slow_for(solver).inline()} --solver {solver} --time-limit 900"
    with start_command(line, tmp_path) as command:
        try:
            lines = (line for line in command.stderr if re.search(BOUNDS, line))
            next(line for line in lines if "distance 1.." not in line)
            command.send_signal(stop)
            errors = command.communicate(timeout=PATIENCE)[1]
        finally:
            command.kill()
    assert command.returncode == 130 and re.search(f"bounds reached: {BOUNDS}", errors)


def test_a_count_on_the_table_is_halted():
    tables = diagram_tables(KernelGraph(valid_seeds((3, 1, 9), 1)[0]))
    assert table.count_paths(tables, 100, weight_one=False, deadline=Deadline.after(0.01)) == ()


def test_the_sieve_is_halted_within_a_sample():
    shape, deadline = Shape(3, 2, 16), Deadline.after(0.01)
    task = DistanceTask(shape, "inner", "inner", "general", 9, 10**6, (0, 1), "sat", deadline)
    counts = run_distance_unit(task).counts
    assert counts.pop("sampled") == counts.total() < 10
    assert_engines_have_ended()


@pytest.mark.parametrize("shape", [(3, 1, 8), (3, 1, 22)])
def test_find_keeps_its_time_limit_and_has_something_to_show(shape):
    qcsearch.find(2, 1, 1, samples=10, validate=False, keep=1)
    report = qcsearch.find(*shape, time_limit=1, rng_seed=3, workers=1)
    # The released code gave the proofs ten seconds, whatever the limit.
    assert report.seconds < 8 and report.catalog.entries
    assert qcsearch.verify(report.catalog).passed


def test_a_spectrum_that_time_cuts_off_is_the_sieves(monkeypatch):
    settings = {"samples": 50, "keep": 2, "rng_seed": 0, "solver": "trellis", "validate": False}
    whole = qcsearch.find(3, 1, 7, **settings).catalog
    monkeypatch.setattr(both_ends, "first_counts", lambda *given: (0,))
    monkeypatch.setattr(trellis, "fits_trellis", lambda shape: shape.m < 7)
    cut = qcsearch.find(3, 1, 7, **settings).catalog
    for long, short in zip(whole.entries, cut.entries, strict=True):
        assert short.spectrum == long.spectrum[: long.free_distance.upper + 3]
        assert short.spectrum_one == long.spectrum_one[: long.d1.upper + 3]


def test_the_clash_with_highspy_gets_one_line(cli, monkeypatch):
    monkeypatch.setattr(ilp, "cp_model", ilp.cp_model.__wrapped__)
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    assert "needs OR-Tools" in cli("distance pto-3-1-3 --solver ilp", status=2).err
    monkeypatch.setitem(sys.modules, "highspy", ModuleType("highspy"))
    (line,) = cli("distance pto-3-1-3 --solver ilp", status=2).err.splitlines()
    assert "after highspy" in line and "sat solver" in line
