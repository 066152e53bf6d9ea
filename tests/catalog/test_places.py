"""Paths as users write them, litter in folders, and grids that nest too deep."""

import pytest

import relplan


@pytest.mark.parametrize("prefix", ["~/", "file:", "file://{home}/", "./~/"])
def test_every_path_means_the_same(prefix, grid_file, tmp_path, monkeypatch, cli):
    home, here = tmp_path / "home", tmp_path / "here"
    for folder in (home, here / "~"):
        folder.mkdir(parents=True)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.chdir(here)
    real = {"file:": f"{here}/file:", "./~/": f"{here}/~/"}.get(prefix, f"{home}/")
    at = prefix.format(home=home)
    grid_file.rename(f"{real}grid.toml")
    made = relplan.sweep(f"{at}grid.toml", f"{at}plans")
    assert made.samefile(f"{real}plans")
    for catalog in (made, f"{at}plans"):
        assert relplan.lookup(catalog).height == relplan.scan(catalog).collect().height == 432
        assert relplan.verify(catalog, sample=0)
    assert cli("info", f"{at}plans").status == 0
    (tmp_path / "in.csv").write_text("r0,r1\n0.98,0.9\n")
    (tmp_path / "in.csv").rename(f"{real}in.csv")
    assert cli("solve fixed", f"{at}in.csv", "-o", f"{at}out.parquet").status == 0
    assert relplan.solve("fixed", f"{real}out.parquet")["n"][0] == 65
    assert cli("solve fixed", f"{at}in.csv", "-o", f"{real}in.csv").status == 2


def test_a_url_of_another_machine_is_refused(grid_file):
    with pytest.raises(relplan.InputError, match="not on this machine"):
        relplan.sweep(grid_file, "file://plans/new")


def test_litter_is_no_fault(catalog, grid_file, tmp_path):
    part, empty = next(catalog.iterdir()).name, tmp_path / "empty"
    for folder in (catalog, empty):
        (folder / "@eaDir").mkdir(parents=True)
        for name in (".DS_Store", f"._{part}", "Thumbs.db", "Desktop.ini"):
            (folder / name).write_bytes(b"litter")
    assert relplan.verify(catalog, sample=0)
    assert relplan.lookup(catalog).height == 432
    assert relplan.verify(relplan.sweep(grid_file, catalog, overwrite=True), sample=0)
    assert relplan.verify(relplan.sweep(grid_file, empty), sample=0)


@pytest.mark.parametrize(
    "line",
    ["a." * 999 + "a = 1", '"#" . ' * 999 + "a = 1", f"[{'a.' * 999}a]", "r0 = " + "[{a=" * 999],
    ids=["key", "quoted", "table", "brackets"],
)
def test_a_deep_grid_is_refused_unparsed(line, monkeypatch):
    monkeypatch.delattr("tomllib.loads")
    with pytest.raises(relplan.InputError, match="nested over 5 deep"):
        relplan.Grid.from_toml(f'family = "fixed"\n[axes]\n{line}\n')


def test_a_comment_may_hold_anything():
    text = 'family = "fixed" # a.b.c.d.e.f.g [[[[[[[\naxes.r0 = 0.98\naxes.r1 = 0.9'
    assert len(relplan.Grid.from_toml(text)) == 1
