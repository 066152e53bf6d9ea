import shutil
import signal
import subprocess
import sys

import pytest

import relplan
from support import GRID, SMALL_PARTS, assert_same_plans, python

pytestmark = pytest.mark.usefixtures("small_parts")

OTHER = relplan.Grid("fixed", r0=0.99, r1=[0.8, 0.9])
SIGNALLED = (
    SMALL_PARTS
    + """
import itertools, os, sys, time, relplan
from relplan._catalog.parts import _Part
solve, calls = _Part.solve, itertools.count()
def cut_off(*arguments):
    if next(calls) == 6:
        os.kill(os.getpid(), int(sys.argv[3]))
        time.sleep(100)
    return solve(*arguments)
_Part.solve = cut_off
relplan.sweep(sys.argv[1], sys.argv[2], threads=1, overwrite=True)
"""
)


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("part-*")}


def interrupted(grid_file, out, how=signal.SIGKILL):
    """Cut a sweep off halfway, and return the folder that it leaves."""
    assert python(SIGNALLED, grid_file, out, int(how)).returncode != 0
    (staging,) = out.parent.glob(f".{out.name}.partial-*")
    assert len(stamps(staging)) == 6
    return staging


def test_a_catalog_holds_the_table_and_nothing_is_left_beside_it(catalog, grid_file):
    assert len(stamps(catalog)) == len(list(catalog.iterdir())) == 12
    assert_same_plans(relplan.scan(catalog).collect(), relplan.table(grid_file))
    assert {path.name for path in catalog.parent.iterdir()} == {"catalog", "grid.toml"}


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_an_interrupted_sweep_leaves_no_catalog_and_resumes(how, grid_file, tmp_path):
    out = tmp_path / "out"
    finished = stamps(interrupted(grid_file, out, how))
    assert not out.exists()
    with pytest.raises(relplan.InputError, match="unfinished"):
        relplan.scan(out)
    relplan.sweep(grid_file, out)
    assert finished.items() < stamps(out).items()
    assert_same_plans(relplan.scan(out).collect(), relplan.table(grid_file))
    assert {path.name for path in tmp_path.iterdir()} == {"out", "grid.toml"}


def test_a_write_that_fails_leaves_no_catalog_and_no_traceback(grid_file, tmp_path):
    script = (
        SMALL_PARTS
        + """
import resource, sys, relplan
from relplan._cli.main import main
relplan.table(sys.argv[1])
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
sys.exit(main(["sweep", sys.argv[1], "-o", sys.argv[2]]))
"""
    )
    failed = python(script, grid_file, tmp_path / "out")
    assert (failed.returncode, "Traceback" in failed.stderr) == (2, False)
    assert "Cannot write" in failed.stderr
    assert not (tmp_path / "out").exists()
    assert relplan.verify(relplan.sweep(grid_file, tmp_path / "out"), sample=0)


def test_damaged_and_foreign_parts_are_not_resumed_from(grid_file, tmp_path):
    staging = interrupted(grid_file, tmp_path / "out")
    first, second, third = sorted(staging.glob("part-*"))[:3]
    first.write_bytes(first.read_bytes()[:-100])
    second.write_bytes(second.read_bytes().replace(b"\0", b"\1", 1))
    third.unlink()
    other = relplan.sweep(relplan.Grid.from_toml(GRID.replace("0.88", "0.87")), tmp_path / "other")
    shutil.copy(next(other.glob("part-00003-*")), staging)
    assert_same_plans(
        relplan.scan(relplan.sweep(grid_file, tmp_path / "out")).collect(), relplan.table(grid_file)
    )


def test_parts_of_another_version_are_not_resumed_from(grid_file, tmp_path, monkeypatch):
    finished = stamps(interrupted(grid_file, tmp_path / "out"))
    monkeypatch.setattr("relplan._catalog.staging.build", lambda: "9.9.9")
    assert not finished.items() & stamps(relplan.sweep(grid_file, tmp_path / "out")).items()


