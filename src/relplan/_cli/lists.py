"""A flag's text as a list or a range. A comma that may be part of a number is never guessed at."""

import itertools
import re
from dataclasses import replace
from typing import Any

from relplan._cli.console import note
from relplan._model.columns import Column
from relplan._model.errors import InputError

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?%?")
_DECIMAL_COMMA = re.compile(r"(\d+),(\d+)((?:[eE][+-]?\d+)?\s*%?)")
_POINTS_FOR_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+,\d+")
_RANGE = re.compile(r":|\.\.")

HOW = "Any flag takes a list (--k 0,1,2) or a range (--k 0:5, or start:stop:step), to make a table."


def is_several(text: str) -> bool:
    return "," in text or bool(_RANGE.search(text))


def axis(column: Column, text: str, flag: str, uses_points: bool) -> Any:
    """The axis of a `Grid`. `uses_points` says that some flag has a decimal point."""
    text = text.strip()
    if column.kind is str:
        return [column.parse(each) for each in text.rstrip(",").split(",")]
    if _RANGE.search(text):
        return _range(column, text, flag)
    if (meant := as_one_number(column, text)) is not None:
        if not _is_surely_a_list(column, text, uses_points):
            single = (
                f"For one number, write {meant}. "
                if meant
                else "Write numbers with a decimal point and no other mark. "
            )
            listed = f"For a list, end it with a comma: {flag} {text}," * _is_legal(column, text)
            raise InputError(
                f"{flag} {text} is unclear: a comma separates values here. {single}{listed}".strip()
            )
        note(f"Read {flag} {text} as a list of {text.count(',') + 1}.")
    return [column.parse(each.strip()) for each in text.rstrip(",").split(",")]


def as_one_number(column: Column, text: str) -> str | None:
    """What the text is if its commas belong to a number; "" if to several; None if they cannot."""
    readings = [text.replace(",", "")] * bool(_THOUSANDS.fullmatch(text))
    if column.kind is float and (found := _DECIMAL_COMMA.fullmatch(text)):
        is_round = len(found[2]) > 3 and found[2].endswith("00") and found[2][0] != "0"
        readings += [text.replace(",", ".")] * (not is_round or found[1] == "0")
    if readings:
        return " or ".join(readings)
    parts = [each.strip() for each in text.split(",")]
    if len(parts) == 1 or not parts[-1]:
        return None
    if any(re.match(r"0\d", each) for each in parts) or _POINTS_FOR_THOUSANDS.fullmatch(text):
        return ""
    # 1,5,2,3 may be 1.5 and 2.3, and 1,200,2,400 two numbers. A real list seldom goes up and down.
    whole = [int(each.rstrip("%")) for each in parts if re.fullmatch(r"\d{1,30}%?", each)]
    splits = column.kind is float or any(len(each) == 3 for each in parts[1:])
    in_order = whole in (sorted(whole), sorted(whole, reverse=True))
    mixed = 0 < sum(each.endswith("%") for each in parts) < len(parts) == len(whole)
    return "" if len(whole) == len(parts) and splits and (mixed or not in_order) else None


def _is_surely_a_list(column: Column, text: str, uses_points: bool) -> bool:
    if not re.fullmatch(r"[1-9]\d*(,[1-9]\d*)+", text):
        return False
    values = list(map(int, text.split(",")))
    if _THOUSANDS.fullmatch(text):  # as in 50,100,200, which nobody means as fifty million
        steady = all(a < b <= 10 * a and b % 10 == 0 for a, b in itertools.pairwise(values))
        return len(values) > 2 and steady
    return uses_points and len(values) == 2 and values[0] < values[1]


def _is_legal(column: Column, text: str) -> bool:
    try:
        return bool([column.parse(each) for each in text.split(",")]) and not re.search(
            r",0\d", text
        )
    except InputError:
        return False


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
