import json
import shutil

import duckdb
import polars as pl
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

import relplan
from relplan._families.registry import family_named
from support import DATA, GRID, ROOT, assert_same_plans, python, rewrite

ONE = {"dist": "weibull", "shape": 1, "r0": 0.98, "r1": 0.9, "dispersion": 0.004, "beta": 0.1}


def test_a_look_up_forgives_float_noise(catalog):
    noisy = ONE | {"beta": 1 - 0.9, "r1": 0.3 * 3, "alpha": 1 - 0.95, "dispersion": 0.3 - 0.1 - 0.2}
    assert relplan.lookup(catalog, **noisy).select("n", "k").rows() == [(65, 3)]


def test_a_look_up_takes_lists_and_results(catalog):
    rows = relplan.lookup(catalog, shape=[1, 3], status="infeasible")
    assert_same_plans(
        rows, relplan.scan(catalog).filter(pl.col("shape") != 2, status="infeasible").collect()
    )
    assert relplan.lookup(catalog, n=7).is_empty()


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (
            {"r0": 0.985},
            "nearest grid values are 0.98 and 0.99.\nTo solve it exactly: "
            "relplan fixed --r0 0.985 --r1 0.9 ",
        ),
        ({"r0": 0.98 + 1e-10}, "--r0 0.9800000001"),
        ({"dispersion": 0.5}, "nearest grid value is 0.02"),
        ({"dist": "lognormal"}, "gamma and weibull"),
        ({"alpha": 0.1}, "nearest grid value is 0.05"),
        ({"lot_size": 200}, "--lot-size 200"),
    ],
)
def test_a_neighbour_is_never_passed_off_as_the_answer(catalog, change, named):
    with pytest.raises(relplan.NoPlanError) as error:
        relplan.lookup(catalog, **ONE | change)
    assert named in str(error.value)


def test_the_suggested_command_solves_the_missing_plan(catalog, cli):
    missed = cli(
        "lookup", catalog, *(f"{name}={value}" for name, value in (ONE | {"r0": 0.985}).items())
    )
    assert (missed.status, missed.out) == (1, "")
    command = missed.err.partition("exactly: relplan ")[2]
    assert json.loads(cli(command, "--json").out)["n"] == relplan.fixed(**ONE | {"r0": 0.985}).n


def test_look_up_and_info_do_not_load_numba(catalog):
    script = """
    import sys
    from relplan._cli.main import main
    assert main(["lookup", sys.argv[1], "r0=98%", "--json", "shape=2"]) == 0
    assert main(["info", sys.argv[1]]) == 0
    sys.exit("numba" in sys.modules)
    """
    done = python(script, catalog)
    assert done.returncode == 0
    assert "432 in 12 parts" in done.stdout


def test_info_counts_each_status(catalog, cli):
    info = json.loads(cli("info --json", catalog).out)
    assert info["status"] == dict(relplan.scan(catalog).collect()["status"].value_counts().rows())
    assert (info["family"], info["axes"]["shape"], info["version"]) == (
        "fixed",
        [1, 2, 3],
        relplan.__version__,
    )


def test_polars_pyarrow_and_duckdb_read_a_catalog_unaided(catalog):
    whole = relplan.scan(catalog).collect()
    assert (whole.schema["r0"], whole.schema["n"], whole.schema["status"]) == (
        pl.Float64,
        pl.Int64,
        pl.String,
    )
    assert_same_plans(pl.scan_parquet(catalog).collect(), whole)
    assert_same_plans(pl.from_arrow(ds.dataset(catalog).to_table()), whole)
    assert duckdb.sql(f"select * from '{catalog}/*.parquet'").fetchall() == whole.rows()
    for part in catalog.iterdir():
        assert pq.read_schema(part).metadata[b"relplan.format"] == b"1"


def test_format_1_opens_whole():
    """Never regenerate this fixture: it stands for the files that users have."""
    kept = DATA / "format-1"
    assert relplan.verify(kept / "catalog", sample=None)
    rows = relplan.scan(kept / "catalog").collect()
    assert_same_plans(rows, relplan.table(kept / "grid.toml").select(rows.columns))
    found = relplan.lookup(kept / "catalog", dist="weibull", r0=0.98, r1=0.9, dispersion=0.006)
    assert found.select("n", "k", "status").rows() == [(242, 8, "ok")]


