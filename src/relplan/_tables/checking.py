"""Check a table's values against their declared columns.

Only operations on whole series are used, not expressions, so that it works after a fork.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import polars as pl

from relplan._engine.threads import for_columns
from relplan._model.block import Mask
from relplan._model.columns import Column, Role, ways_to_give
from relplan._model.errors import InputError
from relplan._tables.problems import Fault
from relplan._tables.series import DTYPES, each_choice


def checked(
    given: Mapping[str, pl.Series], columns: Collection[Column], height: int, threads: int
) -> tuple[dict[str, pl.Series], list[Fault]]:
    """The inputs with numbers as Float64 and words as declared, and what is wrong with them."""
    unstated = {each.name for each in columns if each.role is Role.REQUIRED} - given.keys()

    def check(column: Column) -> tuple[str, pl.Series, Fault]:
        values, bad = _widened(given[column.name], column), np.zeros(0, bool)
        if column.choices:
            values, bad = _checked_words(values, column)
        elif column.kind is not str:
            stand_ins = [given[way] for way in ways_to_give(column, columns)[1:] if way in given]
            is_needed = column.role is Role.REQUIRED or not unstated.isdisjoint(column.in_place_of)
            bad = _bad_numbers(values, column, is_needed, stand_ins)

        def cause(row: int) -> str:
            if values[row] is None:
                return f"{column.name} is empty, and has no default."
            return column.complaint(values[row])

        return column.name, values, Fault(np.flatnonzero(bad), cause)

    results = for_columns(check, [c for c in columns if c.name in given], height, threads)
    faults = [fault for _, _, fault in results if fault.rows.size]
    return {name: values for name, values, _ in results}, faults


def _widened(values: pl.Series, column: Column) -> pl.Series:
    """Text as String and numbers as Float64, so that one check serves every source type."""
    dtype = values.dtype
    if values.null_count() == len(values):
        return pl.Series(values.name, [None], DTYPES[column.kind]).new_from_index(0, len(values))
    if (
        column.kind is str
        and dtype.is_float()
        and (values.cast(pl.Int64, strict=False) == values).all()
    ):
        return values.cast(pl.Int64, strict=False).cast(pl.String)  # pandas holds 17 as 17.0
    if column.kind is str and (
        dtype in (pl.String, pl.Categorical, pl.Enum, pl.Boolean) or dtype.is_numeric()
    ):
        return values.cast(pl.String)
    if column.kind is not str and dtype.is_numeric():
        if dtype == pl.Float32 or dtype.is_decimal():
            values = values.cast(pl.String)  # so that a Float32 0.98 means 0.98, not 0.98000002
        return values.cast(pl.Float64)
    first = values.drop_nulls()[0]
    raise InputError(f"{column.complaint(first)} The column's type is {dtype}.")


def _checked_words(values: pl.Series, column: Column) -> tuple[pl.Series, Mask]:
    """The words as their choices are spelt, and the rows that are not among the choices."""
    if each_choice(values, column):
        return values, np.zeros(0, bool)
    choices = pl.Enum(column.choices)
    if values.cast(choices, strict=False).null_count() == values.null_count():
        return values, np.zeros(0, bool)
    words = (word and word.strip().lower().removesuffix(".0") for word in values.to_list())
    values = pl.Series(values.name, [column.spellings.get(word, word) for word in words])
    unknown = values.cast(choices, strict=False).is_null().to_numpy() & ~values.is_null().to_numpy()
    return values, unknown


def _bad_numbers(
    values: pl.Series, column: Column, is_needed: bool, stand_ins: Sequence[pl.Series]
) -> Mask:
    """A required input may be empty in a row where another way to say it is given."""
    numbers = values.to_numpy()  # a null becomes NaN, which is within no range
    low, high = column.bounds
    if not len(numbers) or (
        column.kind is float and low <= numbers.min() and numbers.max() <= high
    ):
        return np.zeros(0, bool)
    good = column.accepts(numbers)
    excused = np.full(len(numbers), not is_needed)
    for other in stand_ins:
        excused |= other.is_not_null().to_numpy()
    bad: Mask = ~(good | (excused & values.is_null().to_numpy()))
    return bad
