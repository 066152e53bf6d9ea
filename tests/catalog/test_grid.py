import codecs
import itertools
from contextlib import suppress

import pytest
from hypothesis import given, settings, strategies as st

import relplan
from relplan import Grid, InputError

TEXT = """# A comment, 20 °C
family = "fixed"
[axes]
dist = ["weibull", "gamma"]
r0 = { start = 0.97, stop = 0.99, step = 0.01 }
r1 = 0.9
max_n = [100, 1e6]
"""
seeded = settings(derandomize=True, max_examples=300, deadline=None, database=None)


def test_ranges_are_computed_in_decimal_and_include_their_stop():
    grid = Grid(
        "fixed",
        r0=0.99,
        r1={"start": 0.1, "stop": 0.7, "step": 0.1},
        time_ratio={"start": 2, "stop": 0.9, "step": -0.5},
    )
    assert grid.axes["r1"] == (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
    assert grid.axes["time_ratio"] == (2, 1.5, 1)
    assert Grid.from_toml(grid.to_toml()) == grid


def test_a_table_has_every_combination_with_the_last_axis_fastest():
    grid = Grid.from_toml(TEXT)
    assert relplan.table(grid).select(*grid.axes).rows() == list(
        itertools.product(*grid.axes.values())
    )


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.upper().replace("MAX_N", "Max-N").encode(),
    ],
)
def test_a_file_saved_another_way_is_the_same_grid(data, tmp_path):
    (tmp_path / "grid.toml").write_bytes(data)
    assert Grid.from_file(tmp_path / "grid.toml") == Grid.from_toml(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("r1 = 0.9", "r1 = 90", "r1 must be a number above 0 and below 1, not 90"),
        ("r1 = 0.9", "r1 = nan", "r1 must be .* not nan"),
        ("r1 = 0.9", "r1 = []", "axis r1 is empty"),
        ("r1 = 0.9", "r1 = [0.9, 0.9]", "0.9 more than once"),
        ("r1 = 0.9", "r1 = 0.9\nR1 = 0.8", "r1 is given twice"),
        ("r1 = 0.9", "", "needs an axis r1"),
        ("r1 = 0.9", "r1 = 0,9", "not valid TOML.*line 6"),
        ("max_n", "maxn", "Did you mean max_n"),
        ("step = 0.01", "step = 0", "never lead"),
        ("step = 0.01", "step = -0.01", "never lead"),
        ("step = 0.01", "steps = 0.01", "Did you mean step"),
        ("stop = 0.99", "stop = 1.0", "r0 must be"),
        ("step = 0.01", "step = 1e-300", "limit is 1,000,000 values"),
        ("[axes]", "[axis]", "Did you mean axes"),
        ('"fixed"', '"fixed"\nformat = 2', "newer relplan"),
    ],
)
def test_a_bad_grid_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        Grid.from_toml(TEXT.replace(old, new))


def test_limits_refuse_before_any_axis_is_expanded(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "relplan._catalog.grid._Range.values", lambda _: pytest.fail("an axis was expanded")
    )
    wide = {"start": 0.5, "stop": 0.9, "step": 1e-6}
    with pytest.raises(InputError, match="limit is 10,000,000,000 rows"):
        Grid("fixed", r0=wide, r1=wide)
    with pytest.raises(InputError, match="limit of 1,000,000 values"):
        Grid("fixed", r0=0.99, r1=0.9, n=itertools.count(1))
    (tmp_path / "big.toml").write_text(TEXT + "#" * 10**6)
    with pytest.raises(InputError, match="limit of 1 MB"):
        Grid.from_file(tmp_path / "big.toml")


def reads_or_refuses(read):
    with suppress(InputError):
        grid = read()
        assert len(grid) > 0
        assert len(grid) > 10**4 or Grid.from_toml(grid.to_toml()) == grid


@seeded
@given(st.binary() | st.text().map(str.encode))
def test_arbitrary_bytes_give_a_grid_or_an_input_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "arbitrary.toml"
    path.write_bytes(data)
    reads_or_refuses(lambda: Grid.from_file(path))


SCRAPS = st.sampled_from(
    [
        "[",
        "]",
        "{",
        "}",
        "=",
        ",",
        '"',
        "\n",
        "-",
        "nan",
        "inf",
        "true",
        "1979-05-27",
        "9" * 5000,
        "9" * 400,
        "e308",
        "e-320",
        "[" * 2000,
        ".x",
        "[[axes]]",
        "family",
        "\\u0000",
    ]
)


@seeded
@given(
    st.lists(
        st.tuples(st.integers(0, len(TEXT)), st.integers(0, 8), SCRAPS | st.text(max_size=3)),
        max_size=3,
    )
)
def test_damaged_text_gives_a_grid_or_an_input_error(edits):
    text = TEXT
    for place, length, scrap in edits:
        text = text[:place] + scrap + text[place + length :]
    reads_or_refuses(lambda: Grid.from_toml(text))


ATOMS = (
    st.floats()
    | st.integers()
    | st.booleans()
    | st.none()
    | st.text(max_size=8)
    | st.dates()
    | st.floats(0, 1)
)
VALUES = st.recursive(
    ATOMS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.fixed_dictionaries(dict.fromkeys(("start", "stop", "step"), inner))
    ),
)


@seeded
@given(st.sampled_from(["r0", "n", "dist", "dispersion", "match_weibull"]), VALUES)
def test_any_value_as_an_axis_gives_a_grid_or_an_input_error(name, value):
    reads_or_refuses(lambda: Grid("fixed", {"r0": 0.98, "r1": 0.9, name: value}))
