"""The marks that stand in a table beside a plan, or in place of one."""

from collections.abc import Collection

from relplan._reports.book.plans import Plans
from relplan._reports.book.wording import Wording

MARKS = {
    "risk_exceeded": "*",
    "unproved": "\N{DAGGER}",
    "infeasible": "\N{EM DASH}",
    "over_limit": ">",
    "invalid": "n/a",
    "refuted": "!",
    "absent": "\N{MIDDLE DOT}",
}
_MEANINGS = {
    "risk_exceeded": "This plan does not keep the stated risk or confidence.",
    "unproved": "This entry could not be verified.",
    "infeasible": "No test can meet this requirement.",
    "over_limit": "No plan was found: the test would be too large{limits}.",
    "invalid": "These values do not go together.",
    "refuted": "This entry failed verification, and is withheld.",
    "absent": "This entry was not selected for the handbook.",
}


def kinds(plans: Plans) -> list[str]:
    """What each row is: a status, or `refuted`."""
    statuses = zip(plans.printed["status"], plans.refuted.tolist(), strict=True)
    return ["refuted" if refuted else status for status, refuted in statuses]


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
    return {kind: text.format(limits=stated) for kind, text in _MEANINGS.items()}


def key(meant: dict[str, str], used: Collection[str]) -> str:
    """The key to the marks that occur."""
    entries = (
        f"{MARKS[kind]}\N{NO-BREAK SPACE}\N{NO-BREAK SPACE}{meant[kind]}"
        for kind in MARKS
        if kind in used
    )
    return "\N{EM SPACE}".join(entries)
