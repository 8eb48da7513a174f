"""The `qcsearch` command. Commands import the library only when they run, so help is quick."""

import os
import sys
import warnings
from typing import Any, NoReturn

import click

from qcsearch.cli import (
    decode,
    design,
    distance,
    estimate,
    export,
    find,
    import_,
    inspect,
    list_,
    plot,
    signals,
    simulate,
    validate,
    verify,
)
from qcsearch.cli.conventions import apply_conventions
from qcsearch.cli.options import example
from qcsearch.support.errors import EngineDisagreement, InputError
from qcsearch.support.textfiles import printable
from qcsearch.version import __version__

CHECK_FAILED, BAD_INPUT = 1, 2
_COMMANDS = (
    find,
    design,
    inspect,
    distance,
    list_,
    verify,
    validate,
    simulate,
    estimate,
    plot,
    decode,
    import_,
    export,
)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:
            # click would report this as Ctrl-C.
            raise InputError(f"a file ended too soon: {error}") from None
        except (ImportError, SystemError, RuntimeError) as error:
            # Compiled libraries turn an interrupt into errors of their own.
            if not signals.heard.is_set():
                raise
            stop = KeyboardInterrupt()
            stop.__notes__ = getattr(error, "__notes__", [])
            raise stop from None


@click.group(
    cls=_Commands,
    commands=[apply_conventions(module.command) for module in _COMMANDS],
    context_settings={
        "help_option_names": ["-h", "--help"],
        "show_default": True,
        "max_content_width": 100,
    },
    epilog=example("find --n 3 --k 1 --m 3"),
)
@click.version_option(__version__, prog_name="qcsearch")
def qcsearch() -> None:
    """Search for, certify and simulate quantum convolutional and turbo codes.

    A SEED is a shipped name (pto-3-1-4), FILE.json, FILE.json:NAME, or n,k,m:ROW,ROW,...

    A CODE is one finite code: a shipped name, FILE.json, FILE.json:NAME, or a file from export.

    Exit status: 0 done, 1 a check failed or nothing was found, 2 bad input, 130 interrupted.
    """


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    click.echo(f"warning: {printable(str(message))}", err=True)


def _explain(text: str, error: BaseException | None) -> None:
    """Say why a command ended, and then what it had reached."""
    for line in (text, *getattr(error, "__notes__", ())):
        click.echo(printable(line), err=True)


def run(arguments: list[str] | None = None) -> int:
    """Run a command and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return qcsearch.main(arguments, "qcsearch", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt) as error:
        _explain("interrupted", error.__cause__ if isinstance(error, click.Abort) else error)
        return signals.INTERRUPTED
    except EngineDisagreement as error:
        click.echo(f"ENGINES DISAGREE, which is a bug in qcsearch: {error}", err=True)
        return CHECK_FAILED
    except (InputError, OSError, MemoryError) as error:
        _explain(f"error: {str(error) or 'out of memory'}", error)
        return BAD_INPUT


def main() -> NoReturn:
    # Workers are the parallelism. BLAS threads would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    signals.listen()
    signals.leave(run())
