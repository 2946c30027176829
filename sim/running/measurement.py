"""A case to simulate, and the histories of it that have been gathered so far."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.engines.histories import Forcing, Histories
from sim.engines.simpy import Policy
from sim.estimates.estimate import Estimate
from sim.estimates.estimator import Estimator
from sim.estimates.quantities import Quantities
from sim.estimates.sample import DEAREST_ORDER, Sample, batch_means
from sim.estimates.summary import Summary
from sim.estimates.tables import system_metrics
from sim.estimates.warnings import sample_notices
from sim.model.plant import Plant
from sim.notices import Notice
from sim.running.event_log import EventLog
from sim.running.forecast import events_per_history, is_random

Arrays = Mapping[str, NDArray[Any]]
Digest = Callable[[Histories, int], Arrays]  # from consecutive histories, and the number before them


@dataclass(frozen=True)
class Case:
    """A plant under a policy, with the seed and the number of its first history. Cases of one seed share their luck."""

    plant: Plant
    seed: int
    policy: Policy | None = None
    first: int = 0

    @cached_property
    def events(self) -> float:
        """A forecast of the events in one history."""
        return events_per_history(self.plant)

    @cached_property
    def is_exact(self) -> bool:
        """Whether all histories are the same. A policy may draw numbers of its own."""
        return self.policy is None and not is_random(self.plant)


@dataclass(frozen=True)
class Gathered:
    """What is kept of consecutive histories."""

    count: int = 0
    summary: Summary = field(default_factory=Summary)
    digests: tuple[Arrays, ...] = ()


@dataclass(eq=False)
class Measurement:
    """The histories of one case, which the `Simulator` adds to.

    Attributes:
        summarised: whether to keep a summary, which `estimator` needs.
        digest: reduces each piece of histories to arrays, on the worker. They are kept in `gathered.digests`.
        logged: whether the digest needs the event log.
        controls: whether the summary gets control variates.
        event_log: where to write every event.
        forcing: how failures are forced, in a rare-event run.
    """

    case: Case
    summarised: bool = True
    digest: Digest | None = None
    logged: bool = False
    controls: bool = False
    event_log: EventLog | None = None
    forcing: Forcing | None = None
    gathered: Gathered = field(default_factory=Gathered)
    latest: int = 0  # the histories that were added last
    _estimator: Estimator | None = field(default=None, init=False, repr=False)

    @property
    def count(self) -> int:
        return self.gathered.count

    @cached_property
    def quantities(self) -> Quantities:
        return Quantities(self.case.plant, weighted=self.forcing is not None)

    def add(self, piece: Gathered) -> None:
        """Add the next histories, in one step, so that Ctrl-C cannot leave half of them."""
        old = self.gathered
        summary = old.summary.followed_by(piece.summary, self.quantities) if self.summarised else old.summary
        self.gathered = Gathered(old.count + piece.count, summary, old.digests + piece.digests)
        self.latest = piece.count

    def estimator(self, confidence: float) -> Estimator:
        """The same one is given until histories are added, since it keeps what it has worked out."""
        kept, summary = self._estimator, self.gathered.summary
        if kept is None or kept.summary is not summary or kept.confidence != confidence:
            kept = self._estimator = Estimator(summary, self.quantities, confidence, exact=self.case.is_exact)
        return kept

    def sample(self, metrics: Collection[str], confidence: float, time_unit: str, *, batches: int = 0) -> Sample:
        """The sample of a measurement whose digest is `kept_values`. With a summary it has `estimates` too."""
        parts = self.gathered.digests
        values = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        dearest_order = float(values.pop(DEAREST_ORDER, np.zeros(1)).max())
        estimator = self.estimator(confidence) if self.summarised else None
        estimates, notices = _estimates(estimator, metrics, time_unit) if estimator else ({}, [])
        return Sample(
            self.case.plant,
            self.count,
            self.case.policy,
            values,
            {key: batch_means(each, batches) for key, each in values.items()} if batches else {},
            estimates,
            tuple(notices),
            exact=self.case.is_exact,
            weighted=self.forcing is not None,
            unweighed=estimator.unweighed if estimator else {},
            dearest_order=dearest_order,
        )


def _estimates(
    estimator: Estimator, wanted: Collection[str], time_unit: str
) -> tuple[dict[str, Estimate], list[Notice]]:
    """Every metric, and what can be said of a wanted ratio whose denominator was never seen."""
    found = system_metrics(estimator)
    notices = list(sample_notices(estimator, found, time_unit))
    if "mtbf" in wanted and "mtbf" not in found:
        least = found["availability"].low * estimator.quantities.span / (found["failures"].high or 1.0)
        found["mtbf"] = Estimate(least, least, math.inf, math.inf)
        notices.append(Notice("mtbf_bound", "With no system failure seen, the figure for mtbf is only a lower bound."))
    if "mean_outage" in wanted and "mean_outage" not in found:
        unknown = 0.0 if estimator.exact else math.inf
        found["mean_outage"] = Estimate(0.0, 0.0, unknown, unknown)
        notices.append(
            Notice("no_mean_outage", "With no outage seen, mean_outage has no estimate; it is counted as 0.")
        )
    return found, notices
