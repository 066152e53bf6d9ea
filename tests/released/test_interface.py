"""A program written against any release keeps working. The interface may only grow."""

import json

import pytest

import interface
import relplan
from support import DATA

RECORDS = sorted(DATA.glob("release-*/interface.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.parent.name)
def released(request):
    return json.loads(request.param.read_text())


def call_breaks(old, new):
    """What a call that was written for the `old` arguments would meet in the `new`."""
    for name, was in old.items():
        kind, _, default = was.partition(" ")
        if name not in new:
            yield f"{name} is gone"
        elif new[name] not in (was, f"{kind} None") and not (
            default == "required" and new[name].startswith(kind)
        ):
            yield f"{name} was {was}, and is {new[name]}"
        elif "POSITIONAL" in kind and list(new).index(name) != list(old).index(name):
            yield f"{name} has moved"
    yield from (f"{name} is new and required" for name in new - old.keys() if "req" in new[name])


def breaks(old, new):
    return [
        f"{name}: {fault}"
        for name in old
        for fault in (call_breaks(old[name], new[name]) if name in new else ["it is gone"])
    ]


def test_every_released_function_takes_the_same_calls(released):
    assert breaks(released["functions"], interface.functions()) == []


@pytest.mark.parametrize("family", interface.EXAMPLES)
def test_a_default_that_has_become_none_still_stands_in(released, family):
    plan = getattr(relplan, family)(**interface.EXAMPLES[family])
    for name, was in released["functions"].get(family, {}).items():
        if (default := was.partition(" ")[2]) not in ("None", "required"):
            assert repr(getattr(plan, name)) == default


def test_every_released_command_takes_the_same_flags(released):
    assert breaks(released["commands"], interface.commands()) == []


def test_every_released_table_has_the_same_columns(released):
    now = interface.columns()
    assert {name: now[name] for name in released["columns"]} == released["columns"]


OLD = {"a": "POSITIONAL_OR_KEYWORD required", "b": "POSITIONAL_OR_KEYWORD 1"}


@pytest.mark.parametrize(
    ("new", "compatible"),
    [
        (OLD | {"c": "KEYWORD_ONLY None"}, True),
        (OLD | {"a": "POSITIONAL_OR_KEYWORD None"}, True),
        (OLD | {"c": "KEYWORD_ONLY required"}, False),
        (OLD | {"b": "POSITIONAL_OR_KEYWORD 2"}, False),
        (OLD | {"b": "KEYWORD_ONLY 1"}, False),
        ({"b": OLD["b"], "a": OLD["a"]}, False),
        ({"a": OLD["a"]}, False),
    ],
)
def test_the_comparison_tells_growth_from_a_break(new, compatible):
    assert (breaks({"f": OLD}, {"f": new}) == []) == compatible
