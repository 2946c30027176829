"""One option from each group, within limits, for the least of the greatest of several sums: a MILP."""

import contextlib
import ctypes
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from analysis.exact.published.arrays import Floats, floats
from analysis.plan.clock import SearchClock
from sim import RamsimError

Indices = NDArray[np.intp]

ROUNDING = 1e-12  # a sum may pass its limit by this share, so that 0.1 + 0.2 is within 0.3
_SIZE = 1e4  # sums are scaled to this, since the solver's tolerances, near 1e-6, are absolute
_STEEPEST = 1e3  # scores are capped at this many times the scale, which can only lower the bound
_NEARBY = np.array([-12, -5, -2, 0, 2, 5, 12])  # sums that join the model with one found to matter
_FIRST_GAP = 0.02
_INFEASIBLE = 2


@dataclass(frozen=True)
class Selection:
    """The chosen options, their value, and a lower bound on the value of any others."""

    options: Indices
    value: float
    bound: float


def select(
    group: Indices, scores: Floats, uses: Floats, limits: Floats, gap: float, clock: SearchClock
) -> Selection | None:
    """Minimise max_j Σ scores[j, chosen] with Σ uses[:, chosen] ≤ limits; None if nothing is within the limits.

    Options are sorted by `group`. No score of the first row, and no use, is negative. Later rows join the model only
    when they matter, and neighbouring ones are alike.
    """
    model = _Model(group, scores, uses, limits)
    best: Indices | None = None
    value, bound = math.inf, float(model.least(scores[0]).sum())
    with clock.stoppable(lambda: best is not None):
        if not model.prepare():
            return None
        while best is None or (value - bound > (gap + 1e-9) * value and not clock.must_stop()):
            is_first = best is None
            found = model.solve(_FIRST_GAP if is_first else gap, math.inf if is_first else clock.left())
            if found.status == _INFEASIBLE and is_first:
                return None
            if found.x is None:
                if not is_first and clock.must_stop():
                    break
                raise RamsimError(f"the solver failed on this problem: {found.message}")
            chosen = model.open[found.x[:-1] > 0.5]
            if (uses[:, chosen].sum(axis=1) > model.limits).any():  # by less than the solver's tolerance
                model.banned.append(chosen)
                continue
            sums = scores[:, chosen].sum(axis=1)
            if sums.max() < value:
                best, value = chosen, float(sums.max())
            is_well_scaled = model.scale <= 10 * value and value <= 10 * model.scale
            if model.scale <= 10 * value:
                bound = max(bound, found.mip_dual_bound * model.scale / _SIZE)
            has_grown = model.include(int(sums.argmax()))
            if not is_first and is_well_scaled and not has_grown and found.success:
                break
            model.narrow(value)
    assert best is not None
    return Selection(best, value, value if value - bound <= 1e-9 * value else bound)


class _Model:
    """The MILP, with the options and sums that are in it so far."""

    def __init__(self, group: Indices, scores: Floats, uses: Floats, limits: Floats) -> None:
        self.group, self.scores, self.uses, self.limits = group, scores, uses, limits * (1 + ROUNDING)
        self.starts = np.flatnonzero(np.diff(group, prepend=-1))
        self.rows = {0}
        self.banned: list[Indices] = []
        fits = np.ones(len(group), dtype=bool)
        for use, limit in zip(uses, self.limits, strict=True):
            fits &= self._with_least_of_others(use) <= limit * (1 + ROUNDING)
        self.open = np.flatnonzero(fits)
        self.scale = float(np.maximum.reduceat(scores[0], self.starts).sum()) or 1.0

    def least(self, row: Floats) -> Floats:
        return floats(np.minimum.reduceat(row, self.starts))

    def _with_least_of_others(self, row: Floats) -> Floats:
        least = self.least(row)
        return floats(row - least[self.group] + least.sum())

    def prepare(self) -> bool:
        """Find the scale, and the rows that matter, from the linear relaxation. False if a group has no option."""
        if len(np.unique(self.group[self.open])) < len(self.starts):
            return False
        for _ in range(8):
            shares = self.solve(0, math.inf, whole=False).x
            if shares is None:
                break
            sums = self.scores[:, self.open] @ shares[:-1]
            before, self.scale = self.scale, float(sums.max()) if sums.max() > 0 else self.scale
            if not self.include(int(sums.argmax())) and self.scale > before / 10:
                break
        return True

    def include(self, row: int) -> bool:
        if row in self.rows:
            return False
        self.rows.update(np.clip(row + _NEARBY, 0, len(self.scores) - 1).tolist())
        return True

    def narrow(self, value: float) -> None:
        """Close the options that cannot match a known value."""
        self.scale = value or self.scale
        self.open = self.open[self._with_least_of_others(self.scores[0])[self.open] <= value * (1 + 1e-9)]

    def solve(self, gap: float, seconds: float, *, whole: bool = True) -> optimize.OptimizeResult:
        """The variables are the open options, then the greatest sum."""
        size = len(self.open)
        scores = self.scores[sorted(self.rows)][:, self.open]
        # Moving each group's least score to the right-hand side keeps large terms from cancelling.
        group = self.group[self.open]
        least = np.minimum.reduceat(scores, np.flatnonzero(np.diff(group, prepend=-1)), axis=1)
        excess = np.minimum((scores - least[:, group]) / self.scale, _STEEPEST) * _SIZE
        units = np.where(self.limits > 0, self.limits, 1) / _SIZE
        one_each = sparse.csr_array((np.ones(size), (group, np.arange(size))), shape=(len(self.starts), size + 1))
        base = least.sum(axis=1) / self.scale * _SIZE
        is_single = len(scores) == 1
        rows = [optimize.LinearConstraint(one_each, 1, 1)]
        if not is_single:
            rows.append(_at_most(excess, -base, last=-1))
        if len(self.limits):
            rows.append(_at_most(self.uses[:, self.open] / units[:, None], self.limits / units))
        rows += [_at_most(floats([np.isin(self.open, ban)]), floats([len(ban) - 1])) for ban in self.banned]
        with _silenced():
            return optimize.milp(
                np.append(excess[0] if is_single else np.zeros(size), 1),
                integrality=np.append(np.full(size, int(whole)), 0),
                bounds=optimize.Bounds(np.append(np.zeros(size), base[0]), np.append(np.ones(size), np.inf)),
                constraints=rows,
                options={"mip_rel_gap": gap, "time_limit": seconds, "presolve": False},
            )


def _at_most(rows: Floats, limits: Floats, last: float = 0) -> optimize.LinearConstraint:
    return optimize.LinearConstraint(np.column_stack([rows, np.full(len(rows), last)]), -np.inf, limits)


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """HiGHS prints stray lines from C whatever its options say, and they would spoil JSON on standard output."""
    flush = ctypes.CDLL(None if os.name == "posix" else "ucrtbase").fflush
    flush(None)
    kept = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        flush(None)
        os.dup2(kept, 1)
        os.close(kept)
