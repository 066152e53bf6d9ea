"""Subcommands, and flags made from columns."""

import argparse
import re
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

from relplan._cli.console import note
from relplan._model.columns import Column, Role, missing, ways_to_give
from relplan._model.errors import InputError
from relplan._model.spelling import normal_name

if TYPE_CHECKING:
    Commands = argparse._SubParsersAction[argparse.ArgumentParser]

Run = Callable[[argparse.Namespace], int]
"""A subcommand's work. It returns the exit status."""


def add_command(
    commands: "Commands", name: str, run: Run, summary: str, example: str, details: str = ""
) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=summary.replace("%", "%%"),
        description=f"{summary[0].upper()}{summary[1:]}.\n\n{details}".strip(),
        epilog=f"example:\n  {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would stop working when a later flag shares it
    )
    parser._negative_number_matcher = re.compile(r"-[\d.]|-inf")  # argparse misses -1e-3
    parser.set_defaults(run=run, parser=parser)
    return parser


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_flags(
    parser: argparse.ArgumentParser,
    columns: Collection[Column],
    action: type[argparse.Action] | str = "store",
) -> None:
    """One flag for each column, grouped by what leaving it out means."""
    titles = {
        Role.REQUIRED: "required",
        Role.SOLVABLE: "solved for if left out",
        Role.OPTIONAL: "optional",
    }
    parser.set_defaults(inputs=columns)
    groups = {role: parser.add_argument_group(title) for role, title in titles.items()}
    for column in columns:
        default = "" if column.default is None else f"; default {column.default}"
        group = groups[column.role]
        if any(each.name in column.in_place_of and each.role is Role.REQUIRED for each in columns):
            group = groups[Role.REQUIRED]
        group.add_argument(
            flag(column.name),
            action=action,
            metavar={float: "X", int: "N", str: "NAME"}[column.kind],
            help=f"{column.help} ({column.allowed}{default})".replace("%", "%%"),
        )


def flag_values(options: argparse.Namespace) -> dict[str, Any]:
    """The checked values of those flags from `add_flags` that were given."""
    typed = ((column, getattr(options, column.name)) for column in options.inputs)
    values = {column.name: column.parse(text) for column, text in typed if text is not None}
    refuse_missing(options.inputs, values)
    return values


def refuse_missing(columns: Collection[Column], given: Collection[str]) -> None:
    needed = [
        f"{' or '.join(map(flag, ways_to_give(column, columns)))} ({column.help})"
        for column in missing(columns, given)
    ]
    if needed:
        raise InputError(f"The command needs {', and '.join(needed)}.")


def add_filters(
    parser: argparse.ArgumentParser, help: str = "keep rows with this value; a=1,2 keeps either"
) -> None:
    parser.add_argument("filters", metavar="name=value", nargs="*", default=(), help=help)


def filters(options: argparse.Namespace) -> dict[str, list[str]]:
    """Arguments such as `r0=0.98` and `shape=1,2`, as a mapping."""
    pairs: dict[str, list[str]] = {}
    for word in options.filters:
        name, equals, values = word.partition("=")
        if not (name and equals and values):
            raise InputError(f"Expected name=value, such as r0=0.98, not {word!r}.")
        if normal_name(name) in pairs:
            raise InputError(f"{name} is given twice. For either of two values, write {name}=a,b.")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}|0,\d\d+%?", values):
            note(f"Read {word} as two values. One number is written with no comma.")
        pairs[normal_name(name)] = values.rstrip(",").split(",")
    return pairs
