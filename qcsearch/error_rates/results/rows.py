"""One row of a result file: a run of consecutive shots, in sinter's CSV."""

import json
import math
import re
from typing import Any, NamedTuple

from qcsearch.codes.options import least_version
from qcsearch.error_rates.results.tally import COUNTS, ERROR_KINDS, PostSelection, Tally
from qcsearch.support.delimited import COMMENT, Header, split_cells
from qcsearch.support.errors import InputError

FORMAT_VERSION = 4
VERSION_KEY = "qcsearch_format"
HEADER_LINE = (
    "     shots,    errors,  discards, seconds,decoder,strong_id,json_metadata,custom_counts"
)
HEADER = Header(",", split_cells(HEADER_LINE, ","))
_CUSTOM = COUNTS[2:]
# A count of 1 under this key and a shot's number, which `sinter combine` keeps.
_FAILED = "failed_shot_"
# Keeps a row's cell under the 131,072 characters that Python's csv module, and so sinter, reads.
MAX_FAILED_SHOTS, MAX_THRESHOLDS = 4000, 100
# Each key ends in a threshold, whose shots have a place of their own: it may be added to old shots.
_SELECTED = _JUDGED, *_ = "judged_at_", "judged_number_sum_at_", "kept_at_", "kept_errors_at_"
_METADATA_KINDS: dict[str, Any] = {"qubits": int, "p": int | float, "outer": str}
# What each cell looks like as it is written: whole, or any start of it.
_WRITTEN = {
    **dict.fromkeys(("shots", "errors", "discards"), r"\d*"),
    "seconds": r"[\d.]*",
    "decoder": r"[\w-]*",
    "strong_id": r"[0-9a-f]*",
    **dict.fromkeys(("json_metadata", "custom_counts"), r"(\{.*)?"),
}


class Row(NamedTuple):
    """`first` is the number of the first shot, where the row says so.

    The counts at each threshold stand apart from the tally, with the number of their first shot.
    """

    strong_id: str
    tally: Tally
    first: int | None
    selections: list[tuple[int, PostSelection]]


def _number_sum(first: int, shots: int) -> int:
    return first * shots + shots * (shots - 1) // 2


def _first_shot(shots: int, total: int) -> int:
    """A row gives its place as the sum of its shots' numbers, which `sinter combine` keeps true."""
    first, rest = divmod(total - _number_sum(0, shots), shots)
    if first < 0 or rest:
        raise ValueError(
            "it adds up runs that repeat or skip shots, as `sinter combine` does with two copies "
            "of a run: use the files that it came from"
        )
    return first


def _count(name: str, cell: Any) -> int:
    if not re.fullmatch(r"\+?\d+([.,]0{1,2})?", str(cell)):
        raise ValueError(f"{name} is {cell!r}: write a whole number, with no separators")
    return int(re.split("[.,]", str(cell))[0])


def _selections(custom: dict[str, Any]) -> list[tuple[int, PostSelection]]:
    found = []
    for level in (key.removeprefix(_JUDGED) for key in custom if key.startswith(_JUDGED)):
        shots, total, kept, errors = (
            _count(key + level, custom.get(key + level, 0)) for key in _SELECTED
        )
        if not (math.isfinite(float(level)) and errors <= kept <= shots > 0):
            raise ValueError(f"its counts at confidence {level} contradict each other")
        counts = PostSelection(min_confidence=float(level), shots=shots, kept=kept, errors=errors)
        found.append((_first_shot(shots, total), counts))
    return found


def is_note(line: str, header: Header) -> bool:
    """Whether a line is a blank, a comment or a person's remark, and no row, sound or damaged."""
    if not line.strip(' \t\xa0,;|"') or COMMENT.match(line):
        return True
    numbers = rf'[\s"]*\d+[\s"]*{re.escape(header.delimiter)}[\s"]*\d'
    return not (re.match(numbers, line) or re.search(r'[0-9a-f]{32}|\{""', line))


