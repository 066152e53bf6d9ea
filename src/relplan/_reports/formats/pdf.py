"""A handbook as a PDF. Its text reaches Typst as JSON data, so none of it is read as markup."""

import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from relplan._reports.book.plans import Report
from relplan._reports.book.whole import Book
from relplan._reports.formats import typesetter
from relplan._reports.formats.content import content, template

_MOST_TAGGED = 8000  # figures; tags for screen readers make a PDF ten times larger
_MOST_AT_ONCE = 20_000  # figures


def write_pdf(book: Book, path: Path, report: Report) -> None:
    import typst

    text = json.dumps(content(book), ensure_ascii=False)
    tables = [table for chapter in book.chapters for table in chapter.tables]
    figures = sum(len(table.body) * len(table.body[0]) for table in tables)
    job = {
        "tagged": figures <= _MOST_TAGGED,
        "batched": figures > _MOST_AT_ONCE,
        "characters": "".join(c for c in dict.fromkeys(text) if c > "\x7f" and c.isprintable()),
    }
    files = {name: template(name) for name in ("handbook.typ", "tables.typ", "batch.typ")}
    with tempfile.TemporaryDirectory() as folder:
        for name, each in (files | {"book.json": text, "job.json": json.dumps(job)}).items():
            Path(folder, name).write_text(each, "utf-8")
        library = Path(str(typst.__file__)).absolute().parents[1]
        missing = _typeset(folder, library, report)
        shutil.copyfile(Path(folder, "handbook.pdf"), path)
    if missing:
        logging.getLogger("relplan").warning(
            "Warning: no font on this computer has %s, so the PDF shows boxes instead. Install a "
            "font for that script, such as one of the Noto fonts, and make the handbook again.",
            ", ".join(f"{c} (U+{ord(c):04X})" for c in missing),
        )


def _typeset(folder: str, library: Path, report: Report) -> list[str]:
    """Wait for the typesetter, and return the characters for which it has no glyph."""
    steps, errors = Path(folder, "steps"), Path(folder, "errors")

    def last_step() -> Any:
        return json.loads(["0", *steps.read_text().split("\n")][-2])

    with steps.open("wb") as out, errors.open("wb") as err:
        child = subprocess.Popen(
            [sys.executable, "-P", str(Path(typesetter.__file__).absolute())],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(library)},
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=err,
        )
    try:
        while child.returncode is None:
            share = step if isinstance(step := last_step(), float) else 0
            report("Typesetting", round(100 * share), 100 * bool(share))
            with suppress(subprocess.TimeoutExpired):
                child.wait(0.2)
    finally:
        child.kill()
        child.wait()
    if child.returncode:
        said = errors.read_text(errors="replace").strip().rpartition("\n")[2]
        raise OSError(f"the typesetter stopped ({said or 'it may have run out of memory'})")
    missing: list[str] = last_step()
    return missing