def test_the_same_grid_does_nothing_and_another_needs_overwrite(catalog, grid_file, cli):
    before = stamps(catalog)
    grid_file.write_text(GRID.replace("[1, 2, 3]", "{ start = 1, stop = 3, step = 1 }"))
    assert cli("sweep", grid_file, "-o", catalog).status == 0
    grid_file.write_text(OTHER.to_toml())
    refused = cli("sweep", grid_file, "-o", catalog)
    assert (refused.status, "different grid" in refused.err, stamps(catalog)) == (2, True, before)
    assert cli("sweep --overwrite", grid_file, "-o", catalog).status == 0
    assert relplan.lookup(catalog).height == 2


def test_overwrite_keeps_the_old_catalog_until_the_new_one_is_whole(grid_file, tmp_path):
    out = relplan.sweep(OTHER, tmp_path / "out")
    interrupted(grid_file, out)
    assert relplan.lookup(out).height == 2


def test_a_kill_between_the_two_renames_loses_neither_catalog(grid_file, tmp_path):
    out = relplan.sweep(OTHER, tmp_path / "out")
    script = """
    import os, pathlib, sys, relplan
    rename = pathlib.Path.rename
    pathlib.Path.rename = lambda *arguments: (rename(*arguments), os._exit(9))
    relplan.sweep(sys.argv[1], sys.argv[2], overwrite=True)
    """
    assert python(script, grid_file, out).returncode == 9
    with pytest.raises(relplan.InputError, match="different grid"):
        relplan.sweep(grid_file, out)
    assert relplan.lookup(out).height == 2


@pytest.mark.parametrize("name", ["notes.txt", "mine.parquet"])
def test_a_users_files_are_never_deleted(name, catalog, grid_file, tmp_path):
    (tmp_path / "mine").mkdir()
    for folder in (tmp_path / "mine", catalog):
        (folder / name).write_text("precious")
        with pytest.raises(relplan.InputError, match=r"not a catalog|did not write"):
            relplan.sweep(OTHER, folder, overwrite=True)
        assert (folder / name).read_text() == "precious"
    with pytest.raises(relplan.InputError, match="not a catalog"):
        relplan.sweep(OTHER, grid_file, overwrite=True)


def test_an_empty_folder_a_link_and_an_odd_name_can_be_swept_into(tmp_path):
    (tmp_path / "a [b]*=1").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "a [b]*=1")
    relplan.sweep(OTHER, tmp_path / "link")
    assert relplan.lookup(tmp_path / "a [b]*=1", r1=0.9)["n"].to_list() == [52]


def test_a_second_sweep_into_the_same_folder_is_refused(grid_file, tmp_path):
    attempts = []

    def intrude(done, total):
        if not attempts:
            command = [sys.executable, "-m", "relplan", "sweep", grid_file, "-o", tmp_path / "out"]
            attempts.append(subprocess.run(command, capture_output=True, text=True, check=False))
            with pytest.raises(relplan.InputError, match="Another sweep"):
                relplan.sweep(OTHER, tmp_path / "out")

    assert relplan.verify(relplan.sweep(grid_file, tmp_path / "out", progress=intrude), sample=0)
    assert (attempts[0].returncode, "Another sweep" in attempts[0].stderr) == (2, True)


def test_ctrl_c_reaches_a_kernel_in_the_middle_of_slow_rows():
    script = """
    import os, signal, threading, numpy as np, relplan
    slow = {"r0": 0.95, "unit_cost": 1, "time_cost": 1, "max_n": 10**8}
    relplan.solve("optimal", slow | {"r1": np.linspace(0.94, 0.941, 100)}, threads=1)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        relplan.solve("optimal", slow | {"r1": np.linspace(0.94994, 0.94995, 5000)})  # hours
    except KeyboardInterrupt:
        print([thread.name for thread in threading.enumerate()].count("relplan"))
    """
    assert python(script).stdout == "0\n"
