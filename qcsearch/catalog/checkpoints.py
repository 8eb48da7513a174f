"""Saves a search's best entries as it goes, so that a kill loses little."""

import json
import secrets
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from qcsearch.catalog.merging import PROVISIONAL, Named, StoredNames
from qcsearch.catalog.model import Catalog, StoredCode
from qcsearch.catalog.store import require_mergeable, save_catalog
from qcsearch.support.errors import EngineDisagreement, InputError, is_stopping, reporting_reached
from qcsearch.support.textfiles import PathLike

INTERVAL_SECONDS = 15.0


class Checkpoints:
    """`snapshot` gives the best entries and codes so far. They are provisional until `finish`."""

    def __init__(self, output: PathLike | None, snapshot: Callable[[], Catalog]) -> None:
        if output is not None:
            require_mergeable(output)
        self._output, self._snapshot = output, snapshot
        self._token, self._saved_at = secrets.token_hex(6), time.monotonic()

    def continue_from(self, token: str) -> None:
        """Take a stopped search's provisional items for this one's own."""
        self._token = token

    def _write(self, catalog: Catalog) -> StoredNames:
        """Merge into the output. If that fails, the error carries the seeds."""
        if self._output is None or not (catalog.entries or catalog.codes):
            return StoredNames()
        heading = "Not saved. " + ("The seeds, inline:" if catalog.entries else "The codes:")
        with reporting_reached(lambda: _listed(catalog, heading, saved=False)):
            return save_catalog(catalog, self._output, retract=self._token)

    def _provisional(self) -> Catalog:
        catalog = self._snapshot()
        items: list[Named] = [*catalog.entries, *catalog.pairs, *catalog.codes]
        for item in items:
            item.found = {**item.found, PROVISIONAL: self._token}
        return catalog

    def save(self) -> None:
        """Save the best so far. A full disk does not end the search, for it may be cleared."""
        try:
            if self._output is not None:
                self._write(self._provisional())
        except InputError as error:
            text = " ".join([f"{error}.", *map(str.strip, getattr(error, "__notes__", ()))])
            warnings.warn(text, stacklevel=1)
        self._saved_at = time.monotonic()

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at > INTERVAL_SECONDS:
            self.save()

    def finish(self, catalog: Catalog) -> StoredNames:
        """Put the final entries in place of the provisional ones, and return their stored names."""
        return self._write(catalog)

    def _save_and_list(self) -> list[str]:
        catalog = self._provisional()
        try:
            self._write(catalog)
        except InputError as error:
            return [str(error), *error.__notes__]
        saved = self._output is not None
        where = f", saved as provisional in {self._output}" if saved else ""
        nothing = ["No seed had been found yet."] if is_stopping() else []
        return _listed(catalog, f"The best so far{where}:", saved=saved) or nothing

    @contextmanager
    def saving_on_interrupt(self) -> Iterator[None]:
        """Save and report the best of a search that is stopped, unless its engines are in doubt."""
        try:
            yield
        except EngineDisagreement:
            raise
        except BaseException as error:
            for line in self._save_and_list():
                error.add_note(line)
            raise


def _code_line(code: StoredCode, saved: bool) -> str:
    """A code that is in no file is given whole, to paste under `codes`."""
    if saved:
        return f"  {code.name} [[{code.physical_qubits}, {code.qubits}]]"
    return f"  {json.dumps(code.to_json())}"


def _listed(catalog: Catalog, heading: str, *, saved: bool) -> list[str]:
    lines = [
        f"  {entry.name} {entry.inline} (free distance {entry.free_distance}, d1 {entry.d1})"
        for entry in catalog.entries
    ]
    lines += (_code_line(code, saved) for code in catalog.codes)
    return [heading, *lines] if lines else []
