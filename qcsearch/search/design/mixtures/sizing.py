"""From a rate and a length to a goal for the shares, and from shares to a finite code."""

import math
from dataclasses import replace

from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.extra_checks import lean_check_cost
from qcsearch.codes.interleaver import widest_spread
from qcsearch.codes.turbo import TurboCode
from qcsearch.search.design.mixtures.few_gates import cut, gates_of
from qcsearch.search.design.mixtures.share_search import ShareSearch
from qcsearch.search.design.mixtures.shares import Goal, Solution
from qcsearch.search.design.sizes import qubits_for
from qcsearch.support.errors import InputError

LEAST_ANCILLAS = 60
_FEWEST_CHECKS, _MOST_CHECKS, _ANCILLAS_A_CHECK = 20, 60, 50
_STARTING_QUBITS = 100
_UNCHECKED_FLOOR = 5e-4
_ATTEMPTS = 12
# The share of the length that a code should use.
_FULL = 0.97


def goal_for(rate: float, length: int) -> Goal:
    """Refuses what cannot be built. The other figures are rules of thumb, tuned by simulation."""
    qubits = qubits_for(rate, length)
    if length - qubits < LEAST_ANCILLAS:
        least = math.ceil((LEAST_ANCILLAS + 1) / (1 - rate))
        raise InputError(
            f"a length of {length:,} is too short for rate {rate:g}: two stages need "
            f"{LEAST_ANCILLAS} ancillas, so at least {least} qubits"
        )
    checks = min(_MOST_CHECKS, (length - qubits) // _ANCILLAS_A_CHECK)
    checks *= checks >= _FEWEST_CHECKS
    return Goal(
        length=length,
        qubits=qubits,
        checks=checks,
        padding=1 if checks and length < 30_000 else 2,
        gap=0.012,
        # A decoder that starts from a handful of lucky qubits stalls now and then, at any p.
        # A long code aims at lower rates, and so needs more of them.
        start=min(0.1, _STARTING_QUBITS * max(1, length / 10_000) ** 0.25 * (1 - rate) / length),
        # Repair mends a few light paths a word, so a long code may have more.
        floor=2e-3 * max(1, length / 20_000) if checks else _UNCHECKED_FLOOR,
        cost_weight=0.012,
    )


def for_erasures(goal: Goal) -> Goal:
    """A shot either clears or sticks far from its end, so rate counts for more than repair does."""
    return replace(goal, checks=min(goal.checks, 36), start=0.85 * goal.start, cost_weight=0.002)


def within(goal: Goal, max_gates: int, *, checked: bool) -> Goal:
    """The goal under a limit on gates: with lean checks, or with none and so a lower floor."""
    if not checked:
        goal = replace(goal, checks=0, padding=2, floor=_UNCHECKED_FLOOR)
    checks = goal.checks // 2 * 2
    for_seeds = max(1, max_gates - lean_check_cost(goal.qubits, checks))
    gates = for_seeds / (goal.qubits + checks)
    return replace(goal, checks=checks, max_gates=max_gates, gates=gates)


def _built(solution: Solution, goal: Goal) -> TurboCode:
    checks, lean = goal.checks, goal.lean and goal.checks > 0
    code = TurboCode(*solution.mixtures, goal.qubits, goal.padding, checks=checks, lean_checks=lean)
    return cut(code) if goal.lean else code


def _fits(code: TurboCode, goal: Goal) -> bool:
    return code.length <= goal.length and (not goal.lean or gates_of(code) <= goal.max_gates)


def sized(search: ShareSearch, goal: Goal, iterations: int) -> tuple[TurboCode, float] | None:
    """A code with the goal's qubits in at most its length and gates, and its EXIT threshold."""
    decoder, asked = DecoderSettings(iterations=iterations, patience=3), goal
    fitting: list[tuple[TurboCode, float]] = []
    for attempt in range(_ATTEMPTS):
        solution = search.solve(asked, prune=True)
        try:
            code = _built(solution, goal)
        except InputError:
            # Too many parts for so few qubits. Dearer block ends leave fewer.
            asked = replace(asked, padding=2 * asked.padding + 1)
            continue
        if _fits(code, goal):
            fitting.append((code, search.threshold_of(solution)))
            # Where gates are what is scarce, more qubits may be of no use.
            if code.length >= _FULL * goal.length or (goal.lean and len(fitting) > 1):
                break
        # Blocks hold whole steps, which the shares do not know.
        haste = 1 if fitting else 1 + attempt // 2
        if goal.lean and (excess := gates_of(code) / goal.max_gates) > 1:
            asked = replace(asked, gates=asked.gates / (excess + 1e-3) ** haste)
            if code.length <= goal.length:
                continue
        over = (code.length - goal.length) * code.rate * haste
        asked = replace(asked, qubits=max(1, asked.qubits + math.ceil(over)))
    if not fitting:
        return None
    code, threshold = max(fitting, key=lambda each: each[0].length)
    # What is still spare protects the ends of the blocks.
    while code.length < _FULL * goal.length:
        if not _fits(longer := replace(code, padding=code.padding + 1), goal):
            break
        code = longer
    spread = widest_spread(code.stages[0].length) * 3 // 4
    return replace(code, spread=spread, decoder=decoder), threshold
