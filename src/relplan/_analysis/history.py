"""Read lot history: the units tested from each lot, and the failures among them."""

from typing import Any

import numpy as np

from relplan._families.parts.columns import UNITS_TESTED
from relplan._model.block import Floats
from relplan._model.columns import Column, Role
from relplan._model.errors import InputError
from relplan._model.senses import Contents, called, perhaps
from relplan._tables.intake import Table, read_pooled
from relplan._tables.naming.readings import column_flag
from relplan._tables.problems import fault, refuse_rows

_LEAST_LOTS = 3


def _are_counts(contents: Contents) -> bool:
    """Numbers that go up one by one are the lots' own.

    A few small ones may do so by chance, and so may those of a tally, whose failures are in order.
    """
    if not contents.are_serial:
        return True
    steps = np.diff(failures.numbers if (failures := contents.under("failures")) else [0, 0])
    is_tally = bool((steps > 0).all() or (steps < 0).all())
    return contents.numbers[0] < 10 and (len(contents.numbers) < 6 or is_tally)


def _are_names(contents: Contents) -> bool:
    """Whether most numbers go up by one, as those of samples do even where some are left out."""
    steps = np.diff(contents.numbers)
    return not contents.are_whole or bool(2 * (steps == 1).sum() > steps.size)


def _has_no_rival(contents: Contents) -> bool:
    """Beside a `Sample` of 50, 80 and 50, `Size` may be that of the whole lot."""
    sample = contents.under("sample")
    return sample is None or not sample.numbers or _are_names(sample)


def _do_not_rise(contents: Contents) -> bool:
    return len(contents.numbers) < 3 or not (np.diff(contents.numbers) > 0).all()


_COLUMNS = (
    Column(
        "n",
        "Units tested from the lot",
        "[1, 1e8]",
        Role.REQUIRED,
        int,
        senses=(
            UNITS_TESTED,
            called("size", when=_has_no_rival),
            perhaps("sample", unless=_are_names),
            called("subgroup size, trials, checked, total tested, total inspected"),
            perhaps("qty, total, lot size, batch size"),
        ),
    ),
    Column(
        "failures",
        "Units that failed",
        "[0, 1e8]",
        Role.REQUIRED,
        int,
        senses=(
            called(
                "failure, failed, fails, fail, units failed, defectives, defective, d, np, "
                "defective units, rejects, rejected, units rejected, nonconforming, "
                "non conforming, nonconforming units, bad, nok, ng, failures found, "
                "defectives found, n failed, n defective, total failed, total failures, "
                "total defective, total defectives, total rejected, total rejects"
            ),
            perhaps("count, defects, nonconformities, k, r, x, y, c, events"),
        ),
    ),
    Column(
        "lots",
        "How many lots had this result",
        "[0, 1e9]",
        kind=int,
        default=1,
        senses=(
            called("lots", when=_are_counts),
            called("batches", when=_do_not_rise),
            called("frequency, freq"),
            perhaps("count, weight, lot count"),
        ),
    ),
)


def read_history(history: Any, choices: object) -> tuple[tuple[Floats, Floats, Floats], list[str]]:
    """n, failures and lots, and any warnings about the table."""
    table = read_pooled(history, _COLUMNS, choices)
    given = table.inputs
    n, failures = (given[name].to_numpy().astype(float) for name in ("n", "failures"))
    lots = (
        given["lots"].fill_null(1).to_numpy().astype(float) if "lots" in given else np.ones_like(n)
    )
    is_total = (
        (2 * n == n.sum()) & (2 * failures == failures.sum()) & (len(n) > _LEAST_LOTS) & (lots == 1)
    )
    causes = [
        fault(failures > n, "there are more failures than units."),
        fault(
            is_total & failures.any(),
            "it is the sum of all the other rows. Remove a row of totals.",
        ),
    ]
    refuse_rows(causes, table.row_numbers)
    warnings = [*table.warnings, *_numbering_warnings(lots, table)]
    n, failures, lots = n[lots > 0], failures[lots > 0], lots[lots > 0]
    _refuse_uninformative(n, failures, lots)
    return (n, failures, lots), warnings


def _numbering_warnings(lots: Floats, table: Table) -> list[str]:
    if len(lots) < _LEAST_LOTS or (np.diff(lots) != 1).any():
        return []
    return [
        f"The column {each.heading!r} was read as how many lots had each result, but it goes up "
        f"one by one. If it numbers the lots, give {column_flag(each.heading)}."
        for each in table.readings
        if each.target == "lots" and each.by != "user"
    ]


def _refuse_uninformative(n: Floats, failures: Floats, lots: Floats) -> None:
    if lots[n > 1].sum() < _LEAST_LOTS:
        raise InputError(
            f"Too few lots: it takes at least {_LEAST_LOTS}, of two units or more each, to see how "
            f"lots vary, and there are {lots[n > 1].sum():.0f}. Twenty or "
            "more give a useful estimate."
        )
    if not failures.any():
        raise InputError(
            "There are no failures in any lot, so the history cannot show how lots vary. "
            "Plan for a range that you believe, with dispersion_max."
        )
    if ((failures == 0) | (failures == n)).all():
        raise InputError(
            "In every lot either all units failed or none did, so the "
            "dispersion has no finite estimate. "
            "Are n and failures the right columns?"
        )
