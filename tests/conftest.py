import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import symrel
from symrel.cli import main

TABLE = """\
state,X1,X2,X3,level
1,W,W,SB,g4
2,F,W,W,g3
3,W,F,W,g3
4,F,W,F,g2
5,F,F,W,g2
6,W,F,F,g2
7,F,F,F,g1
"""
PUMPS = """\
states = "table.csv"
[parameters]
lambda = 0.001
[components]
X1 = { rate = "lambda" }
X2 = { rate = "lambda" }
X3 = { rate = "lambda" }
"""

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def outside_data():
    """The folder of third-party test data, which is not part of the project."""
    folder = os.environ.get("SYMREL_TEST_DATA")
    if not folder:
        pytest.skip("set SYMREL_TEST_DATA to the folder of outside test data")
    return Path(folder)


@pytest.fixture
def write(tmp_path):
    """Writes a file into a folder that already holds table.csv and pumps.toml."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    write("table.csv", TABLE)
    write("pumps.toml", PUMPS)
    return write


@pytest.fixture
def model(write):
    """Loads a model from its text."""
    return lambda text=PUMPS, name="model.toml", **options: symrel.load(write(name, text), **options)


@pytest.fixture
def table_text():
    """Two primaries that share one cold standby."""
    return TABLE


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(write, tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in the folder that `write` fills."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["symrel", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
