"""A claim that a seed is the best is checked, or is shown as no more than a claim."""

import itertools
import json
from pathlib import Path

import pytest

import qcsearch
from qcsearch.catalog.optima import lightest, refutation, standing
from qcsearch.seeds.generators.families import in_family
from samples import DATA, valid_seeds

INPUTS = DATA / "inputs"


def claiming(seed, among="general", **flags):
    """Write c.json, in which the seed is called optimal."""
    Path("c.json").unlink(missing_ok=True)
    qcsearch.import_seeds(seed, name="mine", output="c.json")
    document = json.loads(Path("c.json").read_text())
    claim = {"free_distance": True, "paths": True, "among": among}
    document["entries"][0]["optimal"] = claim | flags
    Path("c.json").write_text(json.dumps(document))


def said(cli, line, **settings):
    return " ".join(cli(line, **settings).out.split())


def test_families_are_those_of_a_list_of_all_stabilizers():
    kept_by = {"css": str.maketrans("XY", "IZ"), "linear": str.maketrans("XYZ", "YZX")}

    def product(left, right):
        return "".join(
            "IXZY"["IXZY".index(a) ^ "IXZY".index(b)] for a, b in zip(left, right, strict=True)
        )

    seen = set()
    for seed in valid_seeds((3, 1, 0), 400):
        first, second = qcsearch.stabilizer_generators(seed)
        group = {"III", first, second, product(first, second)}
        for family, table in kept_by.items():
            member = {each.translate(table) for each in group} <= group
            assert in_family(seed, family) == member
            seen.add((family, member))
    assert seen == set(itertools.product(kept_by, (False, True)))


@pytest.mark.parametrize("family", ["css", "linear"])
def test_what_a_search_of_a_family_finds_is_of_it_and_verifies(cli, family):
    find = f"find --n 3 --k 1 --m 1 --strategy exhaustive --family {family} --no-validate -o c.json"
    assert "claimed" not in cli(find).out
    assert "unchecked" not in cli("verify c.json --full --json").json


@pytest.mark.parametrize("family", ["css", "linear", "cyclic"])
def test_a_seed_must_be_of_its_family(cli, family):
    Path("c.json").write_text((INPUTS / "not-css.json").read_text().replace("css", family))
    assert f"it is no {family} seed" in said(cli, "verify c.json --full", status=1)
    assert f"wrongly called optimal among {family}" in said(cli, "list c.json")


def test_each_of_two_entries_that_tie_must_be_of_the_family(cli):
    catalog = qcsearch.import_seeds(
        [qcsearch.from_generators(f"{x},ZZZZ") for x in ("YYXX", "XXXX")]
    )
    for entry in catalog.entries:
        entry.optimal = qcsearch.load_catalog(INPUTS / "not-css.json").entries[0].optimal
    (failure,) = qcsearch.verify(catalog).failures
    assert failure == f"{catalog.entries[0].name}: it is called optimal, but it is no css seed"


def test_false_flags_claim_nothing(cli):
    assert "optimal" not in cli("list", INPUTS / "flags-false.json").out
    assert "calls it" not in cli("inspect", INPUTS / "flags-false.json").out


def test_a_shipped_seed_refutes_a_claim(cli):
    for command, status in (("verify", 1), ("inspect", 0)):
        text = " ".join(cli(command, INPUTS / "not-best.json", status=status).out.split())
        assert "but best-5-1-2-outer has 6 (x60)" in text and "proved optimum" not in text


@pytest.mark.parametrize(
    ("name", "among", "flags", "rival"),
    [
        ("best-2-1-6-outer", "general", {}, "best-2-1-6-outer-v2 has 7 (x24)"),
        ("best-2-1-6-outer", "general", {"paths": False}, ""),
        ("best-2-1-6", "general", {"free_distance": False}, ""),
        ("best-3-2-4-outer", "general", {}, "best-3-2-4-outer-v2 has 4 (x1)"),
        ("fgg-3-1-2", "linear", {}, ""),
        ("fgg-3-1-2", "general", {}, "4 (x7)"),
    ],
)
def test_rivals_are_held_to_what_is_claimed(cli, name, among, flags, rival):
    claiming(qcsearch.load_seed(name), among, **flags)
    cause = refutation(qcsearch.load_catalog("c.json").entries[0])
    assert rival in cause and bool(cause) == bool(rival)


def test_a_narrower_seed_is_a_rival_too(cli):
    claiming(qcsearch.from_generators("XXXXXX,ZZIIII,IZZIII,IIIZZI,IIIIZZ"))
    catalog = qcsearch.load_catalog("c.json")
    five = qcsearch.import_seeds("XZZXI,IXZZX,XIXZZ,ZXIXZ", name="five").entries
    assert refutation(catalog.entries[0], five) == "five has 3 (x30)"


def test_a_sampled_claim_is_not_checked_and_is_not_called_proved(cli, monkeypatch):
    monkeypatch.setattr("qcsearch.verification.optima._SAMPLE_SECONDS", 0.01)
    claiming(qcsearch.load_seed("best-3-2-4-outer-v2"))
    assert "optimality is not checked" in (text := said(cli, "verify c.json"))
    assert text.endswith("no claim failed, 1 not checked")
    assert "(claimed optimal)" in said(cli, "list c.json")
    assert "proved optimum" not in (text := said(cli, "inspect c.json")) and "verify --full" in text


def test_shipped_optima_are_proved():
    entries = [
        e for each in qcsearch.shipped_catalogs().values() for e in each.entries if e.optimal
    ]
    assert {standing(entry) for entry in entries} == {
        "optimal",
        "optimal d*",
        "optimal among linear",
    }
    assert all(lightest(entry) and not refutation(entry) for entry in entries)
