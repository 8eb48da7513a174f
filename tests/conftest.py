import json
from typing import NamedTuple

import pytest

from qcsearch.cli import run


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in a scratch folder. The first argument is split on spaces, the rest not."""
    monkeypatch.chdir(tmp_path)

    def invoke(line, *words, status=0):
        outcome = Outcome(run([*line.split(), *map(str, words)]), *capsys.readouterr())
        assert outcome.status == status, outcome.err + outcome.out
        return outcome

    return invoke
