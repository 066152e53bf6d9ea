"""The columns, rules and phrases that several families have in common."""

import math

import numpy as np

from relplan._block import Block, Floats, Mask
from relplan._columns import Column, Role
from relplan._family import OK, RISK_EXCEEDED, STATUSES, TIE, Row, Rule
from relplan._rounding import figure, number

MOST_N = 10**8
DISTS = ("weibull", "gamma", "lognormal", "exponential")

ALPHA = Column(
    "alpha",
    "Limit on the producer's risk",
    "(0, 0.5]",
    default=0.05,
    mistaken_as=("producer_risk", "\N{GREEK SMALL LETTER ALPHA}"),
)
BETA = Column(
    "beta",
    "Limit on the consumer's risk",
    "(0, 0.5]",
    default=0.1,
    mistaken_as=("consumer_risk", "\N{GREEK SMALL LETTER BETA}"),
)
DIST = Column(
    "dist",
    "Lifetime law",
    kind=str,
    choices=DISTS,
    default="weibull",
    mistaken_as=("distribution", "law"),
)
SHAPE = Column(
    "shape",
    "Weibull or gamma shape, or lognormal sigma",
    "[0.01, 10000]",
    default=1.0,
    mistaken_as=("sigma", "weibull_shape", "weibull_slope", "shape_parameter"),
)
MATCH_WEIBULL = Column(
    "match_weibull",
    "In place of shape: match the coefficient of variation of a Weibull with this shape",
    "[0.3, 100]",
    only_with="match_weibull",
)
SHAPE_MAX = Column(
    "shape_max",
    "Keep the risks for every shape from shape up to this",
    SHAPE.within,
    only_with="shape_max",
    mistaken_as=("max_shape",),
)
DISPERSION = Column(
    "dispersion",
    "Variation between lots, d = 1/(a+b) of the beta law; 0 if all lots are alike",
    "[0, 1e9]",
    default=0.0,
    mistaken_as=("d", "overdispersion", "rho"),
)
DISPERSION_MAX = Column(
    "dispersion_max",
    "Keep the risks for every dispersion from dispersion up to this",
    DISPERSION.within,
    only_with="dispersion_max",
    mistaken_as=("max_dispersion",),
)
ACCELERATION = Column(
    "acceleration",
    "Service time that one unit of test time stands for; test times are then chamber times",
    default=1.0,
    only_with="acceleration",
    mistaken_as=("af", "acceleration_factor"),
)
MAX_N = Column(
    "max_n",
    "Largest sample considered",
    "[1, 1e8]",
    kind=int,
    default=10**6,
    mistaken_as=("n_max",),
)
N = Column("n", "Units on test", "[1, 1e8]", Role.SOLVABLE, int, mistaken_as=("sample_size",))
K = Column(
    "k",
    "Most failures with which the test passes",
    "[0, 1e8]",
    Role.SOLVABLE,
    int,
    mistaken_as=("acceptance_number",),
)
TIME = Column("time", "Test time", role=Role.SOLVABLE, rounds="up", mistaken_as=("test_time",))
TIME_RATIO = Column(
    "time_ratio", "Test time over the life at which r0 and r1 hold", mistaken_as=("c", "time")
)
R0 = Column("r0", "Acceptable reliability", "(0, 1)", Role.REQUIRED, mistaken_as=("ro",))
R1 = Column("r1", "Rejectable reliability", "(0, 1)", Role.REQUIRED, mistaken_as=("rl",))
MIN_MTBF = Column("min_mtbf", "Rejectable MTBF", default=1.0, mistaken_as=("mtbf", "mtbf_min"))
DISCRIMINATION = Column(
    "discrimination",
    "Acceptable MTBF over min_mtbf",
    "(1, inf)",
    mistaken_as=("discrimination_ratio",),
)
TRUE_MTBF = Column("true_mtbf", "A predicted MTBF at which to evaluate the plan")


def result(name: str, help: str, kind: type = float) -> Column:
    return Column(name, help, "[0, inf)", Role.RESULT, kind)


PRODUCER_RISK = result("producer_risk", "Chance that an acceptable lot fails the test")
CONSUMER_RISK = result("consumer_risk", "Chance that a rejectable lot passes the test")
ACCEPT_PROB = result("accept_prob", "Chance of passing at true_mtbf")
STATUS = Column("status", "Whether there is a plan", role=Role.RESULT, kind=str, choices=STATUSES)


def differs(a: Floats, b: Floats) -> Mask:
    """Where both are given and they are not the same but for rounding."""
    return np.abs(a - b) > 1e-9 * np.abs(b)


