"""A whole handbook: its title page, its statement of verification, and its chapters."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from relplan._families.parts.phrases import count
from relplan._reports.book.chapter import Chapter, make_chapter
from relplan._reports.book.marks import MARKS
from relplan._reports.book.outline import Outline, blaming
from relplan._reports.book.plans import MOST_ROWS, Report, proved, selected
from relplan._version import __version__

RULES = (
    "Use an entry as it is printed, unless a mark before it says otherwise. Each value that was "
    "solved for is rounded in the safe direction.",
    "Do not interpolate between entries: a plan between two good ones can break a risk.",
)


class Tally(NamedTuple):
    plans: int
    exceeding: int
    """The plans that break a risk."""
    planless: int
    unproved: int
    refuted: int


@dataclass(frozen=True)
class Book:
    outline: Outline
    chapters: list[Chapter]

    @property
    def title(self) -> str:
        return self.outline.title or "Reliability test plans"

    @property
    def control(self) -> list[tuple[str, str]]:
        """What identifies an issued document."""
        outline = self.outline
        facts = {
            "Document number": outline.number,
            "Revision": outline.revision,
            "Date": outline.date,
            "Approved by": outline.approver,
        }
        return [(name, text) for name, text in facts.items() if text]

    @property
    def issue(self) -> str:
        """The same, for a running head."""
        outline = self.outline
        revision = outline.revision and f"Revision {outline.revision}"
        return " \N{MIDDLE DOT} ".join(filter(None, (outline.number, revision, outline.date)))

    @property
    def approval(self) -> str:
        return self.outline.approver and f"Approved by {self.outline.approver}"

    @cached_property
    def tally(self) -> Tally:
        kinds = [kind for chapter in self.chapters for kind in chapter.entries.kinds]
        exceeding = kinds.count("risk_exceeded") + kinds.count("unsafe")
        return Tally(
            plans=kinds.count("ok") + exceeding,
            exceeding=exceeding,
            planless=kinds.count("infeasible") + kinds.count("over_limit"),
            unproved=sum(int(chapter.entries.plans.unproved.sum()) for chapter in self.chapters),
            refuted=kinds.count("refuted"),
        )

    @property
    def subtitle(self) -> str:
        tally, tables = self.tally, sum(len(chapter.tables) for chapter in self.chapters)
        text = f"{count(tally.plans, 'test plan')} in {count(tables, 'table')}."
        if tally.exceeding:
            text += f" Plans that do not keep their stated risks: {tally.exceeding:,}."
        if tally.planless:
            text += f" Requirements for which there is no plan: {tally.planless:,}."
        return text

    @property
    def verification(self) -> tuple[str, str]:
        """A verdict, and the grounds for it."""
        tally = self.tally
        method = (
            f"When this handbook was made, relplan {__version__} checked each entry with a second "
            "program, which shares no arithmetic with the one that found the plans."
        )
        faults = [
            f"Entries that are wrong, withheld and marked {MARKS['refuted']}: {tally.refuted:,}."
        ] * bool(tally.refuted) + [
            f"Entries beyond the limits of that check, marked {MARKS['unproved']}: "
            f"{tally.unproved:,}."
        ] * bool(tally.unproved)
        if not faults:
            return (
                f"Every {'plan' if tally.plans else 'entry'} in this handbook was verified.",
                method,
            )
        verdict = (
            "This handbook FAILED verification."
            if tally.refuted
            else "Not every entry was verified."
        )
        return verdict, " ".join([method, *faults, "Any others were proved right."])


def make_book(outline: Outline, report: Report) -> Book:
    chapters, room = [], MOST_ROWS
    for place, asked in enumerate(outline.chapters, 1):
        with blaming(outline.file and f"{outline.file}: chapter {place}"):
            selection = selected(asked.source, asked.where, room, report)
            room -= selection.rows.height
            plans = proved(selection, report)
            report("Arranging", 0, 0)
            number = str(place) * (len(outline.chapters) > 1)
            chapters.append(make_chapter(number, plans, asked, outline.time_unit))
    return Book(outline, chapters)
