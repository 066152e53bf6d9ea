"""A flag's text as a list or a range. A comma that may be part of a number is never guessed at."""

import itertools
import re
from dataclasses import replace
from typing import Any

from relplan._cli.console import note
from relplan._model.columns import Column
from relplan._model.errors import InputError

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?%?")
_A_THOUSAND = re.compile(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)")
_DECIMAL_COMMA = re.compile(r"(\d+),(\d+)((?:[eE][+-]?\d+)?\s*%?)")
_POINTS_FOR_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+,\d+")
_RANGE = re.compile(r":|\.\.")

HOW = "Any flag takes a list (--k 0,1,2) or a range (--k 0:5, or start:stop:step), to make a table."


def is_several(text: str) -> bool:
    return "," in text or bool(_RANGE.search(text))


def axis(column: Column, text: str, flag: str, uses_points: bool) -> Any:
    """The axis of a `Grid`. `uses_points` says that some flag has a decimal point."""
    text = text.strip()
    if column.kind is not str and _RANGE.search(text):
        return _range(column, text, flag)
    parts = [each.strip() for each in text.rstrip(",").split(",")]
    is_marked = text.endswith(",") or text.count(",") == text.count(", ")
    if column.kind is not str and not is_marked and _may_join_digits(column, text, parts):
        if not _is_surely_a_list(column, text, parts, uses_points):
            raise InputError(f"{flag} {text} is unclear: {_ways_out(column, text, parts, flag)}")
        note(f"Read {flag} {text} as a list of {len(parts)}.")
    return list(map(column.parse, parts))


def _one_number(column: Column, text: str) -> list[str]:
    """The numbers that the whole text may be. A decimal comma is not followed by a round 1000."""
    readings = [text.replace(",", "")] * bool(_THOUSANDS.fullmatch(text))
    if column.kind is float and (found := _DECIMAL_COMMA.fullmatch(text)):
        is_round = re.fullmatch(r"[1-9]\d+00", found[2]) and found[1] != "0"
        readings += [text.replace(",", ".")] * (not is_round)
    return readings


def _in_order(parts: list[str]) -> bool:
    """1,5,2,3 may be 1.5 and 2.3. A real list seldom goes up and down."""
    whole = [int(each.rstrip("%")) for each in parts if re.fullmatch(r"\d{1,30}%?", each)]
    return len(whole) < len(parts) or whole in (sorted(whole), sorted(whole, reverse=True))


def _lacks_percents(parts: list[str]) -> bool:
    return "%" in parts[-1] and any(each.isdigit() and each != "0" for each in parts)


def _may_join_digits(column: Column, text: str, parts: list[str]) -> bool:
    return bool(
        _one_number(column, text)
        or _A_THOUSAND.search(text)
        or _POINTS_FOR_THOUSANDS.fullmatch(text)
        or ", " in text
        or any(re.match(r"0\d", each) for each in parts)
        or (column.kind is float and (_lacks_percents(parts) or not _in_order(parts)))
    )


def _is_surely_a_list(column: Column, text: str, parts: list[str], uses_points: bool) -> bool:
    if not re.fullmatch(r"(0,)?[1-9]\d{0,30}(,[1-9]\d{0,30})+", text):
        return False
    values = list(map(int, parts))
    if values != sorted(values):
        return False
    if _A_THOUSAND.search(text):  # as in 50,100,200, which nobody means as fifty million
        steady = all(b <= 10 * a for a, b in itertools.pairwise(values) if a and 100 <= b < 1000)
        are_round = not _THOUSANDS.fullmatch(text) or all(each % 10 == 0 for each in values[1:])
        return len(values) > 2 and steady and are_round
    return uses_points and not column.in_percent and values[1] not in (5, 25, 75)


def _ways_out(column: Column, text: str, parts: list[str], flag: str) -> str:
    ways = ["a comma separates values here."]
    if readings := _one_number(column, text):
        ways.append(f"For one number, write {' or '.join(readings)}.")
    if _lacks_percents(parts):
        ways.append("For a list of percentages, put % after each.")
    elif not readings:
        ways.append("Write numbers with a decimal point and no other mark.")
    try:
        is_legal = bool([*map(column.parse, parts)]) and not re.search(r",0\d|, ", text)
    except InputError:
        is_legal = False
    if is_legal:
        ways.append(f"For a list of these {len(parts)} values, end it with a comma: {flag} {text},")
    return " ".join(ways)


def _range(column: Column, text: str, flag: str) -> dict[str, Any]:
    ends = _RANGE.split(text)
    ends += ["1"] * (len(ends) == 2 and column.kind is int)
    if len(ends) != 3 or "," in text or "..." in text:
        raise InputError(
            f"{flag} {text} is no range. Write start:stop:step, such as 0.9:0.99:0.01; the step of "
            "whole numbers may be left out. A range cannot be part of a list."
        )
    if 0 < sum(each.endswith("%") for each in ends) < 3 and not column.in_percent:
        raise InputError(f"In {flag} {text}, put % after each of start, stop and step, or none.")
    any_number = replace(column, name=f"Each part of {flag} {text}", within="(-inf, inf)")
    return dict(zip(("start", "stop", "step"), map(any_number.parse, ends), strict=True))
