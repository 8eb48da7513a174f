"""Opens a file that may be text or an array, and names it in any fault."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from qcsearch.interchange.readers.array_files import is_array_file
from qcsearch.support import textfiles
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

_MAX_TEXT_BYTES = 1 << 30


class Source(NamedTuple):
    """An open file. `text` is None for an array, which is read as it is needed."""

    origin: str
    file: IO[bytes]
    text: str | None

    @property
    def suffix(self) -> str:
        return Path(self.origin).suffix.lower()

    @property
    def is_catalog(self) -> bool:
        return '"qcsearch-catalog"' in (self.text or "")


@contextmanager
def opened(path: PathLike) -> Iterator[Source]:
    """A file, or standard input for `-`. Any fault in reading it is given its name."""
    origin = "standard input" if str(path) == "-" and not Path(path).is_file() else str(path)
    with textfiles.naming_faults("read", path):
        is_stream = not Path(path).is_file()
        file = io.BytesIO(textfiles.read_bytes(path)) if is_stream else open(path, "rb")  # noqa: SIM115
    with file:
        is_array, size = is_array_file(file.read(8), Path(origin).suffix.lower()), file.seek(0, 2)
        if size > _MAX_TEXT_BYTES and not is_array:
            raise InputError(f"{origin} is past the limit of {_MAX_TEXT_BYTES >> 30} GiB for text")
        file.seek(0)
        source = Source(origin, file, None if is_array else textfiles.decode(file.read(), origin))
        try:
            yield source
        except InputError as error:
            if str(error).startswith(f"{origin} ") and source.is_catalog:
                raise
            raise InputError(f"{origin}: {error}") from None
