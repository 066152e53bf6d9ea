"""The columns that more than one family has."""

import re
from dataclasses import replace
from typing import Any

from relplan._model.columns import Column, Role
from relplan._model.senses import Contents, Disguise, called, headed, perhaps
from relplan._model.status import STATUSES

MOST_N = 10**8
DISTS = ("weibull", "gamma", "lognormal", "exponential")


def _holds_limits(contents: Contents) -> bool:
    """Beside a plan, `Consumer's risk` may state its true risk. Limits are round."""
    has_plan = not {"n", "k", "groups", "time", "slope"}.isdisjoint(contents.beside)
    usual = (0.001, 0.002, 0.005, 0.01, 0.02, 0.025)
    are_round = all(round(risk * 20, 9) % 1 == 0 or risk in usual for risk in contents.numbers)
    return are_round or not has_plan


def _are_risks(contents: Contents) -> bool:
    return not contents.numbers or min(contents.numbers) <= 0.5


def _are_slopes(contents: Contents) -> bool:
    return not _are_risks(contents)


def _are_ratings(contents: Contents) -> bool:
    """A buyer's `Supplier risk` of 1 to 5 is no probability."""
    is_commercial = any(word in contents.heading.lower() for word in ("supplier", "customer"))
    return is_commercial and bool(contents.numbers) and {*contents.numbers} <= {1, 2, 3, 4, 5}


def are_percentages(contents: Contents) -> bool:
    """Over bare numbers, 0.01, 0.04 and 0.1 are in use both as shares and as percentages."""
    return contents.percent or all(word.endswith("%") for word in contents.words)


def _names_no_law(contents: Contents) -> bool:
    """A `Distribution` may be a sales region. A law that relplan lacks is still to be refused."""
    stems = ("wei", "wie", "gam", "norm", "log", "exp", "gauss", "rayl", "gumb", "extreme", "binom")
    cells = [cell.replace("export", "").replace("express", "") for cell in contents.first]
    return bool(cells) and not any(stem in cell for cell in cells for stem in stems)


def _is_whole_life_test(contents: Contents) -> bool:
    """Whether a table of `blife` has all that it needs, under the inputs' own names."""
    return len({"fraction", "life", "confidence", "n", "time"}.intersection(contents.named)) >= 4


def _count_lots(contents: Contents) -> bool:
    """`Number of lots` does. A bare `Lots` may name them, or count a year's deliveries."""
    return bool(
        re.search(r"\b(no|nr|num|number|qty)\b|#", contents.heading.lower().replace("_", " "))
    )


def _risk_limit(name: str, party: str, headings: str, default: float) -> Column:
    return Column(
        name,
        f"Limit on the {party}'s risk",
        "(0, 0.5]",
        default=default,
        label=f"{party.capitalize()}'s risk",
        share=True,
        senses=(
            called(f"{name} risk, {name} limit, {party} risk limit, max {party} risk, {headings}"),
            called(f"{party} risk", when=_holds_limits, unless=_are_ratings),
        ),
    )


def _quality_level(name: str, help: str, reliability: str, headings: str) -> Column:
    return Column(
        name,
        f"In place of {reliability}: {help}, in percent; 1 is one percent",
        "[1e-9, 100)",
        only_with=name,
        in_place_of=(reliability,),
        label=name.removesuffix("_percent").upper(),
        senses=(called(headings, when=are_percentages),),
    )


