"""What is asked of a fit, and what one gives, whatever the kind of records."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis.fit.likelihood import Peak

Interval = tuple[float | None, float | None]  # None where the data set no limit


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `fit` that every kind of records needs.

    Attributes:
        distribution: the only model to fit; by default all that suit.
        time_unit: the unit of the answer, and of ages that state none; by default that of the records.
        until: the date on which observation ended, for rows that give none.
        dates: the order of day and month in `until`, where the user has stated it.
        columns: headings by role, where the user has named them.
    """

    distribution: str | None = None
    time_unit: str | None = None
    confidence: float = 0.95
    until: str | None = None
    dates: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Fit:
    """One model fitted to records.

    Attributes:
        parameters: by the scenario format's own keys, in the time unit of the records.
        aicc: None where the records are too few to have one.
        intervals: (low, high) by parameter, with None where the data set no limit.
        covariance: in the order of `parameters`, of the logarithms of those in `logarithmic` and of the others
            themselves. None where the likelihood has no rounded peak.
        at_bound: parameters that ran off to the end of their range, so that their values are not estimates.
        notes: what the data cannot tell, in whole sentences.
        yaml: lines to paste under a component.
        extras: further keys of the JSON.
    """

    distribution: str
    parameters: Mapping[str, Any]
    log_likelihood: float
    aicc: float | None
    intervals: Mapping[str, Interval] = field(default_factory=dict)
    covariance: tuple[tuple[float, ...], ...] | None = None
    logarithmic: tuple[str, ...] = ()
    at_bound: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    yaml: str = ""
    extras: Mapping[str, Any] = field(default_factory=dict)
    _peak: Peak | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "distribution": self.distribution,
            "parameters": dict(self.parameters),
            "log_likelihood": self.log_likelihood,
            "aicc": self.aicc,
            "intervals": {name: {"low": low, "high": high} for name, (low, high) in self.intervals.items()},
            "covariance": self.covariance and [list(row) for row in self.covariance],
            "logarithmic": list(self.logarithmic),
            "at_bound": list(self.at_bound),
            "notes": list(self.notes),
            "yaml": self.yaml,
            **self.extras,
        }


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What one group of records shows.

    Attributes:
        fits: the best first. There is none if the data cannot tell, and `notes` then says why.
        time_unit: None where neither the records nor the user state one.
        left_out: the reason, by model, for each that was not fitted.
        extras: further keys of the JSON.
    """

    fits: tuple[Fit, ...]
    units: int
    failures: int
    time_unit: str | None
    group: str | None = None
    notes: tuple[str, ...] = ()
    left_out: Mapping[str, str] = field(default_factory=dict)
    extras: Mapping[str, Any] = field(default_factory=dict)
    _records: object = field(default=None, repr=False, compare=False)  # what the charts show


def aicc(log_likelihood: float, parameters: int, observations: int) -> float | None:
    """AICc = 2k − 2·ln L + 2k(k + 1)/(n − k − 1)."""
    spare = observations - parameters - 1
    return 2 * (parameters - log_likelihood + parameters * (parameters + 1) / spare) if spare > 0 else None


def ranked(fits: Iterable[Fit]) -> tuple[Fit, ...]:
    """By AICc. Those that have none follow, the simplest first."""
    return tuple(sorted(fits, key=lambda fit: (fit.aicc is None, fit.aicc or 0, len(fit.parameters))))
