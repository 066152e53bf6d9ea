"""Checks on array arguments."""

import numpy as np
from numpy.typing import ArrayLike

from relplan._model.block import Floats
from relplan._model.columns import Column
from relplan._model.errors import InputError


def checked_array(column: Column, values: ArrayLike) -> Floats:
    """`values` as floats, or an InputError for the first that the column does not allow."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{column.name} must be a number or an array of them: {error}") from None
    if array.dtype.kind not in "fiu":
        return np.reshape([column.check(value) for value in array.ravel().tolist()], array.shape)
    array = array.astype(np.float64, copy=False)
    good = column.accepts(array)
    if not good.all():
        raise InputError(column.complaint(float(array[~good][0])))
    return array


def checked_together(*arguments: tuple[Column, ArrayLike]) -> list[Floats]:
    """`checked_array` for arguments that must also broadcast."""
    arrays = [checked_array(column, values) for column, values in arguments]
    try:
        np.broadcast(*arrays)
    except ValueError:
        shapes = (
            f"{c.name} {array.shape}" for (c, _), array in zip(arguments, arrays, strict=True)
        )
        raise InputError(f"The shapes do not broadcast: {', '.join(shapes)}.") from None
    return arrays
