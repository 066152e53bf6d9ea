"""Read the TOML files that people write: grids and books. `kind` names which, for the messages."""

import itertools
import os
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from relplan._model.errors import InputError
from relplan._model.paths import local_path
from relplan._model.spelling import is_near, unknown_name
from relplan._tables.files.encoding import decode

MOST_BYTES = 10**6
MOST_DEPTH = 5

_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#.*"
)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MOST_DEPTH}}}")


def read_text(path: str | os.PathLike[str], kind: str) -> tuple[str, bool]:
    """A file's text, and whether its encoding was a guess."""
    source = local_path(path)
    try:
        with source.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read the {kind} file {path}: {getattr(error, 'strerror', error)}."
        ) from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path} is over the limit of 1 MB for a {kind} file. Use ranges.")
    return decode(data, str(path))


def parse(text: str, kind: str, newest: int) -> dict[str, Any]:
    """The document, with its own keys in lower case, if its format is at most `newest`."""
    text = re.sub("\r\n?", "\n", text).replace("\xa0", " ")
    _refuse_deep(text, kind)
    try:
        parsed = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The {kind} is not valid TOML: {error}.") from None
    document = lower_keys(parsed, None, f"The {kind}")
    version = document.get("format", newest)
    if version == str(newest):
        raise InputError(f"The {kind} has format {version!r}. Write it without quotes.")
    if type(version) is not int or not 1 <= version <= newest:
        raise InputError(
            f"The {kind} has format {version!r:.40}, and this relplan reads format {newest}. "
            "A newer format needs a newer relplan."
        )
    return document


def _refuse_deep(text: str, kind: str) -> None:
    """The TOML parser's memory grows with the square of a dotted key's length."""
    bare = _TEXT_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else "x", text)
    depths = itertools.accumulate(1 if c in "[{" else -1 for c in re.findall(r"[][{}]", bare))
    if _LONG_KEY.search(bare) or any(depth > MOST_DEPTH for depth in depths):
        raise InputError(
            f"The {kind}'s TOML has keys or brackets nested over {MOST_DEPTH} "
            "deep. An axis is a value, a list or a range."
        )


def lower_keys(
    table: Mapping[Any, Any], known: tuple[str, ...] | None, owner: str
) -> dict[str, Any]:
    lowered = {str(key).lower(): value for key, value in table.items()}
    if len(lowered) < len(table):
        raise InputError(f"{owner} has a key twice, in different letter case.")
    for key in lowered:
        if known and key not in known:
            near = [each for each in known if is_near(key[:80], each)]
            hint = f" Did you mean {near[0]}?" if len(near) == 1 else ""
            raise unknown_name(key, known, f"{owner} has no key", hint)
    return lowered
