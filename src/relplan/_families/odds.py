"""How much testing the stakes justify (Johnson)."""

from dataclasses import dataclass

import numpy as np

from relplan._engine.plan import Plan, solve_one
from relplan._families.parts import columns
from relplan._families.parts.phrases import count, percent
from relplan._model.block import Block, Results
from relplan._model.columns import Column, Role
from relplan._model.family import Family, Row, Rule, column
from relplan._model.figures import figure, number
from relplan._model.status import OK, OVER_LIMIT, TIE
from relplan._recheck.odds import check_odds

GAIN = Column("gain", "Profit if the design meets its life goal", role=Role.REQUIRED)
LOSS = Column("loss", "Loss if the design is sold and misses its life goal", role=Role.REQUIRED)
PROFIT_RATIO = Column(
    "profit_ratio", "Expected gains wanted for each unit of expected loss", default=1.0
)
FRACTION = Column(
    "fraction",
    "Share failed at the goal life; 0.1 for B10",
    "(0, 1)",
    label="Share failed",
    share=True,
)

_MOST_N = 2.0**53


@dataclass(frozen=True)
class OddsPlan(Plan):
    """The odds that the stakes call for, and Johnson's sample size to reach them."""

    family = "odds"
    gain: float = column(GAIN)
    loss: float = column(LOSS)
    profit_ratio: float = column(PROFIT_RATIO)
    shape: float = column(columns.SHAPE, help="Weibull slope", label="Weibull slope")
    life_ratio: float | None = column(
        Column(
            "life_ratio",
            "Expected B-life over its goal",
            "(1, inf)",
            label="Expected B-life",
            unit="times the goal",
        )
    )
    fraction: float | None = column(FRACTION)
    required_odds: float = column(columns.result("required_odds", "profit_ratio x loss / gain"))
    confidence: float = column(
        columns.chance("confidence", "Those odds as a probability", "Confidence")
    )
    n: int | None = column(columns.result("n", "Units to test to failure", int, label="Units"))
    status: str = column(columns.STATUS)


def odds(
    *,
    gain: float,
    loss: float,
    profit_ratio: float = 1.0,
    shape: float = 1.0,
    life_ratio: float | None = None,
    fraction: float | None = None,
) -> OddsPlan:
    """The odds and confidence that `gain` and `loss` call for.

    With `life_ratio` and `fraction` it also gives Johnson's sample size, which is optimistic: see
    `relplan.evidence`. Raises InputError, or NoPlanError if the size is beyond counting.
    """
    return solve_one(OddsPlan, locals())


def _solve(b: Block) -> Results:
    required = b.profit_ratio * b.loss / b.gain
    # Odds of 1 or less need no evidence. The paper's formula would square their negative log.
    evidence = np.log(np.maximum(required, 1))
    size = 6 / (1 + b.fraction) * (evidence / (np.pi * b.shape * np.log(b.life_ratio))) ** 2
    return {
        "required_odds": required,
        "confidence": required / (1 + required),
        "n": np.maximum(np.ceil(size / TIE), 2),
        "status": np.where(size > _MOST_N, OVER_LIMIT, OK),
    }


def _describe(row: Row) -> str:
    text = (
        f"The stakes call for odds of {figure(row['required_odds'])} to 1 that the design meets "
        f"its goal: a confidence of {percent(row['confidence'])}."
    )
    if row["n"] is None:
        return f"{text}\nGive life_ratio and fraction for a sample size."
    return (
        f"{text}\nTest {count(row['n'], 'unit')} to failure. By Johnson's formula that reaches "
        f"those odds if the B{row['fraction'] * 100:.12g} life comes out at "
        f"{number(row['life_ratio'])} "
        f"times the goal, with slope {number(row['shape'])}.\n"
        "Johnson's odds are optimistic. `relplan evidence` gives the true confidence of the result."
    )


FAMILY = Family(
    name="odds",
    summary="how much testing the stakes justify",
    source="Johnson, Significance and Confidence Factors in Life Testing, "
    "Detroit Research Institute bulletin 23(7), 1994",
    assumptions=(
        "Lives are Weibull, and every unit is tested to failure.",
        "The sample size rests on Johnson's odds, which overstate the true confidence.",
    ),
    plan=OddsPlan,
    solve=_solve,
    describe=_describe,
    explain=lambda row: (
        "The odds or the sample size are too large to count. Check the stakes and life_ratio."
    ),
    recheck=check_odds,
    example={
        "gain": 500000,
        "loss": 6000000,
        "profit_ratio": 2,
        "shape": 2.51,
        "life_ratio": 1.24,
        "fraction": 0.1,
    },
    starter={
        "gain": "1",
        "loss": "[5, 10, 20, 50]",
        "shape": "[1.5, 2, 3]",
        "life_ratio": "{ start = 1.1, stop = 1.5, step = 0.1 }",
        "fraction": "0.1",
    },
    headline=("n",),
    rows=("loss", "life_ratio"),
    across=("fraction", "shape"),
    rules=(
        Rule(
            lambda b: b.has("life_ratio") & ~b.has("fraction"),
            "A sample size needs fraction as well as life_ratio: 0.1 for a B10 goal.",
            in_tables="refuse",
        ),
    ),
)