def matched_shape(dist: Floats, weibull_shape: Floats) -> Floats:
    """The shape at which `dist` has the coefficient of variation of a Weibull."""
    from scipy.special import gammaln

    log_ratio = gammaln(1 + 2 / weibull_shape) - 2 * gammaln(1 + 1 / weibull_shape)  # log(1 + CV^2)
    by_dist = weibull_shape, 1 / np.expm1(log_ratio), np.sqrt(log_ratio), weibull_shape
    shapes: Floats = np.choose(dist.astype(int), by_dist)
    return shapes


def imply_shape(block: Block) -> Block:
    if block.lacks("match_weibull"):
        return block
    return block.filled(shape=matched_shape(block.filled(dist=0).dist, block.match_weibull))


def _shaped_exponential(block: Block) -> Mask:
    exponential: Mask = block.dist == DISTS.index("exponential")
    return exponential & (block.shape != 1) if exponential.any() else exponential


LAW_RULES = (
    Rule(
        _shaped_exponential,
        "The exponential law has no shape, but shape is {shape}. Leave it out, or use weibull.",
        in_tables="blank",
    ),
    Rule(
        lambda b: differs(b.shape, matched_shape(b.dist, b.match_weibull)),
        "Give shape ({shape}) or match_weibull ({match_weibull}), not both.",
        about="match_weibull",
    ),
)
RANGE_RULES = (
    Rule(
        lambda b: b.shape_max < b.shape,
        "shape_max ({shape_max}) is below shape ({shape}).",
        about="shape_max",
    ),
    Rule(
        lambda b: (b.dist == DISTS.index("exponential")) & (b.shape_max > 1),
        "The exponential law has no shape, but shape_max is {shape_max}. Use weibull.",
        about="shape_max",
    ),
    Rule(
        lambda b: b.dispersion_max < b.dispersion,
        "dispersion_max ({dispersion_max}) is below dispersion ({dispersion}).",
        about="dispersion_max",
    ),
)
R0_ABOVE_R1 = Rule(
    lambda b: b.r0 <= b.r1,
    "r0 ({r0}), the acceptable reliability, must be above r1 ({r1}), the rejectable one.",
    in_tables="blank",
)
K_BELOW_N = Rule(
    lambda b: b.k >= b.n, "k ({k}) must be below n ({n}), or every lot would pass.", about="n"
)


def judged(*risks_and_limits: tuple[Floats, Floats]) -> Floats:
    """The status of a complete plan."""
    broken: Mask = np.asarray(False)
    for risk, limit in risks_and_limits:
        broken = broken | (risk > limit * TIE)
    return np.where(broken, RISK_EXCEEDED, OK)


def count(value: int, noun: str) -> str:
    return f"{value:,} {noun}{'' if value == 1 else 's'}"


def percent(share: float) -> str:
    return f"{float(figure(share, 3)) * 100:.12g}%"


def stated_percent(share: float) -> str:
    return f"{share * 100:.13g}%"


def pass_rule(k: int) -> str:
    return "none fails" if k == 0 else "at most 1 fails" if k == 1 else f"at most {k:,} fail"


def in_chamber(row: Row) -> str:
    return "" if row["acceleration"] == 1 else f" at acceleration {number(row['acceleration'])}"


def risk_line(party: str, risk: float, limit: float, when: str) -> str:
    """One risk against its limit, with enough digits to show which is larger."""
    over = risk > limit * TIE
    digits = next(d for d in range(3, 18) if not over or float(f"{risk:.{d}g}") > limit)
    shown = f"{float(f'{risk:.{digits}g}') * 100:.15g}%"
    verdict = "OVER the limit of" if over else "limit"
    return f"{party}'s risk {shown} ({verdict} {stated_percent(limit)}) {when}."


def law_line(row: Row) -> str:
    """The lifetime law and the variation between lots."""

    def span(name: str) -> str:
        most = row.get(f"{name}_max")
        return number(float(f"{row[name]:.6g}")) + ("" if most is None else f" to {number(most)}")

    law = row["dist"].replace("weibull", "Weibull")
    parameter = {"lognormal": "sigma", "exponential": None}.get(law, "shape")
    text = f"Assumes {law} lives" + (f" with {parameter} {span('shape')}" if parameter else "")
    if row.get("lot_size"):
        text += f", and a lot of {count(row['lot_size'], 'unit')}"
    elif row.get("dispersion") or row.get("dispersion_max"):
        text += f", and dispersion {span('dispersion')} between lots"
    else:
        text += ", and that lots of equal quality are alike"
    ranged = row.get("shape_max") is not None or row.get("dispersion_max") is not None
    return text + (". The risks are the worst in that range." if ranged else ".")


def cut_down(value: float, digits: int = 2) -> str:
    """A positive threshold rounded towards zero."""
    unit = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return f"{math.floor(value / unit) * unit:.{digits}g}"
