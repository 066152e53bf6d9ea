import openpyxl
import polars as pl
import pytest

import relplan
from support import assert_same_plans, python

PARTS = ["007", "=1+1", "{=A1}", "http://127.0.0.1/", "<r>a&b</r>", 'a,"b"\nc']


@pytest.fixture
def listing(tmp_path):
    pl.DataFrame({"part": PARTS, "r0": [0.98] * 5 + [0.5], "r1": 0.9}).write_csv(
        tmp_path / "list.csv"
    )
    return tmp_path / "list.csv"


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx", "parquet"])
def test_a_written_table_can_be_read_back(listing, ending, cli, tmp_path):
    assert cli("solve fixed", listing, "-o", tmp_path / f"out.{ending}").status == 0
    again = relplan.solve("fixed", tmp_path / f"out.{ending}")
    assert again["part"].to_list() == PARTS
    assert_same_plans(again, relplan.solve("fixed", listing))


def test_json_is_a_list_of_rows_with_nulls(listing, cli, tmp_path):
    cli("solve fixed", listing, "-o", tmp_path / "out.json")
    assert pl.read_json(tmp_path / "out.json")["n"].to_list() == [65] * 5 + [None]


def test_text_stays_text_in_a_workbook(listing, cli, tmp_path):
    cli("solve fixed", listing, "-o", tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["A"][1:]] == [
        (part, "s", None) for part in PARTS
    ]
    assert (sheet["B2"].value, sheet.freeze_panes) == (0.98, "A2")


def test_the_input_is_never_overwritten(listing, cli, tmp_path):
    before = listing.read_bytes()
    (tmp_path / "link.csv").symlink_to(listing)
    for out in (listing, tmp_path / "link.csv"):
        assert cli("solve fixed", listing, "-o", out).status == 2
    assert listing.read_bytes() == before


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet", "json"])
def test_a_failed_write_leaves_the_old_output(listing, ending, tmp_path):
    out = tmp_path / f"out.{ending}"
    out.write_text("old")
    script = """
    import resource, sys
    from relplan._cli.main import main
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
    sys.exit(main(["solve", "fixed", sys.argv[1], "-o", sys.argv[2]]))
    """
    failed = python(script, listing, out)
    assert (failed.returncode, "Traceback" in failed.stderr, out.read_text()) == (2, False, "old")
    assert len(list(tmp_path.iterdir())) == 2


def test_what_only_parquet_can_hold_is_refused_elsewhere(cli, tmp_path):
    pl.DataFrame({"r0": [0.98], "r1": [0.9], "id": [b"ab"]}).write_parquet(tmp_path / "in.parquet")
    outputs = [(), ("-o", tmp_path / "out.json"), ("-o", tmp_path / "out.parquet")]
    assert [cli("solve fixed", tmp_path / "in.parquet", *out).status for out in outputs] == [
        2,
        2,
        0,
    ]


def test_nothing_is_written_into_a_catalog(listing, catalog, grid_file, cli):
    assert cli("solve fixed", listing, "-o", catalog / "out.csv").status == 2
    assert cli("sweep", grid_file, "-o", catalog / "inner").status == 2


COMPUTED = [
    "=1+1",
    "-A7",
    "+49 89 1234",
    "@SUM(A1)",
    "'=quoted",
    "''-2x",
    "\N{FULLWIDTH EQUALS SIGN}1",
]
HARMLESS = ["-5", "+1.5e3", "-", "'plain", "a=b"]


@pytest.mark.parametrize("ending", ["csv", "tsv"])
def test_text_that_a_spreadsheet_would_compute_stays_text_and_reads_back(ending, cli, tmp_path):
    texts, out = COMPUTED + HARMLESS, tmp_path / f"out.{ending}"
    pl.DataFrame({"=part": texts, "r0": 0.98, "r1": 0.9}).write_parquet(tmp_path / "in.parquet")
    cli("solve fixed", tmp_path / "in.parquet", "-o", out)
    shown = pl.read_csv(out, separator="," if ending == "csv" else "\t")["'=part"].to_list()
    assert shown == [f"'{text}" for text in COMPUTED] + HARMLESS
    assert relplan.solve("fixed", out)["=part"].to_list() == texts
    assert pl.read_csv(cli("solve fixed --raw-text", out).out.encode())["=part"].to_list() == texts
