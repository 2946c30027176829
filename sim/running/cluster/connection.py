"""From the `cluster` argument to a connected client."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sim.model.errors import RamsimError, shown

LOCAL = "local"

_CONNECT_SECONDS = 4
_ADDRESS = re.compile(r"(\w+://)?(\[[\w:.%]+\]|[\w.-]+):(?P<port>\d{1,5})|\w+://[^\s:]+/\S+")
_EXPECTED = 'expected "local", the address of a scheduler such as tcp://HOST:8786, or in Python a Dask client'


@contextmanager
def connected(cluster: object, workers: int | None) -> Iterator[Any]:
    """A client. Only what is opened here is closed at the end."""
    distributed = _distributed()
    if not isinstance(cluster, distributed.Client) and cluster != LOCAL and not _is_address(cluster):
        raise RamsimError(f"cluster is {shown(cluster)}; {_EXPECTED}")
    if cluster == LOCAL:
        from sim.running.cluster.local import local_cluster

        with local_cluster(workers) as address, _client_of(address) as client:
            yield client
    elif workers is not None:
        raise RamsimError("workers cannot be chosen on a running cluster, which is used whole; leave it out")
    elif isinstance(cluster, str):
        with _client_of(cluster) as client:
            yield client
    else:
        _require_usable(cluster)
        yield cluster


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise RamsimError(
            "a cluster needs dask.distributed, which is not installed. "
            'In the checkout of ramsim, run: pip install ".[cluster]"'
        ) from None
    return distributed


def _is_address(value: object) -> bool:
    match = _ADDRESS.fullmatch(value) if isinstance(value, str) else None
    return match is not None and 0 < int(match["port"] or 1) < 2**16


def _require_usable(client: Any) -> None:
    if client.asynchronous:
        raise RamsimError("cluster is an asynchronous client; expected one made without asynchronous=True")
    if client.status != "running":
        raise RamsimError(f"cluster is a client that is {client.status}; expected one that is connected")


@contextmanager
def _client_of(address: str) -> Iterator[Any]:
    try:
        client = _distributed().Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, name="ramsim")
    except Exception as error:  # each protocol has errors of its own
        reason = f"no answer in {_CONNECT_SECONDS} s" if isinstance(error, OSError) else str(error)
        raise RamsimError(
            f"cannot reach a Dask scheduler at {address}: {reason}. Check the address, and that `dask scheduler` runs"
        ) from error
    try:
        yield client
    finally:
        _close(client)


def _close(client: Any) -> None:
    """If the scheduler has gone, Dask would log a traceback above the error that says so."""
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)
    finally:
        log.disabled = was_disabled
