"""The options by which a command names a finite code: `--code`, or seeds and `--qubits`."""

import functools
from dataclasses import dataclass, replace
from itertools import starmap
from typing import TYPE_CHECKING, Any

import click

import qcsearch
from qcsearch.cli import options
from qcsearch.cli.noise_choice import NoiseChoice
from qcsearch.codes.options import CODE_OPTIONS, DECODER_OPTIONS, Option
from qcsearch.support.errors import InputError

if TYPE_CHECKING:
    from qcsearch.codes.finite import Code

_SHAPING = ("padding", "interleaver_seed", "interleaver", *CODE_OPTIONS)
# These may be added to a stored code, which makes another code of it.
_ADDED = ("scatter", "interleaver")
_DECODING = ("iterations", "early_stop", "patience", "messages", *DECODER_OPTIONS)


@dataclass(frozen=True)
class CodeChoice:
    """What was typed. `shaping` and `decoding` hold only the options that were given."""

    spec: str | None
    outer: str | None
    inner: str | None
    layout: str
    sizes: list[int]
    shaping: dict[str, Any]
    decoding: dict[str, Any]
    interleaver_file: str | None = None

    @property
    def is_finite(self) -> bool:
        """Whether anything was typed that only a finite code has."""
        shaped = {"interleaver", *CODE_OPTIONS} & self.shaping.keys()
        return bool(self.spec or self.inner or self.sizes or shaped)

    @property
    def files(self) -> list[str]:
        """What may be read, and so must not be an output."""
        from qcsearch.interchange.lookup import split_spec

        specs = self.spec, self.outer, self.inner, self.interleaver_file
        return [split_spec(spec)[0] for spec in specs if spec]

    def with_seed(self, seed: str | None) -> "CodeChoice":
        """With a command's SEED argument, if one was typed, in the place of `--outer`."""
        if seed and (self.spec or self.outer):
            raise InputError("name a seed or a finite code, not both")
        return replace(self, outer=seed or self.outer)

    def _seeds(self) -> tuple["qcsearch.Seed", "qcsearch.Seed | None"]:
        if self.outer is None or not self.sizes:
            lacking = "--outer and --qubits" if self.outer is None else "the size with --qubits"
            raise InputError(f"name the code: give --code, or {lacking}")
        outer = qcsearch.load_seed(self.outer, layout=self.layout)
        return outer, options.optional_seed(self.inner, self.layout)

    def _loaded(self, spec: str) -> "Code":
        """The code of `--code`, which any other option that was typed must describe too."""
        from qcsearch.codes.constructions import build_code

        code = qcsearch.load_code(spec)
        added = {name: self.shaping[name] for name in _ADDED if name in self.shaping}
        if added and code._recipe != (recipe := replace(code._recipe, **added)):
            if "interleaver" in added:
                code = build_code(replace(recipe, spread=0, name=""))
            else:
                # Its recipe would lose a lean export's basis, and any stored circuits.
                code = qcsearch.ScatteredCode(code) if recipe.scatter else code._unscattered
        own, typed = code._recipe.settings() | added, [("qubits", size) for size in self.sizes]
        own |= {"length": code.length, "outer": own["outer_seed"], "inner": own["inner_seed"]}
        seeds = {name: getattr(self, name) for name in ("outer", "inner")}
        given: list[tuple[str, Any]] = [*typed, *self.shaping.items()]
        given += (
            (name, qcsearch.load_seed(seed, layout=self.layout).inline())
            for name, seed in seeds.items()
            if seed
        )
        for name, value in given:
            if value != own.get(name, 0) and (
                name != "interleaver_seed" or own["inner"] or "checks" in own
            ):
                raise InputError(
                    f"{spec} has --{name.replace('_', '-')} {own.get(name, 0)}, not {value}: "
                    "leave the option out"
                )
        return code

    def code(self) -> "Code":
        """The one code that is named, with any decoder options in place of its own settings."""
        from qcsearch.codes.constructions import build_code
        from qcsearch.codes.padding import padding_of
        from qcsearch.codes.recipe import Recipe

        if self.spec is not None:
            code = self._loaded(self.spec)
        else:
            outer, inner = self._seeds()
            ring = self.shaping.get("tail_biting", False)
            padding = padding_of(None, outer, inner, tail_biting=ring)
            shaping: dict[str, Any] = {"padding": padding} | self.shaping
            code = build_code(Recipe(outer=outer, inner=inner, qubits=self.sizes[0], **shaping))
        return code._with_decoder(**self.decoding)

    def stored_channel(self, noise: NoiseChoice) -> "qcsearch.PauliChannel | None":
        """That of the experiment which `--code` names, if it does."""
        from qcsearch.interchange.code_comment import commented_channel, read_comment
        from qcsearch.interchange.lookup import find_stored

        comment = (
            {} if self.spec is None or find_stored(self.spec) else read_comment(self.spec) or {}
        )
        if str(comment.get("channel")).startswith("per-qubit"):
            if not noise.names_paulis:
                raise InputError(f"{self.spec} has a channel for each qubit: give --channel")
            comment["channel"] = "depolarizing"
        return commented_channel(comment)

    def channels(
        self, levels: list[float | None], noise: NoiseChoice
    ) -> list["qcsearch.PauliChannel"]:
        """The noise that was typed, or else that of the experiment which `--code` names."""
        return noise.channels(levels, self.stored_channel(noise))

    def experiments(
        self, levels: list[float | None], noise: NoiseChoice, rng_seed: int
    ) -> list["qcsearch.Experiment"]:
        """One for each size and p. With no interleaver seed, each shot draws an interleaver."""
        settings: dict[str, Any] = self.decoding | {"rng_seed": rng_seed}
        if self.spec is not None:
            code, channels = self._loaded(self.spec), self.channels(levels, noise)
            return [qcsearch.Experiment.of(code, each, **settings) for each in channels]
        (outer, inner), channels = self._seeds(), self.channels(levels, noise)
        settings |= self.shaping | {"outer": outer, "inner": inner}
        return [
            qcsearch.Experiment(qubits=size, channel=each, **settings)
            for size in self.sizes
            for each in channels
        ]


