"""Result files: sinter's CSV, appended to and resumed from."""

import csv
import io
import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from qcsearch.error_rates.results import rows
from qcsearch.error_rates.results.rows import HEADER, HEADER_LINE, Row
from qcsearch.error_rates.results.tally import PostSelection, Tally
from qcsearch.support import outputs, textfiles
from qcsearch.support.delimited import read_header
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

# Old releases of sinter write no custom counts.
_REQUIRED = HEADER.columns[:-1]


def _is_stripped(tally: Tally) -> bool:
    """Every shot takes an iteration, so a count of none was removed."""
    return bool(tally.shots and not tally.iterations)


def _longest_run(runs: list[tuple[int, Tally]]) -> Tally:
    """The most shots from shot 0 on that rows give end to end, so that none counts twice."""
    reached = {0: Tally(metadata=runs[0][1].metadata)}
    for first, tally in sorted(runs, key=lambda run: (run[0], _is_stripped(run[1]))):
        if first in reached and first + tally.shots not in reached:
            total = reached[first] + tally
            if _is_stripped(tally) or _is_stripped(reached[first]):
                total = replace(total, qubit_errors=0, qubit_errors_squared=0, iterations=0)
            reached[total.shots] = total
    return reached[max(reached)]


def _longest_selections(runs: list[tuple[int, PostSelection]]) -> tuple[PostSelection, ...]:
    """Likewise at each threshold, from the lowest up."""
    reached: dict[float, dict[int, PostSelection]] = {}
    for first, part in sorted(runs, key=lambda run: (run[1].min_confidence, run[0])):
        level = part.min_confidence
        ends = reached.setdefault(level, {0: PostSelection(min_confidence=level)})
        if first in ends:
            ends.setdefault(first + part.shots, ends[first] + part)
    return tuple(ends[max(ends)] for ends in reached.values() if max(ends))


