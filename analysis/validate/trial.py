"""One scenario's histories, looked at from time to time until its claims are decided.

Looks come at fixed numbers of histories, so the seed alone decides the verdicts. Look k = 0, 1, ... spends the share
c / ((c + k)(c + k + 1)) of a claim's error. These shares add up to 1, so a claim's intervals hold at all looks at once.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

from analysis.validate.evidence import cautious_metrics
from sim import Estimate
from sim.engines.histories import Histories
from sim.estimates.estimator import Estimator
from sim.estimates.quantities import Quantities
from sim.estimates.summary import Summary
from sim.running.forecast import is_random
from sim.running.runner import Runner

FIRST_LOOK = 128

_SPREAD = 16  # c: half the error is left after this many looks
_TURN_SECONDS = 0.1
_LEAST_ERROR = 1e-15  # 1 minus less than this would be rounded to 1


def histories_at(look: int) -> int:
    """128, 192, 256, 384, 512, ..."""
    return (FIRST_LOOK << look // 2) * (2 + look % 2) // 2


def share_of_error(look: int) -> float:
    return _SPREAD / ((_SPREAD + look) * (_SPREAD + look + 1))


class Trial:
    """`error` is the chance of a wrong verdict that each claim may have."""

    def __init__(self, runner: Runner, seed: int, error: float) -> None:
        self.exact = not is_random(runner.plant)
        self.summary = Summary()
        self.seconds = 0.0
        self._runner = runner
        self._seed = seed
        self._error = error
        self._look = 0
        self._turn_size = 8

    def take_turn(self, is_over: Callable[[], bool]) -> dict[str, Estimate] | None:
        """Simulate for a moment. If that completes a look, return its intervals."""
        runner, began = self._runner, time.perf_counter()
        goal = 1 if self.exact else histories_at(self._look)
        stop = min(goal, self.summary.count + self._turn_size)
        digest = partial(_summarise, runner.quantities)
        with closing(runner.pieces(self._seed, [stop], digest, done=self.summary.count)) as pieces:
            for piece in pieces:
                if piece is not None:
                    self.summary = self.summary.followed_by(piece, runner.quantities)
                if self.summary.count < stop and is_over():
                    break
        spent = time.perf_counter() - began
        self.seconds += spent
        if spent < _TURN_SECONDS:
            self._turn_size = min(4 * self._turn_size, 2 * goal)
        return self._intervals() if self.summary.count == goal else None

    def _intervals(self) -> dict[str, Estimate]:
        error = max(self._error * share_of_error(self._look), _LEAST_ERROR)
        self._look += 1
        return cautious_metrics(Estimator(self.summary, self._runner.quantities, 1 - error, exact=self.exact))


def _summarise(quantities: Quantities, histories: Histories, position: int) -> Summary:
    return Summary.of(histories, quantities, position)
