"""The marks that say whether a unit failed or was suspended, and the headings over them.

A word such as F or Censored speaks for itself. 1, 0, yes and no mean what the heading says, and
under `status` or `cens` it says nothing: some programs write 1 for a failure, and some for the
other.
"""

import re
from collections.abc import Collection
from dataclasses import replace

import polars as pl

from relplan._model.block import Mask
from relplan._model.columns import Column
from relplan._model.senses import Contents, Sense
from relplan._model.vocabulary import parsed_heading

_YES, _NO = ("1", "yes", "y", "true", "t", "x"), ("0", "no", "n", "false")
_WORDS = {
    "failed": (
        *("f", "fail", "failed", "failure", "exact", "exact failure", "event", "broke", "broken"),
        *("dead", "died", "uncensored", "not censored"),
    ),
    "suspended": (
        *("s", "susp", "suspend", "suspended", "suspension", "c", "cens", "censor", "censored"),
        *("right", "right censored", "right-censored", "rc", "survived", "survivor", "surviving"),
        *("alive", "running", "runout", "run-out", "run out", "unfailed", "not failed"),
        *("still running", "in service", "did not fail", "no failure", "p", "pass", "passed", "ok"),
    ),
}
_OTHER = {"failed": "suspended", "suspended": "failed"}
_MARKS = (*_YES, *_NO, *_WORDS["failed"], *_WORDS["suspended"])

_HEADINGS = {
    "failed": "failed, fail, failure, event, broken, dead, died, uncensored, event observed",
    "suspended": (
        "suspended, suspension, susp, censored, right censored, survived, runout, run out, "
        "not failed, unfailed, suspension time, suspension times"
    ),
}
_PLAIN = ("{}", "is {}", "has {}", "{} flag", "{} indicator", "{} status")
_NEUTRAL = (
    "status, state, f s, f c, f or s, state f or s, failed suspended, failure suspension, "
    "failed or suspended, failed censored, cens, censor, censoring, censoring indicator, "
    "censor indicator, censor code, censoring code, censor flag, censoring type, censoring status, "
    "event type, unit status"
)
_VAGUE = (
    "c, e, type, category, result, outcome, indicator, delta, observed, pass fail, "
    "condition, failures, no failed, qty failed"
)


def _meaning_of_yes(heading: str, by_heading: str | None) -> str | None:
    """What 1 marks: by a key in the heading, as in `Status (1 = failed)`, or else as usual."""
    text = heading.lower()
    key = re.findall(r"\b([01])\s*(?:[=:-]|if\b|for\b)?\s*([a-z][a-z ]*[a-z]|[a-z])", text)
    key += [pair[::-1] for pair in re.findall(r"([a-z]+)\s*[=:]\s*([01])\b(?!\s*[=:])", text)]
    answers = dict.fromkeys(_YES, by_heading) | dict.fromkeys(_NO, _OTHER.get(by_heading or ""))
    answers |= {word: state for state, words in _WORDS.items() for word in words}
    said = {answers.get(w) if mark == "1" else _OTHER.get(answers.get(w) or "") for mark, w in key}
    if said:
        return said.pop() if len(said) == 1 else None
    return (
        by_heading if {*parsed_heading(heading).remark} <= {*_YES, *_NO, "f", "s", "or"} else None
    )


def _sense(name: str, headings: str, by_heading: str | None, vague: bool = False) -> Sense:
    def sure(contents: Contents) -> bool:
        if {*_YES, *_NO}.isdisjoint(contents.words):
            return name == (by_heading or "failed")
        return name == _meaning_of_yes(contents.heading, by_heading)

    def possible(contents: Contents) -> bool:
        marks = {*contents.words} & {*_MARKS}
        if vague:
            return len(marks) == len(contents.words)
        return bool(marks) or len(contents.words) > 1

    return Sense(headings, sure, possible, any_remark=True)


def _column(name: str, help: str) -> Column:
    plain = (
        _sense(
            name,
            ", ".join(form.format(each) for each in listed.split(", ") for form in _PLAIN),
            state,
        )
        for state, listed in _HEADINGS.items()
    )
    return Column(
        name,
        help,
        kind=str,
        choices=_MARKS,
        choices_text="1, 0, yes, no, true, false, F, S, C, failed, suspended, censored",
        caution="Give each life a row, with its mark. A column count says how many were alike.",
        senses=(*plain, _sense(name, _NEUTRAL, None), _sense(name, _VAGUE, None, vague=True)),
    )


FAILED = replace(
    _column("failed", "1 or yes marks a failure, and 0 or no a suspension"), default="yes"
)
SUSPENDED = replace(
    _column("suspended", "1 or yes marks a suspension, and 0 or no a failure"),
    in_place_of=("failed",),
)


def failures(marks: pl.Series) -> Mask:
    """Which units failed, from the checked column `failed` or `suspended`. Empty means no."""
    return (
        ~marks.is_in(_suspensions(marks.name, marks.unique().to_list())).fill_null(False).to_numpy()
    )


def _suspensions(name: str, marks: Collection[str]) -> list[str]:
    if name == "suspended":
        return [*_YES, *_WORDS["suspended"]]
    return [*_NO, *_WORDS["suspended"], *["f"] * ("t" in marks)]  # beside T, F is false


def how_read(marks: pl.Series) -> str:
    """Which marks were taken for what."""
    found = marks.drop_nulls().unique(maintain_order=True).to_list()
    stopped = _suspensions(marks.name, found)
    sides = {
        "a failure": [each for each in found if each not in stopped],
        "a suspension": [each for each in found if each in stopped],
    }
    read = (f"{', '.join(map(str.upper, own))} as {state}" for state, own in sides.items() if own)
    return f"Read {' and '.join(read)}."


def are_plain(marks: pl.Series) -> bool:
    return bool(marks.drop_nulls().is_in([*_YES, *_NO]).all())