class ResultsFile:
    """The totals in a file, by strong id. Notes and other programs' rows are passed over."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        self.totals: dict[str, Tally] = {}
        self._stamp: tuple[int, int] | None = None
        self._encoding, self._newline, self._header = "utf-8", "\n", HEADER
        # How many bytes are whole rows, and what must follow them before the next row.
        self._sound_bytes, self._opening = 0, HEADER_LINE + "\n"

    def _current_stamp(self) -> tuple[int, int]:
        status = os.stat(self.path)
        return status.st_size, status.st_mtime_ns

    def _refresh(self) -> None:
        if not os.path.exists(self.path):
            self._stamp = None
            self._parse(b"")
        elif self._stamp != (stamp := self._current_stamp()):
            self._parse(textfiles.read_bytes(self.path))
            self._stamp = stamp

    def open_to_append(self, strong_ids: Iterable[str] = ()) -> None:
        """Read the file, if there is one, and drop a last row that a kill cut short."""
        outputs.require_writable(self.path)
        with outputs.locked(self.path), textfiles.naming_faults("write", self.path):
            self._refresh()
            known = (self.totals[each] for each in strong_ids if each in self.totals)
            if "custom_counts" not in self._header.columns or any(map(_is_stripped, known)):
                raise InputError(
                    f"{self.path} was stripped of its custom counts, so its qubit errors are "
                    "lost: resume from the original file, or choose another output"
                )
            if self._stamp and self._stamp[0] > self._sound_bytes:
                os.truncate(self.path, self._sound_bytes)
                self._stamp = self._current_stamp()

    def _parse(self, data: bytes) -> None:
        self.totals, self._encoding = {}, textfiles.detect_encoding(data)
        data = data[: len(data) - len(data) % len("\n".encode(self._encoding))]
        lines = textfiles.decode(data, self.path).split("\n")
        self._newline = "\r\n" if "\r\n".encode(self._encoding) in data else "\n"
        if HEADER_LINE.startswith(lines[0]) and len(lines) == 1:
            self._sound_bytes, self._opening, self._header = 0, HEADER_LINE + "\n", HEADER
            return
        headers = [read_header(line, _REQUIRED) for line in lines]
        if not any(headers):
            raise InputError(
                f"{self.path} is not a result file: no line names the columns "
                + ", ".join(HEADER.columns)
            )
        self._sound_bytes, self._opening = len(data), "\n" if lines[-1] else ""
        last_header = next(filter(None, reversed(headers)))
        if lines[-1].strip() and rows.is_cut_short(lines[-1], last_header):
            warnings.warn(
                f"{self.path}, line {len(lines)} is a row that was cut short, and is dropped: "
                f"{lines[-1][:40]!r}",
                stacklevel=1,
            )
            self._sound_bytes, self._opening = data.rindex(lines.pop().encode(self._encoding)), ""
        runs: dict[str, list[tuple[int, Tally]]] = defaultdict(list)
        selections: dict[str, list[tuple[int, PostSelection]]] = defaultdict(list)
        # Where a row that does not give its place begins. Files joined by `cat` each start at 0.
        ends: Counter[str] | None = None
        for number, (line, header) in enumerate(zip(lines, headers, strict=False), start=1):
            if header:
                self._header, ends = header, Counter()
            elif ends is not None and (row := self._read_row(line, number, runs)):
                first = ends[row.strong_id] if row.first is None else row.first
                runs[row.strong_id].append((first, row.tally))
                selections[row.strong_id] += row.selections
                ends[row.strong_id] += row.tally.shots * (first == ends[row.strong_id])
        for strong_id, found in runs.items():
            selected = _longest_selections(selections[strong_id])
            total = self.totals[strong_id] = replace(_longest_run(found), post_selection=selected)
            if any(first + tally.shots > total.shots for first, tally in found):
                warnings.warn(
                    f"{self.path} lacks a row at K={total.metadata['qubits']}, "
                    f"p={total.metadata['p']:g}, so only the first {total.shots:,} shots count",
                    stacklevel=1,
                )

    def _read_row(
        self, line: str, number: int, runs: dict[str, list[tuple[int, Tally]]]
    ) -> Row | None:
        try:
            row = None if rows.is_note(line, self._header) else rows.parse_row(line, self._header)
            earlier = runs.get(row.strong_id) if row else None
            if row and earlier and _settings(earlier[0][1]) != _settings(row.tally):
                raise ValueError("its strong_id stands earlier with other json_metadata")
        except InputError as error:
            raise InputError(f"{self.path}, line {number}: {error}") from None
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(
                f"{self.path}, line {number} is not a sound row of results: {error}"
            ) from None
        return row

    def extend(self, strong_id: str, blank: Tally, after: Callable[[Tally], Tally]) -> Tally:
        """Append `after(total so far)`, and return the new total.

        The file is read under a lock, so two runs of one experiment never write a shot twice.
        """
        with outputs.locked(self.path), textfiles.naming_faults("write", self.path):
            self._refresh()
            known = self.totals.get(strong_id, blank)
            added = after(known)
            if added.shots or added.post_selection:
                self._append(rows.row_cells(strong_id, known, added))
                self.totals[strong_id] = known + added
        return known + added

    def _append(self, cells: dict[str, object]) -> None:
        text = io.StringIO()
        text.write(self._opening.replace("\n", self._newline))
        writer = csv.writer(text, delimiter=self._header.delimiter, lineterminator=self._newline)
        writer.writerow([cells.get(column, "") for column in self._header.columns])
        with Path(self.path).open("ab") as file:
            file.truncate(self._sound_bytes)
            self._sound_bytes += file.write(text.getvalue().encode(self._encoding))
            file.flush()
            os.fsync(file.fileno())
        self._opening, self._stamp = "", self._current_stamp()


def _settings(tally: Tally) -> dict[str, Any]:
    """Two files may call one seed or code by different names, and releases differ in a bound."""
    names = "code", "outer", "inner", "hashing_bound", "erasure_bound"
    return {key: value for key, value in tally.metadata.items() if key not in names}


def longer_run(one: Tally, other: Tally) -> Tally:
    """Of two counts of the same shots, with the longer count at each threshold."""
    longer = max(one, other, key=lambda each: (each.shots, not _is_stripped(each)))
    both = [
        (0, each) for each in (*longer.post_selection, *one.post_selection, *other.post_selection)
    ]
    return replace(longer, post_selection=_longest_selections(both))


def read_results(*paths: PathLike | Iterable[PathLike]) -> list[Tally]:
    """The totals of each experiment in some result files.

    Files that share an experiment hold the same shots, so only the longest run of it counts.

    Args:
        paths: Result files, or lists of them.

    >>> import qcsearch
    >>> seed, noise = qcsearch.load_seed("pto-3-1-3"), qcsearch.PauliChannel(0.05)
    >>> point = qcsearch.Experiment(outer=seed, qubits=4, channel=noise)
    >>> _ = qcsearch.simulate(point, max_shots=100, output="wer.csv")
    >>> [tally.shots for tally in read_results("wer.csv")]
    [100]
    """
    longest: dict[str, Tally] = {}
    for given in paths:
        for path in [given] if isinstance(given, str | os.PathLike) else given:
            file = ResultsFile(path)
            file._parse(textfiles.read_bytes(path))
            for strong_id, tally in file.totals.items():
                longest[strong_id] = longer_run(longest.get(strong_id, tally), tally)
    return list(longest.values())
