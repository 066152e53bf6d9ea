"""Slips of the keyboard. A correction is offered only if it cannot be another word of the trade."""

import re
from collections.abc import Collection, Iterable

from relplan._model.errors import InputError


def normal_name(name: str) -> str:
    """`Time Ratio` and `time-ratio` as `time_ratio`."""
    return re.sub(r"[\s_-]+", "_", name.strip().lower())


def letters_of(name: str) -> str:
    return normal_name(name).replace("_", "")


def slips_between(a: str, b: str) -> int:
    """Edit distance, with a swap of two neighbours counted as one slip."""
    cost = [[max(i, j) for j in range(len(b) + 1)] for i in range(len(a) + 1)]
    for i in range(1, len(a) + 1):
        for j in range(1, len(b) + 1):
            change = cost[i - 1][j - 1] + (a[i - 1] != b[j - 1])
            cost[i][j] = min(change, cost[i - 1][j] + 1, cost[i][j - 1] + 1)
            if i > 1 and j > 1 and a[i - 2 : i] == b[j - 2 : j][::-1]:
                cost[i][j] = min(cost[i][j], cost[i - 2][j - 2] + 1)
    return cost[-1][-1]


def is_near(typed: str, name: str) -> bool:
    """Whether `typed` may be a slip for `name`. It may as well be another word: eta, for beta."""
    typed, name = letters_of(typed), letters_of(name)
    slips = 0 if len(name) < 4 else 1 if len(name) < 8 else 2
    return abs(len(typed) - len(name)) <= slips and slips_between(typed, name) <= slips


def is_misspelt(typed: str, name: str) -> bool:
    """Whether `typed` is surely `name`: it differs in its spacing, or by a slip in one word."""
    if letters_of(typed) == letters_of(name):
        return re.findall(r"\d+", typed) == re.findall(r"\d+", name)  # 101 is not 10-1
    words, wanted = (normal_name(each).strip("_").split("_") for each in (typed, name))
    differing = [pair for pair in zip(words, wanted, strict=False) if pair[0] != pair[1]]
    return len(words) == len(wanted) and len(differing) == 1 and _is_slip(*differing[0])


def _is_slip(typed: str, word: str) -> bool:
    """A changed letter turns a short word into another, as shape into share. A lost one seldom."""
    if typed[:1] != word[:1] or word == f"{typed}s" or not (typed + word).isalpha():
        return False
    if not is_near(typed, word):
        return False
    doubled = re.sub(r"(.)\1", r"\1", typed) == word
    shortened = len(typed) < len(word) and len(word) > 4
    return len(word) >= 8 or sorted(typed) == sorted(word) or doubled or shortened


def correction(typed: str, known: Iterable[str]) -> str | None:
    meant = [name for name in known if is_misspelt(typed[:80], name)]
    return meant[0] if len(meant) == 1 else None


def suggestion(typed: str, known: Iterable[str]) -> str:
    """` Did you mean x?`, or nothing."""
    return f" Did you mean {meant}?" if (meant := correction(typed, known)) else ""


def unknown_name(name: str, known: Collection[str], owner: str, hint: str = "") -> InputError:
    """The error for a name that `owner` ("The fixed family has no input") does not know."""
    hint = hint or suggestion(name, known)
    return InputError(f"{owner} {name[:80]!r}.{hint} The names are: {', '.join(known)}.")