def is_cut_short(line: str, header: Header) -> bool:
    """Whether a last line is the start of a row, as a kill or a full disk leaves it."""
    line = line.rstrip("\0")
    for closing in ("", '"'):
        try:
            cells = split_cells(line + closing, header.delimiter)
        except ValueError:
            continue
        row = dict(zip(header.columns, cells, strict=False))
        if not all(re.fullmatch(_WRITTEN.get(name, ""), cell) for name, cell in row.items()):
            return False
        custom = row.get("custom_counts", "")
        if closing:
            return not custom.endswith('}"') and len(cells) <= len(header.columns)
        # sinter pads its rows, and may rightly end them with no custom counts.
        whole = custom.endswith("}") or (line[:1] == " " and len(cells) == len(header.columns))
        return not whole and len(cells) <= len(header.columns)
    return False


def parse_row(line: str, header: Header) -> Row | None:
    """The row on a line, or None for another program's. A damaged one raises ValueError."""
    row = header.row(line)
    if "json_metadata" not in row:
        raise ValueError("it has too few cells")
    if VERSION_KEY not in line:
        return None
    metadata = json.loads(row["json_metadata"])
    if not isinstance(metadata, dict) or VERSION_KEY not in metadata:
        return None
    if (version := metadata.pop(VERSION_KEY)) > FORMAT_VERSION:
        raise InputError(f"it has format version {version}: upgrade qcsearch")
    for key, kind in _METADATA_KINDS.items():
        if not isinstance(metadata.get(key), kind):
            raise ValueError(f"json_metadata has no valid {key}")
    # sinter leaves out the counts that are zero.
    custom = dict(json.loads(row.get("custom_counts") or "{}"))
    counts: dict[str, Any] = {
        name: _count(name, row.get(name, custom.get(name, 0))) for name in COUNTS
    }
    counts |= {name: _count(name, custom.get(name, 0)) for name in ERROR_KINDS}
    if counts["errors"] > counts["shots"]:
        raise ValueError("more errors than shots")
    if not row["strong_id"]:
        raise ValueError("strong_id is empty")
    numbers = (key.removeprefix(_FAILED) for key in custom if key.startswith(_FAILED))
    failed = tuple(sorted(int(number) for number in numbers if number.isdecimal()))
    seconds = float(row["seconds"].replace(",", "."))
    tally = Tally(metadata=metadata, seconds=seconds, failed_shots=failed, **counts)
    if not tally._kinds_fit or len(failed) > tally.errors:
        raise ValueError("its custom counts tell of more errors than it has")
    first = None
    if tally.shots and custom.get("numbered_shots") == tally.shots:
        total = _count("shot_number_sum", custom.get("shot_number_sum", 0))
        first = _first_shot(tally.shots, total)
    return Row(row["strong_id"], tally, first, _selections(custom))


def row_cells(strong_id: str, known: Tally, tally: Tally) -> dict[str, object]:
    """The row of the shots that follow the known ones."""
    # sinter wants the same metadata on every row of an id, so old names are kept.
    metadata, first = known.metadata, known.shots
    custom = {name: getattr(tally, name) for name in _CUSTOM}
    custom |= {name: getattr(tally, name) for name in ERROR_KINDS if getattr(tally, name)}
    custom |= {f"{_FAILED}{number}": 1 for number in tally.failed_shots}
    custom |= {"numbered_shots": tally.shots, "shot_number_sum": _number_sum(first, tally.shots)}
    for each in tally.post_selection:
        total = _number_sum(known._selection(each.min_confidence).shots, each.shots)
        counts = zip(_SELECTED, (each.shots, total, each.kept, each.errors), strict=True)
        custom |= {f"{key}{each.min_confidence!r}": count for key, count in counts if count}
    return {
        "shots": tally.shots,
        "errors": tally.errors,
        "discards": 0,
        "seconds": f"{tally.seconds:.3f}",
        "decoder": metadata.get("algorithm") or "qcdecoder",
        "strong_id": strong_id,
        "json_metadata": _compact({**metadata, VERSION_KEY: least_version(metadata)}),
        "custom_counts": _compact(custom),
    }


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True)
