import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest

import qcsearch
from brute_force import Diagram
from qcsearch.catalog.optima import lightest
from qcsearch.search.exhaustive import units
from qcsearch.search.exhaustive.judging import judge, new_code
from qcsearch.search.exhaustive.profiles import Profile, profiles_of
from qcsearch.search.exhaustive.screen import screen, windows_of
from qcsearch.search.exhaustive.search import ExhaustiveSearch
from qcsearch.search.exhaustive.spaces import spaces_of
from qcsearch.search.exhaustive.tuples import Share
from qcsearch.seeds.closed_paths import minimal_basis
from qcsearch.seeds.generators.encoders import least_encoder, with_memory
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.shape import Shape
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import NEVER
from samples import valid_seeds

WHOLE = Share(0, 1, 0, 1)


def searched(shape, family="general"):
    search = ExhaustiveSearch(Shape(*shape), family)
    with open_pool(1) as pool:
        list(search.run(pool, NEVER))
    return search


def first_term(spectrum):
    return next((weight, count) for weight, count in enumerate(spectrum) if count)


def best_of(seeds):
    terms = (first_term(qcsearch.spectra(seed, 6).spectrum) for seed in seeds)
    return min(terms, key=lambda term: (-term[0], term[1]))


@pytest.mark.parametrize(
    ("shape", "best"),
    {
        (2, 1, 2): (3, 2), (2, 1, 3): (4, 2), (2, 1, 4): (5, 3),
        (3, 1, 1): (3, 3), (3, 1, 2): (4, 7), (3, 1, 3): (5, 3),
        (3, 2, 1): (2, 7), (3, 2, 2): (3, 11), (3, 2, 3): (4, 33),
    }.items(),
)  # fmt: skip
def test_the_reference_values(shape, best):
    assert searched(shape).best[:2] == best


def seeds_of_every_code(n, rows, frames, letters="IXYZ"):
    """With no symmetry used."""
    words = ["".join(word) for word in itertools.product(letters, repeat=n * frames)][1:]
    texts = ["|".join(word[at : at + n] for at in range(0, len(word), n)) for word in words]
    for generators in itertools.combinations(texts, rows):
        try:
            yield qcsearch.from_generators(list(generators))
        except qcsearch.InputError:
            continue


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("shape", "frames"), [((2, 1, 1), 3), ((3, 2, 0), 1), ((3, 1, 0), 1)])
def test_a_plain_loop_over_all_generators_agrees(shape, frames):
    n, k, m = shape
    seeds = (s for s in seeds_of_every_code(n, n - k, frames) if s.k == k and s.m <= m)
    assert searched(shape).best[:2] == best_of(seeds)


def test_a_plain_loop_over_all_seeds_agrees():
    def commutation(a, b):
        return ((a >> 1 & b ^ a & b >> 1) & 5).bit_count() % 2

    seeds = [
        qcsearch.Seed(2, 1, 0, rows)
        for rows in itertools.permutations(range(1, 16), 4)
        if all(
            commutation(rows[i], rows[j]) == (i ^ 1 == j)
            for i, j in itertools.combinations(range(4), 2)
        )
    ]
    assert len(seeds) == 720 and searched((2, 1, 0)).best[:2] == best_of(seeds)


@pytest.mark.parametrize("shape", [(2, 1, 2), (3, 1, 2), (3, 2, 2), (2, 1, 3)])
def test_a_seed_with_a_larger_kernel_does_no_better_than_its_code(shape):
    odd = [s for s in valid_seeds(shape, 400) if KernelGraph(s).vertices.dimension][:12]
    assert odd
    for seed in odd:
        plain = least_encoder(minimal_basis(seed), seed.n)
        assert plain.m <= seed.m
        assert first_term(Diagram(seed).spectra(5)[0]) == first_term(Diagram(plain).spectra(5)[0])


@pytest.mark.parametrize("degrees", [(1,), (2,), (0, 1), (1, 1), (1, 2)])
def test_the_spaces_are_as_many_as_the_gaussian_binomials_say(degrees):
    bits = sum(degrees) + len(degrees)

    def subspaces(size):
        return math.prod(2**bits - 2**i for i in range(size)) // math.prod(
            2**size - 2**i for i in range(size)
        )

    assert len(spaces_of(Profile(3, "general", degrees)).forms) == sum(map(subspaces, range(3)))


def generators_covered(profile):
    """Each listed code stands for its orbit: its orders of the qubits and their Cliffords."""
    spaces = spaces_of(profile)
    bases = np.where(spaces.of_z == 0, np.where(spaces.of_x == 0, 1, 3), 6)
    orbit = np.searchsorted(spaces.orbits, np.arange(len(bases)), side="right") - 1
    total = 0
    for codes in units.batches(units.Unit(profile, WHOLE)):
        for code in codes.tolist():
            orders = len(set(itertools.permutations(code)))
            share = code.count(code[0]) / sum(orbit[each] == orbit[code[0]] for each in code)
            total += orders * bases[code].prod() * (orbit == orbit[code[0]]).sum() * share
    return round(total)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_listed_codes_cover_as_many_generators_as_a_formula_counts(n):
    """Of two words u and v, 2^(2n-1) (4^n + 1) pairs commute. Zero opens no code."""
    pairs = 2 ** (2 * n - 1) * (4**n + 1)
    assert generators_covered(Profile(n, "general", (1,))) == pairs - 1
    assert generators_covered(Profile(n, "general", (0, 0))) == pairs - 1


