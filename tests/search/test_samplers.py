"""galois in the search, and its compiled twin."""

import math
from collections import Counter
from itertools import islice
from operator import xor

import numpy as np
import pytest
from scipy.stats import chi2_contingency

import qcsearch
from qcsearch.search.design.pairs import exit_chains
from qcsearch.search.sieve import distance_search, units
from qcsearch.search.sieve.packed_paths import MAX_WEIGHT, count_lightest, load_seed, new_counter
from qcsearch.search.sieve.samplers import galois_batch, galois_starts
from qcsearch.seeds.shape import Shape
from qcsearch.support.parallel.workers import NEVER
from samples import random_seeds

QUICK = "find --n 3 --k 1 --m 2 --no-validate --keep 3 --solver trellis --rng-seed 1 --json"


def test_the_two_samplers_agree_in_distribution():
    """On what the search cares about: whether a seed is valid, and its two distances."""
    counter, terms, free = new_counter(Shape(2, 1, 2)), np.zeros(1), np.zeros(MAX_WEIGHT)

    def outcome(rows):
        if not load_seed(counter, np.array(rows)):
            return None
        return tuple(
            min(4, count_lightest(counter, one, terms, 0, free, math.inf)) for one in (False, True)
        )

    drawn = Counter(map(outcome, galois_batch(Shape(2, 1, 2), 5000, 0)))
    packed = Counter(outcome(seed.rows) for seed in random_seeds((2, 1, 2), 5000))
    kinds = [kind for kind in drawn if drawn[kind] + packed[kind] >= 20]
    assert len(kinds) > 6
    assert (
        chi2_contingency([[each[kind] for kind in kinds] for each in (drawn, packed)]).pvalue > 1e-3
    )


def test_a_random_search_by_galois_sifts_galois_seeds(cli, monkeypatch):
    drawn = set()

    def recorded(*given):
        batch = galois_batch(*given)
        drawn.update(map(tuple, batch.tolist()))
        return batch

    monkeypatch.setattr(units, "galois_batch", recorded)
    line = f"{QUICK} --strategy random --samples 3000"
    assert {entry["found"]["sampler"] for entry in cli(line).json["entries"]} == {"packed"}
    assert not drawn
    shown = cli(f"{line} --sampler galois -o other.json").json
    assert shown["run"]["counts"]["sampled"] == 3000 and len(drawn) > 2990
    assert all(
        tuple(e["rows"]) in drawn and e["found"]["sampler"] == "galois" for e in shown["entries"]
    )


@pytest.mark.parametrize("shape", [Shape(3, 1, 2), Shape(3, 1, 20)], ids=str)
def test_general_chains_and_samples_past_the_sieve_start_from_galois(shape):
    search = distance_search.DistanceSearch(shape, "outer", "anneal", None, 1, "sat", 5, "galois")
    tasks, starts = list(islice(search._tasks(None, NEVER), 14)), galois_starts(shape, 5)
    assert {task.family for task in tasks} == {"general", "linear", "css"}
    for task in tasks:
        assert task.start == (next(starts) if task.family == "general" else None)


def test_a_chain_moves_on_from_its_start():
    shape = Shape(3, 1, 2)
    start = qcsearch.load_seed("best-3-1-2").rows
    task = units.DistanceTask(shape, "outer", "outer", "general", 1, 1, (0, 0), "sat", NEVER)
    chains = (task._replace(start=start, label=(rng_seed, 0)) for rng_seed in range(8))
    moved = [leader.rows for chain in chains for leader in units.run_distance_unit(chain).leaders]
    # One transvection adds the same word to every row that it changes.
    assert moved and all(len(set(map(xor, rows, start)) - {0}) == 1 for rows in moved)


def test_a_search_by_wer_draws_from_the_sampler_that_it_records(cli, monkeypatch):
    monkeypatch.setattr(exit_chains, "draw_seed", None)
    shown = cli(f"{QUICK} --objective wer --strategy random --samples 3 --sampler galois").json
    assert {entry["found"]["sampler"] for entry in shown["entries"]} == {"galois"}


def test_galois_draws_no_special_family(cli):
    assert "draws general seeds" in cli(f"{QUICK} --family css --sampler galois", status=2).err
    (entry, *_) = cli(f"{QUICK} --family css --samples 200").json["entries"]
    assert entry["found"]["sampler"] == "packed"
