"""A pass/fail demonstration of a reliability: the success run."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from relplan._engine.encoding import row_block
from relplan._engine.plan import Plan, solve_one
from relplan._families.parts import beta_prior, columns, pooling, restated, rules, slips
from relplan._families.parts.lots import Lots, lots_failing
from relplan._families.parts.phrases import (
    count,
    failures,
    pass_rule,
    percent,
    percent_at_least,
    solved_for,
    stated_percent,
    units,
)
from relplan._families.parts.restated import one_minus
from relplan._families.parts.risks import judged, nudged
from relplan._families.parts.showing import (
    by_lot_count,
    confidence_against,
    shares_ruled_out,
    too_many_units,
)
from relplan._families.parts.two_point import RELIABILITY
from relplan._model.block import Block, Floats, Results
from relplan._model.columns import Column, Role
from relplan._model.family import Audit, Curve, Family, Row, Rule, column
from relplan._model.figures import number
from relplan._model.senses import Contents, Disguise, called, headed, perhaps
from relplan._model.status import INFEASIBLE, OVER_LIMIT
from relplan._recheck.success import check_success
from relplan_kernels import laws

_UNKNOWNS = ("reliability", "confidence", "n", "k")


def _are_counts(contents: Contents) -> bool:
    """Textbooks write r for the failures too."""
    return contents.are_whole and max(contents.numbers, default=50) < 50


_RELIABILITY = Column(
    "reliability",
    "The reliability to show: the share of units that pass",
    "(0, 1)",
    Role.SOLVABLE,
    rounds="down",
    usually_above=0.5,
    share=True,
    senses=(
        called("r", unless=_are_counts, when=lambda contents: not _are_counts(contents)),
        called("rel, reliability goal, reliability requirement, min reliability"),
        called("probability of success, success probability"),
        perhaps("r0, r1"),
    ),
)
_LTPD = replace(
    columns.LTPD,
    help="In place of reliability: the share failed that must not pass (LTPD), in percent",
    in_place_of=("reliability",),
)
_AS_LTPD = restated.as_complement("reliability", "ltpd_percent", whole=100)


def _prior(name: str, meaning: str, within: str, headings: str) -> Column:
    help = f"A beta prior on the reliability: {meaning}"
    label = f"Prior {name[-1]}"
    return Column(name, help, within, only_with=name, label=label, senses=(called(headings),))


@dataclass(frozen=True)
class SuccessPlan(Plan):
    """If at most `k` of `n` units fail, the `reliability` is shown with `confidence`."""

    family = "success"
    reliability: float = column(_RELIABILITY)
    ltpd_percent: float | None = column(_LTPD)
    confidence: float = column(columns.CONFIDENCE, role=Role.SOLVABLE, rounds="down")
    dispersion: float = column(columns.DISPERSION)
    lot_count: int | None = column(columns.LOT_COUNT)
    lot_size: int | None = column(columns.LOT_SIZE)
    prior_a: float | None = column(
        _prior("prior_a", "a, like earlier successes", "[0, 1e9]", "prior alpha, alpha0")
    )
    prior_b: float | None = column(
        _prior("prior_b", "b, like earlier failures", "[1e-6, 1e9]", "prior beta, beta0")
    )
    max_n: int = column(columns.MAX_N)
    n: int = column(
        columns.N,
        senses=(*columns.N.senses, called("trials, ss")),
        disguises=(
            Disguise(
                headed(r"^(n|ss|samples?|sample size|units|devices|qty)( per| each)? (lot|batch)$"),
                "seems to hold the units of one lot. Add a column n with those of all the lots.",
            ),
        ),
    )
    k: int = column(columns.FAILURES_OR_NONE)
    consumer_risk: float = column(columns.CONSUMER_RISK)
    status: str = column(columns.STATUS)


def success(
    *,
    reliability: float | None = None,
    ltpd_percent: float | None = None,
    confidence: float | None = None,
    dispersion: float = 0.0,
    lot_count: int | None = None,
    lot_size: int | None = None,
    prior_a: float | None = None,
    prior_b: float | None = None,
    max_n: int = 10**6,
    n: int | None = None,
    k: int | None = None,
) -> SuccessPlan:
    """A pass/fail test that shows a reliability. Leave out `reliability`, `confidence` or `n`.

    `k` is then 0 unless given. With those three given, `k` is solved for, and with all four the
    plan is judged. `ltpd_percent` may replace `reliability`.
    `relplan success --help` explains each argument.
    Raises NoPlanError or InputError.
    """
    return solve_one(SuccessPlan, locals())


def _imply_k(b: Block) -> Block:
    only_k = b.has("reliability") & b.has("confidence") & b.has("n")
    return b.filled(k=np.where(only_k, np.nan, 0.0))


def _lots(b: Block) -> Lots:
    return lots_failing(b, one_minus(b.reliability), b.reliability, good=False)


def _risk(b: Block) -> Floats:
    return _lots(b).risk(b.k, b.n)


def _n(b: Block) -> Results:
    lots = _lots(b)
    n, risk = lots.least_n(b.k, one_minus(b.confidence), np.fmin(b.max_n, b.lot_size))
    never = (lots.d < 0) & (lots.p <= b.k)  # the lot holds too few bad units to fail the test
    return {
        "n": n,
        "consumer_risk": risk,
        "status": _planless(n, np.where(never, INFEASIBLE, OVER_LIMIT)),
    }


def _planless(value: Floats, status: Floats | float = OVER_LIMIT) -> Floats:
    return np.isnan(value) * status


def _in_a_small_lot(b: Block) -> Results:
    """The hypergeometric law is symmetric in the sample and the bad units, so find the fewest."""
    size = b.lot_size
    bad = laws.least_n(b.k, b.n, size - b.n, -1.0, one_minus(b.confidence), size)[0]
    return {"reliability": np.maximum(size - bad, 0.5) / size}


def _highest_reliability(b: Block) -> Results:
    exact = shares_ruled_out(b).q if b.lacks("prior_a") else beta_prior.reliability(b)
    kept, _ = nudged(
        np.minimum(exact, np.nextafter(1, 0)),
        -1,
        lambda reliability: _doubt(b.replace(reliability=reliability)),
        one_minus(b.confidence),
    )
    return {"reliability": kept}


def _confidence(b: Block) -> Results:
    plain = b.lacks("prior_a")
    return {"confidence": confidence_against(_lots(b), b) if plain else beta_prior.confidence(b)}


def _k(b: Block) -> Results:
    if b.lacks("prior_a"):
        return {"k": np.maximum(_lots(b).tightest_k(b.n, one_minus(b.confidence)), 0)}
    return {"k": np.maximum(beta_prior.most_k(b), 0)}


def _doubt(b: Block) -> Floats:
    """What must be within 1 - confidence."""
    return _risk(b) if b.lacks("prior_a") else beta_prior.doubt(b)


def _completed(b: Block) -> Results:
    """Every row has a prior, or none has."""
    solved = b.cases(
        (~b.has("n"), lambda b: {"n": beta_prior.least_n(b)}),
        (~b.has("reliability") & b.has("lot_size"), _in_a_small_lot),
        (~b.has("reliability"), _highest_reliability),
        (~b.has("confidence"), _confidence),
        (~b.has("k"), _k),
    )
    plan = b.filled(**solved)
    risk = _risk(plan)
    doubt = risk if b.lacks("prior_a") else beta_prior.doubt(plan)
    status = np.maximum(judged((doubt, one_minus(plan.confidence))), _planless(risk))
    return solved | {"consumer_risk": risk, "status": status}


def _solve(b: Block) -> Results:
    return b.cases((b.has("prior_a"), _completed), (~b.has("n"), _n), (True, _completed))


def _accept(block: Block, reliability: Floats) -> Floats:
    return _risk(block.replace(reliability=reliability))


def _answer(row: Row) -> str:
    """The sentence that starts with what was asked for."""
    reliability, confidence = map(stated_percent, (row["reliability"], row["confidence"]))
    if row["ltpd_percent"] is not None:
        reliability += f" (LTPD {number(row['ltpd_percent'])}%)"
    one, asked = row["n"] == 1, solved_for(row, _UNKNOWNS, {"ltpd_percent": "reliability"})
    of = "above" if asked == "reliability" and row["lot_size"] else "of"
    claim = f"a reliability {of} {reliability} at {confidence} confidence"
    outcome = f"{units(row)} with {failures(row['k'])}"
    if row["status"] != "ok":
        verdict = f"{outcome} {'does' if one else 'do'} NOT show {claim}"
        shown = f": the confidence is only {percent_at_least(1 - row['consumer_risk'])}."
        return verdict + (shown if row["prior_a"] is None else ", even with the prior.")
    if asked == "n":
        return f"Test {units(row)}. If {pass_rule(row['k'])}, that shows {claim}."
    if asked == "k":
        return f"Allow {failures(row['k'])} in {units(row)}. A pass shows {claim}."
    if asked == "confidence" and row["lot_size"] and not row["consumer_risk"]:
        return f"{outcome} make{'s' * one} a reliability of {reliability} certain."
    if asked == "confidence":
        return (
            f"{outcome} give{'s' * one} {confidence} confidence in a reliability of {reliability}."
        )
    return f"{outcome} show{'s' * one} {claim}."


def _describe(row: Row) -> str:
    risk = row["consumer_risk"]
    lines = [_answer(row)]
    if row["prior_a"] is not None:
        lines.append(
            f"That leans on the prior, beta({number(row['prior_a'])}, {number(row['prior_b'])}). "
            f"The test alone gives {percent_at_least(1 - risk)} confidence in that reliability."
        )
    lines.append(
        f"Consumer's risk {percent(risk)}: the chance of passing at exactly that reliability."
    )
    if row["lot_size"] is not None:
        bad = int(_lots(row_block(FAMILY, row)).p.item())
        most = f"at most {count(bad - 1, 'bad unit')}" if bad > 1 else "no bad unit"
        lines.append(
            f"Assumes a random sample from a lot of {row['lot_size']:,}. "
            f"The claim is that it holds {most}."
        )
    elif row["dispersion"]:
        sample = "random samples" if (row["lot_count"] or 1) > 1 else "a random sample from one lot"
        lines.append(f"Assumes {sample}, and dispersion {number(row['dispersion'])} between lots.")
    else:
        lines.append("Assumes a random sample, and that lots of equal quality are alike.")
    return "\n".join(lines)


def _explain(row: Row) -> str:
    if row["status"] == "infeasible":
        return (
            f"At reliability {number(row['reliability'])}, a lot of {row['lot_size']:,} holds no "
            f"more than k={row['k']} bad units, so it always passes. Lower k, or the reliability."
        )
    if row["n"] is not None:
        return f"k would be above {pooling.MOST_K:,}, the limit with several lots that vary."
    return too_many_units(FAMILY, row, "this reliability", "ask for less reliability or confidence")


FAMILY = Family(
    name="success",
    summary="a success run, the pass/fail test that shows a reliability",
    source="The one-sided binomial bound of Clopper and Pearson, and its kin for small and "
    "varying lots",
    assumptions=(
        "Each unit passes or fails one and the same test, which stands for its service.",
        "Units are drawn at random from a large lot, unless a lot size is stated.",
        "Only the consumer is protected: a lot that just has the reliability will usually fail.",
    ),
    plan=SuccessPlan,
    solve=partial(by_lot_count, _solve),
    describe=_describe,
    explain=_explain,
    recheck=check_success,
    example={"reliability": 0.95, "confidence": 0.95},
    starter={
        "reliability": "[0.9, 0.95, 0.99]",
        "confidence": "[0.8, 0.9, 0.95]",
        "k": "[0, 1, 2]",
    },
    headline=("n", "k", "reliability", "confidence"),
    rows=("n", "reliability"),
    across=("k", "confidence"),
    audit=Audit(("n",), effort="n"),
    rules=(
        Rule(
            rules.fewer_than(2, "reliability", "confidence", "n"),
            "Give at least two of reliability, confidence and n; only one can be solved for.",
            in_tables="refuse",
        ),
        Rule(
            lambda b: b.has("prior_a") != b.has("prior_b"),
            "A prior needs both prior_a and prior_b.",
            in_tables="refuse",
        ),
        Rule(
            lambda b: b.has("prior_a") & ((b.dispersion > 0) | b.has("lot_size")),
            "A prior cannot be used with dispersion or lot_size: it describes one reliability "
            "that all units share. Leave out the one or the other.",
            about="prior_a",
        ),
        Rule(
            lambda b: b.has("lot_size") & (b.lot_count > 1),
            "lot_size describes one lot, and cannot be used with lot_count ({lot_count}).",
            about="lot_size",
        ),
        _AS_LTPD.rule,
        rules.K_BELOW_N,
        *rules.LOT_SIZE_RULES,
        *rules.LOT_COUNT_RULES,
    ),
    slips=(slips.LOW_RELIABILITY, slips.LOW_CONFIDENCE),
    implied=(_AS_LTPD.fill, _imply_k),
    curve=Curve(RELIABILITY, _accept, lambda row: [(row["reliability"], 1 - row["confidence"])]),
)
