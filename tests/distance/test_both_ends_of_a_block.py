"""The search from both ends lists just the operators that brute force does."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from listed_operators import list_operators
from qcsearch.distance.finite.exact import halves, search
from qcsearch.distance.finite.exact.checks import Checks
from qcsearch.distance.finite.exact.search import Search
from qcsearch.search.design.blocks.staircase import with_random_check
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import Deadline
from samples import DATA
from small_codes import check_any_plan, finished, rows_of

PLANTED = np.array([2, 1, 3, 3, 1, 2, 2, 1])


@pytest.mark.parametrize("room", [0, search.MAX_UNIT])
def test_any_plan_lists_what_brute_force_does(monkeypatch, room):
    monkeypatch.setattr(search, "MAX_UNIT", room)
    for seed in range(room, room + 42):
        check_any_plan(seed, 7)


@functools.cache
def planted_code(weight):
    """100 qubits, whose one light logical operator is on the first few."""
    rows, rng = np.zeros((1, 100), dtype=np.uint8), np.random.default_rng(weight)
    rows[0, :weight] = PLANTED[:weight]
    while len(rows) <= 66:
        rows = with_random_check(rows, rng)
    return rows[1:]


@pytest.mark.parametrize("weight", [7, 8])
@pytest.mark.parametrize(
    ("places", "more_units", "workers"),
    [
        (range(8), 0, 1),
        (range(99, 91, -1), 1, 2),
        (range(46, 54), 3, 3),
        (range(0, 100, 13), 2, 1),
        ([0, 1, 2, 3, 96, 97, 98, 99], 0, 4),
        ([99, 0, 5, 9, 14, 20, 27, 33], 1, 2),
        ([0, 99, 93, 88, 80, 75, 71, 60], 2, 1),
    ],
)
def test_a_planted_operator_is_found_wherever_it_lies(weight, places, more_units, workers):
    places = list(places)[:weight]
    order = np.argsort([*places, *np.setdiff1d(range(100), places)])
    usual = Search.up_to(Checks.of_stabilizers(planted_code(weight)[:, order]), weight)
    windows = [each._replace(unit_bits=each.unit_bits + more_units) for each in usual.plan.windows]
    found = finished(Search(usual.checks, replace(usual.plan, windows=windows), 5, 2e6), workers)
    planted = np.zeros(100, dtype=int)
    planted[places] = PLANTED[:weight]
    assert rows_of(found.operators, 100) == [planted.tolist()]


def test_a_search_goes_on_from_any_task():
    usual = Search.up_to(Checks.of_stabilizers(planted_code(7)[:24, :50]), 5)
    searched = replace(usual, task_cost=5e5)
    with open_pool(2) as pool:
        steps = list(searched.run(pool, 10**5))
        assert len(steps) > 3 and steps[-1].harmful.sum() > 10
        assert list(searched.run(pool, 10, Deadline.after(0))) == []
    for step in steps[:-1:2]:
        resumed = finished(searched, done=step)
        assert rows_of(resumed.operators, 50) == rows_of(steps[-1].operators, 50)
    assert len({searched.digest, usual.digest, replace(searched, seed=1).digest}) == 3


def test_with_no_room_for_them_all_the_lightest_is_kept_and_all_are_counted():
    rows = planted_code(7)[:14, :30]
    every, few = list_operators(rows, 4), list_operators(rows, 4, most=2)
    assert list(few.harmful) == list(every.harmful) and len(few.operators) == 2
    assert few.operators.weights.min() == every.operators.weights.min() < 4


def test_a_list_that_outgrows_memory_is_refused(monkeypatch):
    monkeypatch.setattr(halves, "MAX_LIST", 1000)
    with pytest.raises(halves.OutOfRoom):
        list_operators(planted_code(8), 9)


def test_the_published_count_of_a_code_without_its_last_check():
    text = (DATA / "inputs" / "123-62-12.txt").read_text().split()
    rows = np.array([list(map("IZXY".index, row)) for row in text], dtype=np.uint8)
    assert list(list_operators(rows[:-1], 10).harmful) == [0] * 10 + [2]
