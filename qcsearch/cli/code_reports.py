"""What commands print of finite codes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from qcsearch.cli.distance_reports import print_best_known, print_block_codes
from qcsearch.cli.reports import WER_COLUMN
from qcsearch.cli.terminal import print_table, say
from qcsearch.codes.options import noise_text

if TYPE_CHECKING:
    from qcsearch.catalog.model import Simulation, StoredCode


def _noise(simulation: "Simulation") -> str:
    return noise_text(vars(simulation), "") + f" ({simulation.channel})" * (
        simulation.channel != "depolarizing"
    )


def _duration(seconds: float) -> str:
    value, unit = (seconds, "s") if seconds >= 1 else (1e3 * seconds, "ms")
    return f"{float(f'{value:.2g}'):g} {unit}"


def _assistance(code: "StoredCode") -> str:
    """The ebits of a word and the hashing bound that they give, if it consumes any."""
    from qcsearch.catalog.stored_codes import to_code
    from qcsearch.codes.channel import PauliChannel
    from qcsearch.seeds.inline import parse_inline

    if not any(parse_inline(part.seed).ebits for part in [*code.outer, *(code.inner or ())]):
        return ""
    built = to_code(code)
    bound = PauliChannel(0).hashing_bound(built.rate, built.ebits / built.length)
    return f" with {built.ebits:,} ebits (hashing bound {bound:.3f})"


def print_codes(codes: Iterable["StoredCode"]) -> None:
    from qcsearch.catalog.merging import PROVISIONAL
    from qcsearch.catalog.simulations import to_tally

    rows: list[list[object]] = []
    blocks = []
    for code in codes:
        if code.stabilizers and code.distance and not code.simulations:
            blocks.append(code)
            continue
        length = code.physical_qubits
        about = [
            code.name + " (provisional)" * (PROVISIONAL in code.found),
            length or "-",
            code.qubits,
            f"{code.qubits / length:.4f}{_assistance(code)}" if length else "-",
            *(
                "-" if gates is None else f"{gates} ({depth})"
                for gates, depth in ((code.gates, code.depth), (code.lean_gates, code.lean_depth))
            ),
        ]
        results = [[_noise(simulation), to_tally(simulation)] for simulation in code.simulations]
        rows += ([*about, *result] for result in results or [[]])
    if rows or not blocks:
        print_table(["code", "N", "K", "rate", "gates (depth)", "--lean", "p", WER_COLUMN], rows)
    if blocks:
        say("" if rows else f"{len(blocks)} block code{'s' * (len(blocks) > 1)}:")
        print_block_codes(blocks)


def print_summary(about: dict[str, Any]) -> None:
    """`about` is what `inspect_code` gives."""
    ebits = f", consuming {about['ebits']} ebits" * bool(about["ebits"])
    say(f"{about['name'] or 'code'}: [[{about['physical_qubits']}, {about['qubits']}]]{ebits}")
    if distance := about.get("distance"):
        bounds = "..".join(map(str, dict.fromkeys([distance["lower"], distance["upper"]])))
        say(f"distance, as stored: {bounds}")
    if about.get("best_known"):
        print_best_known(about["physical_qubits"], about["qubits"], (distance or {}).get("lower"))
    say(f"true rate: {about['rate']:.5f} (nominal {about['nominal_rate']:.5f})")
    say(f"hashing bound at the true rate: p = {about['hashing_bound']:.5f} (depolarizing)")
    for prefix, command in (("", "export"), ("lean_", "export --lean")):
        if (gates := about[f"{prefix}gates"]) is not None:
            say(f"{command}: {gates:,} two-qubit gates, of depth {about[f'{prefix}depth']:,}")
    if about.get("scatter"):
        say("scattered: the physical qubits are sent in a fixed pseudo-random order")
    if not about["outer"]:
        _print_checks(about)
        return
    (_print_ring if about.get("tail_biting") else _print_iterations)(about)
    _print_stages(about)


def _print_checks(about: dict[str, Any]) -> None:
    say(
        f"block code: {about['rows']:,} rows, of mean weight {about['mean_row_weight']:.3g} "
        f"and at most {about['max_row_weight']:,}"
    )
    names = {"list": "the list decoder", "bp-osd": "BP-OSD", None: "none here suits it"}
    say(f"decoder: {names[about['algorithm']]}")
    say(f"checksum: {about['checksum']}")


def _print_ring(about: dict[str, Any]) -> None:
    given = about.get("given_checks")
    source = f", {given} of them chosen" if given else f" of seed {about['interleaver_seed']}"
    say(f"tail-biting, with {about['checks']} extra checks{source}")
    size = about["decoder"].get("list_size")
    say(f"decoder: a list of {f'at most {size:,} nodes' if size else 'the usual size'}")
    seconds = _duration(about["seconds_per_iteration"])
    say(
        f"cost of a shot: it depends on p. Roughly {seconds} on one core where errors are rare, "
        "10 times that at a WER near 1e-3, and more beyond; `simulate` measures it"
    )


def _print_iterations(about: dict[str, Any]) -> None:
    shaping = ["padding", *(["interleaver_seed", "spread", "checks"] if about["inner"] else [])]
    shaping += ["interleaver"] * ("interleaver" in about)
    lean = " (lean)" * bool(about.get("lean_checks"))
    values = about | {"checks": f"{about['checks']}{lean}"}
    say(", ".join(f"{name.replace('_', ' ')} {values[name]}" for name in shaping))
    decoder, seconds = about["decoder"], about["seconds_per_iteration"]
    if decoder:
        stop = f"at most {decoder['iterations']} iterations, patience {decoder['patience']}"
        rule = stop if decoder["early_stop"] else f"always {decoder['iterations']} iterations"
        say(f"decoder: {decoder['messages']} messages, {rule}")
    most = f", and {_duration(seconds * decoder['iterations'])} for them all" if decoder else ""
    say(
        f"cost of a shot: {about['cost'] / about['physical_qubits']:,.0f} multiply-adds a qubit "
        f"an iteration; roughly {_duration(seconds)} an iteration on one core{most}"
    )


def _print_stages(about: dict[str, Any]) -> None:
    say(f"checksum: {about['checksum']}")
    say("")
    print_table(
        ["stage", "share", "seed", "n,k,m", "logical", "physical", "catastrophic"],
        (
            [
                role,
                f"{part['share']:.4f}",
                part["name"],
                part["seed"].partition(":")[0],
                part["qubits"],
                part["physical_qubits"],
                "yes" if part["catastrophic"] else "no",
            ]
            for role in ("outer", "inner")
            for part in about[role] or ()
        ),
    )
