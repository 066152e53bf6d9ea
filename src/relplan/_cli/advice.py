"""The command that the user probably wanted, when the flags belong to another family."""

import shlex
from collections.abc import Mapping

from relplan._cli.flags import flag
from relplan._engine.encoding import row_block
from relplan._engine.solving import broken_rules
from relplan._families.odds import FRACTION
from relplan._families.parts import columns
from relplan._families.registry import NAMES, family_named
from relplan._model.columns import missing
from relplan._model.errors import InputError
from relplan._model.family import Family


def better_family(family: Family, typed: Mapping[str, str]) -> str:
    """Lines to add to an error, or nothing if the flags suit this family or none."""
    if not typed or _suits(family, typed, check_values=False):
        return ""
    for flags in (typed, _with_one_risk(typed)):
        for other in map(family_named, NAMES):
            if _suits(other, flags, check_values=True):
                words = " ".join(
                    f"{flag(name)} {shlex.quote(text)}" for name, text in flags.items()
                )
                return f"\nFor {other.summary}, try:\n  relplan {other.name} {words}"
    return ""


def _suits(family: Family, typed: Mapping[str, str], check_values: bool) -> bool:
    if not typed.keys() <= family.inputs.keys() or missing(family.inputs.values(), typed):
        return False
    row = {}
    for name, text in typed.items():
        column = family.inputs[name]
        try:
            row[name] = column.parse(text.replace(":", ",").partition(",")[0])
        except InputError:
            if check_values:
                return False
            row[name] = column.choices[0] if column.choices else column.bounds[1]
    return not broken_rules(family.refusals, row_block(family, row))


def _with_one_risk(typed: Mapping[str, str]) -> dict[str, str]:
    """The consumer's half of a requirement, in the words of the families that have only that."""
    flags = {{"r1": "reliability", "min_mtbf": "mtbf"}.get(n, n): text for n, text in typed.items()}
    try:
        if "fraction" in flags:
            flags["ltpd_percent"] = f"{100 * float(FRACTION.parse(flags.pop('fraction'))):.12g}"
        beta = float(columns.BETA.parse(flags.pop("beta", str(columns.BETA.default))))
    except InputError:
        return dict(typed)
    if typed.keys().isdisjoint({"r1", "ltpd_percent", "min_mtbf", "fraction", "beta"}):
        return dict(typed)
    return flags | {"confidence": flags.get("confidence", f"{100 - 100 * beta:.12g}%")}
