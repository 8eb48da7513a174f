"""The figures that describe one finite code."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qcdecoder import Block
from qcsearch.catalog.code_costs import code_costs
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.constructions import recipe_of
from qcsearch.codes.finite import Code
from qcsearch.codes.mixture import as_mixture
from qcsearch.distance.finite.best_known import best_known
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.support.arguments import normalized


def _of_checks(code: Code) -> dict[str, Any]:
    stabilizers = code._recipe.stabilizers
    assert stabilizers is not None
    weights = np.diff(stabilizers.paulis.indptr)
    return {
        "rows": len(stabilizers),
        "mean_row_weight": float(weights.mean()) if len(weights) else 0.0,
        "max_row_weight": int(weights.max(initial=0)),
        "algorithm": code._algorithm or None,
    }


@normalized
def inspect_code(code: Code, *, count_gates: bool = True) -> dict[str, Any]:
    """A finite code's sizes, true rate, parts and decoding cost, as `inspect --json` prints them.

    `cost` counts the multiply-adds of one iteration of one shot. `seconds_per_iteration` follows
    from it by a fixed factor, and is a rough guide, not a measurement. `gates` and `depth` are
    those of the two-qubit gates that `export_code` writes, and `lean_gates` and `lean_depth` those
    with `lean`. Unless stored, they are None past a million qubits, or 1,100 for a short code.

    Args:
        code: Any finite code.
        count_gates: Whether to search for circuits where the code's catalog had no figures.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> inspect_code(qcsearch.TurboCode(seed, seed, qubits=100))["physical_qubits"]
    960
    """
    recipe = recipe_of(code)
    stages: dict[str, Any] = {"outer": None, "inner": None}
    blocks: list[Sequence[Block | Code]] = [stage.blocks for stage in code._unscattered.stages]
    if recipe.outer and not blocks:
        # A code of no terminated blocks is its one seed's block.
        blocks = [[code]]
    for role, own_blocks in zip(stages, blocks, strict=False):
        mixture = as_mixture(getattr(recipe, role))
        stages[role] = [
            {
                "name": seed.name,
                "share": share,
                "seed": seed.inline(),
                "catastrophic": KernelGraph(seed).catastrophic,
                "qubits": block.qubits,
                "physical_qubits": block.length,
            }
            for seed, share, block in zip(mixture.seeds, mixture.shares, own_blocks, strict=True)
        ]
    known = best_known(code.length, code.qubits)
    return {
        "name": recipe.name or None,
        "qubits": code.qubits,
        "physical_qubits": code.length,
        "ebits": code.ebits,
        "rate": code.rate,
        "nominal_rate": code.nominal_rate,
        "hashing_bound": PauliChannel(0).hashing_bound(code.rate, code.ebits / code.length),
        **stages,
        **{"spread": 0, "checks": 0} | recipe.shaping,
        **({} if recipe.outer else _of_checks(code)),
        **({"given_checks": len(rows)} if recipe.outer and (rows := recipe.stabilizers) else {}),
        **({"interleaver": "given"} if recipe.interleaver else {}),
        **({"best_known": known} if known and not code.ebits else {}),
        "decoder": code._decoder_fields,
        "cost": round(code._cost),
        "seconds_per_iteration": code._seconds,
        **code_costs(code, count=count_gates),
        "checksum": code._checksum,
    }
