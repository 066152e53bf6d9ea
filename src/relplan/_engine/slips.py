"""Warn of inputs that are legal, but surely a slip."""

import logging
from collections.abc import Collection
from typing import Any

import numpy as np

from relplan._engine.encoding import row_at
from relplan._model.block import Block
from relplan._model.family import Family
from relplan_kernels.rows import every, some


def warn_of_slips(
    family: Family, block: Block, given: Collection[str], row_numbers: Any = None
) -> None:
    """A list names the first such row. A grid ranges widely, so only all its rows make a slip."""
    for slip in family.slips:
        if slip.about not in given or any(name in given for name in slip.unless):
            continue
        suspect = slip.suspect(block)
        if not (every if row_numbers is None else some)(suspect) or 0 in block.dims:
            continue
        if row_numbers is None:
            first = Block({name: each.flat[0] for name, each in block.columns.items()}, ())
            text = slip.message(row_at(family, first, {}, 0))
        else:
            rows = np.flatnonzero(np.broadcast_to(suspect, block.dims))
            more = f", and {rows.size - 1:,} more like it" * (rows.size > 1)
            message = slip.message(row_at(family, block, {}, int(rows[0])))
            text = f"Row {row_numbers[int(rows[0])]}{more}: {message}"
        logging.getLogger("relplan").warning("Warning: %s", text)
