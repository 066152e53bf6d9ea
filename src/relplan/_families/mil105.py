"""Single sampling by MIL-STD-105E, with the risks that its tables do not show."""

import re
from dataclasses import dataclass, replace

import numpy as np

from relplan._engine.encoding import row_block
from relplan._engine.plan import Plan, solve_one
from relplan._engine.solving import solve_here
from relplan._families.parts import columns, mil105_tables as tables
from relplan._families.parts.peaks import highest
from relplan._families.parts.phrases import at_most, pass_rule, percent, stated_percent
from relplan._families.parts.restated import complement, one_minus
from relplan._families.parts.two_point import RELIABILITY
from relplan._model.block import Block, Floats, Results
from relplan._model.columns import Column, Role
from relplan._model.family import Curve, Family, Row, Rule, column
from relplan._model.figures import number
from relplan._model.senses import Contents, Disguise, called, headed, perhaps
from relplan._model.status import OK
from relplan._recheck.mil105 import check_mil105
from relplan_kernels import laws

_USUAL_ALPHA = 0.05
_LEVELS, _SEVERITIES = r"\b(g?i{1,3}|s[- ]?[1-4])\b", r"\b(normal|tight(ened)?|reduced)\b"
_ITS_WORDS = re.compile(
    rf"{_LEVELS}|{_SEVERITIES}|\b(level|lvl|general|special|single|inspection|aql)\b|[\W\d]"
)
_SWITCHING = {
    "normal": "Go to tightened inspection when 2 of 5 lots in a row are rejected. Reduced may be "
    "approved after 10 accepted in a row, with few enough failures and steady production.",
    "tightened": "Go back to normal inspection after 5 lots in a row are accepted. Stop accepting "
    "lots once 5 have been rejected under tightened.",
    "reduced": "Go back to normal inspection when a lot has more failures than the acceptance "
    "number, or production is irregular.",
}


def _are_percentages(contents: Contents) -> bool:
    """The standard's AQLs stop at 10%, so one above 0.1 is no share."""
    return columns.are_percentages(contents) or max(contents.numbers, default=0) > 0.1


def _spellings(level: str) -> list[str]:
    if level.startswith("S"):
        return [f"{word}s{gap}{level[-1]}" for word in ("", "special ") for gap in ("", " ", "-")]
    kinds = ("", "g", "g-", "g ", "general ", "level ", "general level ")
    return [kind + numeral for kind in kinds for numeral in (level.lower(), str(len(level)))]


def _words_of(name: str, pattern: str, spelling: str) -> Disguise:
    """Whatever its heading, a column of the standard's words must not give way to the default."""

    def fits(contents: Contents) -> bool:
        found = [cell for cell in contents.first if re.search(pattern, cell)]
        return 2 * sum(not _ITS_WORDS.sub("", cell) for cell in found) > len(contents.first)

    return Disguise(
        fits,
        f"seems to hold the {name}. If its cells are just {spelling}, give "
        f"--column '{{heading}}={name}'; otherwise add a column {name} that has them so.",
    )


def _has_no_bare_number(contents: Contents) -> bool:
    """A level of 2 is II, unless the heading calls it special."""
    return not any(each.isdigit() for each in contents.words)


def _are_initials(contents: Contents) -> bool:
    return {"n"} < {*contents.first} <= {*"ntr"} or "n/t/r" in contents.heading.lower()


_AQL = Column(
    "aql_percent",
    "Acceptable quality level, in percent; one of the standard's, from 0.01 to 10",
    "(0, 100)",
    Role.REQUIRED,
    label="AQL",
    senses=(replace(columns.AQL.senses[0], sure=_are_percentages),),
)
_LEVEL = Column(
    "level",
    "Inspection level",
    kind=str,
    choices=tuple(tables.LETTERS),
    synonyms=tuple((word, level) for level in tables.LETTERS for word in _spellings(level)),
    default="II",
    label="Inspection level",
    senses=(
        called("inspection level, insp level, sampling level, general inspection level, il"),
        called("lvl, insp lvl, general level, gen level"),
        called(
            "special level, special inspection level",
            when=_has_no_bare_number,
            unless=lambda contents: not _has_no_bare_number(contents),
        ),
    ),
    disguises=(
        _words_of("level", _LEVELS, "I to III or S-1 to S-4"),
        Disguise(headed(r"\bspecial\b.*\b(level|lvl)"), "needs its levels written S-1 to S-4."),
    ),
)
_SEVERITY = Column(
    "severity",
    "The state of inspection under the switching rules",
    kind=str,
    choices=tables.SEVERITIES,
    default="normal",
    label="Severity",
    disguises=(
        _words_of("severity", _SEVERITIES, "normal, tightened or reduced"),
        Disguise(
            _are_initials,
            "seems to hold the severity. Write out normal, tightened and reduced, in a column "
            "severity.",
        ),
    ),
    senses=(
        called("inspection severity, inspection state, switching state"),
        called(
            "inspection, inspection type, type of inspection, mode, inspection mode",
            when=lambda contents: {*contents.first} <= {*tables.SEVERITIES},
            unless=lambda contents: {*contents.first}.isdisjoint(tables.SEVERITIES),
        ),
    ),
)


