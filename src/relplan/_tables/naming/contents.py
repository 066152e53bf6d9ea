"""A look at the cells under a heading. It uses no Polars expression, so it works after a fork."""

from collections.abc import Iterable

import polars as pl

from relplan._model.senses import Contents
from relplan._model.vocabulary import parsed_heading
from relplan._tables.cells import TYPED

_LOOKED_AT = 200


def contents_of(heading: str, values: pl.Series) -> Contents:
    filled = values.drop_nulls() if values.has_nulls() else values
    filled = filled.clear() if filled.dtype.is_nested() or filled.dtype == pl.Object else filled
    return Contents(
        heading,
        lambda: _texts(filled.head(_LOOKED_AT).to_list()),
        lambda: set(_texts(set(filled.to_list()))),
        parsed_heading(heading).percent,
    )


def _texts(values: Iterable[object]) -> list[str]:
    texts = (str(value).removeprefix(TYPED).strip().lower().removesuffix(".0") for value in values)
    return [text[:80] for text in texts if text]