def _number(name: str, help: str, default: object) -> options.Decorator:
    return click.option(name, type=int, help=f"{help}  [default: {default}]")


def _option(name: str, option: Option) -> options.Decorator:
    flag = f"--{name.replace('_', '-')}"
    if option.kind is bool:
        return click.option(flag, is_flag=True, default=None, help=option.text)
    if option.choices:
        text = f"{option.text}  [default: the one that suits it]"
        return click.option(flag, type=click.Choice(option.choices), help=text)
    return _number(flag, option.text, 0)


_decoder = options.together(
    _number("--iterations", "Most turbo iterations a shot.", "the code's own, or 8"),
    click.option(
        "--early-stop/--no-early-stop",
        default=None,
        show_default=False,
        help="End a shot when its estimate repeats or passes the extra checks.  "
        "[default: the code's own, or on]",
    ),
    _number("--patience", "Repeats in a row that end a shot.", "the code's own, or 1"),
    click.option(
        "--messages",
        type=click.Choice(["extrinsic", "posterior"]),
        help="What the two decoders pass on.  [default: the code's own, or extrinsic]",
    ),
    *starmap(_option, DECODER_OPTIONS.items()),
)


def code_choice(
    *, decoder: bool = False, several: bool = False, layout: bool = True
) -> options.Decorator:
    """Add the options, and hand them to the command as its one argument `choice`.

    With `several`, `--qubits` is a list, and an interleaver is fixed only by its seed. Without
    `layout`, the command has a `--layout` of its own.
    """

    def gathering(command: Any) -> Any:
        @functools.wraps(command)
        def run(code: str | None, outer: str | None, inner: str | None, **given: Any) -> Any:
            def taken(names: tuple[str, ...]) -> dict[str, Any]:
                return {name: value for name in names if (value := given.pop(name)) is not None}

            sizes = given.pop("qubits") if several else list(taken(("qubits",)).values())
            reading = given.pop("layout") if layout else "pto"
            if (file := given["interleaver"]) is not None:
                from qcsearch.interchange.readers.interleaver_file import read_interleaver

                given["interleaver"] = read_interleaver(file)
            settings = taken(_SHAPING), taken(_DECODING if decoder else ())
            choice = CodeChoice(code, outer, inner, reading, sizes, *settings, file)
            return command(choice=choice, **given)

        return run

    return options.together(
        click.option(
            "--code", metavar="CODE", help="A stored or exported code, or a file of checks."
        ),
        click.option("--outer", metavar="SEED", help="The outer seed."),
        options.inner,
        *[options.layout] * layout,
        options.number_list("--qubits", int, "Logical qubits K.")
        if several
        else click.option("--qubits", type=int, help="Logical qubits K of the finite code."),
        _number("--padding", "Closing steps of each block.", "4, or 0 with no memory"),
        _number(
            "--interleaver-seed",
            "Names the interleaver and the extra checks.",
            "fresh each shot" if several else 0,
        ),
        click.option(
            "--interleaver",
            metavar="FILE",
            help="Your own permutation, from 0 or 1, with Cliffords 0 to 5 in any second column.",
        ),
        *starmap(_option, CODE_OPTIONS.items()),
        *[_decoder] * decoder,
        gathering,
    )
