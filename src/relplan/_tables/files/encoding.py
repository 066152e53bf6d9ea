"""Bytes to text, for every file that a user writes."""

import codecs

from relplan._model.errors import InputError

_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its encoding was a guess.

    A byte-order mark decides; then `encoding`; then UTF-16 by its zero bytes; then UTF-8. What is
    none of these is taken as Windows-1252, which is the guess.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head = data[:4096]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    guessed = False
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            text, guessed = data.decode("cp1252", "replace"), True
    except LookupError:
        raise InputError(f"{encoding!r} is not a known text encoding, such as cp1250.") from None
    except UnicodeError as error:
        raise InputError(f"{source} is not {encoding} text ({error}). Save it as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{source} is not a text file: it holds zero bytes.")
    return text.lstrip("\ufeff").rstrip("\x1a"), guessed