@dataclass(frozen=True)
class Mil105Plan(Plan):
    """Inspect `n` units. Accept the lot with at most `k` failures, and reject it with `reject`."""

    family = "mil105"
    lot_size: int = column(
        columns.LOT_SIZE,
        help="Units in the lot",
        within="[2, 1e12]",
        role=Role.REQUIRED,
        only_with=None,
        senses=(
            *columns.LOT_SIZE.senses,
            called("qty received, received qty, delivered qty, shipment qty, shipment size"),
            perhaps("qty, order qty"),
        ),
    )
    aql_percent: float = column(_AQL)
    level: str = column(_LEVEL)
    severity: str = column(_SEVERITY)
    dispersion: float = column(columns.DISPERSION)
    beta: float = column(columns.BETA, help="The chance that a lot at the LTPD passes")
    code: str = column(
        columns.result("code", "The code letter for the lot size and level", str),
        choices=tables.CODES,
        label="Code letter",
    )
    n: int = column(columns.result("n", "Units to inspect", int, label="Units"))
    k: int = column(
        columns.result("k", "Acceptance number: accept with at most this many bad", int, label="Ac")
    )
    reject: int = column(
        columns.result(
            "reject",
            "Rejection number: reject with this many or more. Between Ac and Re, accept the lot "
            "but go back from reduced to normal inspection",
            int,
            label="Re",
        )
    )
    producer_risk: float = column(columns.PRODUCER_RISK, help="Chance that a lot at the AQL fails")
    ltpd_percent: float = column(
        columns.result(
            "ltpd_percent", "The percentage failing that still passes, at the stated beta"
        ),
        label="LTPD",
        bound="upper",
    )
    aoql_percent: float = column(
        columns.result(
            "aoql_percent", "The worst average percentage shipped, if rejected lots are screened"
        ),
        label="AOQL",
        bound="upper",
    )
    status: str = column(columns.STATUS)


def mil105(
    *,
    lot_size: int,
    aql_percent: float,
    level: str = "II",
    severity: str = "normal",
    dispersion: float = 0.0,
    beta: float = 0.1,
) -> Mil105Plan:
    """The standard's single sampling plan for a lot size and an AQL, with its true risks.

    `relplan mil105 --help` explains each argument. Raises InputError.
    """
    return solve_one(Mil105Plan, locals())


def _with_plan(b: Block) -> Block:
    code = tables.code_letter(b.level, b.lot_size)
    n, k, reject = tables.plans(b.severity, code, b.aql_percent)
    return b.replace(code=code, n=np.minimum(n, b.lot_size), k=k, reject=reject)


def _worst_outgoing(b: Block) -> Floats:
    """The most, over p, of the mean of a lot's own share failing times its chance of passing.

    Weighting the beta law by that share adds one to its a. Many rows have the same plan.
    """
    whole = np.broadcast_arrays(32 * b.n + b.reject, b.dispersion)
    distinct, places = np.unique(whole[0] + 1j * whole[1], return_inverse=True)
    (n, reject), d = np.divmod(distinct.real, 32), distinct.imag

    def outgoing(p: Floats) -> Floats:
        return p * laws.tails(reject - 1, n, (p + d) / (1 + d), (1 - p) / (1 + d), d / (1 + d))[0]

    return highest(outgoing, 0.5 / (n + 1), np.asarray(0.95))[0][places].reshape(whole[0].shape)


def _solve(block: Block) -> Results:
    b = _with_plan(block)
    most, aql = b.reject - 1, b.aql_percent / 100
    return {name: b.columns[name] for name in ("code", "n", "k", "reject")} | {
        "producer_risk": laws.tails(most, b.n, aql, 1 - aql, b.dispersion).above,
        "ltpd_percent": 100
        * laws.failure_probability(most, b.n, b.dispersion, b.beta, 1 - b.beta).p,
        "aoql_percent": 100 * _worst_outgoing(b) * (b.lot_size - b.n) / b.lot_size,
        "status": np.asarray(OK),
    }


