"""Run as a program: typeset `handbook.typ` in the current folder. It imports nothing of relplan.

Typst holds the interpreter until it is done, so only another process can be watched and stopped.
"""

import json
import re
import signal
import sys
from pathlib import Path

_MOST_NAMED = 8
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


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    import typst

    job = json.loads(Path("job.json").read_bytes())
    Path("handbook.pdf").write_bytes(typst.compile("handbook.typ", pdf_tags=job["tagged"]))
    json.dump(missing_glyphs(job["characters"]), sys.stdout)


if __name__ == "__main__":
    main()
