"""Plans as a terminal shows them: rounded so that each, as printed, still keeps its risks."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from relplan._engine.encoding import encoded, make_block, row_at
from relplan._engine.rounding import as_printed, short_result
from relplan._families.parts.phrases import at_least, at_most, stated_percent
from relplan._model.columns import Column, Role, settled
from relplan._model.family import Family
from relplan._model.figures import number


def safely_rounded(
    family: Family, rows: Sequence[dict[str, Any]], given: Sequence[Collection[str]]
) -> list[dict[str, Any]]:
    """The rows with what was solved for rounded, and the results of those rounded plans.

    `given` names, for each row, the inputs that the user gave. Those stay as they are.
    """
    printed, patterns = list(rows), [frozenset(each) for each in given]
    for pattern in set(patterns):
        known = settled(family.inputs.values(), pattern)
        for place in (place for place, each in enumerate(patterns) if each == pattern):
            printed[place] = _with_implied_rounded(family, rows[place], known - pattern)
        if not any(c.rounds and c.name not in known for c in family.columns.values()):
            continue
        places = [
            place
            for place, row in enumerate(rows)
            if patterns[place] == pattern and row["status"] in ("ok", "risk_exceeded")
        ]
        if not places:
            continue
        inputs = {
            name: np.array([encoded(column, rows[place].get(name)) for place in places])
            for name, column in family.inputs.items()
        }
        block = make_block(family, inputs, (len(places),))
        results = as_printed(family, block, pattern)
        for index, place in enumerate(places):
            again = row_at(family, block, results, index)
            if again["status"] == rows[place]["status"]:
                printed[place] |= {n: again[n] for n in results if n in rows[place].keys() - known}
    return printed


def _with_implied_rounded(family: Family, row: dict[str, Any], implied: set[str]) -> dict[str, Any]:
    """Such as the FIT of an MTBF that was given. Rounding it only weakens a claim."""
    columns = (family.columns[name] for name in implied if row.get(name) is not None)
    return row | {
        c.name: float((at_most if c.rounds == "up" else at_least)(row[c.name]))
        for c in columns
        if c.rounds and len(number(row[c.name])) > 12
    }


def cell_text(column: Column | None, value: object) -> str:
    """Plan quantities are shown in full, since rounding one here could break a risk."""
    if value is None:
        return "-"
    if not isinstance(value, float):
        return "".join(c if c.isprintable() else " " for c in str(value))
    if column and column.role is Role.RESULT and not column.rounds:
        value = short_result(column, value)
    if column and column.share:
        return stated_percent(value)
    return number(value) + "%" * bool(column and column.in_percent)


def heading(family: Family, constants: Mapping[str, Any], given: Collection[str]) -> list[str]:
    """The inputs that all rows share. A default is stated only if it is an assumption."""
    assumptions = {"alpha", "beta", "level", "severity"}
    if constants.get("time_ratio") != 1 or "acceleration" in constants:
        assumptions |= {"dist", "shape"}
    stated = [
        f"{name}={cell_text(family.columns[name], value)}"
        for name, value in constants.items()
        if value is not None
        and (name in given or name in assumptions or value != family.columns[name].default)
    ]
    lines = [", ".join(stated)] * bool(stated)
    if (
        (base := family.time_base)
        and base not in given
        and constants.get(base) == 1
        and not family.finding(given)
    ):
        lines.append(f"Times are multiples of {base}.")
    return lines
