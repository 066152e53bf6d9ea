"""Text in a CSV file that a spreadsheet would compute, such as `=1+1` or `-A7`.

It is written after an apostrophe, which reading takes off again. So that no text is changed by the
round trip, what already starts with apostrophes and such a sign gets one more.
"""

import polars as pl

from relplan._tables.cells import Cells

PROTECTION = "'"

_COMPUTED = r"'*\s*[=+\-@\x{ff1d}\x{ff0b}\x{ff0d}\x{ff20}]"
_NUMBER = r"^\s*[+-](\d+[.,]?\d*|[.,]\d+)?([eE][+-]?\d+)?%?$"  # or a lone sign; both are harmless


def _protected(text: pl.Series) -> pl.Series:
    computed = text.str.contains(f"^{_COMPUTED}")
    if not computed.any():
        return text
    return (
        (PROTECTION + text).zip_with(computed & ~text.str.contains(_NUMBER), text).alias(text.name)
    )


def _unprotected(text: pl.Series) -> pl.Series:
    return text.str.replace(f"^'({_COMPUTED})", "${1}")


def protected(frame: pl.DataFrame) -> pl.DataFrame:
    words = (pl.String, pl.Categorical, pl.Enum)
    headings = _protected(pl.Series(frame.columns, dtype=pl.String))
    return pl.DataFrame(
        (_protected(each.cast(pl.String)) if each.dtype in words else each).alias(heading)
        for heading, each in zip(headings, frame, strict=True)
    )


def unprotected(cells: Cells) -> Cells:
    headings = _unprotected(pl.Series(cells.headings)).to_list()
    return cells._replace(headings=headings, columns=[*map(_unprotected, cells.columns)])
