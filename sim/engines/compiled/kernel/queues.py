"""Queues for spares and crews, which go by priority, then time of joining, then rank."""

from sim.engines.compiled.kernel.entities import Queue, Request
from sim.engines.compiled.kernel.state import SimulationState
from sim.sampling.inlining import inlined


@inlined
def join(state: SimulationState, queue: Queue, request: Request) -> None:
    request.joined = state.now
    ahead: Request | None = queue.last
    behind: Request | None = None
    while ahead is not None and _goes_before(request, ahead):
        ahead, behind = ahead.ahead, ahead
    _link(queue, ahead, request)
    _link(queue, request, behind)


@inlined
def _goes_before(request: Request, other: Request) -> bool:
    if request.order.job.priority != other.order.job.priority:
        return request.order.job.priority > other.order.job.priority
    return request.joined == other.joined and request.order.number < other.order.number


@inlined
def leave(queue: Queue, request: Request) -> None:
    _link(queue, request.ahead, request.behind)


@inlined
def _link(queue: Queue, ahead: Request | None, behind: Request | None) -> None:
    if ahead is None:
        queue.first = behind
    else:
        ahead.behind = behind
    if behind is None:
        queue.last = ahead
    else:
        behind.ahead = ahead
