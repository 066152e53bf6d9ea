"""The phrases from which a plan's sentences are made."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from relplan._engine.rounding import nines, rounded
from relplan._model.family import Row
from relplan._model.figures import LEAST_DIGITS, figure, number
from relplan._model.status import TIE


def count(value: int, noun: str) -> str:
    return f"{value:,} {noun}{'' if value == 1 else 's'}"


def percent(share: float) -> str:
    return f"{float(figure(share, 3)) * 100:.12g}%"


def stated_percent(share: float) -> str:
    text = f"{share * 100:.13g}%"
    return "over 99.9999999999%" if text == "100%" and share < 1 else text


def percent_at_least(share: float) -> str:
    """A confidence, rounded down."""
    values = np.array([min(share, 1 - 1e-12)])
    return stated_percent(rounded(values, 3 + nines(values), up=False)[0])


def failures(k: int) -> str:
    return count(k, "failure") if k else "no failure"


def units(row: Row) -> str:
    text, lots = count(row["n"], "unit"), row.get("lot_count") or 1
    return text if lots == 1 else f"{text} ({row['n'] // lots:,} from each of {lots:,} lots)"


def solved_for(row: Row, unknowns: Sequence[str], same: Mapping[str, str] = {}) -> str | None:
    """The first of these that the user did not give. If that is not known, the sample size."""
    if "given" not in row:
        return "n"
    given = {same.get(name, name) for name in row["given"]}
    return next((name for name in unknowns if name not in given), None)


def pass_rule(k: int) -> str:
    return "none fails" if k == 0 else "at most 1 fails" if k == 1 else f"at most {k:,} fail"


def timed(row: Row, value: float | str) -> str:
    """A time or a life. A report that knows its unit puts that in the row, as `time_unit`."""
    text = value if isinstance(value, str) else number(value)
    text = f"{int(text):,}" if text.isdigit() and len(text) > 6 else text
    return f"{text} {row['time_unit']}" if row.get("time_unit") else text


def duration(row: Row, time: float) -> str:
    """What follows "for": `500 hours`, or `a time of 500` if the unit is not known."""
    return timed(row, time) if row.get("time_unit") else f"a time of {timed(row, time)}"


def total_time(row: Row, time: float) -> str:
    """The same, for a time that is summed over all units."""
    return f"a total {'of' if row.get('time_unit') else 'time of'} {timed(row, time)}"


def is_placeholder(row: Row, name: str) -> bool:
    """Whether a life or an MTBF is 1 only so that times can be multiples of it."""
    return bool(row[name] == 1 and not row.get("time_unit") and name not in row.get("given", ()))


def in_chamber(row: Row) -> str:
    return "" if row["acceleration"] == 1 else f" at acceleration {number(row['acceleration'])}"


def risk_line(party: str, risk: float, limit: float, when: str) -> str:
    """One risk against its limit, with enough digits to show which is larger."""
    over = risk > limit * TIE
    digits = next(d for d in range(3, 18) if not over or float(f"{risk:.{d}g}") > limit)
    shown = f"{float(f'{risk:.{digits}g}') * 100:.15g}%"
    verdict = "OVER the limit of" if over else "limit"
    return f"{party}'s risk {shown} ({verdict} {stated_percent(limit)}) {when}."


def law_line(row: Row, aged: bool = True) -> str:
    """The lifetime law and the variation between lots. The law counts only if units are `aged`."""

    def span(name: str) -> str:
        most = row.get(f"{name}_max")
        return number(float(f"{row[name]:.6g}")) + ("" if most is None else f" to {number(most)}")

    law = row["dist"].replace("weibull", "Weibull")
    parameter = {"lognormal": "sigma", "exponential": None}.get(law, "shape")
    lives = f"{law} lives" + (f" with {parameter} {span('shape')}" if parameter else "")
    text = f"Assumes {lives if aged else 'a random sample'}"
    if row.get("lot_size"):
        text += f", and a lot of {count(row['lot_size'], 'unit')}"
    elif row.get("dispersion") or row.get("dispersion_max"):
        text += f", and dispersion {span('dispersion')} between lots"
    else:
        text += ", and that lots of equal quality are alike"
    ranged = (aged and row.get("shape_max") is not None) or row.get("dispersion_max") is not None
    return text + (". The risks are the worst in that range." if ranged else ".")


def cut_down(value: float, digits: int = 2) -> str:
    """A positive threshold rounded towards zero."""
    unit = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return f"{math.floor(value / unit) * unit:.{digits}g}"


def at_least(value: float) -> str:
    """A lower bound to four digits, or in whole numbers, rounded down."""
    return number(rounded(np.array([value]), LEAST_DIGITS, up=False)[0])


def at_most(value: float, digits: int = LEAST_DIGITS) -> str:
    return number(rounded(np.array([value]), digits, up=True)[0])
