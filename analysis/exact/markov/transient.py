"""Carries a distribution forward in time by uniformisation: p(t) = Σ Poisson(k; Λt)·p(0)·P^k, with P = I + Q/Λ.

Every term is positive, so each probability, however small, has a small relative error, which grows with the steps.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from analysis.exact.answer import NoExactMethod
from analysis.exact.markov.states import Floats

ROUNDING = 2.0**-53
NEGLIGIBLE = 1e-40  # bounds all the probability that is cut off: under 1e-60 a step, in under 1e13 steps
WORST_ERROR = 1e-4  # relative

_TINY = 1e-70
_RATE_ROUNDINGS = 32  # allowed for in forming a rate, and in a step's weights and sums
_SETTLED = 1e-11
_FIRST_SLICE, _LONGEST_SLICE, _SQUARING_SLICE = 1024, 16_384, 32  # in expected steps
_MOST_DENSE_STATES = 2_000
# Work is counted in multiplications by a sparse entry, of about a nanosecond each.
_STEP_OVERHEAD = 10_000
_MOST_WORK = 1.5e10
_MOST_WORK_TO_SETTLE = 1.2e10
_DENSE_SPEED_UP = 15


@dataclass(frozen=True)
class TransientSolution:
    """The probability of each state at the end of a period, and the time spent in it during the period."""

    end: Floats
    time_in: Floats
    error: float  # bounds the relative error of every entry, beyond NEGLIGIBLE


class TransientSolver:
    """Solves a chain with these rates over time. Probability also drains from it for good at the rates `loss`."""

    def __init__(self, rates: csr_array, loss: Floats, horizon: float) -> None:
        leaving = rates.sum(axis=1) + loss
        self._loss = loss
        self._rate = max(float(leaving.max()), 1 / horizon)  # Λ, the uniformisation rate
        if not math.isfinite(self._rate):
            raise NoExactMethod("components: a rate of the Markov chain is too large to calculate with")
        self._step = (rates / self._rate + diags_array(1 - leaving / self._rate)).T.tocsr()
        widest = np.diff(rates.indptr).max() + np.diff(self._step.indptr).max()
        self._step_error = float(widest + _RATE_ROUNDINGS) * ROUNDING
        self._step_work = self._step.nnz + 3 * len(loss) + _STEP_OVERHEAD

    def advance(self, start: Floats, time: float) -> TransientSolution:
        if time == 0 or not start.any():
            return TransientSolution(start, np.zeros_like(start), 0.0)
        if self._rate * time * self._step_error > WORST_ERROR:
            raise self._too_stiff(time)
        size, steps = len(start), self._rate * time
        series_work = 150 * size * (self._step_work - _STEP_OVERHEAD)
        squaring_work = series_work + math.log2(1 + steps) * size**3 / _DENSE_SPEED_UP
        if size <= _MOST_DENSE_STATES and squaring_work < min(steps * self._step_work, 2 * _MOST_WORK):
            solution = self._by_squaring(start, time)
        else:
            solution = self._by_slices(start, time)
        if not solution.error <= WORST_ERROR:
            raise self._too_stiff(time)
        return solution

    def _by_slices(self, start: Floats, time: float) -> TransientSolution:
        """Advance by slices of growing length, until the end is reached or the distribution has settled."""
        can_finish = 1.2 * self._rate * time * self._step_work <= _MOST_WORK
        now, time_in, error, work = start, np.zeros_like(start), 0.0, 0.0
        left, steps = time, _FIRST_SLICE
        while left > 0:
            if rest := self._if_settled(now, left):
                return TransientSolution(rest.end, time_in + rest.time_in, math.expm1(error + rest.error))
            length = min(left, steps / self._rate)
            weights = _poisson(self._rate * length)
            work += len(weights) * self._step_work
            if not can_finish and work > _MOST_WORK_TO_SETTLE:
                raise self._too_stiff(time)
            now, spent = self._series(now, weights)
            time_in += spent
            error += len(weights) * self._step_error
            left, steps = left - length, min(3 * steps // 2, _LONGEST_SLICE)
        return TransientSolution(now, time_in, math.expm1(error))

    def _if_settled(self, now: Floats, time: float) -> TransientSolution | None:
        """If a·p ≤ pQ ≤ b·p in every state, then e^(at)·p ≤ p(t) ≤ e^(bt)·p for ever, since e^(Qt) is not negative."""
        after = np.asarray(self._step @ now)
        matters = np.maximum(now, after) > _TINY
        if not matters.any():
            return TransientSolution(np.zeros_like(now), np.zeros_like(now), 0.0)
        spread = float(np.ptp(after[matters] / np.maximum(now[matters], _TINY**2)))
        if (spread - 2 * self._step_error) * self._rate * time > _SETTLED:
            return None
        decay = float(now[matters] @ self._loss[matters] / now[matters].sum())  # a mean of −pQ/p, so from −b to −a
        time_in = -math.expm1(-decay * time) / decay if decay * time > ROUNDING else time
        error = (spread + 2 * self._step_error) * self._rate * time + len(now) * ROUNDING * (1 + min(decay * time, 750))
        return TransientSolution(now * math.exp(-decay * time), now * time_in, error)

    def _by_squaring(self, start: Floats, time: float) -> TransientSolution:
        """E(2t) = E(t)², and the time spent up to 2t is s(t) + s(t)·E(t). The work grows with log(Λt) only."""
        doublings = max(0, math.ceil(math.log2(self._rate * time / _SQUARING_SLICE)))
        weights = _poisson(self._rate * time / 2**doublings)
        matrix, spent = self._series(np.eye(len(start)), weights)
        time_in, product_error = spent @ start, (len(start) + 1) * ROUNDING
        for _ in range(doublings):
            matrix[matrix < _TINY] = 0  # subnormal numbers are very slow
            time_in += matrix @ time_in
            matrix = matrix @ matrix
        error = 2**doublings * (len(weights) * self._step_error + 2 * product_error)
        return TransientSolution(matrix @ start, time_in, math.expm1(error))

    def _series(self, start: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The time spent has the weights P(N > k)/Λ in place of P(N = k)."""
        stays = np.append(np.cumsum(weights[:0:-1])[::-1], 0.0) / self._rate
        term, end, spent = start, np.zeros_like(start), np.zeros_like(start)
        for step, (weight, stay) in enumerate(zip(weights.tolist(), stays.tolist(), strict=True)):
            if weight > _TINY:
                end += weight * term
            spent += stay * term
            term = np.asarray(self._step @ term)
            if step % 16 == 0:
                term[term < _TINY**2] = 0
        return end, spent

    def _too_stiff(self, time: float) -> NoExactMethod:
        return NoExactMethod(
            f"horizon: the Markov chain of {len(self._loss):,} states is too stiff: a period of {time:g} is "
            f"{self._rate * time:.2g} times the mean stay in its fastest state"
        )


def _poisson(mean: float) -> Floats:
    """P(N = k) from k = 0, until under 1e-62 is left (by Bernstein's inequality). Ratios from the mode keep digits."""
    mode, last = int(mean), int(mean + 17 * math.sqrt(mean) + 100)
    below = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
    above = np.cumprod(mean / np.arange(mode + 1, last + 1))
    weights = np.concatenate([below, [1.0], above[: max(1, np.count_nonzero(above > _TINY))]])
    return np.asarray(weights / math.fsum(weights))
