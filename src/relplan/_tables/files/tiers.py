"""Join headings that take several rows, as a group's name above or a row of units below does."""

import itertools
from collections.abc import Iterator, Sequence

from relplan._model.senses import never
from relplan._model.vocabulary import meanings, parsed_heading
from relplan._tables.cells import TYPED, Row
from relplan._tables.files.headings import Known, has_number
from relplan._tables.naming.readings import by_name


def take_headings(
    above: list[Row], rows: Iterator[Row], known: Known, spanned: dict[int, list[str]] | None = None
) -> tuple[list[str], list[Row], Iterator[Row]]:
    """The headings, the rows above them and the rows below. `rows` starts at the best heading row.

    `spanned` has, for a workbook's top rows, each row with its merged cells written out across.
    """
    spanned = spanned or {}
    number, own = next(rows)
    own = [each.removeprefix(TYPED) for each in own]
    if above and above[-1][0] == number - 1:
        upper = spanned.get(number - 1, above[-1][1])
        if _is_upper_tier(upper, own, known):
            own, above = _joined(upper, own, known), above[:-1]
            spanned = {}
    for next_number, lower in rows:
        upper = spanned.get(number, own)
        if next_number > number + 1 or not _is_lower_tier(upper, lower, known):
            return own, above, itertools.chain([(next_number, lower)], rows)
        number, own, spanned = next_number, _joined(upper, lower, known), {}
    return own, above, rows


def _is_upper_tier(upper: list[str], own: list[str], known: Known) -> bool:
    """A title stands alone at the left, or spans the whole table."""
    pairs = [*itertools.zip_longest(upper, own, fillvalue="")]
    stands_over = [top.strip() for top, below in pairs if top.strip() or below.strip()]
    if has_number(upper) or not any(stands_over) or len({*stands_over}) == 1:
        return False
    fills_gap = any(top.strip() and not below.strip() for top, below in pairs[: len(own)])
    is_title = not any(stands_over[1:]) and not known.knows(stands_over[0])
    return (fills_gap and not is_title) or any(
        joined != below.strip() and known.knows(joined)
        for joined, (_, below) in zip(_joined(upper, own, known), pairs, strict=True)
    )


def _is_lower_tier(upper: list[str], lower: list[str], known: Known) -> bool:
    cells = [each for each in map(str.strip, lower) if each]
    if not cells or has_number(cells):
        return False
    if all(_is_unit(each) or each in upper for each in cells):
        return True
    loses_none = known.count(_joined(upper, lower, known)) >= max(known.count(upper), 1)
    return loses_none and any(
        known.knows(each) or _is_unit(each) or known.knows(f"{top} {each}")
        for top, each in zip(upper, lower, strict=False)
        if each.strip()
    )


def _is_unit(cell: str) -> bool:
    heading = parsed_heading(cell)
    return {*heading.words, *heading.remark} <= {"hours", "pcs", "pieces", "qty"}


def _joined(upper: Sequence[str], lower: Sequence[str], known: Known) -> list[str]:
    """One heading for each column."""
    pairs = itertools.zip_longest(upper, lower, fillvalue="")
    return [_one_heading(top.strip(), own.strip(), known) for top, own in pairs]


def _one_heading(top: str, own: str, known: Known) -> str:
    both = f"{top} {own}"
    if not (top and own) or top == own:
        return own or top
    if known.knows(both) and not (known.is_name(own) and _adds_nothing(both, own, known)):
        return both
    if not known.knows(own):
        return both if known.knows(top) or _is_unit(own) else own
    return both if known.knows(top) and _is_unit(own) else own


def _adds_nothing(both: str, own: str, known: Known) -> bool:
    """As `Reliability` over `r0` does."""
    whole, part = parsed_heading(both), parsed_heading(own)
    same = by_name(own, known.columns).column in [
        each.column
        for each in meanings(both, known.columns)
        if any(sense.possible is not never for sense in each.senses)
    ]
    return same and (whole.percent, whole.unit) == (part.percent, part.unit)
