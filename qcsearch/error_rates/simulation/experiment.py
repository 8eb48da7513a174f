"""The settings of one Monte Carlo point."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import Any

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.constructions import build_code, recipe_of
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.finite import Code
from qcsearch.codes.interleaver import Interleaver
from qcsearch.codes.mixture import Mixture
from qcsearch.codes.options import NOISE_OPTIONS, options_of
from qcsearch.codes.padding import USUAL, padding_of
from qcsearch.codes.recipe import Recipe
from qcsearch.codes.stabilizers import Stabilizers
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_non_negative
from qcsearch.support.reprs import brief


@normalized
@brief
@dataclass(frozen=True, kw_only=True)
class Experiment:
    """A code, a channel, a decoder and a random stream. Together they fix every shot.

    Args:
        outer: The outer seed or mixture. `Experiment.of` takes a code that has none.
        inner: The inner one, or None to use the outer seed alone.
        qubits: The number of logical qubits.
        channel: The noise, which the decoder is told.
        padding: The steps that follow the data in each block: 4, or 0 for seeds with no memory.
        iterations: The most iterations a shot.
        early_stop: End a shot once its estimate passes the extra checks, or has settled.
        patience: The repeats in a row after which an estimate has settled.
        messages: `extrinsic`, or `posterior` as in arXiv:0712.2888.
        interleaver_seed: Names the interleaver. With None, each shot draws a fresh one.
        spread: That of a named interleaver.
        checks: The number of extra checks.
        lean_checks: Let a register accumulate them, as in `TurboCode`.
        tail_biting: Wrap the outer seed around a short block, as `TailBitingCode` does.
        length: The physical qubits of that block, or 0 for what the seed's rate gives.
        list_size: The cap on its decoder's list, or 0 for the usual one.
        scatter: Send the physical qubits in a fixed pseudo-random order.
        stabilizers: Those of a block code.
        interleaver: Your own, in place of a drawn one.
        algorithm: The decoder of a block code. By default, the one that suits it.
        rng_seed: Names the stream of shots.
        name: The code's name, a label that has no effect on the shots.

    >>> seed = Seed(2, 1, 1, (34, 5, 32, 17, 42, 4))
    >>> Experiment(outer=seed, inner=seed, qubits=10, channel=PauliChannel(0.05)).code.length
    67
    """

    outer: Seed | Mixture | None = None
    inner: Seed | Mixture | None = None
    qubits: int
    channel: PauliChannel
    padding: int = USUAL
    iterations: int = 8
    early_stop: bool = True
    patience: int = 1
    messages: str = "extrinsic"
    interleaver_seed: int | None = None
    spread: int = 0
    checks: int = 0
    lean_checks: bool = False
    tail_biting: bool = False
    length: int = 0
    list_size: int = 0
    scatter: bool = False
    stabilizers: Stabilizers | None = None
    interleaver: Interleaver | None = None
    algorithm: str = ""
    rng_seed: int = 0
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        require_non_negative(rng_seed=self.rng_seed, interleaver_seed=self.interleaver_seed)
        if self.spread and self.interleaver_seed is None:
            raise InputError("a spread interleaver is fixed: give an interleaver seed")
        padding = padding_of(self.padding, self.outer, self.inner, tail_biting=self.tail_biting)
        vars(self).update(padding=padding)
        self.code._require_decoder()
        # The settings name the decoder that is used, and a given interleaver is a fixed one.
        recipe = self.code._recipe
        vars(self).update(algorithm=self.code._algorithm, interleaver=recipe.interleaver)
        if recipe.interleaver:
            vars(self).update(interleaver_seed=recipe.interleaver_seed)
        if self.channel.burst_length and self.inner and self.messages == "posterior":
            raise InputError("bursts are found from extrinsic messages, not from posterior ones")
        if len(self.channel.ratios) > 1:
            self.channel.priors(self.code.length)

    @classmethod
    @normalized
    def of(cls, code: Code, channel: PauliChannel, **settings: Any) -> "Experiment":
        """The experiment on one finite code, with its own interleaver and decoder settings.

        Args:
            code: Any finite code.
            channel: The noise.
            settings: `rng_seed`, `scatter`, or a decoder setting in place of the code's own.
        """
        recipe = recipe_of(code)
        own = vars(recipe) | asdict(recipe.decoder)
        del own["decoder"]
        if not (code._interleaved or recipe.interleaver_seed):
            own["interleaver_seed"] = None
        given = {name: value for name, value in settings.items() if value is not None}
        return cls(channel=channel, **own | given)

    @cached_property
    def code(self) -> Code:
        """The code, with the fixed interleaver or else that of seed 0."""
        decoder = DecoderSettings(
            **{f.name: getattr(self, f.name) for f in fields(DecoderSettings)}
        )
        seed = self.interleaver_seed or 0
        return build_code(Recipe.of(self, interleaver_seed=seed, decoder=decoder))

    def __getstate__(self) -> dict[str, Any]:
        """A cluster's worker builds the code again, which is quicker than to send it."""
        return {name: value for name, value in vars(self).items() if name != "code"}

    def settings(self) -> dict[str, Any]:
        """Everything that decides the counts, as result files and catalogs store it."""
        return {
            "qubits": self.qubits,
            "p": self.channel.p,
            "channel": self.channel.describe(),
            "outer_seed": self.outer and self.outer.inline(),
            "inner_seed": self.inner and self.inner.inline(),
            "padding": self.padding,
            "max_iterations": self.iterations,
            "early_stop": bool(self.early_stop),
            "patience": self.patience,
            "messages": self.messages,
            "interleaver_seed": self.interleaver_seed,
            "rng_seed": self.rng_seed,
            # Left out at their defaults, so that released experiments keep their shots.
            **options_of(self),
            **options_of(self.channel, NOISE_OPTIONS),
        }

    def metadata(self) -> dict[str, Any]:
        """The settings, with the names and figures that help a reader."""
        code = self.code
        name = self.name or ("" if self.outer else f"block-{code.length}-{code.qubits}")
        bound = self.channel.hashing_bound(*(rates := (code.nominal_rate, code.nominal_ebit_rate)))
        return {
            **({"code": name} if name else {}),
            "outer": self.outer.name if self.outer else "",
            "inner": self.inner and self.inner.name,
            **self.settings(),
            "physical_qubits": code.length,
            "rate": round(code.rate, 9),
            **({"ebits": code.ebits} if code.ebits else {}),
            "hashing_bound": round(bound, 6),
            **(
                {"erasure_bound": round(self.channel.erasure_bound(*rates), 6)}
                if self.channel.erasure
                else {}
            ),
        }

    @cached_property
    def strong_id(self) -> str:
        """A hash of the settings. It keys the result file and seeds the shots."""
        return hashlib.sha256(json.dumps(self.settings(), sort_keys=True).encode()).hexdigest()
