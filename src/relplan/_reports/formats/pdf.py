"""A handbook as a PDF. Its text reaches Typst as JSON data, so none of it is read as markup."""

import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from relplan._model.errors import optional_module
from relplan._reports.book.plans import Report
from relplan._reports.book.whole import Book
from relplan._reports.formats import typesetter
from relplan._reports.formats.content import content, template

_MOST_TAGGED = 8000  # figures; tags for screen readers make a PDF ten times larger


def write_pdf(book: Book, path: Path, report: Report) -> None:
    typst = optional_module("typst", "handbook", "A PDF handbook")
    text = json.dumps(content(book), ensure_ascii=False)
    tables = [table for chapter in book.chapters for table in chapter.tables]
    job = {
        "tagged": sum(len(table.body) * len(table.body[0]) for table in tables) <= _MOST_TAGGED,
        "characters": "".join(c for c in dict.fromkeys(text) if c > "\x7f" and c.isprintable()),
    }
    files = {name: template(name) for name in ("handbook.typ", "tables.typ")}
    with tempfile.TemporaryDirectory() as folder:
        for name, each in (files | {"book.json": text, "job.json": json.dumps(job)}).items():
            Path(folder, name).write_text(each, "utf-8")
        library = Path(str(typst.__file__)).absolute().parents[1]
        missing = _typeset(folder, library, report, f"Typesetting {len(tables):,} tables")
        shutil.copyfile(Path(folder, "handbook.pdf"), path)
    if missing:
        logging.getLogger("relplan").warning(
            "Warning: no font on this computer has %s, so the PDF shows boxes instead. Install a "
            "font for that script, such as one of the Noto fonts, and make the handbook again.",
            ", ".join(f"{c} (U+{ord(c):04X})" for c in missing),
        )


def _typeset(folder: str, library: Path, report: Report, stage: str) -> list[str]:
    """Wait for the typesetter, and return the characters for which it has no glyph."""
    with subprocess.Popen(
        [sys.executable, "-P", str(Path(typesetter.__file__).absolute())],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(library)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as child:
        try:
            while True:
                report(stage, 0, 0)
                try:
                    out, errors = child.communicate(timeout=0.2)
                    break
                except subprocess.TimeoutExpired:
                    continue
        finally:
            child.kill()
            child.wait()
    if child.returncode:
        said = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise OSError(f"the typesetter stopped ({said or 'it may have run out of memory'})")
    missing: list[str] = json.loads(out)
    return missing
