"""Run as a program: typeset `handbook.typ` in the current folder. It imports nothing of relplan.

Typst holds the interpreter until it is done, so only another process can be watched and stopped.
It writes a line of JSON for each step: the share that is done, and at last the missing glyphs.
"""

import json
import re
import signal
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_MOST_NAMED = 8
_BATCH_FIGURES = 8000
_PROBE = b"#set document(date: datetime.today())\n#sys.inputs.text"


def missing_glyphs(characters: str) -> list[str]:
    """Typst prints a blank box without a word, but refuses to put one in an archival PDF."""
    import typst

    missing: list[str] = []
    while characters and len(missing) < _MOST_NAMED:
        try:
            typst.compile(_PROBE, sys_inputs={"text": " ".join(characters)}, pdf_standards=["a-2b"])
            break
        except typst.TypstError as error:
            named = [c for c in characters if c in error.message] or [
                chr(int(code, 16)) for code in re.findall(r"\\u\{(\w+)\}", error.message)
            ]
            if not set(named) & set(characters):
                break
            missing += named
            characters = "".join(c for c in characters if c not in named)
    return missing


def _batches(pieces: list[Any]) -> Iterator[list[Any]]:
    batch, figures = [], 0
    for piece in pieces:
        batch.append(piece)
        figures += len(piece["part"]["lines"]) * len(piece["part"]["widths"])
        if figures >= _BATCH_FIGURES or piece is pieces[-1]:
            yield batch
            batch, figures = [], 0


def in_batches() -> bytes:
    """Find where the tables break, set their pieces a batch at a time, and put those on the pages.

    Typst needs about 10 kB for each figure that it holds, and says nothing until it has finished.
    """
    import typst

    found = typst.query("handbook.typ", "<piece>", field="value", sys_inputs={"pass": "survey"})
    batches = list(_batches(json.loads(found)))
    finished: dict[str, tuple[str, int]] = {}
    for number, batch in enumerate(batches, 1):
        print(0.1 + 0.8 * (number - 1) / len(batches), flush=True)
        inputs = {"pieces": json.dumps(batch)}
        Path(f"{number}.pdf").write_bytes(
            typst.compile("batch.typ", sys_inputs=inputs, pdf_tags=False)
        )
        finished |= {piece["name"]: (f"{number}.pdf", page) for page, piece in enumerate(batch, 1)}
    print(0.9, flush=True)
    Path("finished.json").write_text(json.dumps(finished), "utf-8")
    return typst.compile("handbook.typ", sys_inputs={"pass": "assemble"}, pdf_tags=False)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    import typst

    job = json.loads(Path("job.json").read_bytes())
    pdf = in_batches() if job["batched"] else typst.compile("handbook.typ", pdf_tags=job["tagged"])
    Path("handbook.pdf").write_bytes(pdf)
    print(json.dumps(missing_glyphs(job["characters"])), flush=True)


if __name__ == "__main__":
    main()
