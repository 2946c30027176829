"""What is asked of a fit, and what one gives, whatever the kind of records."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from sim.io.plain_data import from_data, value_from

if TYPE_CHECKING:
    from analysis.fit.likelihood import Peak
else:
    Peak = Any  # for reading the annotations: that module imports this one

_AS_GOOD = 2.0  # a difference in AICc that is no evidence
_AT_BOUND = "the fit runs off to a bound"
_DRAWS = dict[str, list[float]]
Interval = tuple[float | None, float | None]  # None where the data set no limit


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `fit` that every kind of records needs.

    Attributes:
        distribution: the only model to fit; by default all that suit.
        kind: the kind of records; by default the columns tell.
        by: the column that divides them into groups.
        time_unit: the unit of the answer, and of ages that state none; by default that of the records.
        until: the date on which observation ended, for rows that give none.
        dates: the order of day and month in `until`, where the user has stated it.
        columns: headings by role, where the user has named them.
    """

    distribution: str | None = None
    kind: str | None = None
    by: str | None = None
    time_unit: str | None = None
    confidence: float = 0.95
    until: str | None = None
    dates: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Request:
        """The request that a result's `options` state."""
        return from_data(cls, options, distribution=options.get("distribution", "").lower() or None)


@dataclass(frozen=True, kw_only=True)
class Fit:
    """One model fitted to records.

    Attributes:
        distribution: the model's name.
        parameters: by the scenario format's own keys, in the time unit of the records.
        log_likelihood: its maximum.
        aicc: the corrected Akaike criterion; lower is better. None where the records are too few to have one.
        intervals: (low, high) by parameter, with None where the data set no limit.
        covariance: in the order of `parameters`, of the logarithms of those in `logarithmic` and of the others
            themselves. None where the likelihood has no rounded peak.
        logarithmic: the parameters whose logarithms `covariance` is of.
        at_bound: parameters that ran off to the end of their range, so that their values are not estimates.
        notes: what the data cannot tell, in whole sentences.
        yaml: lines to paste under a component.
        extras: further keys of the JSON.

    Example:
        >>> ramsim.fit([60, 90, 150], distribution="exponential", time_unit="h").fits[0].yaml
        'life: {exponential: {mean: 100 h}}'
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
    _draws: Mapping[str, list[float]] | None = field(default=None, repr=False, compare=False)  # of a loaded fit

    def to_dict(self) -> dict[str, Any]:
        """Return the fit as JSON data."""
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

    @classmethod
    def _from_saved(cls, data: Mapping[str, Any]) -> Fit:
        intervals = {name: (each["low"], each["high"]) for name, each in data["intervals"].items()}
        draws = data["draws"] and {name: list(each) for name, each in value_from(_DRAWS, data["draws"]).items()}
        return from_data(cls, data, intervals=intervals, extras=extras_in(data, cls), _draws=draws)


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


def extras_in(data: Mapping[str, Any], kind: type[Fit | Findings]) -> dict[str, Any]:
    """The keys of a saved fit or group that are none of its fields."""
    known = {"group", "draws", *(each.name for each in fields(kind))}
    return {key: value for key, value in data.items() if key not in known}


def aicc(log_likelihood: float, parameters: int, observations: int) -> float | None:
    """AICc = 2k − 2·ln L + 2k(k + 1)/(n − k − 1)."""
    spare = observations - parameters - 1
    return 2 * (parameters - log_likelihood + parameters * (parameters + 1) / spare) if spare > 0 else None


def ranked(answers: Mapping[str, Fit | str], *, keep_at_bound: bool) -> tuple[tuple[Fit, ...], dict[str, str]]:
    """From each model's fit, or the reason why it has none: the fits in order of AICc, and the reasons by model.

    Fits that have no AICc follow the others, the simplest first.
    """
    fits = [each for each in answers.values() if isinstance(each, Fit) and (keep_at_bound or not each.at_bound)]
    fits.sort(key=lambda fit: (fit.aicc is None, fit.aicc or 0, len(fit.parameters)))
    left_out = {name: each for name, each in answers.items() if each not in fits}
    return tuple(fits), {name: each if isinstance(each, str) else _AT_BOUND for name, each in left_out.items()}


def rivals_note(fits: Sequence[Fit]) -> Iterator[str]:
    """The note that others fit as well as the first, if any does."""
    scores = {fit.distribution: fit.aicc for fit in fits if fit.aicc is not None}
    if rivals := [name for name in list(scores)[1:] if scores[name] - min(scores.values()) < _AS_GOOD]:
        best = fits[0].distribution
        yield f"The records cannot tell {best} from {', '.join(rivals)}: the AICc differs by less than 2."
