"""`relplan grid` and `relplan acceleration`."""

import argparse
from functools import partial
from typing import TYPE_CHECKING

import relplan
from relplan._analysis.acceleration import LAWS
from relplan._cli.flags import add_command, add_flags, flag_values
from relplan._families.registry import NAMES, family_named
from relplan._model.columns import Role

if TYPE_CHECKING:
    from relplan._cli.flags import Commands


def register(commands: "Commands") -> None:
    summary = "the acceleration factor of a test under stress"
    parser = commands.add_parser(
        "acceleration", help=summary, description=f"Print {summary}.", allow_abbrev=False
    )
    laws = parser.add_subparsers(title="laws", metavar="LAW", required=True)
    for function, law in LAWS.items():
        name = function.replace("_", "-")
        example = f"relplan acceleration {name} {law.example}"
        run = partial(_acceleration, function)
        parser = add_command(laws, name, run, law.stress, example, f"factor = {law.formula}")
        add_flags(parser, law.arguments)
    parser = add_command(
        commands,
        "grid",
        _starter,
        "print a grid file to start from",
        "relplan grid fixed > grid.toml",
    )
    parser.add_argument("family", metavar="FAMILY", help=", ".join(NAMES))


def _acceleration(law: str, options: argparse.Namespace) -> int:
    print(f"{getattr(relplan, law)(**flag_values(options)):.6g}")
    return 0


def _starter(options: argparse.Namespace) -> int:
    family = family_named(options.family)
    print(f"# {family.summary[0].upper()}{family.summary[1:]}, for every combination of the axes.")
    print("# Solve it with: relplan sweep THIS_FILE -o FOLDER")
    print(f'format = 1\nfamily = "{family.name}"\n')
    print(
        "# An axis is a value, a list, or "
        "{ start = ..., stop = ..., step = ... } with stop included."
    )
    print("[axes]")
    for name, axis in family.starter.items():
        print(f"# {family.inputs[name].help}\n{name} = {axis}")
    print("\n# These can be axes too.")
    for name, column in family.inputs.items():
        if name not in family.starter:
            unset = "solved for" if column.role is Role.SOLVABLE else "not used"
            absent = f"{unset if column.default is None else column.default} if left out"
            print(f"# {name}: {column.help} ({column.allowed}; {absent})")
    return 0
