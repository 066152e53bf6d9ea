"""relplan inside somebody else's program, and on somebody else's machine."""

import multiprocessing
import os
import platform
import shutil
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest

import relplan
from support import ROOT, assert_same_plans, python


def test_several_threads_get_the_same_plans(grid_file, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        catalogs = list(pool.map(lambda name: relplan.sweep(grid_file, tmp_path / name), "abcd"))
    for catalog in catalogs:
        assert_same_plans(relplan.lookup(catalog), relplan.table(grid_file))


def test_spawned_processes_get_the_same_plans(grid_file):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert_same_plans(
            pool.apply(relplan.table, [relplan.Grid.from_file(grid_file)]), relplan.table(grid_file)
        )


@pytest.mark.parametrize("parent_uses_relplan", [True, False])
def test_a_forked_child_works_although_polars_engine_would_hang(
    parent_uses_relplan, grid_file, tmp_path
):
    script = """
    import multiprocessing, sys, numpy as np, polars as pl

    def work(folder):
        import relplan
        size = 300_000
        rows = {"r0": np.linspace(0.89, 0.999, size), "r1": 0.9, "max_n": 500, "id": range(size)}
        rows |= {"dist": ["Gamma", None, "weibull"] * (size // 3), "k": [None, 3] * (size // 2)}
        relplan.sweep(sys.argv[1], folder)
        return (
            relplan.fixed(r0=0.98, r1=0.9).n,
            relplan.solve("fixed", rows)["n"].sum(),
            relplan.table(sys.argv[1]).rows(),
            relplan.lookup(folder, shape=2, status="ok").rows(),
            relplan.verify(folder, sample=3).ok,
        )

    def scan(folder):
        import relplan
        try:
            relplan.scan(folder)
        except RuntimeError as error:
            return str(error)

    pl.DataFrame({"a": range(10**6)}).lazy().group_by(pl.col("a") % 7).len().collect()
    expected = sys.argv[3] == "True" and work(sys.argv[2] + "/parent")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        found = pool.apply_async(work, [sys.argv[2] + "/child"]).get(100)
        refused = pool.apply_async(scan, [sys.argv[2] + "/child"]).get(100)
    assert "spawn" in refused
    assert found == (expected or work(sys.argv[2] + "/parent"))
    """
    done = python(script, grid_file, tmp_path, parent_uses_relplan)
    assert done.returncode == 0, done.stderr
    assert_same_plans(pl.read_parquet(tmp_path / "child"), relplan.table(grid_file))


TAIL = "import relplan; print(relplan.betabinom_cdf(0, 2, 0.5))"


def test_it_runs_with_nowhere_to_write(tmp_path):
    nowhere = str(tmp_path / "file" / "home")  # under a file, so that not even root can create it
    (tmp_path / "file").touch()
    unwritable = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), nowhere)
    done = python(TAIL, env=os.environ | unwritable)
    assert (done.stdout, done.stderr.count("compiling")) == ("0.25\n", 1)
    assert not list((ROOT / "kernels").rglob("*.nbi"))


def test_the_cache_is_used_but_never_stale_or_fatal(tmp_path):
    kernels = shutil.copytree(ROOT / "kernels" / "relplan_kernels", tmp_path / "relplan_kernels")
    env = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run():
        done = python(TAIL, env=env)
        return done.stdout, "compiling" in done.stderr

    assert [run(), run()] == [("0.25\n", True), ("0.25\n", False)]
    for cached in (tmp_path / "cache").rglob("*tails_rows*"):
        cached.write_bytes(b"damaged")
    assert run() == ("0.25\n", True)
    callee = kernels / "laws/special.py"  # an upgrade that changes a callee, but not its caller
    callee.write_text(
        callee.read_text().replace("return math.log(p) if", "return 2 * math.log(p) if")
    )
    assert run() == ("0.0625\n", True)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the names below are x86's")
def test_the_lanes_are_vector_code_and_an_old_processor_gets_the_same_plans(tmp_path):
    script = """
    import sys, numpy as np, relplan
    from relplan_kernels.fixed import jumps
    from relplan_kernels.laws import lifetimes
    rng = np.random.default_rng(0)
    rows = {"r1": rng.uniform(0.5, 0.99, 5000), "dispersion": rng.uniform(0, 0.002, 5000)}
    rows |= {"r0": 1 - (1 - rows["r1"]) / rng.uniform(2, 9, 5000), "time_ratio": 0.9, "shape": 2}
    relplan.solve("fixed", rows, threads=1).write_parquet(sys.argv[1])
    if len(sys.argv) > 2:
        for kernel in (jumps.jumps_rows, lifetimes.aged_weibull_rows):
            assert "divpd" in kernel.inspect_asm(kernel.signatures[0]), kernel
    """
    oldest = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
    }
    for done in (
        python(script, tmp_path / "here"),
        python(script, tmp_path / "old", "inspect", env=os.environ | oldest),
    ):
        assert done.returncode == 0, done.stderr
    assert_same_plans(pl.read_parquet(tmp_path / "old"), pl.read_parquet(tmp_path / "here"))


def test_each_kind_of_processor_has_a_cache_folder_of_its_own():
    script = "from relplan_kernels import cache; print(cache.FOLDER)"
    other = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    here, again, there = (python(script, env=os.environ | more).stdout for more in ({}, {}, other))
    assert "" != here == again != there


def test_it_runs_if_numba_has_moved_its_private_classes(tmp_path):
    moved = "from numba.core import caching; del caching.InTreeCacheLocator\n"
    done = python(moved + TAIL, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert (done.stdout, list(tmp_path.iterdir())) == ("0.25\n", [])


def test_after_the_compile_command_no_kind_of_work_compiles(cli):
    done = cli("compile")
    assert (done.status, "Kernel 1 of" in done.err, "kernels are in" in done.err) == (0, True, True)
    script = """
    import sys, pathlib, numpy as np, relplan
    from relplan_kernels.jit import KERNELS
    for grid in pathlib.Path(sys.argv[1]).glob("grids/*.toml"):
        relplan.table(grid)
    lots = {"r0": np.linspace(0.95, 0.99, 300), "r1": 0.9}
    relplan.solve("fixed", lots | {"n": [None, 90] * 150, "dispersion_max": 0.001})
    relplan.solve("optimal", lots | {"unit_cost": 1, "time_cost": 9, "k": [None, 0] * 150})
    relplan.fixed(r0=0.98, r1=0.9, time_ratio=2)
    print(sum(bool(each.signatures) for each in KERNELS))
    print(sum(bool(each.stats.cache_misses) for each in KERNELS))
    """
    used, compiled = map(int, python(script, ROOT / "tables").stdout.split())
    assert (used > 18, compiled) == (True, 0)
