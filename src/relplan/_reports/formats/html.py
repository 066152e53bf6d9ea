"""A handbook as one web page, which opens on a finder and needs nothing from the network."""

import base64
import gzip
import json
import math
from pathlib import Path
from typing import Any

from relplan._reports.book import marks
from relplan._reports.book.chapter import Chapter, procedure
from relplan._reports.book.plans import Report
from relplan._reports.book.whole import Book
from relplan._reports.formats.content import content, template


def write_html(book: Book, path: Path, report: Report) -> None:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(template),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    finders = [_packed(_finder(chapter, report)) for chapter in book.chapters]
    report("Writing the page", 0, 0)
    page = environment.get_template("handbook.html").render(content(book), finders=finders)
    path.write_text(page, "utf-8")


def _packed(value: Any) -> str:
    """Sentences repeat so much that they shrink over tenfold. The browser unpacks them."""
    text = json.dumps(value, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _finder(chapter: Chapter, report: Report) -> dict[str, Any]:
    """Each printed entry, by the places of its values on the axes."""
    entries, plans = chapter.entries, chapter.entries.plans
    meanings, planned = marks.meanings(plans, entries.wording), plans.planned
    benches = {index: len(entries.tables) + at for at, index in enumerate(chapter.benches)}
    answers = {}
    for index, row in enumerate(plans.printed.iter_rows(named=True)):
        if index % 1000 == 0:
            report("Wording the plans", index, plans.printed.height)
        if index in entries.places:
            cautions = [meanings[kind] for kind in entries.kinds_of(index) if kind != "ok"]
            answers[",".join(str(entries.ranks[name][index]) for name in entries.placed)] = [
                " ".join(cautions),
                "\n".join(procedure(entries, row)) if planned[index] else "",
                *entries.places[index],
                benches.get(index),
            ]
    start = chapter.example.at if chapter.example else next(iter(entries.places))
    return {
        "axes": [
            {
                "name": name,
                "label": entries.wording.heading(name),
                "values": entries.labels[name],
                "share": plans.family.columns[name].share,
                "start": entries.ranks[name][start],
            }
            for name in entries.placed
        ],
        "roles": entries.axes._asdict(),
        "conditions": entries.conditions,
        "unlisted": meanings["invalid"]
        if len(entries.kinds) == _combinations(chapter)
        else "This handbook has no entry for these values.",
        "answers": answers,
    }


def _combinations(chapter: Chapter) -> int:
    return math.prod(map(len, chapter.entries.values.values()))
