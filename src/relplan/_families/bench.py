"""A sequential test as the bench needs it: in words, and as a table of times by failures."""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

from relplan._families import mtbf
from relplan._families.parts.phrases import at_most, count, duration, in_chamber, timed
from relplan._model.family import Row
from relplan._model.figures import figure, number

HEADINGS = ("Failures", "Reject by", "Accept at")
NEVER, ALWAYS = "-", "any time"

_DIGITS = 5  # of the longest time; a plan with more is rounded if its risks allow
_WIDTH = 96  # characters of a terminal
_MOST_PRINTED, _ENDS = 90, 30  # lines, and how many are kept at each end of a longer table


class Lines(NamedTuple):
    slope: Decimal
    accept_intercept: Decimal
    reject_intercept: Decimal
    max_time: Decimal


def describe(row: Row, table: str = "") -> str:
    """A rejectable MTBF of 1 is no requirement: it makes every time a multiple of the real one."""
    slope, accept, reject, longest = (number(row[name]) for name in Lines._fields)
    in_multiples = row["min_mtbf"] == 1
    row = {**row, "time_unit": None, "given": ()} if in_multiples else row
    good, bad = (timed(row, figure(row[f"expected_time_{lot}"])) for lot in ("good", "bad"))
    fixed = timed(row, figure(float(at_most(row["fixed_time"]))))
    lines = [
        f"Run units{in_chamber(row)}, replacing any that fail, and add up their "
        "time. With r failures so far:",
        f"  accept when the time reaches {accept} + {slope} r, or {timed(row, longest)};",
        f"  reject if failure r comes by the time {slope} r - {reject}, or "
        f"at failure {row['k'] + 1}.",
        *["Every time is a multiple of the rejectable MTBF."] * in_multiples,
        *mtbf.risk_lines(row),
        f"The test takes {good} on average at the acceptable MTBF and {bad} at the rejectable one. "
        f"A fixed test takes {fixed}.",
        *[f"\n{table}"] * bool(table),
    ]
    if row["decision"]:
        state = f"{count(row['failures'], 'failure')} in {duration(row, row['elapsed'])}"
        lines += [*[""] * bool(table), f"After {state}: {row['decision'].upper()}."]
    return "\n".join(lines)


def bench_lines(row: Row, keeps_risks: Callable[[Lines], bool]) -> list[tuple[str, str, str]]:
    """The table of a plan as printed, as text. Its times are worked out in decimal.

    They are exact unless that takes many digits. Accept times are then rounded up, and reject times
    down. A later acceptance or an earlier end to rejection moves each risk one way only, so the
    table keeps both if the plan does with either line moved by a whole step.
    """
    lines = Lines(*(Decimal(repr(float(row[name]))).normalize() for name in Lines._fields))
    exact = min(0, *(int(each.as_tuple().exponent) for each in lines))
    steps = [
        Decimal(1).scaleb(e)
        for e in range(min(lines.max_time.adjusted() - _DIGITS + 1, 0), exact, -1)
    ]
    step = next(
        (step for step in steps if all(map(keeps_risks, _moved(lines, step)))),
        Decimal(1).scaleb(exact),
    )

    def text(time: Decimal, rounding: str) -> str:
        return f"{(time / step).to_integral_value(rounding) * step:,.{-step.adjusted()}f}"

    table = []
    for failures in range(row["k"] + 1):
        reject = lines.slope * failures - lines.reject_intercept
        if reject >= lines.max_time + step:
            break
        accept = min(lines.slope * failures + lines.accept_intercept, lines.max_time)
        by = text(reject, ROUND_FLOOR) if reject >= step else NEVER
        table.append((f"{failures:,}", by, text(accept, ROUND_CEILING)))
    return [*table, (f"{len(table):,}", ALWAYS, NEVER)]


def _moved(lines: Lines, step: Decimal) -> tuple[Lines, Lines]:
    """The worst that rounding can do to the producer, and to the consumer."""
    later = lines._replace(
        accept_intercept=lines.accept_intercept + step, max_time=lines.max_time + step
    )
    return later, lines._replace(reject_intercept=lines.reject_intercept + step)


def bench_text(table: list[tuple[str, str, str]]) -> str:
    """The table for a terminal, in panels side by side. A long one loses its middle."""
    lines, left_out = table, len(table) > _MOST_PRINTED
    if left_out:
        lines = [*table[: _ENDS - 1], ("...",) * 3, *table[-_ENDS:]]
    widths = [max(map(len, column)) for column in zip(HEADINGS, *lines, strict=True)]
    head, *texts = ("  ".join(map(str.rjust, line, widths)) for line in (HEADINGS, *lines))
    panels = max(1, min((_WIDTH + 3) // (len(head) + 3), len(texts) // 5))
    height = -(-len(texts) // panels)
    printed = [" | ".join([head] * len(texts[::height]))]
    printed += [" | ".join(texts[line::height]) for line in range(height)]
    if left_out:
        printed.append("The rule above gives the other lines. `relplan handbook` prints them all.")
    return "\n".join(printed)
