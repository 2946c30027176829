"""A real scheduler and real worker processes, all on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import sim
from sim.engines import compiled
from sim.running import scheduler, simulator
from sim.running.cluster import tasks, workers
from sim.running.cluster.local import local_cluster
from sim.running.measurement import Case
from sim.running.workers import Threads
from tests.running.sampling import sample_of

RARE = {
    "format": 1,
    "horizon": 1000,
    "components": {"pump": {"count": 3, "life": {"exponential": {"mean": 1000}}, "repair": {"time": 1}}},
    "system": {"parallel": ["pump"]},
}
WORKER = """
import asyncio, sys
{change}
from distributed import Worker
async def serve():
    await Worker(sys.argv[1], nthreads=1, host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    await asyncio.to_thread(sys.stdin.read)
asyncio.run(serve())
"""


def numbers(data):
    """Without what may differ: the time taken and the number of workers."""
    if hasattr(data, "to_dict"):
        data = json.loads(json.dumps(data.to_dict()))
    if isinstance(data, dict):
        return {key: numbers(value) for key, value in data.items() if key not in ("seconds", "workers")}
    return data


@pytest.fixture(scope="module")
def client():
    compiled.prepare()
    with local_cluster(2) as address, Client(address, set_as_default=False) as connected:
        yield connected


@pytest.fixture
def idle():
    """A client of a scheduler with no workers."""
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet) as cluster,
        Client(cluster.scheduler_address, set_as_default=False) as connected,
    ):
        yield connected


@contextmanager
def extra_worker(client, change=""):
    count = len(client.nthreads())
    command = [sys.executable, "-c", WORKER.format(change=change), client.scheduler.address]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        try:
            client.wait_for_workers(count + 1, timeout=120)
            yield process
        finally:
            process.kill()
    while client.status == "running" and len(client.nthreads()) > count:
        time.sleep(0.01)


def tasks_done(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ("pump_station", {"precision": 0.03, "engine": "compiled"}),
        (RARE, {"replications": 50_000, "rare": True}),
        ("spares", {"replications": 100, "engine": "simpy"}),
    ],
    ids=["precision", "rare", "simpy"],
)
def test_a_client_gives_the_result_of_one_machine_and_stays_open(client, scenario, options):
    before = tasks_done(client)
    result = sim.simulate(scenario, seed=1, cluster=client, **options)
    assert tasks_done(client) > before + 2 and result.run.workers == 2
    assert result.run.rare == ("rare" in options)
    assert numbers(result) == numbers(sim.simulate(scenario, seed=1, workers=1, **options))
    assert client.submit(abs, -1).result() == 1


def test_a_policy_and_its_event_log_travel(client, tmp_path):
    def policy(operator):
        yield operator.env.timeout(1)

    options = {"replications": 20, "seed": 1, "policy": policy}
    result = sim.simulate("spares", cluster=client, events=tmp_path / "there.csv", **options)
    assert numbers(result) == numbers(sim.simulate("spares", workers=1, events=tmp_path / "here.csv", **options))
    assert (tmp_path / "there.csv").read_bytes() == (tmp_path / "here.csv").read_bytes()


@pytest.mark.parametrize(
    "command",
    [
        "run pump_station -n 500",
        "validate pump_station --claim availability=0.9",
        "optimize panel_policy --simulate --effort 0.002 -n 4096",
        "stress pump_station --effort 0.002",
        "compare pump_station --variant kits=1 -n 500",
        "importance pump_station -n 100",
    ],
    ids=lambda command: command.split()[0],
)
def test_every_command_gives_the_result_of_one_machine(ramsim, client, monkeypatch, command):
    monkeypatch.setitem(workers._WORTH_SENDING, "compiled", 15_000)  # so that these small jobs are sent
    arguments, before = [*command.split(), "--seed", 1, "--engine", "compiled", "--json"], tasks_done(client)
    there, here = ramsim(*arguments, "--cluster", client.scheduler.address), ramsim(*arguments)
    assert there.status == here.status != 2, there.err
    assert tasks_done(client) > before + 2
    assert numbers(json.loads(there.out)) == numbers(json.loads(here.out))


@pytest.mark.parametrize(
    "command", ["optimize panel_policy --simulate", "stress pump_station"], ids=lambda command: command.split()[0]
)
def test_most_of_a_study_goes_to_the_cluster_in_groups(ramsim, client, monkeypatch, command):
    monkeypatch.setitem(workers._WORTH_SENDING, "compiled", workers._WORTH_SENDING["compiled"] // 10)  # as the effort
    events, plants = {workers.ClusterWorkers: 0, Threads: 0}, []

    def counting(submit):
        def counted(pool, work, *given):
            assert work.func is scheduler._run_task
            events[type(pool)] += sum(piece.events for piece in work.args[0])
            plants.append(len(set(map(id, given))) if type(pool) is workers.ClusterWorkers else 0)
            return submit(pool, work, *given)

        return counted

    for kind in events:
        monkeypatch.setattr(kind, "submit", counting(kind.submit))
    outcome = ramsim(*command.split(), "--effort", 0.1, "--seed", 1, "--json", "--cluster", client.scheduler.address)
    assert outcome.status != 2, outcome.err
    assert events[workers.ClusterWorkers] > events[Threads]
    assert max(plants) > 1


def test_a_small_job_of_a_search_makes_no_round_trip(client):
    before = tasks_done(client)
    assert sample_of(Case(sim.load("pump_station").plant, 1), 16, "compiled", cluster=client).count == 16
    assert tasks_done(client) == before + len(client.nthreads())  # one each, to load the kernel


def test_a_worker_killed_in_mid_run_changes_nothing(client, monkeypatch):
    monkeypatch.setattr(simulator, "_REPORT_SECONDS", 0)
    options, killed_at = {"replications": 60_000, "seed": 5, "engine": "compiled"}, []
    with extra_worker(client) as process:

        def kill(progress):
            if progress.replications and not killed_at:
                process.kill()
                killed_at.append(progress.replications)

        result = sim.simulate("pump_station", cluster=client, progress=kill, **options)
    assert killed_at[0] < 30_000
    assert numbers(result) == numbers(sim.simulate("pump_station", **options))


def test_ctrl_c_gives_the_partial_result(client):
    def interrupt(progress):
        if progress.replications and progress.fraction < 1:
            raise KeyboardInterrupt

    options = {"seed": 1, "engine": "compiled"}
    result = sim.simulate("pump_station", replications=10**9, cluster=client, progress=interrupt, **options)
    assert result.run.partial and result.run.stopped_by == "interrupt"
    assert result.metrics == sim.simulate("pump_station", replications=result.run.replications, **options).metrics


def test_a_local_cluster_listens_on_loopback_alone_and_leaves_nothing():
    us = psutil.Process()

    def listening():
        sockets = (each for process in (us, *us.children()) for each in process.net_connections())
        return {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}

    before, children = listening(), set(us.children())
    with closing(workers.ClusterWorkers("simpy", 1, "local")) as pool:
        assert pool.submit(lambda _: os.getpid(), sim.load("spares").plant).result() != os.getpid()
        assert {address.ip for address in listening() - before} == {"127.0.0.1"}
    assert listening() <= before and set(us.children()) <= children


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("sys.modules['sim'] = None", "cannot import ramsim"),
        ("import sim.version; sim.version.__version__ = '0.0.1'", "has version 0.0.1"),
    ],
    ids=["missing", "other version"],
)
def test_an_unfit_worker_is_an_error(idle, change, message):
    with extra_worker(idle, change), pytest.raises(sim.RamsimError, match=message):
        sim.simulate("spares", replications=10, cluster=idle)


def test_a_machine_that_rounds_differently_is_a_warning(client, monkeypatch):
    monkeypatch.setattr(workers, "arithmetic", lambda: "other")
    with pytest.warns(RuntimeWarning, match="round differently"):
        sim.simulate("spares", replications=10, cluster=client)


def test_a_scheduler_with_no_workers_is_an_error(idle, monkeypatch):
    monkeypatch.setattr(tasks, "FIRST_WORKER_SECONDS", 0.1)
    with pytest.raises(sim.RamsimError, match="has no workers"):
        sim.simulate("spares", replications=10, cluster=idle)


def test_losing_every_worker_is_an_error_that_keeps_the_run(idle, monkeypatch, tmp_path):
    monkeypatch.setattr(tasks, "NEXT_WORKER_SECONDS", 0.1)
    with extra_worker(idle) as process, pytest.raises(sim.RamsimError, match="lost all its workers"):
        sim.simulate(
            "spares",
            replications=10**9,
            cluster=idle,
            out=tmp_path,
            progress=lambda progress: progress.replications and process.kill(),
        )
    assert (tmp_path / "run-checkpoint.json").exists()


def test_an_unreachable_scheduler_is_an_error(ramsim, monkeypatch):
    monkeypatch.setattr("sim.running.cluster.connection._CONNECT_SECONDS", 1)
    with socket.socket() as closed:  # bound, so that nothing else can take the port, but not listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        outcome = ramsim("run", "spares", "--cluster", address)
    assert outcome.status == 2 and f"cannot reach a Dask scheduler at {address}" in outcome.err


@pytest.mark.parametrize("cluster", ["", "locl", 8786, True, "127.0.0.1:99999"])
def test_what_is_no_cluster_is_an_error(cluster):
    with pytest.raises(sim.RamsimError, match='expected "local"'):
        sim.simulate("spares", cluster=cluster)


def test_workers_cannot_be_chosen_on_a_running_cluster(client):
    with pytest.raises(sim.RamsimError, match="used whole"):
        sim.simulate("spares", cluster=client, workers=1)


def test_without_dask_the_error_says_how_to_install_it(ramsim, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = ramsim("run", "spares", "--cluster", "local")
    assert outcome.status == 2 and 'pip install ".[cluster]"' in outcome.err


def test_a_local_cluster_names_the_setting_that_requires_tls(ramsim):
    with dask.config.set({"distributed.comm.require-encryption": True}):
        outcome = ramsim("run", "spares", "--cluster", "local")
    assert outcome.status == 2 and "distributed.comm.require-encryption" in outcome.err
