"""A cluster on loopback: a scheduler in this process, and workers that end when this process does.

Dask's own local workers would import the user's script again, and die of the Ctrl-C that is meant for the run.
"""

import asyncio
import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import dask
from distributed import LocalCluster, Worker

from sim.model.errors import RamsimError
from sim.running.workers import available_cores

_HOST = "127.0.0.1"
_START_SECONDS = 120.0
# Dask opens an HTTP port even without a dashboard. It is kept on loopback, and serves nothing.
_NO_DASHBOARD = {"dashboard": False, "dashboard_address": f"{_HOST}:0"}
_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
}


@contextmanager
def local_cluster(count: int | None) -> Iterator[str]:
    """The address of a scheduler with so many worker processes; by default one for each core."""
    if dask.config.get("distributed.comm.require-encryption", None):
        raise RamsimError(
            "a local cluster uses plain TCP on loopback, but Dask's setting distributed.comm.require-encryption "
            "requires TLS. Turn that off for this run, or leave out the cluster"
        )
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="ramsim-", ignore_cleanup_errors=True))
        with dask.config.set(_SETTINGS):
            cluster = LocalCluster(
                n_workers=0,
                host=_HOST,
                protocol="tcp://",
                dashboard_address=None,
                silence_logs=logging.CRITICAL,
                scheduler_kwargs=dict(_NO_DASHBOARD),
            )
        stack.enter_context(cluster)
        address = cluster.scheduler_address
        processes = [stack.enter_context(_worker_process(address, folder)) for _ in range(count or available_cores())]
        deadline = time.monotonic() + _START_SECONDS
        while len(cluster.scheduler.workers) < len(processes):
            if time.monotonic() > deadline or any(process.poll() is not None for process in processes):
                raise RamsimError("the workers of the local cluster did not start; try fewer, or leave out the cluster")
            time.sleep(0.02)
        yield address


@contextmanager
def _worker_process(address: str, folder: str) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-P", "-m", __name__, address, folder]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}  # for a policy's module
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, start_new_session=True) as process:
        try:
            yield process
        finally:
            process.kill()


async def _serve(address: str, folder: str) -> None:
    await Worker(address, nthreads=1, host=_HOST, memory_limit=0, local_directory=folder, **_NO_DASHBOARD)
    await asyncio.to_thread(sys.stdin.read)  # the pipe closes even if the parent is killed
    os._exit(0)


if __name__ == "__main__":
    logging.disable(logging.ERROR)
    dask.config.set(_SETTINGS)
    asyncio.run(_serve(*sys.argv[1:]))