ALPHA = _risk_limit("alpha", "producer", "type i error, type 1 error, type i risk", 0.05)
_BETA = _risk_limit("beta", "consumer", "type ii error, type 2 error, type ii risk", 0.1)
BETA = replace(
    _BETA,
    senses=(*_BETA.senses, called("beta", when=_are_risks)),
    caution="A Weibull slope is called shape here.",
)
DIST = Column(
    "dist",
    "Lifetime law",
    kind=str,
    choices=DISTS,
    default="weibull",
    label="Lifetime law",
    senses=(
        called("life distribution, lifetime distribution, lifetime law"),
        called("distribution, law", unless=_names_no_law),
    ),
)
WEIBULL_SLOPE = (
    called("slope, weibull slope, weibull shape, weibull beta, weibull modulus, shape factor"),
    called("beta", when=_are_slopes),
)
SHAPE = Column(
    "shape",
    "Weibull or gamma shape, or lognormal sigma",
    "[0.01, 10000]",
    default=1.0,
    senses=(
        *WEIBULL_SLOPE,
        called("sigma, lognormal sigma, log sigma, gamma shape", when=lambda c: "dist" in c.beside),
    ),
)
MATCH_WEIBULL = Column(
    "match_weibull",
    "In place of shape: match the coefficient of variation of a Weibull with this shape",
    "[0.3, 100]",
    only_with="match_weibull",
    in_place_of=("shape",),
    label="Matching Weibull shape",
)
SHAPE_MAX = Column(
    "shape_max",
    "Keep the risks for every shape from shape up to this",
    SHAPE.within,
    only_with="shape_max",
    label="Largest shape",
    senses=(called("max slope, max weibull slope, max weibull shape"),),
)
DISPERSION = Column(
    "dispersion",
    "How much lots of equal quality vary: 0 if they are alike, and else 1/(a+b) of their beta law",
    "[0, 1e9]",
    default=0.0,
    senses=(
        called("overdispersion, over dispersion, lot dispersion"),
        perhaps("d, rho"),  # rho is d / (1 + d)
    ),
)
DISPERSION_MAX = Column(
    "dispersion_max",
    "Keep the risks for every dispersion from dispersion up to this",
    DISPERSION.within,
    only_with="dispersion_max",
    label="Largest dispersion",
)
LOT_SIZE = Column(
    "lot_size",
    "Units in the lot, for exact sampling without replacement",
    "[1, 1e12]",
    kind=int,
    only_with="lot_size",
    senses=(called("lot qty, batch size, batch qty, population size"),),
)
LOT_COUNT = Column(
    "lot_count",
    "Lots from which the sample comes, in equal parts; one if left out",
    "[1, 1000]",
    kind=int,
    only_with="lot_count",
    label="Lots sampled",
    crowded=True,
    senses=(
        called("lots sampled, lots tested, batch count, batches sampled"),
        called("lots, batches", when=_count_lots, unless=lambda c: not _count_lots(c)),
    ),
)
ACCELERATION = Column(
    "acceleration",
    "Service time that one unit of test time stands for; test times are then chamber times",
    default=1.0,
    only_with="acceleration",
    label="Acceleration factor",
    senses=(called("af, acceleration factor, accel factor"),),
)
MAX_N = Column(
    "max_n",
    "Largest sample considered",
    "[1, 1e8]",
    kind=int,
    default=10**6,
    label="Largest sample",
    senses=(called("max sample size, max sample, max samples, max units"),),
)
UNITS_TESTED = called(
    "sample size, samples, sample qty, sample count, units, test units, units tested, tested, "
    "test qty, test samples, samples tested, specimens, inspected, units inspected, sampled"
)
N = Column(
    "n", "Units on test", "[1, 1e8]", Role.SOLVABLE, int, senses=(UNITS_TESTED,), label="Units"
)
K = Column(
    "k",
    "Most failures with which the test passes",
    "[0, 1e8]",
    Role.SOLVABLE,
    int,
    label="Failures allowed",
    senses=(
        called(
            "ac, acceptance number, accept number, allowed failures, max failures, "
            "max allowed failures, acceptable failures, allowed defectives, allowed defects, "
            "allowed rejects"
        ),
        called("c", unless=lambda contents: not contents.are_whole),
    ),
)
FAILURES_SEEN = replace(K, senses=(*K.senses, called("failures, observed failures")))
"""k, in a family where the failures seen in a finished test are given as those allowed."""
FAILURES_OR_NONE = replace(
    FAILURES_SEEN,
    help="Most failures with which the test passes, or those seen; 0 unless only it is left out",
    usual=0,
    senses=(
        *FAILURES_SEEN.senses,
        called(
            "fail, fails, failed, failure, units failed, failures seen, failures found, rejects, "
            "rejected, rej, defectives, defective, nonconforming, non conforming, ng, nok"
        ),
        perhaps("defects, r, f, x, events", unless=lambda c: c.percent or not c.are_whole),
    ),
    disguises=(
        Disguise(
            lambda contents: contents.are_tallies,
            "seems to hold failures out of units. Split it into a column k and a column n.",
        ),
        Disguise(
            headed(
                r"^(no |number |units |qty )?(of )?(pass|passed|passes|successes|survivors|good)$"
            ),
            "seems to count the units that passed. Add a column k with those that failed.",
        ),
    ),
)
TIME = Column(
    "time",
    "Test time",
    role=Role.SOLVABLE,
    rounds="up",
    timed=True,
    label="Test time",
    senses=(
        called("test time, test hours, test duration, test length, duration, test time per unit"),
        perhaps("hours", unless=_is_whole_life_test),
    ),
)
LIFE = Column(
    "life",
    "The life at which r0 and r1 hold",
    label="Specified life",
    timed=True,
    senses=(
        called(
            "rated life, design life, service life, specified life, mission life, mission time, "
            "life goal, life requirement, lifetime, rated hours, mission hours, design hours, "
            "service hours, specified hours"
        ),
        perhaps("hours", unless=_is_whole_life_test),
    ),
)
TIME_RATIO = Column(
    "time_ratio",
    "Test time over the life at which r0 and r1 hold",
    usually_above=0.02,
    label="Test time",
    unit="times the specified life",
    senses=(called("test time ratio, test ratio, lifetime ratio, test lives"), perhaps("c")),
)
R0 = Column(
    "r0",
    "Acceptable reliability",
    "(0, 1)",
    Role.REQUIRED,
    label="Acceptable reliability",
    share=True,
    usually_above=0.5,
    senses=(called("ro, acceptable reliability, good reliability"), perhaps("reliability")),
)
R1 = Column(
    "r1",
    "Rejectable reliability",
    "(0, 1)",
    Role.REQUIRED,
    label="Rejectable reliability",
    share=True,
    usually_above=0.5,
    senses=(
        called(
            "rl, rejectable reliability, unacceptable reliability, limiting reliability, "
            "bad reliability"
        ),
        perhaps("reliability"),
    ),
)
AQL = _quality_level(
    "aql_percent",
    "the acceptable share failed (AQL)",
    "r0",
    "aql, acceptable quality, acceptable quality limit, acceptance quality limit, prq, p0",
)
LTPD = _quality_level(
    "ltpd_percent",
    "the rejectable share failed (LTPD)",
    "r1",
    "ltpd, rql, lq, lql, crq, rejectable quality, limiting quality, lot tolerance defective",
)
CONFIDENCE = Column(
    "confidence",
    "Confidence that a pass gives",
    "(0, 1)",
    usually_above=0.5,
    share=True,
    senses=(called("conf, cl"),),
)
MIN_MTBF = Column(
    "min_mtbf",
    "Rejectable MTBF",
    label="Rejectable MTBF",
    default=1.0,
    timed=True,
    senses=(
        called(
            "lower test mtbf, lower mtbf, min acceptable mtbf, rejectable mtbf, unacceptable mtbf, "
            "theta1, \N{GREEK SMALL LETTER THETA}1"
        ),
        perhaps("mtbf"),
    ),
)
DISCRIMINATION = Column(
    "discrimination",
    "Acceptable MTBF over min_mtbf",
    "(1, inf)",
    label="Discrimination ratio",
    senses=(called("discrimination ratio, dr"),),
)
TRUE_MTBF = Column(
    "true_mtbf",
    "A predicted MTBF at which to evaluate the plan",
    label="Predicted MTBF",
    timed=True,
    senses=(
        called("predicted mtbf, actual mtbf"),
        perhaps("mtbf", unless=lambda contents: "min_mtbf" in contents.beside),
    ),
)


def result(name: str, help: str, kind: type = float, **more: Any) -> Column:
    return Column(name, help, "[0, inf)", Role.RESULT, kind, **more)


def chance(name: str, help: str, label: str) -> Column:
    return result(name, help, label=label, share=True)


PRODUCER_RISK = chance(
    "producer_risk", "Chance that an acceptable lot fails the test", "True producer's risk"
)
CONSUMER_RISK = chance(
    "consumer_risk", "Chance that a rejectable lot passes the test", "True consumer's risk"
)
ACCEPT_PROB = chance("accept_prob", "Chance of passing at true_mtbf", "Chance of passing")
STATUS = Column("status", "Whether there is a plan", role=Role.RESULT, kind=str, choices=STATUSES)
