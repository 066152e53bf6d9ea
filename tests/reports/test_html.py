import base64
import io
import re

import pytest

import relplan
from books import MARKUP, book_with_markup, pdf_pages

PICKS = {"dist": "Weibull", "beta": "10%", "shape": "1", "r0": "98%", "r1": "90%"}
FOUND = '[...document.querySelectorAll(".found")].map(cell => cell.textContent.trim())'


@pytest.fixture
def page(catalog, tmp_path):
    return relplan.handbook(catalog, tmp_path / "book.html")


@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_opens_on_a_plan_and_fits_the_window(width, browser, page):
    assert not re.search(r"(src|href)=.(?!#|data:)", page.read_text())
    browser.open(page, width, 700)
    assert browser.run("answer.firstChild.getBoundingClientRect().bottom") < 700
    assert browser.choose()[0].startswith("Test ")
    browser.run('answer.querySelector("a").click()')
    box = browser.run('document.querySelector(".found").getBoundingClientRect().toJSON()')
    assert 0 < box["left"] < box["right"] < width
    assert 0 < box["top"] < 700
    assert browser.run("document.documentElement.scrollWidth") <= width
    assert (
        browser.run('document.querySelector(".found").closest("table").offsetWidth') > 0.9 * width
    )


def test_the_finder_gives_the_plan_in_sentences_or_says_why_not(browser, page):
    browser.open(page)
    plan = relplan.fixed(r0=0.98, r1=0.9, dispersion=0.004)
    assert browser.choose(**PICKS, dispersion="0.004")[:-1] == str(plan).splitlines()
    assert browser.run(FOUND) == [str(plan.n), str(plan.k)]
    assert browser.choose(dispersion="0.02")[0] == (
        "No sample, however large, meets this requirement under these conditions."
    )
    assert browser.choose(r1="98.5%")[0] == "These values do not go together."
    assert browser.choose(r1="") == ["Rejectable reliability: choose one value to get a plan."]


def test_printing_keeps_the_filter(browser, page):
    browser.open(page)
    browser.run("filterBox.click()")
    browser.choose(**PICKS, dispersion="0.004")
    plan = relplan.fixed(r0=0.98, r1=0.9, dispersion=0.004)
    shown = '[...document.querySelectorAll("td")].filter(cell => !cell.closest("[hidden]")).length'
    assert browser.run(shown) == 2
    (text,) = pdf_pages(io.BytesIO(base64.b64decode(browser.call("Page.printToPDF")["data"])))
    assert f" {plan.n} {plan.k}" in text
    browser.run("filterBox.click()")
    assert browser.run('document.querySelectorAll("article [hidden]").length') == 0


def test_a_long_axis_is_typed_in_and_never_passed_off_for_a_near_value(browser, tmp_path):
    grid = relplan.Grid("success", confidence=0.9, n=range(2, 2000, 2))
    browser.open(relplan.handbook(grid, tmp_path / "book.html"))
    assert (
        browser.choose(n="1500")[0] == str(relplan.success(confidence=0.9, n=1500)).split("\n")[0]
    )
    assert browser.run('document.querySelector(".found").previousSibling.textContent') == "1,500"
    assert "not in this handbook. Its values run from 2 to 1,998." in browser.choose(n="2001")[0]
    assert "It lies between 1,500 and 1,502." in browser.choose(n="1501")[0]
    for unclear in ("1 500", "15,00", "abc", "0x10"):
        assert "type a number" in browser.choose(n=unclear)[0]


def test_a_typed_share_is_read_in_either_form(browser, tmp_path):
    shares = {"start": 0.9, "stop": 0.999, "step": 0.0001}
    grid = relplan.Grid("success", confidence=0.9, reliability=shares)
    browser.open(relplan.handbook(grid, tmp_path / "book.html"))
    for typed in ("0.95", ".95", "95", "95 %"):
        assert browser.choose(reliability=typed)[0].startswith("Test 45 units.")
    assert "not in this handbook" in browser.choose(reliability="0.95%")[0]


def test_a_sequential_plan_comes_with_its_bench_table(browser, tmp_path):
    grid = relplan.Grid("sequential", min_mtbf=100, discrimination=[2, 3], alpha=0.1, beta=0.1)
    browser.open(relplan.handbook(grid, tmp_path / "book.html"))
    *_, caption, table = browser.choose(discrimination="2")
    assert caption == "Table 2. Bench table: discrimination ratio 2"
    assert "5272.91,154.1" in table


def test_a_users_text_stays_text_in_every_chapter(browser, tmp_path):
    browser.open(relplan.handbook(book_with_markup(tmp_path), tmp_path / "book.html"))
    assert browser.run("document.title") == MARKUP
    assert " <i>#h$" in browser.choose()[0]
    assert browser.run('document.querySelectorAll("i").length') == 0
    assert browser.run('document.querySelector("img").naturalWidth') > 0
    browser.choose(chapter=f"2 {MARKUP}")
    browser.until("article === articles[1]")
    assert "22 units" in browser.choose()[0]