@pytest.mark.parametrize("n", [2, 3])
def test_they_cover_as_many_as_a_plain_count_where_shifts_matter(n):
    words = np.arange(4**n)
    swapped = (words >> 1 & 0x15) | (words & 0x15) << 1
    odd = np.bitwise_count(words[:, None] & swapped) & 1
    a, b, c = np.ix_(words, words, words)
    commuting = (odd[a, c] == 0) & (odd[a, b] == odd[b, c])
    assert generators_covered(Profile(n, "general", (2,))) == commuting.sum() - 1


def test_units_share_the_codes_out_exactly():
    def listed(shares):
        unit = (units.Unit(Profile(3, "general", (1, 2)), share) for share in shares)
        return sorted(tuple(code) for u in unit for b in units.batches(u) for code in b.tolist())

    assert listed(Share(i, 3, j, 4) for i in range(3) for j in range(4)) == listed([WHOLE]) != []


@pytest.mark.parametrize("shape", [(3, 1, 2), (2, 1, 3), (4, 2, 1)])
def test_the_screen_and_the_judge_agree_with_the_trellis(shape):
    profile = profiles_of(Shape(*shape), "general")[0]
    spaces, code = spaces_of(profile), new_code(profile.n, profile.degrees)
    codes = np.concatenate(list(units.batches(units.Unit(profile, WHOLE))))
    ranks = judge(spaces, code, codes, shape[2], 0, 0)
    chosen = np.random.default_rng(0).permutation(np.flatnonzero(ranks[:, 0]))[:40]
    for index, basis in zip(chosen, units._bases(profile, codes[chosen]), strict=True):
        if basis:
            seed = least_encoder(list(basis), profile.n)
            assert best_of([seed]) == tuple(ranks[index]) and seed.m <= shape[2]
            for window in windows_of(profile):
                assert screen(spaces, code.degrees, window, codes[[index]], *ranks[index]) == 1


def test_families_reach_what_is_known_of_them():
    assert [searched((3, 1, m), "linear").best[:2] for m in (2, 5)] == [(4, 12), (8, 75)]
    assert searched((3, 1, 2), "css").best.distance == 3


FIND = "find --n 3 --k 1 --m 2 --strategy exhaustive --no-validate -o c.json"


def test_the_command_proves_marks_and_verifies(cli):
    assert "no (3,1,2) seed has a free distance above 4" in " ".join(cli(FIND).out.split())
    document = json.loads(Path("c.json").read_text())
    claim = {"free_distance": True, "paths": True, "among": "general"}
    assert [entry["optimal"] for entry in document["entries"]] == [claim] * len(document["entries"])
    cli("verify c.json --full")
    assert "optimal" in cli("list c.json").out
    assert "reaches the proved optimum" in cli("inspect c.json").out
    assert "is short of the proved optimum" in cli("inspect pto-3-1-3").out


@pytest.mark.parametrize("among", ["general", "css"])
def test_a_false_claim_is_refuted(cli, among):
    weak = with_memory(qcsearch.from_generators(["XXI", "ZZZ"]), 2)
    qcsearch.import_seeds(weak, output="c.json")
    document = json.loads(Path("c.json").read_text())
    document["entries"][0]["optimal"] = {"free_distance": True, "paths": True, "among": among}
    Path("c.json").write_text(json.dumps(document))
    assert "called optimal, but" in cli("verify c.json --full", status=1).out


def test_a_stopped_run_claims_nothing_and_goes_on(cli, monkeypatch):
    real, ran = units.run_unit, []

    def run_unit(task):
        ran.append(task.unit)
        if len(ran) == 3:
            raise KeyboardInterrupt
        return real(task)

    monkeypatch.setattr("qcsearch.search.exhaustive.search.run_unit", run_unit)
    cli(FIND, "--workers", 1, status=130)
    stopped = qcsearch.load_catalog("c.json").entries
    assert stopped and not any(entry.optimal for entry in stopped)
    assert "went on from unit 2" in cli(FIND, "--workers", 1).out
    entries = qcsearch.load_catalog("c.json").entries
    assert {(lightest(entry), bool(entry.optimal)) for entry in entries} == {((4, 7), True)}
    assert entries[0].found["codes_tried"] == searched((3, 1, 2)).tried


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--n 3 --k 1 --m 6", "it has about"),
        ("--n 3 --k 2 --m 2 --family linear", "n-k even"),
        ("--n 3 --k 1 --m 2 --ebits 1", "no ebits"),
        ("--n 3 --k 1 --m 2 --samples 100", "samples"),
    ],
)
def test_what_is_out_of_reach_is_refused(cli, options, cause):
    assert cause in cli(f"find --strategy exhaustive {options}", status=2).err


def test_the_encoders_of_a_code_share_its_paths_and_gain_in_d1():
    seed = qcsearch.load_seed("fgg-3-1-2")
    settings = {"samples": 3000, "rng_seed": 0, "validate": False, "solver": "trellis", "keep": 1}
    (entry,) = qcsearch.find(
        3, 1, 4, encoders_of=seed, objective="inner", **settings
    ).catalog.entries
    assert minimal_basis(entry.seed) == minimal_basis(seed) and lightest(entry) == (4, 12)
    assert entry.d1.upper > qcsearch.distances(seed, solver="trellis").d1.upper


def test_no_shipped_table_falls_as_memory_grows():
    tables = {n: c for n, c in qcsearch.shipped_catalogs().items() if n.startswith("best-")}
    best = {}
    for name, catalog in tables.items():
        for kind in ("free_distance", "d1")[: 1 if name.endswith("linear") else 2]:
            by_memory = itertools.groupby(catalog.entries, lambda entry: entry.m)
            best[name, kind] = [max(getattr(e, kind).lower for e in es) for _, es in by_memory]
            assert best[name, kind] == sorted(best[name, kind]), (name, kind)
    assert best["best-3-1", "d1"][11] >= 38
