"""The `console` and `pycon` examples of the README and the manual run, and print what they show."""

import doctest
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import relplan
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "tables" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def run(command, cli, monkeypatch):
    """What a terminal would show: the output, or else the error."""
    command, _, redirect = command.partition(" > ")
    program, *words = shlex.split(command)
    if program == "cat":
        return Path(words[0]).read_text()
    assert program == "relplan"
    with monkeypatch.context() as patch:
        patch.setattr(sys.stdout, "isatty", lambda: not redirect)
        done = cli("", *words)
    if redirect:
        Path(redirect).write_text(done.out)
        return ""
    return done.out or (done.err if done.status else "")


@every_page
def test_the_examples_print_what_they_show(page, cli, tmp_path, monkeypatch):
    (tmp_path / "tables").symlink_to(ROOT / "tables")
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"relplan": relplan}
    for kind, block in re.findall(r"```(console|pycon)\n(.*?)```", page.read_text(), re.DOTALL):
        if kind == "pycon":
            examples, report = (
                doctest.DocTestParser().get_doctest(block, names, page.name, None, 0),
                [],
            )
            doctest.DocTestRunner().run(examples, out=report.append, clear_globs=False)
            assert "".join(report) == ""
            names = examples.globs
        else:
            for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, _, shown = example.partition("\n")
                assert run(command, cli, monkeypatch) == shown


@every_page
def test_every_link_leads_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_manual_names_every_public_name():
    reference = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in relplan.__all__ if not re.search(rf"`{name}\b", reference)] == []


def test_every_command_in_the_readmes_table_of_questions_works(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    commands = re.findall(r"\| `relplan (.*?)` \|", (ROOT / "README.md").read_text())
    failed = [command for command in commands if cli(command).status]
    assert (len(commands) > 10, failed) == (True, ["audit fixed docs/examples/supplier.csv"])
