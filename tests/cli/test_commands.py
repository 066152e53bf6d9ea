import os
import pty
import re
import subprocess
import sys

import pytest

import relplan
from relplan._cli.main import _parser
from support import python


def every_command(parser, words=()):
    yield " ".join(words)
    for action in parser._subparsers._group_actions if parser._subparsers else ():
        for name, inner in action.choices.items():
            yield from every_command(inner, (*words, name))


@pytest.mark.parametrize("command", list(every_command(_parser())))
def test_every_command_has_help(command, cli):
    shown = cli(command, "--help")
    assert (shown.status, shown.out.startswith(f"usage: relplan {command}")) == (0, True)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        (
            "fixed --r0 98 --r1 0.9",
            2,
            "r0 must be a number above 0 and below 1, not 98. Did you mean 0.98 or 98%?",
        ),
        ("fixed --r0 nan --r1 0.9", 2, "not 'nan'"),
        ("fixed --r0 0.9 --r1 0.98", 2, "must be above r1"),
        ("fixed --r0 0.98 --r1 0.9 --dispersoin 0.01", 2, "Did you mean --dispersion?"),
        ("fixed --r0 0.98 --r1 0.9 --disp 0.01", 2, "Unknown argument"),
        (
            "fixed --r0 0.98 --r1 0.9 --dispersion -1e-3",
            2,
            "dispersion must be a number from 0",
        ),
        ("fixed --r0 0.98 --r1 0.9 --dist exponential --shape 2", 2, "has no shape"),
        ("fixed --r0 0.98", 2, "--r1"),
        ("fixed --r0 0.98 --r1 0.9 --dispersion 0.02", 1, "lots vary too much"),
        ("grid fixd", 2, "Did you mean fixed?"),
        ("sweep missing.toml -o out", 2, "Cannot read the grid file"),
        ("sweep missing.toml -o out --threads 0", 2, "threads must be"),
        ("lookup nowhere", 2, "not a catalog"),
        ("solve fixed missing.csv", 2, "Cannot read missing.csv"),
    ],
)
def test_a_mistake_gets_a_status_and_a_message(
    command, status, message, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    done = cli(command)
    assert (done.status, done.out, list(tmp_path.iterdir())) == (status, "", [])
    assert message in done.err


def test_one_plan_does_not_load_polars():
    script = (
        "import sys; from relplan._cli.main import main; main(sys.argv[1:]); "
        "sys.exit('polars' in sys.modules)"
    )
    done = python(script, "fixed", "--r0", "98%", "--r1", "0.9")
    assert (done.returncode, done.stdout[:13]) == (0, "Test 65 units")


def test_a_missing_extra_is_named(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    done = cli("plot oc mtbf scheme=17 -o", tmp_path / "oc.png")
    assert (done.status, "[plot]" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("library", "name", "extra"),
    [
        ("typst", "a.pdf", "[handbook]"),
        ("jinja2", "a.html", "[handbook]"),
        ("xlsxwriter", "a.xlsx", "[handbook]"),
        ("matplotlib", "a.html", "[plot]"),
    ],
)
def test_a_handbook_names_a_missing_extra_before_any_work(
    library, name, extra, cli, tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.setattr("relplan._reports.handbook.make_book", None)
    done = cli("handbook standard-mtbf --curves -o", tmp_path / name)
    assert (done.status, extra in done.err) == (2, True)


def test_a_terminal_gets_an_aligned_table(catalog):
    reader, terminal = pty.openpty()
    words = ["lookup", catalog, "dist=weibull", "shape=1", "r0=0.98", "r1=0.9", "beta=0.1"]
    subprocess.run([sys.executable, "-m", "relplan", *words], stdout=terminal, check=True)
    os.close(terminal)
    constants, *lines = os.read(reader, 10_000).decode().splitlines()
    os.close(reader)
    assert constants.startswith("r0=98%, r1=90%")
    assert (lines[1].split()[:3], len(set(map(len, lines)))) == (["0", "65", "3"], 1)


def test_every_public_name_exists_and_is_documented():
    for name in set(relplan.__all__) - {"__version__"}:
        assert getattr(relplan, name).__doc__, name


def test_the_help_lists_every_command_once_under_a_question(cli):
    listed = re.findall(r"^  (\w+)  ", cli("--help").out, re.MULTILINE)
    assert sorted(listed) == sorted(_parser()._subparsers._group_actions[0].choices)
