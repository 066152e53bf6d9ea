"""The analyses' arguments. They stand apart so that `--help` need not load Polars."""

from dataclasses import replace

from relplan._families.odds import FRACTION, GAIN, LOSS, PROFIT_RATIO
from relplan._families.parts.columns import SHAPE
from relplan._model.columns import Column, Role

SLACK = Column("slack", "Relative error forgiven in a printed time", "[0, 0.5]", default=0.005)
CONFIDENCE = Column("confidence", "Level of the interval", "[0.5, 1)", default=0.95)
EVIDENCE = {
    column.name: column
    for column in (
        Column("goal", "The B-life that the design must have; needed unless shape is given"),
        Column("shape", "A known Weibull slope, for the Weibayes bound", SHAPE.within),
        replace(
            CONFIDENCE,
            help="With shape: the confidence of the bound, 90% if left out",
            default=None,
        ),
        replace(FRACTION, default=0.1),
        Column("required_odds", "The odds at which to accept; or give gain and loss"),
        replace(GAIN, role=Role.OPTIONAL),
        replace(LOSS, role=Role.OPTIONAL),
        PROFIT_RATIO,
        Column(
            "life_ratio", "Also give the confidence that the B-life is this many times the goal"
        ),
        Column("seed", "Seed of the simulation", "[0, 1e15]", kind=int, default=0),
    )
}
