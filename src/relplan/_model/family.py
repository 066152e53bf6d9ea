"""What a family of test plans declares. Validation, flags, grids, schemas and reports follow."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

from relplan._model.block import Block, Floats, Mask, Results
from relplan._model.claims import Claims
from relplan._model.columns import Column, Role, Value
from relplan._model.spelling import unknown_name
from relplan._model.vocabulary import hint_for

Row = Mapping[str, Any]
"""One row by column name, with None for a missing value.

A row that is to be put in words may also hold `given`, the names of the inputs that the user gave,
and `time_unit`.
"""


def column(declared: Column, **changes: Any) -> Any:
    """A field of a plan class. The fields, in order, are the family's columns."""
    return field(metadata={"column": replace(declared, **changes)})


@dataclass(frozen=True)
class Rule:
    """A condition on several inputs together. One plan that breaks it raises InputError."""

    broken: Callable[[Block], Mask]
    message: str
    """A template on the row's values."""
    about: str | None = None
    """An optional input without which the rule cannot be broken, and so need not be looked at."""
    in_tables: Literal["refuse", "skip", "blank"] = "skip"
    """`refuse` raises InputError before any work; such a rule may ask only what is given.

    The others mark the row `invalid`. `skip` keeps the row from the solver. `blank` lets it in and
    discards the result, which leaves a grid whole, and so fast.
    """


@dataclass(frozen=True)
class Slip:
    """Legal inputs that hardly anyone means. They get their plan, and a warning."""

    about: str
    """The input that must have been given."""
    suspect: Callable[[Block], Mask]
    message: Callable[[Row], str]
    unless: tuple[str, ...] = ()
    """Inputs that show, if given, that the user meant it."""


@dataclass(frozen=True)
class Curve:
    """A family's operating characteristic: the chance of passing against the true quality."""

    quality: Column
    accept: Callable[[Block, Floats], Floats]
    risk_points: Callable[[Row], list[tuple[float, float]]]
    """(quality, the limit on the chance of passing there), for each risk."""
    named: Callable[[Row], str] | None = None
    """What the quality is for this plan, where that says more than its help."""


@dataclass(frozen=True)
class Audit:
    """How to judge a plan that somebody else chose."""

    chosen: tuple[str, ...]
    """The columns that are solved afresh for the best plan."""
    effort: str
    """The column that the best plan has least of."""
    time: str | None = None
    """The column that a printed table has rounded."""
    restated: tuple[tuple[str, str], ...] = ()
    """Pairs of a column that must not bind another plan, and the input that makes it so."""
    may_lack_best: bool = False
    """Whether a plan can be judged safe where the best cannot be sought. It is then only `safe`."""


@dataclass(frozen=True)
class Family:
    name: str
    summary: str
    source: str
    assumptions: tuple[str, ...]
    plan: type[Any]
    """A subclass of `Plan`, whose fields declare the columns."""
    solve: Callable[[Block], Results]
    """Gives `status`, the results, and the solvable columns where they were left out."""
    describe: Callable[[Row], str]
    """The test procedure in plain words."""
    explain: Callable[[Row], str]
    """Why a row has no plan, and what would help."""
    recheck: Callable[[Claims], None]
    """Proves or refutes stored rows, by other means than `solve`."""
    example: Mapping[str, Value]
    starter: Mapping[str, str]
    """The axes of a starter grid, as TOML values."""
    headline: tuple[str, ...]
    """The columns that state the plan, as a handbook cell shows them."""
    rows: tuple[str, ...]
    across: tuple[str, ...]
    """The axes that a handbook's tables have down and across by default, outermost first."""
    audit: Audit | None = None
    rules: tuple[Rule, ...] = ()
    slips: tuple[Slip, ...] = ()
    implied: tuple[Callable[[Block], Block], ...] = ()
    """Each fills inputs that other inputs imply, before the defaults are filled."""
    curve: Curve | None = None
    finding: Callable[[Collection[str]], tuple[str, ...]] = lambda given: ()
    """What to show, if these inputs are a finished test and state no requirement."""
    time_base: str | None = None
    """An input that may be left at 1, so that every time is a multiple of it."""
    can_be_slow: bool = False
    """Whether one row can take seconds, and so needs a thread that Ctrl-C can stop."""
    cut_first: tuple[str, ...] = ()
    """The axes along which a grid can be split between threads at no loss of shared work."""

    def __post_init__(self) -> None:
        self.plan._declared = self

    @cached_property
    def columns(self) -> dict[str, Column]:
        declared = (each.metadata["column"] for each in fields(self.plan) if each.metadata)
        return {each.name: each for each in declared}

    @cached_property
    def inputs(self) -> dict[str, Column]:
        return {name: each for name, each in self.columns.items() if each.role is not Role.RESULT}

    @property
    def refusals(self) -> list[Rule]:
        """The rules that stop a list or a grid before any work."""
        return [rule for rule in self.rules if rule.in_tables == "refuse"]

    def input(self, name: str) -> Column:
        if name not in self.inputs:
            hint = hint_for(name, self.inputs.values())
            raise unknown_name(name, self.inputs, f"The {self.name} family has no input", hint)
        return self.inputs[name]

    def table_columns(self, given: Collection[str]) -> list[Column]:
        """The columns of a table in which the user gave the inputs named."""
        return [c for c in self.columns.values() if c.only_with is None or c.only_with in given]
