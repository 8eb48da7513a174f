import pytest

from qcsearch import cli as command_line
from qcsearch.support.typed_numbers import parse_list

S = "simulate --outer pto-3-1-3 --json --max-shots 1"


def points(shown):
    return [(point["qubits"], point["p"]) for point in shown.json]


@pytest.mark.parametrize(
    ("text", "whole", "values"),
    [
        ("50,200", True, [50, 200]),
        ("100,200,1000", True, [100, 200, 1000]),
        ("08,09,10", True, [8, 9, 10]),
        ("1e3 2.5e3, 1_000", True, [1000, 2500, 1000]),
        ("[1e2:3e2:1e2]", True, [100, 200, 300]),
        ("5%, 7 %", False, [0.05, 0.07]),
        ("9%:11%:1%", False, [0.09, 0.1, 0.11]),
        ("0,1e-9,0.75,1", False, [0, 1e-9, 0.75, 1]),
        ("0.1,0.12", False, [0.1, 0.12]),
        ("1/8", False, [0.125]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_lists_that_have_one_meaning(text, whole, values):
    assert parse_list(text, whole=whole) == values


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--qubits 1,024 --p 0.1", "the comma in '1,024'"),
        ("--qubits 50,10,000 --p 0.1", "the comma in '10,000'"),
        ("--qubits 10 000 --p 0.1", "the space in '10 000'"),
        ("--qubits 1.000 --p 0.1", "no separators"),
        ("--qubits 2.5 --p 0.1", "not a whole number"),
        ("--qubits 1e999999999 --p 0.1", "out of range"),
        ("--qubits 5% --p 0.1", "not a number"),
        ("--qubits 2 --p 0,01", "the comma in '0,01'"),
        ("--qubits 2 --p 0,05:0,1:0,01", "the comma in '0,05'"),
        ("--qubits 2 --p 1,5%", "% after each"),
        ("--qubits 2 --p 0.1:0.01:0.2", "with the step last"),
        ("--qubits 2 --p 0.1 --max-errors 1,000", "has a comma"),
        ("--qubits 2 --p 0.1 --bias 0,5", "has a comma"),
        ("--qubits 2 --p 0.1 --time-limit 5%", "not a number"),
        ("--qubits 2 --p 1/0", "not a number"),
        ("--qubits 2 --p 0.1 --channel 1,1,10", "X:Y:Z"),
    ],
)
def test_a_number_with_two_meanings_is_refused(cli, options, cause):
    assert cause in cli(f"{S} {options}", status=2).err


@pytest.mark.parametrize(
    ("options", "warning", "run"),
    [
        ("--qubits 2 --p 0,1", "the comma in '0,1'", [(2, 0), (2, 1)]),
        ("--qubits 2,500 --p 0.1", "for one, write 2500", [(2, 0.1), (500, 0.1)]),
        ("--qubits 2 --p 0.01:0.01:0.03", "the one point 0.01", [(2, 0.01)]),
    ],
)
def test_a_list_that_may_be_a_slip_gets_a_warning(cli, options, warning, run):
    shown = cli(f"{S} {options}")
    assert warning in shown.err and points(shown) == run


def test_ordinary_spellings_are_taken(cli):
    line = "simulate --outer pto-3-1-3 --qubits 1e3 --p 5% --max-shots 1e6 --max-errors 1e0 --json"
    shown = cli(line, "--messages", "Posterior", "--channel", "Depolarizing")
    assert points(shown) == [(1000, 0.05)] and shown.json[0]["errors"] == 1
    assert cli("distance pto-3-1-3 --solver SAT --json").json["d1"]["method"] == "sat"
    assert "DEPOLARIZE1(0.05)" in cli("export pto-3-1-3 --qubits 2e0 --p 5%").out


def test_thousands_and_minutes_have_their_letters(cli):
    line = "simulate --outer best-2-1-1 --qubits 9k --p 0.1 --max-shots 1 --time-limit 5m --json"
    assert cli(line).json[0]["qubits"] == 9000
    context = command_line.qcsearch.commands["verify"].make_context(
        "verify", ["x", "--time-limit", "5m"]
    )
    assert 300 in context.params.values()
