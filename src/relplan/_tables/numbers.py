"""Numbers as people write them: `0,98`, `98 %`, `1,000,000`, `1 000`.

`1,500` and `1.500` each have two readings. The file's other numbers decide which mark is the
decimal one. If they do not, the cell is refused.
"""

from collections.abc import Iterable

import polars as pl

from relplan._tables.cells import TYPED

_OTHER = {".": ",", ",": "."}
_EITHER = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"


def _spelt_with(mark: str) -> str:
    """The pattern of a number whose decimal mark is `mark`."""
    whole = rf"[1-9]\d{{0,2}}([{_OTHER[mark]} '’]\d{{3}})+|\d+"  # noqa: RUF001
    return rf"^[+-]?(({whole})([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d{{1,4}})?$"


def _tidied(cells: pl.Series) -> pl.Series:
    return cells.str.replace_many(
        {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "}
    ).str.replace(r"\s*%$", "")


def _as_written(cells: pl.Series) -> pl.Series | None:
    """The numbers, if every cell is one as a program writes it. That spares most of the work."""
    numbers = cells.cast(pl.Float64, strict=False)
    return numbers if numbers.count() == cells.count() and numbers.is_finite().all() else None


def decimal_marks(columns: Iterable[pl.Series]) -> set[str]:
    """The marks that some cell uses as its decimal one beyond doubt."""
    marks: set[str] = set()
    for cells in columns:
        if "." in marks and _as_written(cells) is not None:
            continue
        cells = _tidied(cells)
        reads = {mark: cells.str.contains(_spelt_with(mark)) for mark in _OTHER}
        marks |= {mark for mark, other in _OTHER.items() if (reads[mark] & ~reads[other]).any()}
    return marks


def parsed(
    cells: pl.Series, mark: str | None, doubtful: str, shifts: tuple[int, int] = (0, -2)
) -> tuple[pl.Series, pl.Series]:
    """The numbers, null where a cell is not one, and which cells have two readings.

    `mark` is the file's decimal mark if it is known. If not, a cell such as `1,500` is refused if
    its mark is in `doubtful`. `shifts` are the powers of ten by which to scale a bare number, and
    one that ends in %.
    """
    if mark == "." and not shifts[0] and (numbers := _as_written(cells)) is not None:
        return numbers, pl.repeat(False, len(cells), eager=True)
    text, typed = pl.col("text"), pl.col("text").str.starts_with(TYPED)
    bare = text.str.replace_all(r"[ '’]", "")  # noqa: RUF001
    readings = {
        each: pl.when(text.str.contains(_spelt_with(each))).then(
            bare.str.replace_all(other, "", literal=True).str.replace(each, ".", literal=True)
        )
        for each, other in _OTHER.items()
    }
    first = mark or "."
    plain = pl.coalesce(
        pl.when(typed).then(text.str.slice(1)), readings[first], readings[_OTHER[first]]
    )
    ambiguous = text.str.contains(_EITHER) & text.str.contains(f"[{doubtful}]") & (mark is None)
    # A percentage is scaled in decimal, so that 98.3% is the same float as 0.983.
    parts = pl.col("plain").str.extract_groups(r"^([^eE]*)(?:[eE](.*))?$")
    is_percent = cells.str.ends_with("%")
    shift = pl.when("percent").then(shifts[1]).otherwise(shifts[0])
    scaled = pl.format(
        "{}e{}", parts.struct[0], parts.struct[1].cast(pl.Int64).fill_null(0) + shift
    )
    number = scaled if shifts[0] or is_percent.any() else pl.col("plain")
    table = (
        pl.DataFrame({"text": _tidied(cells), "percent": is_percent})
        .with_columns(plain=plain, ambiguous=ambiguous.fill_null(False))
        .select(
            pl.when(~pl.col("ambiguous"))
            .then(number.cast(pl.Float64, strict=False))
            .alias(cells.name),
            "ambiguous",
        )
    )
    return table.to_series(0), table.to_series(1)
