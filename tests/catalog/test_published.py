"""The published catalogs are current. If this fails, run `make tables`."""

import json

import pytest

import relplan
from relplan._catalog.folder import open_whole
from support import ROOT, assert_same_plans

TABLES = ROOT / "tables"
GRIDS = sorted((TABLES / "grids").glob("*.toml"))


@pytest.mark.parametrize("grid", GRIDS, ids=lambda path: path.stem)
def test_a_published_catalog_is_what_its_grid_gives_today(grid):
    catalog = TABLES / grid.stem
    assert open_whole(catalog)[0].grid == relplan.Grid.from_file(grid)
    assert_same_plans(relplan.scan(catalog).collect(), relplan.table(grid))
    verification = relplan.verify(catalog, sample=None)
    assert (verification.problems, verification.proved) == ((), verification.rows)


def test_every_catalog_has_a_grid_and_all_are_under_10_mb():
    assert {path.name for path in TABLES.iterdir() if path.is_dir()} == {
        "grids",
        *(grid.stem for grid in GRIDS),
    }
    assert sum(path.stat().st_size for path in TABLES.rglob("*")) < 10**7


def test_a_published_name_works_from_anywhere_unless_a_path_has_it(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    listed = json.loads(cli("tables --json").out)
    assert {each["name"] for each in listed} == {grid.stem for grid in GRIDS}
    assert relplan.lookup("standard-mtbf").height == 375
    assert relplan.verify("standard-mtbf", sample=5)
    assert "Did you mean standard-mtbf?" in cli("info standard-mtfb").err
    assert cli("info ./standard-mtbf").status == 2
    relplan.sweep(relplan.Grid("mtbf", discrimination=2), "standard-mtbf")
    assert relplan.lookup("standard-mtbf").height == 1
    assert relplan.scan(TABLES / "standard-mtbf").collect().height == 375