def _accept(block: Block, reliability: Floats) -> Floats:
    b = _with_plan(block)
    return laws.tails(b.reject - 1, b.n, one_minus(reliability), reliability, b.dispersion).at_most


def _risk_points(row: Row) -> list[tuple[float, float]]:
    good, bad = complement(np.array([row["aql_percent"], row["ltpd_percent"]]), 100).tolist()
    return [(good, 1 - row["producer_risk"]), (bad, row["beta"])]


def _procedure(row: Row) -> str:
    size, k, reject = row["lot_size"], row["k"], row["reject"]
    sample = f"all {size:,} units" if row["n"] == size else f"{row['n']:,} of the {size:,} units"
    text = (
        f"Inspect {sample}. Accept the lot if {pass_rule(k)}, and reject it with {reject} or more."
    )
    if reject > k + 1:
        text += " In between, accept it, but go back to normal inspection."
    return text


def _same_protection(row: Row) -> str:
    """Rounded up, so that the standard's own plan meets it, and the answer is no larger."""
    alpha = max(_USUAL_ALPHA, float(at_most(row["producer_risk"])))
    ltpd = min(float(at_most(row["ltpd_percent"])), 100 - 1e-13)
    flags = f"--aql-percent {number(row['aql_percent'])} --ltpd-percent {number(ltpd)}"
    flags += f" --alpha {number(alpha)} --beta {number(row['beta'])}"
    flags += f" --dispersion {number(row['dispersion'])}" * (row["dispersion"] > 0)
    return (
        f"For the smallest plan with that LTPD, and a producer's risk of up to {percent(alpha)}: "
        f"relplan fixed {flags}"
    )


def _describe(row: Row) -> str:
    lines = [
        _procedure(row),
        f"MIL-STD-105E, level {row['level']}, {row['severity']}: code letter {row['code']}.",
        f"Producer's risk {percent(row['producer_risk'])} at the AQL of "
        f"{number(row['aql_percent'])}%. A lot with {at_most(row['ltpd_percent'], 3)}% failing "
        f"(the LTPD) still passes {stated_percent(row['beta'])} of the time.",
        "If rejected lots are screened, the outgoing quality averages at worst "
        f"{at_most(row['aoql_percent'], 3)}% (the AOQL).",
    ]
    if 10 * row["n"] > row["lot_size"]:
        lines[2] += " Those are shares of the process: a lot this small is judged more sharply."
    if row["dispersion"]:
        alike = solve_here(FAMILY, row_block(FAMILY, row, dispersion=0.0))
        risk, ltpd, aoql = (alike[name].item() for name in FAMILY.headline[3:])
        lines.append(
            f"That is at dispersion {number(row['dispersion'])}. If lots were alike, the risk "
            f"would be {percent(risk)}, the LTPD {at_most(ltpd, 3)}% and the AOQL "
            f"{at_most(aoql, 3)}%."
        )
    return "\n".join([*lines, _SWITCHING[row["severity"]], _same_protection(row)])


FAMILY = Family(
    name="mil105",
    summary="an AQL sampling plan of MIL-STD-105E, with its true risks",
    source="MIL-STD-105E, Tables I and II-A to II-C",
    assumptions=(
        "Each unit passes or fails, and the sample is drawn at random.",
        "Lot sizes share a plan within the standard's ranges, which end at "
        f"{', '.join(map(str, tables.LARGEST_LOTS))}. A sample is at most the whole lot.",
        "The risks are those of a large lot, or of a process that makes many lots.",
        "The risks are those of one plan. The switching rules add protection over a run of lots.",
    ),
    plan=Mil105Plan,
    solve=_solve,
    describe=_describe,
    explain=lambda row: "A result is too small for a floating-point number. Raise beta.",
    recheck=check_mil105,
    example={"lot_size": 1000, "aql_percent": 1.0},
    starter={
        "severity": '["normal", "tightened"]',
        "lot_size": "[150, 500, 1200, 3200, 10000]",
        "aql_percent": "[0.4, 1.0, 2.5]",
    },
    headline=("n", "k", "reject", "producer_risk", "ltpd_percent", "aoql_percent"),
    rows=("aql_percent", "lot_size"),
    across=(),
    rules=(
        Rule(
            lambda b: np.isnan(tables.aql_place(b.aql_percent)),
            "aql_percent ({aql_percent}) is not one of the standard's for percent defective: "
            f"{', '.join(map(number, tables.AQLS))}. For any other AQL, use `relplan fixed`.",
        ),
    ),
    curve=Curve(RELIABILITY, _accept, _risk_points),
)
