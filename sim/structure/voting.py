"""Blocks that need some number of their independent members: series, parallel and k out of n."""

import heapq
import math
from collections.abc import Sequence

import numpy as np
import scipy  # loads scipy.special on first use
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Group = tuple[Floats, int]  # the chance of an event, and how many independent events have that chance

NUMBERS_AT_ONCE = 2_000_000
_MOST_TERMS = 60  # up to here, summing a binomial's terms is quicker than the incomplete beta function
_MOST_CELLS = 150  # up to here, taking the events one by one is quicker than convolving groups


def chance_too_few(need: int, members: Sequence[tuple[Floats, int]]) -> Floats:
    """The chance that fewer than `need` are up, of independent members given as (chance down, how many such)."""
    return chance_at_least(sum(count for _, count in members) - need + 1, members)


def chance_at_least(least: int, groups: Sequence[Group]) -> Floats:
    """The chance that `least` or more of the events happen. Nothing cancels, so a small chance keeps its digits."""
    groups = [(np.asarray(chance, np.float64), count) for chance, count in groups if count]
    total = sum(count for _, count in groups)
    if not 0 < least <= total:
        return np.full(np.broadcast_shapes(*(chance.shape for chance, _ in groups)), float(least <= 0))
    if least == total:
        return np.asarray(math.prod(chance if count == 1 else chance**count for chance, count in groups))
    if least == 1:
        return _any(groups)
    if len(groups) == 1:
        return _binomial_tail(least, *groups[0])
    if least * (total - least + 1) <= _MOST_CELLS:
        return _one_by_one(least, [chance for chance, count in groups for _ in range(count)])
    return _unlike(least, total, groups)


def _any(groups: Sequence[Group]) -> Floats:
    found = np.zeros(())
    for chance, count in groups:
        found = found + (1 - found) * _binomial_tail(1, chance, count)
    return np.asarray(found)


def _binomial_tail(least: int, chance: Floats, count: int) -> Floats:
    """Σ C(n, j) pʲ (1 − p)ⁿ⁻ʲ over j from `least` to n."""
    if count == 1:
        return chance
    if least == 1:
        with np.errstate(divide="ignore"):
            return np.asarray(-np.expm1(count * np.log1p(-chance)))
    if count > _MOST_TERMS:
        return np.asarray(scipy.special.betainc(least, count - least + 1, chance))
    # The last event that is needed comes after j that did not happen: pᵏ Σ C(k − 1 + j, j) (1 − p)ʲ.
    against, terms = 1 - chance, np.zeros(chance.shape)
    for misses in range(count - least, -1, -1):
        terms = terms * against + float(math.comb(least - 1 + misses, misses))
    return np.asarray(np.minimum(terms * chance**least, 1.0))


def _one_by_one(least: int, chances: Sequence[Floats]) -> Floats:
    """P(k or more) gains p·P(exactly k − 1) with each event. Only the k that can still reach `least` are kept."""
    tails = [np.ones(()), *[np.zeros(())] * least]
    for done, chance in enumerate(chances, 1):
        for k in range(min(done, least), max(0, least - 1 - len(chances) + done), -1):
            tails[k] = tails[k] + chance * (tails[k - 1] - tails[k])
    return np.asarray(tails[least])


def _unlike(least: int, total: int, groups: Sequence[Group]) -> Floats:
    """Counts the events that happen or those that do not, whichever takes fewer numbers."""
    groups = sorted(groups, key=lambda group: group[1])
    chances = np.broadcast_arrays(*(chance for chance, _ in groups))
    flat = [(chance.ravel(), count) for chance, (_, count) in zip(chances, groups, strict=True)]
    misses = total - least + 1
    result = np.empty(chances[0].size)
    step = max(1, NUMBERS_AT_ONCE // 4 // min(least, misses))
    for start in range(0, len(result), step):
        cases = slice(start, start + step)
        if least <= misses:
            result[cases] = _count_to(least, [(p[cases], 1 - p[cases], count) for p, count in flat])[1]
        else:
            result[cases] = _count_to(misses, [(1 - p[cases], p[cases], count) for p, count in flat])[0]
    return np.minimum(result, 1.0).reshape(chances[0].shape)


def _count_to(limit: int, groups: Sequence[tuple[Floats, Floats, int]]) -> tuple[Floats, Floats]:
    """The chances that fewer than `limit` events happen, and that no fewer do. Groups are (for, against, count)."""
    exactly = np.ones((1, len(groups[0][0])))  # by the number of events so far, below the limit
    reached = np.zeros(exactly.shape[1])
    for position, (chance, against, count) in enumerate(groups):
        terms = _binomial_terms(chance, against, count, limit)
        room = limit - np.arange(len(exactly))
        if enough := np.count_nonzero(room <= count):
            tails = np.cumsum(terms[::-1], axis=0)[::-1]
            reached += (exactly[-enough:] * tails[room[-enough:]]).sum(axis=0)
        if position == len(groups) - 1:
            exactly = exactly * np.cumsum(terms, axis=0)[np.minimum(room - 1, count)]
        else:
            exactly = _convolve(exactly, terms[:limit], limit)
    return exactly.sum(axis=0), reached


def _binomial_terms(chance: Floats, against: Floats, count: int, limit: int) -> Floats:
    """The chances of 0, 1, 2, ... events. The row of `limit`, if there can be so many, stands for that many or more."""
    if count == 1:
        return np.array([against, chance])
    events = np.arange(min(count, limit) + 1)[:, None]
    if count <= _MOST_TERMS:
        ways = np.array([[float(math.comb(count, j))] for j in range(len(events))])
        terms: Floats = ways * chance**events * against ** (count - events)
    else:
        log_ways = -scipy.special.betaln(events + 1, count - events + 1) - math.log(count + 1)
        terms = np.exp(log_ways + scipy.special.xlogy(events, chance) + scipy.special.xlogy(count - events, against))
    if count > limit:
        terms[limit] = _binomial_tail(limit, chance, count)
    return terms


def _convolve(first: Floats, second: Floats, limit: int) -> Floats:
    short, long = sorted((first, second), key=len)
    result = np.zeros((min(limit, len(short) + len(long) - 1), long.shape[1]))
    for shift, row in enumerate(short):
        result[shift : shift + len(long)] += row * long[: len(result) - shift]
    return result


def cheapest_choices(size: int, costs: Sequence[float], limit: int) -> list[tuple[int, ...]]:
    """Up to `limit` ways to choose `size` positions of finite cost, cheapest first."""
    ranked = sorted((i for i, cost in enumerate(costs) if cost < math.inf), key=costs.__getitem__)
    if size > len(ranked):
        return []
    found: list[tuple[int, ...]] = []
    heap = [(0.0, tuple(range(size)), size - 1)]  # (extra cost, ranks, the place that moved last)
    while heap and len(found) < limit:
        extra, ranks, moved = heapq.heappop(heap)
        found.append(tuple(ranked[rank] for rank in ranks))
        for place in range(max(moved - 1, 0), moved + 1):  # moving from the last place backwards meets each once
            rank = ranks[place] + 1
            if rank < (ranks[place + 1] if place + 1 < size else len(ranked)):
                step = costs[ranked[rank]] - costs[ranked[rank - 1]]
                heapq.heappush(heap, (extra + step, (*ranks[:place], rank, *ranks[place + 1 :]), place))
    return found
