"""The grids and catalogs of every release open whole, verify, and hold today's plans."""

import pytest

import interface
import relplan
from support import DATA, assert_same_plans

CATALOGS = sorted(DATA.glob("release-*/catalogs/*"))


@pytest.mark.parametrize("catalog", CATALOGS, ids=lambda path: f"{path.parts[-3]}-{path.name}")
def test_a_released_catalog_opens_whole(catalog):
    grid = relplan.Grid.from_file(catalog.parents[1] / "grids" / f"{catalog.name}.toml")
    rows = relplan.scan(catalog).collect()
    assert_same_plans(rows, relplan.table(grid))
    assert relplan.verify(catalog, sample=None).problems == ()
    last = {name: axis[-1] for name, axis in grid.axes.items()}
    assert relplan.lookup(catalog, **last).equals(rows.tail(1))


def test_every_released_family_has_a_catalog():
    assert {path.name for path in CATALOGS} >= interface.EXAMPLES.keys()
