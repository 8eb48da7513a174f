import numpy as np
import pytest

import qcsearch
from qcdecoder.turbo.repair import repair
from qcsearch import Mixture, PauliChannel, Seed, Tally, TurboCode
from qcsearch.error_rates.exit_charts.curves import OUTER_POINTS
from qcsearch.search.design.mixtures import library, testbed
from qcsearch.search.design.mixtures.breeding import BreedTask, run_breeding
from qcsearch.search.design.mixtures.share_search import ShareSearch
from qcsearch.search.design.mixtures.shares import Chart, Side
from qcsearch.search.design.mixtures.sizing import goal_for, sized
from qcsearch.search.design.reports import missed_targets
from qcsearch.support.parallel.workers import NEVER
from samples import counted, reference_seed


@pytest.fixture(scope="module")
def search():
    return ShareSearch(goal_for(0.4, 5000), PauliChannel(0), 0)


def test_the_linear_programs_find_the_best_shares_of_a_grid(search):
    (outer, inner), used = search.sides, search.solution.mixtures
    by_rate = sorted((x for x in outer.profiles if x.seed in used[0].seeds), key=lambda x: x.qubits)
    kept = [
        [by_rate[0], by_rate[len(by_rate) // 2], by_rate[-1]],
        [x for x in inner.profiles if x.seed == used[1].seeds[0]],
    ]
    sides = (Side(profiles, side.levels) for profiles, side in zip(kept, search.sides, strict=True))
    chart, grid = Chart(*sides, search.goal), np.linspace(0.002, 0.998, 60)
    slow = max(
        chart._linearised(np.array([a, b, 1 - a - b, 1])).merit
        for a in grid
        for b in grid[grid < 1 - a]
    )
    assert -2 < slow - 1e-3 < chart.solve(np.array([1 / 3] * 3 + [1]), 0.3).merit < slow + 0.03


def test_the_predicted_threshold_parts_blocks_that_decode_from_those_that_do_not(search):
    code = TurboCode(*search.solution.mixtures, 3000, 2)
    below, above = (
        qcsearch.decoding_trajectory(code, PauliChannel(search.threshold * scale), iterations=25)
        for scale in (0.87, 1.13)
    )
    assert below[-1][1] > 0.95 > 0.7 > above[-1][1]
    assert search.threshold > 0.88 * PauliChannel(0).hashing_bound(0.4)


def test_the_library_holds_its_seeds_own_curves():
    channel = PauliChannel(0.085)
    bed = testbed.Testbed(testbed.Conditions(channel, rng_seed=1, qubits=16384))
    for side, as_outer in zip(library.library_sides(channel), (True, False), strict=True):
        for profile in side.profiles[::40]:
            again = bed.measure(profile.seed, as_outer, 12_000)
            np.testing.assert_allclose(profile.curve, again.curve, atol=0.04)
    seed = reference_seed("pto-3-1-3")
    curve = qcsearch.exit_curve(Mixture({seed: 1, Seed(1, 1, 0, (2, 1)): 1}), steps=6000)
    assert curve.a_priori == OUTER_POINTS
    np.testing.assert_allclose(
        curve.extrinsic, bed.measure(seed, True, 18_000).curve / 2, atol=0.02
    )


def test_breeding_replaces_a_poor_inner_seed(search):
    conditions = testbed.Conditions(PauliChannel(search.threshold), qubits=8192)
    poor, prices = Seed(1, 1, 0, (2, 1)), search.solution.prices[1]
    found, bred = run_breeding(BreedTask(conditions, False, prices, (poor,), 30, (0, 0), NEVER))
    before = prices.gain(testbed.testbed_of(conditions).measure(poor, False))
    assert bred == 30 and max(map(prices.gain, found)) > before


@pytest.mark.parametrize(("rate", "length"), [(0.02, 400), (0.5, 125), (0.8, 3000), (0.8, 100_000)])
def test_a_code_keeps_its_rate_and_its_length(rate, length):
    goal = goal_for(rate, length)
    code, _ = sized(ShareSearch(goal, PauliChannel(0), 0), goal, 50)
    assert 0.85 * length < code.length <= length and code.rate >= rate


def test_the_command_stores_a_code_for_biased_noise_that_its_own_check_line_runs(cli):
    line = "design --rate 1/3 --length 600 --bias 10 --samples 8 --rng-seed 1 --name mine --json"
    report = cli(line, "--construction", "turbo").json
    code = qcsearch.load_code("designs.json:mine")
    assert code.length <= 600 and code.rate >= 1 / 3
    assert [(r["shots"], r["channel"]) for r in report["codes"][0]["simulations"]] == [
        (2, "1.0:1.0:20.0")
    ] * 2
    unbiased = ShareSearch(goal_for(1 / 3, 600), PauliChannel(0), 0).threshold
    assert report["run"]["exit_threshold"] > 1.1 * unbiased
    checked = cli(
        report["run"]["check"].removeprefix("qcsearch "), "--max-shots", 64, "--json"
    ).json
    assert [point["errors"] < 16 for point in checked] == [True, True]
    cli("verify designs.json")


@pytest.mark.parametrize(("qubits", "length"), [(12, 72), (3, 15), (1, 23), (20, 31)])
def test_a_short_code_has_the_length_that_was_offered_and_is_near_a_random_one(cli, qubits, length):
    line = f"design --rate {qubits}/{length} --length {length} --samples 4 --rng-seed 0"
    shown = cli(line).out
    code = qcsearch.load_code("designs.json")
    assert (code.qubits, code.length) == (qubits, length)
    assert "tail-biting" in shown and "random" in shown
    tally = counted(code, PauliChannel(0.6 * PauliChannel(0).hashing_bound(code.rate)), 1500)
    assert tally.wer_interval[0] < 2 * tally.random_code_wer


def test_in_between_the_two_constructions_race():
    lines = []
    report = qcsearch.design_code(
        1 / 3, 210, samples=6, rng_seed=0, progress=lambda text, _: lines.append(text)
    )
    assert "racing the two constructions" in lines
    assert (report.construction, report.code.length) == ("tail-biting", 210)


@pytest.mark.parametrize(("length", "construction"), [(30, "tail-biting"), (600, "turbo")])
def test_a_design_for_erasures_is_judged_under_them(length, construction):
    noise = PauliChannel(0, erasure=0.2)
    report = qcsearch.design_code(
        1 / 3, length, construction=construction, channel=noise, samples=2
    )
    high, low = (tally.metadata["erasure"] for tally in report.tallies)
    assert high == 0.2 > low and f"--erasure 0.2,{low}" in report.check_command("c.json")
    assert construction == "tail-biting" or 0.25 < report.exit_threshold < 1 / 3


def test_a_design_that_misses_says_so(cli):
    line = "design --rate 0.5 --length 200 --p 0.072 --iterations 20 --samples 12"
    err = cli(line).err
    assert "The waterfall misses its target of 0.02 at p=0.072" in err and "Try a lower --p" in err
    err = cli("design --outer 2,1,1 --inner 2,1,1 --qubits 200 --p 0.12 --samples 40").err
    assert "The waterfall misses its target of 0.2" in err and "--rate and --length" in err
    tallies = [Tally(metadata={"p": 0.1}, shots=shots, errors=2 * (shots > 0)) for shots in (90, 0)]
    doubtful, unknown = missed_targets(tallies, (0.02, 0.02), ("", ""))
    assert "may miss" in doubtful and "not measured" in unknown
    assert missed_targets(tallies[:1] * 2, (0.03, 0.03), ("", "")) == ()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--rate 1 --length 1000", "below 1"),
        ("--rate 0.9 --length 9000", "limit of 0.8"),
        ("--rate 0.5 --length 9000 --p 0.08", "hashing bound, which is 0.07439"),
        ("--rate 0.5 --length 9000 --floor-p 0.08", "hashing bound"),
        ("--rate 0.5 --length 50 --construction turbo", "too short for rate 0.5"),
        ("--rate 0.5 --length 4", "too short for rate 0.5"),
        ("--rate 0.5 --length 5k --construction tail-biting", "limit of 4,096"),
        ("--rate 0.5 --length 1e7", "limit of 1,000,000"),
        ("--rate 0.5", "both --rate and --length"),
        ("--rate 0.5 --length 900 --qubits 5", "for a pair"),
        ("--outer 2,1,1", "--outer and --inner"),
    ],
)
def test_an_impossible_request_is_refused(cli, tmp_path, options, cause):
    assert cause in cli(f"design {options}", status=2).err
    assert not (tmp_path / "designs.json").exists()


