import openpyxl

import relplan
from books import MARKUP, book_with_markup


def links(book):
    """Each line of the index that is a link, with the cell that it leads to."""
    for (cell,) in book["Index"].iter_rows():
        if cell.hyperlink:
            sheet, _, place = cell.hyperlink.location.rpartition("!")
            yield cell.value, book[sheet.strip("'")][place]


def test_a_workbook_has_a_linked_index_numbers_and_the_flat_data(catalog, tmp_path):
    layout = {"rows": "r0,r1,dispersion", "columns": "beta"}
    path = relplan.handbook(catalog, tmp_path / "book.xlsx", where={"shape": 1}, **layout)
    book = openpyxl.load_workbook(path)
    assert [book.sheetnames[at] for at in (0, 1, -1)] == ["Index", "Notes", "Data"]
    tables = [(text, cell) for text, cell in links(book) if text.startswith("Table")]
    assert [text for text, _ in tables] == [cell.value for _, cell in tables]
    sheet = tables[0][1].parent
    assert (sheet.title, sheet.freeze_panes, len(tables)) == (
        "1 Units and failures Weibull",
        "D7",
        2,
    )
    rows = {tuple(cell.value for cell in row): row for row in sheet.iter_rows()}
    assert rows[0.98, 0.9, 0, 89, 4, 65, 3][0].number_format == "#,##0%"
    assert (0.98, 0.9, 0.02, "—", "—", "—", "—") in rows
    assert book["Data"].max_row == 145


def test_every_sheet_prints_one_page_wide_with_whole_plans(tmp_path):
    grid = relplan.Grid("fixed", r0=[0.98, 0.99], r1={"start": 0.6, "stop": 0.9, "step": 0.01})
    path = relplan.handbook(grid, tmp_path / "book.xlsx", rows="r0", columns="r1", paper="letter")
    book = openpyxl.load_workbook(path)
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.fitToWidth or 1, sheet.page_setup.paperSize) == (1, 1)
    sheets = book.worksheets[2:-1]
    figures = [value for sheet in sheets for value in list(sheet.values)[-2][1:]]
    assert len(sheets) > 1
    assert all(sheet.max_column % 2 == 1 and sheet.print_title_rows for sheet in sheets)
    plans = relplan.table(grid).filter(r0=0.98).select("n", "k").rows()
    assert figures == [value for plan in plans for value in plan]


def test_many_tables_share_a_sheet_and_keep_their_links(tmp_path):
    grid = relplan.Grid("success", confidence=[0.8, 0.9], n=range(5, 110), k=[0, 1])
    book = openpyxl.load_workbook(relplan.handbook(grid, tmp_path / "book.xlsx", pages="n"))
    tables = [(text, cell.value) for text, cell in links(book) if text.startswith("Table")]
    assert (len(book.sheetnames), len(tables)) == (4, 105)
    assert all(text == value for text, value in tables)


def test_a_users_text_stays_text(tmp_path):
    path = relplan.handbook(book_with_markup(tmp_path), tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert book["Index"]["A1"].value == MARKUP
    assert sum(MARKUP in str(cell.value) for cell in cells) == 9
    assert len(list(links(book))) == 7
