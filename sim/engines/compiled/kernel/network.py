"""Paths and maximum flow through a network block."""

import math
from collections.abc import Sequence

from sim.engines.compiled.backend.primitives import bits_of
from sim.engines.compiled.kernel.entities import Network, Node
from sim.sampling.inlining import inlined

ANSWERS = 256  # rows in Network.answers
_DOWN = -1.0  # the output of a member or a network that is down
_UNREACHED = -1
_SCATTER = 0x2545F491  # a large odd number; with a key of 31 bits, no product overflows


def network_output(network: Network, members: Sequence[Node]) -> float:
    """The most that can flow through the network, or −1 if no path is up. A few states recur, so answers are kept."""
    key = 0
    for member in members:
        key = (key + (bits_of(_output(member)) >> 33)) * _SCATTER >> 16 & 0x7FFFFFFF
    answers, start = network.answers, (key >> 8 & (ANSWERS - 1)) * (len(members) + 1)
    is_known = True
    for number in range(len(members)):
        is_known &= answers[start + number] == _output(members[number])
    if not is_known:
        for number in range(len(members)):
            answers[start + number] = _output(members[number])
        answers[start + len(members)] = _maximum_flow(network, members) if _is_connected(network, members) else _DOWN
    return answers[start + len(members)]


@inlined
def _output(member: Node) -> float:
    return member.flow - (not member.up)


def _is_connected(network: Network, members: Sequence[Node]) -> bool:
    _open_links(network)
    for number in range(len(members)):
        network.residuals[2 * number] = 1.0 if members[number].up else 0.0
    return _find_path(network)


def _maximum_flow(network: Network, members: Sequence[Node]) -> float:
    """The most that can flow from inlet to outlet, by Edmonds and Karp: fill the shortest path until there is none."""
    _open_links(network)
    for number in range(len(members)):
        network.residuals[2 * number] = members[number].flow
    flow = 0.0
    while _find_path(network):
        flow += _fill_path(network)
    return flow


def _open_links(network: Network) -> None:
    for edge in range(0, len(network.residuals), 2):
        network.residuals[edge] = math.inf
        network.residuals[edge + 1] = 0.0


def _find_path(network: Network) -> bool:
    for vertex in range(len(network.reached_by)):
        network.reached_by[vertex] = _UNREACHED
    network.reached_by[network.inlet] = 0
    network.frontier[0] = network.inlet
    searched, found = 0, 1
    while searched < found:
        edge = network.first_edge[network.frontier[searched]]
        searched += 1
        while edge >= 0:
            head = network.heads[edge]
            if network.residuals[edge] > 0.0 and network.reached_by[head] == _UNREACHED:
                network.reached_by[head] = edge
                if head == network.outlet:
                    return True
                network.frontier[found] = head
                found += 1
            edge = network.next_edge[edge]
    return False


def _fill_path(network: Network) -> float:
    amount, vertex = math.inf, network.outlet
    while vertex != network.inlet:
        edge = network.reached_by[vertex]
        amount = min(amount, network.residuals[edge])
        vertex = network.heads[edge ^ 1]
    vertex = network.outlet
    while vertex != network.inlet:
        edge = network.reached_by[vertex]
        network.residuals[edge] -= amount
        network.residuals[edge ^ 1] += amount
        vertex = network.heads[edge ^ 1]
    return amount
