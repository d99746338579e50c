import json
from dataclasses import dataclass

import pytest

from turnaround.core.cli import main


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def turnaround(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        finished = Run(main([str(argument) for argument in arguments]), *capsys.readouterr())
        assert "Traceback" not in finished.err
        return finished

    return run
