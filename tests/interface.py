"""The public interface as plain data. Run this file at a release, to record what it promises:

python tests/interface.py > tests/data/release-X.Y.Z/interface.json
"""

import dataclasses
import inspect
import json
import re

import relplan
from relplan._cli.main import _parser

EXAMPLES = {
    "fixed": {"r0": 0.98, "r1": 0.9},
    "optimal": {"r0": 0.98, "r1": 0.9, "unit_cost": 1, "time_cost": 5},
    "blife": {"fraction": 0.1, "life": 1, "confidence": 0.9, "n": 5},
    "group": {"group_size": 5, "mean_ratio": 4, "time_ratio": 0.5},
    "mtbf": {"discrimination": 2},
    "sequential": {"discrimination": 2},
    "success": {"reliability": 0.9, "confidence": 0.9},
    "rate": {"mtbf": 100, "confidence": 0.9},
    "double": {"r0": 0.98, "r1": 0.9},
    "mil105": {"lot_size": 1000, "aql_percent": 1},
    "odds": {"gain": 1, "loss": 5},
}


def arguments(function):
    """For each argument in order: how it may be passed, and its default."""
    return {
        name: f"{each.kind.name} {'required' if each.default is each.empty else repr(each.default)}"
        for name, each in inspect.signature(function).parameters.items()
    }


def _class(cls):
    fields = (
        [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    members = {
        name: arguments(member) if inspect.isroutine(member) else {}
        for name, member in inspect.getmembers(cls)
        if not (name.startswith("_") or hasattr(ValueError, name))
    }
    made = {} if fields else {"__init__": arguments(cls.__init__)}
    return {name: {} for name in fields if not name.startswith("_")} | members | made


def functions():
    """The arguments of each public function and method. Any other attribute has none."""
    found = {}
    for name in sorted(relplan.__all__):
        each = getattr(relplan, name)
        found[name] = arguments(each) if inspect.isfunction(each) else {}
        if inspect.isclass(each):
            found |= {f"{name}.{member}": own for member, own in _class(each).items()}
    return found


def commands(parser=None, words="relplan"):
    """For each command: its flags and positional arguments, and how each is given."""
    parser = parser or _parser()
    found, place = {words: {}}, 0
    for action in parser._actions:
        if action.nargs == "A...":
            for name, inner in action.choices.items():
                found |= commands(inner, f"{words} {name}")
            continue
        place += not action.option_strings
        takes = "switch" if action.nargs == 0 else "value"
        needed = "required" if action.required and action.nargs != "*" else "optional"
        found[words] |= dict.fromkeys(action.option_strings or [f"#{place}"], f"{takes} {needed}")
    return found


def columns():
    """The columns of each family's solved and audited tables, in order, with their types."""
    found = {}
    for family, example in EXAMPLES.items():
        found[f"solve {family}"] = solved = relplan.solve(family, example)
        if family not in ("odds", "mil105"):
            found[f"audit {family}"] = relplan.audit(family, solved)
    return {
        name: [f"{column} {dtype}" for column, dtype in table.schema.items()]
        for name, table in found.items()
    }


if __name__ == "__main__":
    parts = {"functions": functions(), "commands": commands(), "columns": columns()}
    text = json.dumps(parts, indent=1)
    print(re.sub(r"\n {3}|\n {2}(?=[]}])", " ", text))  # a line for each function or command
