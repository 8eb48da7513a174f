"""The figures that describe one finite code."""

from dataclasses import asdict
from typing import Any

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code, TurboCode
from qcsearch.codes.mixture import as_mixture
from qcsearch.codes.options import OPTIONS
from qcsearch.codes.recipe import checksum_of, recipe_of, stages_of
from qcsearch.error_rates.simulation.shots import code_cost, code_seconds
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.support.arguments import normalized


@normalized
def inspect_code(code: Code) -> dict[str, Any]:
    """A finite code's sizes, true rate, parts and decoding cost, as `inspect --json` prints them.

    `cost` counts the multiply-adds of one iteration of one shot. `seconds_per_iteration` follows
    from it by a fixed factor, and is a rough guide, not a measurement.

    Args:
        code: A `TurboCode` or a `ConvolutionalCode`.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> inspect_code(qcsearch.TurboCode(seed, seed, qubits=100))["physical_qubits"]
    960
    """
    stages: dict[str, Any] = {"outer": None, "inner": None}
    for role, given, stage in zip(stages, stages_of(code), code.stages, strict=False):
        assert given is not None
        mixture = as_mixture(given)
        stages[role] = [
            {
                "name": seed.name,
                "share": share,
                "seed": seed.inline(),
                "catastrophic": KernelGraph(seed).catastrophic,
                "qubits": block.qubits,
                "physical_qubits": block.length,
            }
            for seed, share, block in zip(mixture.seeds, mixture.shares, stage.blocks, strict=True)
        ]
    recipe = recipe_of(code)
    return {
        "name": getattr(code, "name", "") or None,
        "qubits": code.qubits,
        "physical_qubits": code.length,
        "ebits": code.ebits,
        "rate": code.rate,
        "nominal_rate": code.nominal_rate,
        "hashing_bound": PauliChannel(0).hashing_bound(code.rate, code.ebits / code.length),
        **stages,
        **{name: recipe.get(name, 0) for name in ("padding", "interleaver_seed", *OPTIONS)},
        "decoder": asdict(code.decoder) if isinstance(code, TurboCode) else {},
        "cost": round(code_cost(code)),
        "seconds_per_iteration": code_seconds(code),
        "checksum": checksum_of(code),
    }
