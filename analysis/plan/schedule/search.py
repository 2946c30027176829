"""Local search over the set of periods with a stop. Given that set and a price of money, each part is planned alone."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.plan.clock import check_time
from analysis.plan.schedule.combine import best_combination
from analysis.plan.schedule.model import Flags, Model, Outcome
from analysis.plan.schedule.parts import PartPlanner, Prices, prices_of

_STARTS = 3
_POLISHED = 40
_POLISH_WORK = 10_000  # part-periods polished
_BEAM = 200
_WORK = 4_500_000  # part-periods planned: a limit on effort that, unlike one on time, gives the same answer everywhere


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A set of stops, with an estimate from below of the least loss that it allows within the budget."""

    stops: Flags
    score: float
    money: float
    outcome: Outcome
    settled: bool  # whether `money` is the best price for this set, or only the first one tried


class Search:
    """A local search. `best` is the best schedule so far at every moment, so it may be cut short."""

    def __init__(self, model: Model, deadline: float, starts: tuple[Outcome, ...] = ()) -> None:
        self.model, self._deadline = model, deadline
        nothing = np.zeros((model.periods, len(model.parts)), dtype=np.intp)
        self._starts = [model.outcome(schedule) for schedule in (nothing, *(start.schedule for start in starts))]
        self.best = self._near = min(self._starts, key=model.rank)
        self.money = 0.0  # the loss that one more unit of budget would save
        self._planner = PartPlanner(model)
        self._candidates: dict[bytes, _Candidate] = {}
        self._plans_left = max(_WORK // nothing.size, 300)

    def run(self, restarts: int) -> None:
        self._find_slopes()
        starts = [start.stops for start in self._starts] + list(_evenly_spaced(self.model.periods))
        leader = self._candidate(self.best.stops, 0.0, math.inf)
        for stops in starts:
            leader = min(leader, self._candidate(stops, leader.money, leader.score), key=_score)
        for start in sorted(self._candidates.values(), key=_score)[:_STARTS]:
            leader = min(leader, self._descend(self._candidate(start.stops, start.money, math.inf)), key=_score)
        self._polish(leader)
        random = np.random.default_rng(0)
        for _ in range(restarts):
            start = self._candidate(_perturbed(leader.stops, random), leader.money, math.inf)
            leader = min(leader, self._descend(start), key=_score)
        self._polish_the_promising()

    def _find_slopes(self) -> None:
        for _ in range(3):
            self._near = self._plan(self._even_prices(_all_stops(self.model.periods), 0.0))
        self._near = self.best

    def _descend(self, current: _Candidate) -> _Candidate:
        moves, idle, turn = _moves(self.model.periods), 0, 0
        while idle < len(moves) and self._plans_left > 0:
            stops = _moved(current.stops, *moves[turn % len(moves)])
            turn, idle = turn + 1, idle + 1
            if (
                stops is not None
                and (candidate := self._candidate(stops, current.money, current.score)).score < current.score
            ):
                current, idle = candidate, 0
        return current

    def _candidate(self, stops: Flags, money: float, to_beat: float) -> _Candidate:
        """Score a set of stops. Any price of money gives a lower bound, so one plan dismisses most sets."""
        candidate = self._candidates.get(stops.tobytes()) or self._priced(stops, money)
        if not candidate.settled and candidate.score < to_beat:
            candidate = self._settled(candidate)
        self._candidates[stops.tobytes()] = candidate
        return candidate

    def _priced(self, stops: Flags, money: float) -> _Candidate:
        outcome = self._plan(self._even_prices(stops, money))
        excess = self._spent(outcome, stops) - self.model.limit
        if money == 0:
            return _Candidate(stops, outcome.loss, 0.0, outcome, excess <= 0)
        return _Candidate(stops, outcome.loss + money * excess, money, outcome, False)

    def _settled(self, candidate: _Candidate) -> _Candidate:
        """Find the price of money at which the plans cross the budget, by intersecting the lines of two plans."""
        stops, limit, model = candidate.stops, self.model.limit, self.model
        costly = cheap = candidate.outcome
        if self._spent(costly, stops) > limit:
            free = np.zeros(model.periods)
            cheap = self._plan(prices_of(model, free, free[:, None, None], 1.0, stops))
            if self._spent(cheap, stops) > limit:
                return _Candidate(stops, math.inf, candidate.money, cheap, True)
        elif (unlimited := self._priced(stops, 0.0)).settled:
            return unlimited
        else:
            costly = unlimited.outcome
        for _ in range(8):
            money = (cheap.loss - costly.loss) / (self._spent(costly, stops) - self._spent(cheap, stops))
            if money <= 0:
                return _Candidate(stops, cheap.loss, 0.0, cheap, True)
            candidate = self._priced(stops, money)
            if not cheap.cost < candidate.outcome.cost < costly.cost:
                break
            costly, cheap = (
                (candidate.outcome, cheap)
                if self._spent(candidate.outcome, stops) > limit
                else (costly, candidate.outcome)
            )
        return _Candidate(stops, candidate.score, candidate.money, cheap, True)

    def _spent(self, outcome: Outcome, stops: Flags) -> float:
        return float(outcome.totals.cost + self.model.stop_cost * stops.sum())

    def _even_prices(self, stops: Flags, money: float) -> Prices:
        """Prices that favour no period, as if the work were spread evenly over the stops."""
        repairs, work, own_money = self.model.slopes(self._near)
        if self.model.objective == "paper":
            work = np.full_like(work, 1 / (1 + self._near.totals.work.sum() / max(stops.sum(), 1)))
        repairs = np.full_like(repairs, repairs.mean())
        return prices_of(self.model, repairs, work[:, None, None] * self.model.time, money + own_money, stops)

    def _plan(self, prices: Prices) -> Outcome:
        check_time(self._deadline)
        self._plans_left -= 1
        outcome = self.model.outcome(self._planner.best(prices))
        self.best = min(self.best, outcome, key=self.model.rank)
        return outcome

    def _polish_the_promising(self) -> None:
        done: set[bytes] = set()
        most = int(np.clip(_POLISH_WORK // self.best.schedule.size, 2, _POLISHED))
        for _ in range(10 * most):
            waiting = [candidate for key, candidate in self._candidates.items() if key not in done]
            if not waiting or len(done) >= most:
                return
            candidate = min(waiting, key=_score)
            if candidate.settled:
                done.add(candidate.stops.tobytes())
                self._polish(candidate)
            else:
                self._candidate(candidate.stops, candidate.money, math.inf)

    def _polish(self, candidate: _Candidate) -> None:
        model, near = self.model, candidate.outcome
        while True:
            check_time(self._deadline)
            repairs, work, own_money = model.slopes(near)
            prices = prices_of(
                model, repairs, work[:, None, None] * model.time, candidate.money + own_money, candidate.stops
            )
            better = best_combination(model, self._planner.several(prices, _BEAM), near, candidate.money)
            if model.rank(better) <= model.rank(self.best):
                self.best, self.money = better, candidate.money
            if better is near:
                return
            near = better


def _score(candidate: _Candidate) -> float:
    return candidate.score


def _all_stops(periods: int) -> Flags:
    """An action after the last period could only cost."""
    return np.arange(periods) < periods - 1


def _evenly_spaced(periods: int) -> Iterator[Flags]:
    for count in np.unique(np.geomspace(1, max(periods - 1, 1), 60).round().astype(int)):
        stops = np.zeros(periods, dtype=bool)
        stops[(np.arange(1, count + 1) * periods / (count + 1)).round().astype(int) - 1] = True
        yield stops & _all_stops(periods)


def _moves(periods: int) -> list[tuple[str, int, int]]:
    kinds = (("flip", 0), ("one", 1), ("one", -1), ("later", 1), ("later", -1), ("earlier", 1), ("earlier", -1))
    return [(kind, period, step) for kind, step in kinds for period in range(periods - 1)]


def _moved(stops: Flags, kind: str, period: int, step: int) -> Flags | None:
    """Add or drop the stop at `period`, or shift it by `step`: alone, with all later ones or with all earlier ones."""
    moved = stops.copy()
    if kind == "flip":
        moved[period] ^= True
        return moved
    if not stops[period]:
        return None
    at = np.flatnonzero(stops)
    at += step * {"one": at == period, "later": at >= period, "earlier": at <= period}[kind]
    moved[:] = False
    moved[at] = True  # a stop pushed off either end lands on the last period
    moved[-1] = False
    return moved


def _perturbed(stops: Flags, random: np.random.Generator) -> Flags:
    """Spread a random stretch's stops anew, with up to one more or fewer."""
    first, last = np.sort(random.integers(0, len(stops), 2))
    count = int(np.clip(stops[first:last].sum() + random.integers(-1, 2), 0, last - first))
    perturbed = stops.copy()
    perturbed[first:last] = False
    perturbed[first + ((np.arange(count) + random.random()) * (last - first) / max(count, 1)).astype(int)] = True
    return perturbed
