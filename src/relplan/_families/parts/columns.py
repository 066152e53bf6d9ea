"""The columns that more than one family has."""

from relplan._model.columns import Column, Role
from relplan._model.status import STATUSES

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