def flip_a_byte(part):
    data = bytearray(part.read_bytes())
    data[len(data) // 4] ^= 1
    part.write_bytes(data)


def swap_in_a_foreign_part(part):
    other = relplan.sweep(
        relplan.Grid.from_toml(GRID.replace("0.88", "0.87")), part.parents[1] / "other"
    )
    part.unlink()
    shutil.copy(next(other.glob(f"{part.name[:10]}*")), part.parent)


@pytest.mark.parametrize(
    ("damage", "word", "refused"),
    [
        (lambda part: part.unlink(), "missing", True),
        (lambda part: part.write_bytes(part.read_bytes()[:-20]), "truncated", True),
        (lambda part: part.write_bytes(b""), "truncated", True),
        (swap_in_a_foreign_part, "foreign", True),
        (lambda part: shutil.copy(part, part.with_name("copy.parquet")), "foreign", True),
        (lambda part: rewrite(part, version="0.0.1", sign=True), "foreign", True),
        (lambda part: part.with_name("notes.txt").touch(), "foreign", False),
        (flip_a_byte, "altered", False),
        (
            lambda part: rewrite(part, lambda rows: rows.with_columns(pl.col("n") + 1)),
            "altered",
            False,
        ),
        (lambda part: rewrite(part, lambda rows: rows.head(5), sign=True), "altered", False),
        (lambda part: rewrite(part, lambda rows: rows.reverse(), sign=True), "altered", False),
    ],
)
@pytest.mark.parametrize("place", [0, -1])
def test_verify_finds_each_kind_of_damage(catalog, cli, damage, word, refused, place):
    damage(sorted(catalog.iterdir())[place])
    checked = cli("verify --sample 0", catalog)
    assert (checked.status, word in checked.out) == (1, True)
    if refused:
        for read in (relplan.scan, relplan.lookup):
            with pytest.raises(relplan.InputError, match="incomplete or damaged"):
                read(catalog)


def test_a_newer_format_is_refused(catalog, cli):
    for part in list(catalog.iterdir()):
        rewrite(part, format="2", version="7.0")
    for command in ("lookup", "info", "verify"):
        refused = cli(command, catalog)
        assert (refused.status, "format 2, written by relplan 7.0" in refused.err) == (2, True)


@pytest.mark.parametrize(
    ("family", "wrong", "finding"),
    [
        ("fixed", {"n": 400}, "keeps both risks"),
        ("fixed", {"n": 200, "k": 8}, "risks contradict"),
        ("optimal", {"n": 40}, "costs less"),
        ("blife", {"time": 25_000}, "time is 25000, which does not give"),
        ("group", {"k": 1}, "keep the risks too"),
        ("mtbf", {"k": 9}, "a smaller k"),
        ("sequential", {"accept_intercept": 500}, "narrower lines"),
    ],
)
def test_verify_finds_a_plan_that_is_true_to_itself_but_not_the_best(
    family, wrong, finding, tmp_path
):
    example = family_named(family).example
    catalog = relplan.sweep(relplan.Grid(family, example), tmp_path / "catalog")
    worse = relplan.solve(family, {**example, **wrong}).with_columns(status=pl.lit("ok"))
    rewrite(next(catalog.iterdir()), lambda _: worse, sign=True)
    assert finding in str(relplan.verify(catalog))


def test_verify_finds_wrong_risks_and_false_claims_of_no_plan(catalog):
    assert relplan.verify(catalog, sample=None).checked == 432
    first, second = sorted(catalog.iterdir())[:2]
    rewrite(first, lambda rows: rows.with_columns(pl.col("consumer_risk") * 0.999), sign=True)
    empty = [
        pl.lit(None, rows_type).alias(name)
        for name, rows_type in [
            ("n", pl.Int64),
            ("k", pl.Int64),
            ("producer_risk", pl.Float64),
            ("consumer_risk", pl.Float64),
        ]
    ]
    rewrite(
        second,
        lambda rows: rows.with_columns(*empty, pl.col("status").replace("ok", "infeasible")),
        sign=True,
    )
    problems = " ".join(relplan.verify(catalog, sample=None).problems)
    assert "consumer_risk is" in problems
    assert "tells the two lots apart" in problems


def test_a_look_up_never_returns_altered_rows(catalog):
    flip_a_byte(min(catalog.iterdir()))
    with pytest.raises(relplan.InputError, match="does not match its checksum"):
        relplan.lookup(catalog, **ONE)


def test_an_input_that_others_imply_names_the_value_that_it_has():
    with pytest.raises(relplan.NoPlanError, match=r"nearest grid value is 3\.659"):
        relplan.lookup(ROOT / "tables" / "fernandez-matched", dist="gamma", shape=2)
