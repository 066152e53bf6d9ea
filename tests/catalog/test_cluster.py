import logging
import os
import pickle
import signal
import socket
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster
from distributed.diagnostics.plugin import SchedulerPlugin

import relplan
from relplan._catalog import cluster
from support import assert_same_plans

pytestmark = pytest.mark.usefixtures("small_parts")


@pytest.fixture
def client():
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as workers,
        Client(workers) as client,
    ):
        yield client


class Census(SchedulerPlugin):
    most = heaviest = 0

    def start(self, scheduler):
        self.tasks = scheduler.tasks

    def transition(self, key, start, finish, *args, **kwargs):
        self.most = max(
            self.most,
            sum(task.state in ("waiting", "queued", "processing") for task in self.tasks.values()),
        )
        if finish == "memory":
            task = self.tasks[key]
            self.heaviest = max(self.heaviest, task.nbytes, len(pickle.dumps(task.run_spec)))


def test_a_cluster_writes_the_same_catalog_with_little_in_flight(client, grid_file, tmp_path, cli):
    census = Census()
    census.start(client.cluster.scheduler)
    client.cluster.scheduler.add_plugin(census)
    assert (
        cli(
            "sweep", grid_file, "-o", tmp_path / "out", "--scheduler", client.scheduler.address
        ).status
        == 0
    )
    assert_same_plans(relplan.scan(tmp_path / "out").collect(), relplan.table(grid_file))
    assert relplan.verify(tmp_path / "out", sample=0).parts == 12
    assert 0 < census.most <= 4
    assert 0 < census.heaviest < 2000


def test_a_worker_killed_mid_sweep_loses_nothing(client, grid_file, tmp_path):
    victims = list(client.run(os.getpid).values())[:1]

    def kill(done, total):
        if victims:
            os.kill(victims.pop(), signal.SIGKILL)

    relplan.sweep(grid_file, tmp_path / "out", client=client, progress=kill)
    assert not victims
    assert relplan.verify(tmp_path / "out", sample=0)
    assert_same_plans(relplan.scan(tmp_path / "out").collect(), relplan.table(grid_file))


def test_a_worker_with_another_version_is_named(client, grid_file, tmp_path):
    client.run(lambda: exec("from relplan import _version; _version.__version__ = '0.0.1'"))
    with pytest.raises(relplan.InputError, match=r"worker tcp://127.* has relplan version 0\.0\.1"):
        relplan.sweep(grid_file, tmp_path / "out", client=client)
    assert [path.name for path in tmp_path.iterdir()] == ["grid.toml"]


@pytest.mark.skipif(not os.path.isdir("/proc/self/cwd"), reason="needs Linux")  # noqa: PTH112
def test_a_folder_that_the_workers_cannot_see_is_named(client, grid_file, tmp_path, monkeypatch):
    # Each process has its own /proc/self/cwd, as each machine has its own local disk.
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pathlib.Path.resolve", lambda path: path)
    with pytest.raises(relplan.InputError, match="cannot see the folder"):
        relplan.sweep(grid_file, "/proc/self/cwd/out", client=client)


def test_an_unreachable_scheduler_is_a_clear_error(grid_file, tmp_path, cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        refused = cli(
            "sweep",
            grid_file,
            "-o",
            tmp_path / "out",
            "--scheduler",
            f"tcp://127.0.0.1:{closed.getsockname()[1]}",
        )
    assert (refused.status, "Cannot reach a Dask scheduler" in refused.err) == (2, True)


WITHOUT_RELPLAN = "import sys; sys.modules['relplan'] = None; "


@pytest.fixture
def bare_cluster(tmp_path):
    """The client of a scheduler that cannot import relplan, and a way to start its workers."""
    processes, file = [], str(tmp_path / "scheduler.json")

    def start(role, prelude="", *more):
        code = f"{prelude}from distributed.cli.dask_{role} import main; main()"
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-c", code, *local, "--scheduler-file", file, *more]
        processes.append(subprocess.Popen(command))
        return processes[-1]

    try:
        start("scheduler", WITHOUT_RELPLAN, "--port", "0")
        with Client(scheduler_file=file, set_as_default=False) as client:
            yield client, lambda prelude="": start("worker", prelude, "--no-nanny", "--nthreads=1")
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_death_of_the_last_worker_is_told(bare_cluster, grid_file, tmp_path, monkeypatch):
    client, start_worker = bare_cluster
    first, told = start_worker(), []
    client.wait_for_workers(1)

    def hear(message):
        told.append(message)
        start_worker()

    monkeypatch.setattr(logging.getLogger("relplan"), "warning", hear)
    relplan.sweep(grid_file, tmp_path / "out", client=client, progress=lambda *_: first.kill())
    assert told == ["Waiting for a worker to join the cluster."]
    assert relplan.verify(tmp_path / "out", sample=0)


def test_a_late_worker_without_relplan_is_named(bare_cluster, grid_file, tmp_path):
    client, start_worker = bare_cluster
    start_worker()

    def join(done, total):
        if len(client.nthreads()) < 2:
            start_worker(WITHOUT_RELPLAN)
            client.wait_for_workers(2)

    with pytest.raises(relplan.InputError, match=r"worker tcp://127.* cannot run relplan"):
        relplan.sweep(grid_file, tmp_path / "out", client=client, progress=join)