@pytest.fixture(scope="module")
def checks():
    seed = reference_seed("pto-3-1-3")
    return TurboCode(seed, seed, 200, checks=60)._extra_checks


def repaired(checks, wrong, doubtful=()):
    """The word, and the tries, after repair of a confident estimate when the truth is all I."""
    word = np.zeros(len(checks.masks), np.uint8)
    for letter in wrong:
        word[letter >> 2] ^= letter & 3
    beliefs = np.where(np.arange(4) == word[:, None], 1, 1e-12)
    for letter in doubtful:
        beliefs[letter >> 2, word[letter >> 2] ^ letter & 3] = 0.1
    failed = int(np.bitwise_xor.reduce(checks.masks[np.arange(len(word)), word]))
    return word, repair(checks, word, beliefs, failed)


def test_repair_mends_doubtful_qubits_and_up_to_three_confident_paths(checks):
    table, scattered = checks.path_table, [4 * qubit + 1 + qubit % 3 for qubit in range(5, 250, 17)]
    paths = [table.letters[table.starts[i] : table.starts[i + 1]].tolist() for i in (40, 900, 9000)]
    for wrong, doubtful in [
        (scattered, [*scattered, 10, 14]),
        (paths[2], ()),
        (paths[2] + scattered[:6], scattered[:6]),
        (paths[1] + paths[2], ()),
        (paths[0] + paths[1] + paths[2], ()),
    ]:
        word, tried = repaired(checks, wrong, doubtful)
        assert tried and not word.any()
    word, tried = repaired(checks, scattered)
    assert not tried and np.count_nonzero(word) == len(scattered)
