from typing import NamedTuple

import pytest

import relplan
from relplan._cli.main import main
from support import GRID


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command in this process: `cli("fixed --r0 0.98")` or `cli("verify", folder)`."""

    def run(words, *more):
        try:
            status = main([*words.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def written(tmp_path):
    """Write a CSV file from its lines: `written("r0,r1", "0.98,0.9")`."""

    def write(*lines):
        (tmp_path / "table.csv").write_text("\n".join(lines) + "\n", "utf-8")
        return tmp_path / "table.csv"

    return write


@pytest.fixture
def grid_file(tmp_path):
    (tmp_path / "grid.toml").write_text(GRID)
    return tmp_path / "grid.toml"


@pytest.fixture
def small_parts(monkeypatch):
    """Cut the 432 rows of `grid_file` into 12 parts."""
    monkeypatch.setattr("relplan._catalog.layout.PART_ROWS", 40)


@pytest.fixture
def catalog(grid_file, small_parts, tmp_path):
    return relplan.sweep(grid_file, tmp_path / "catalog")
