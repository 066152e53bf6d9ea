"""The marks that stand in a table beside a plan, or in place of one."""

from collections.abc import Collection

from relplan._engine.solving import why_invalid
from relplan._model.status import TIE
from relplan._reports.book.plans import Plans
from relplan._reports.book.wording import Wording

MARKS = {
    "risk_exceeded": "*",
    "unsafe": "**",
    "unproved": "\N{DAGGER}",
    "infeasible": "\N{EM DASH}",
    "over_limit": ">",
    "invalid": "n/a",
    "refuted": "!",
    "absent": "\N{MIDDLE DOT}",
}
_MEANINGS = {
    "risk_exceeded": "This plan protects the consumer, but fails a good product more often than "
    "the producer's risk allows.",
    "unsafe": "Unsafe: this plan breaks the consumer's risk, or falls short of the confidence.",
    "unproved": "This entry could not be verified.",
    "infeasible": "No sample, however large, meets this requirement under these conditions.",
    "over_limit": "No plan was found: the test would be too large{limits}.",
    "invalid": "These values do not go together.{cause}",
    "refuted": "This entry failed verification, and is withheld.",
    "absent": "This entry was not selected for the handbook.",
}


def kinds(plans: Plans) -> list[str]:
    """What each row is: a status, `refuted`, or `unsafe` if the risk exceeded is the consumer's."""
    printed = plans.printed
    found = printed["status"].to_numpy().astype(object)
    unsafe = found == "risk_exceeded"
    if {"consumer_risk", "beta"} <= {*printed.columns}:
        unsafe &= ~(printed["consumer_risk"].to_numpy() <= printed["beta"].to_numpy() * TIE)
    found[unsafe], found[plans.refuted] = "unsafe", "refuted"
    return list(found)


def why_all_invalid(plans: Plans) -> str:
    """Empty if any row is valid: its neighbours then show a reader what is wrong with the rest."""
    all_invalid = (plans.printed["status"] == "invalid").all()
    return why_invalid(plans.family, plans.row(0)) if all_invalid else ""


def meanings(plans: Plans, wording: Wording) -> dict[str, str]:
    limits = {
        name: plans.printed[name][0]
        for name, column in plans.family.inputs.items()
        if name.startswith("max_")
        and name in plans.selection.grid.axes
        and not column.computed
        and plans.printed[name].n_unique() == 1
    }
    stated = f" ({wording.settings(limits)})" if limits else ""
    cause = f" {why_all_invalid(plans)}".rstrip()
    return {kind: text.format(limits=stated, cause=cause) for kind, text in _MEANINGS.items()}


def key(meant: dict[str, str], used: Collection[str]) -> str:
    """The key to the marks that occur."""
    entries = (
        f"{MARKS[kind]}\N{NO-BREAK SPACE}\N{NO-BREAK SPACE}{meant[kind]}"
        for kind in MARKS
        if kind in used
    )
    return "\N{EM SPACE}".join(entries)
