"""Reads a channel that is given qubit by qubit."""

import re

from qcsearch import textfiles
from qcsearch.errors import InputError
from qcsearch.simulation.channel import PauliChannel
from qcsearch.textfiles import PathLike


def _cells(line: str) -> list[str]:
    """Where commas do not part the cells, they are decimal commas."""
    line = line.replace("\xa0", " ").strip()
    if re.search(r"[;\t|]", line):
        cells = re.split(r"[;\t|]", line)
    elif '"' in line:
        cells = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^,\s"]+)', line)]
    else:
        cells = re.split(r"[,\s]", line)
    return [text.replace(",", ".") for cell in cells if (text := cell.strip("\"' "))]


def read_channel(path: PathLike) -> PauliChannel:
    """A line `pX pY pZ` for each physical qubit. A header may name the columns in another order."""
    rows: list[list[float]] = []
    order = [0, 1, 2]
    for number, line in enumerate(textfiles.read_text(path).split("\n"), start=1):
        cells = _cells(line.partition("#")[0])
        names = [re.sub(r"^p[_ ]?", "", cell.lower()) for cell in cells]
        if not rows and sorted(names) == ["x", "y", "z"]:
            order = [names.index(name) for name in "xyz"]
        elif cells and (rows or not re.match(r"[^\W\d]", cells[0])):
            try:
                values = [float(cell) for cell in cells]
            except ValueError:
                values = []
            if len(values) != 3:
                raise InputError(f"{path}, line {number}: {line.strip()!r} is not pX, pY and pZ")
            rows.append([values[column] for column in order])
    try:
        return PauliChannel.per_qubit(rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
