"""Which columns a heading can mean, allowing for its units, punctuation and filler words."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from relplan._model.columns import Column, Role
from relplan._model.senses import Contents, Sense, called
from relplan._model.spelling import correction

_UNITS = {
    spelling: spellings.partition(" ")[0]
    for spellings in (
        "hours hour hrs hr h",
        "minutes minute mins",
        "seconds second secs sec",
        "days day",
        "weeks week wks wk",
        "months month",
        "years year yrs yr",
        "cycles cycle cyc",
        "miles mile mi mileage",
        "km kilometres kilometers",
        "revolutions revs",
        "operations ops actuations",
        "khours kh khrs kilohours",
        "kcycles kilocycles",
    )
    for spelling in spellings.split()
}
_UNITS_IN_BRACKETS = {"s": "seconds", "min": "minutes", "d": "days", "y": "years"}
_SPELLINGS = {
    spelling: spellings.partition(" ")[0]
    for spellings in (
        "no number num nr nb",
        "qty quantity",
        "max maximum",
        "min minimum",
        "allowed allowable permitted permissible",
        "producer producers manufacturer supplier",
        "consumer consumers customer",
        "percent pct percentage",
        "alpha alfa \N{GREEK SMALL LETTER ALPHA}",
        "beta \N{GREEK SMALL LETTER BETA}",
        "sigma \N{GREEK SMALL LETTER SIGMA}",
    )
    for spelling in spellings.split()
}
_GLUE = {"of", "the", "in", "on", "to", "at", "for", "until", "percent", "usd", "eur", "gbp"}
_FILLERS = {"value", "level", "param", "parameter", "assumed", "estimated", "required", "target"}
_COUNTING = {"qty", "count", "pcs", "pieces"}
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")

Words = frozenset[str]


class Heading(NamedTuple):
    words: tuple[str, ...]
    remark: tuple[str, ...]
    """The words in brackets."""
    unit: str | None
    percent: bool


class Meaning(NamedTuple):
    column: Column
    senses: tuple[Sense, ...]
    clear: bool = True
    """False if the heading has a remark that is not understood."""

    def is_sure(self, contents: Contents) -> bool:
        return self.clear and any(sense.sure(contents) for sense in self.senses)

    def is_possible(self, contents: Contents) -> bool:
        return any(sense.possible(contents) for sense in self.senses)


def _words_of(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    text = re.sub(r"['\u2019]s\b", "", text).replace("#", " no ")
    text = re.sub(r"\bsecond(?=[ _](sample|stage|accept))", "2nd", text)  # and no unit of time
    words = re.findall(r"[^\W_]+", re.sub(r"%|per[ _]cent", " percent ", text))
    return [_SPELLINGS.get(word, word) for word in words]


@lru_cache(maxsize=4096)
def parsed_heading(text: str) -> Heading:
    text = unicodedata.normalize("NFKC", text[:200])
    words, remark = (
        _words_of(_BRACKETS.sub(" ", text)),
        _words_of(" ".join(_BRACKETS.findall(text))),
    )
    if len(remark) == 1:
        remark = [_UNITS_IN_BRACKETS.get(remark[0], remark[0])]
    unit = next((_UNITS[word] for word in (*remark, *words) if word in _UNITS), None)

    def kept(some: list[str]) -> tuple[str, ...]:
        return tuple("hours" if word in _UNITS else word for word in some if word not in _GLUE)

    return Heading(kept(words), kept(remark), unit, "percent" in words + remark)


@lru_cache(maxsize=32)
def _index(columns: tuple[Column, ...]) -> dict[Words, list[Meaning]]:
    """A column's own name means it, unless one of its senses says when."""
    index: dict[Words, list[Meaning]] = {}
    for column in columns:
        senses: dict[Words, list[Sense]] = {}
        for sense in column.senses:
            for heading in sense.headings.split(","):
                senses.setdefault(frozenset(parsed_heading(heading).words), []).append(sense)
        senses.setdefault(own_words(column), [called(column.name)])
        for words, own in senses.items():
            index.setdefault(words, []).append(Meaning(column, tuple(own)))
    return index


def own_words(column: Column) -> Words:
    return frozenset(parsed_heading(column.name).words)


def _named_by(words: tuple[str, ...], index: dict[Words, list[Meaning]]) -> list[Meaning]:
    """By the words as they are, or else with more and more of the dispensable ones left out."""
    # "No. of samples" is a count, but "Sample no." is a label.
    counted = {*words[words[:1] == ("no",) :]} - _COUNTING
    for left in ({*words}, {*words} - _FILLERS, counted, counted - _FILLERS):
        is_count = bool({*words} - left - _FILLERS)
        for kept in (left, left - {"hours"}):
            found = index.get(frozenset(kept), [])
            if found := [
                m for m in found if not is_count or m.column.kind is int or m.column.timed
            ]:
                return found
    return []


def _named_twice(words: tuple[str, ...], index: dict[Words, list[Meaning]]) -> Iterator[Meaning]:
    """As in `Sample size (n)`, or `Weibull slope, beta`."""
    for cut in range(1, len(words)):
        second = {each.column.name: each.senses for each in _named_by(words[cut:], index)}
        for column, senses, _ in _named_by(words[:cut], index):
            if column.name in second:
                yield Meaning(column, senses + second[column.name])


def meanings(text: str, columns: Collection[Column]) -> list[Meaning]:
    """The inputs for which a heading may stand. Its cells may still rule some of them out."""
    heading = parsed_heading(text)
    words = heading.words + heading.remark
    if len(words) > 12:
        return []
    index = _index(tuple(column for column in columns if column.role is not Role.RESULT))
    found = _named_by(words, index) or list(_named_twice(words, index))
    if not found and heading.remark:
        for column, senses, _ in _named_by(heading.words, index):
            understood = any(sense.any_remark for sense in senses)
            if understood or own_words(column) == {*heading.words}:
                found.append(Meaning(column, senses, understood))
    return [each for each in found if _takes_units(each.column, heading)]


def _takes_units(column: Column, heading: Heading) -> bool:
    """`Failures (%)` is no count of failures, and `Slope (h)` no Weibull slope."""
    if heading.unit and not column.timed:
        return False
    return not heading.percent or (column.kind is float and not column.timed)


def hint_for(name: str, columns: Collection[Column], spell: str = "{}") -> str:
    """What a mistaken name of an input was meant to be. If that is not sure, each meaning.

    `spell` is a template for how a name is written, such as `--{}`.
    """

    def spelt(meant: str) -> str:
        return spell.format(meant.replace("_", "-") if spell.startswith("-") else meant)

    heading, blank = parsed_heading(name), Contents(name, tuple, set)
    found = [each for each in meanings(name, columns) if each.is_possible(blank)]
    if not found:
        meant = correction(name, (column.name for column in columns))
        return f" Did you mean {spelt(meant)}?" if meant else ""
    column = found[0].column
    if len(found) == 1 and found[0].is_sure(blank) and not (heading.percent or column.in_percent):
        return f" Did you mean {spelt(column.name)}?"
    options = (f"{spelt(each.column.name)} ({each.column.help})" for each in found)
    return f" It might stand for {' or '.join(options)}."
