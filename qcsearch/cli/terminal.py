"""Tables, JSON and progress. Users' text is never read as markup or as control codes."""

import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from qcsearch.support.outputs import is_standard_output, write_bytes
from qcsearch.support.textfiles import PathLike, printable

if TYPE_CHECKING:
    from qcsearch.support.parallel.workers import Progress

_LOG_SECONDS = 10


def say(text: str, *, err: bool = False) -> None:
    click.echo(printable(text), err=err)


def print_json(value: Any) -> None:
    from qcsearch.support.json_files import format_json

    click.echo(format_json(value, ascii_only=True))


def deliver(contents: bytes, output: str | None, *, force: bool = False) -> None:
    write_bytes(output or "-", contents, force=force)
    say_written(output)


def say_written(output: str | None) -> None:
    if output and not is_standard_output(output):
        say(f"wrote {output}", err=True)


@dataclass(frozen=True)
class _StandIn:
    """A scratch file that goes by the name of the stream which it is bound for."""

    path: str

    def __fspath__(self) -> str:
        return self.path

    def __str__(self) -> str:
        return "standard output"


@contextmanager
def kept_output(output: str | None, as_json: bool) -> Iterator[PathLike | None]:
    """The file that a run adds to.

    For `-` it is a scratch file, printed however the run ends, while the report goes to standard
    error. A JSON report holds all that the file does, and is printed in its place.
    """
    if output is None or not is_standard_output(output):
        yield output
        return
    with tempfile.TemporaryDirectory(prefix="qcsearch-") as folder:
        scratch, reported = Path(folder) / "output", False
        try:
            with nullcontext() if as_json else redirect_stdout(sys.stderr):
                yield _StandIn(str(scratch))
            reported = as_json
        finally:
            if scratch.exists() and not reported:
                write_bytes("-", scratch.read_bytes())


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in columns:
        table.add_column(Text(column), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 400).print(table)


@contextmanager
def progress() -> Iterator["Progress"]:
    """A bar on a terminal, and otherwise a line now and then, on standard error."""
    if not sys.stderr.isatty():
        yield _Log()
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.BarColumn(20),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        # The total is out of reach, for a task that reaches it stops its clock.
        task = bar.add_task("starting", total=1.001)
        yield lambda text, share: bar.update(
            task, description=printable(text), completed=min(share, 1)
        )


class _Log:
    def __init__(self) -> None:
        self._stage, self._logged_at = "", 0.0

    def __call__(self, text: str, share: float) -> None:
        stage = text.partition(":")[0]
        if stage != self._stage or time.monotonic() - self._logged_at > _LOG_SECONDS:
            self._stage, self._logged_at = stage, time.monotonic()
            say(f"[{min(share, 1):4.0%}] {text}", err=True)
