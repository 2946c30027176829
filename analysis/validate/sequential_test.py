"""The sequential test of the claims about one scenario.

Looks come at fixed numbers of histories, so the seed alone decides the verdicts. Look k = 0, 1, ... spends the share
c / ((c + k)(c + k + 1)) of a claim's error. These shares add up to 1, so a claim's intervals hold at all looks at once.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.validate.claims import Claim
from analysis.validate.evidence import evidence
from analysis.validate.result import Finding
from sim import Notice
from sim.running.measurement import Case, Measurement
from sim.running.simulator import Simulator

FIRST_LOOK = 128  # histories

_ABOUT_WIDTH = ("unseen_outage", "unforced_event")  # notices that are of no use once the claims are decided
_SPREAD = 16  # c: half the error is left after this many looks
_LEAST_ERROR = 1e-15  # 1 minus less than this would be rounded to 1


def histories_at(look: int, first: int = FIRST_LOOK) -> int:
    """The number of histories at a look: 128, 192, 256, 384, 512, ..."""
    return (first << look // 2) * (2 + look % 2) // 2


def share_of_error(look: int) -> float:
    return _SPREAD / ((_SPREAD + look) * (_SPREAD + look + 1))


@dataclass(frozen=True)
class _State:
    """What the looks so far have found. It is replaced whole, so that Ctrl-C cannot leave half a look."""

    findings: Mapping[str, Finding]
    undecided: tuple[str, ...]
    looks: int = 0
    notices: tuple[Notice, ...] = ()


class SequentialTest:
    """Looks at one scenario's histories from time to time, until its claims are decided.

    Args:
        claims: by keys that no other test of the study has.
        error: the chance of a wrong verdict that each claim may have.
    """

    def __init__(self, simulator: Simulator, claims: Mapping[str, Claim], error: float) -> None:
        self._simulator, self._claims, self._error = simulator, claims, error
        self._key, self._scenario = next(iter(claims)), next(iter(claims.values())).scenario
        self._case = Case(self._scenario.plant, simulator.seed, simulator.options.policy_for(self._scenario))
        self.measurement = Measurement(self._case)
        untested = _State({key: claim.untested() for key, claim in claims.items()}, tuple(claims))
        self.state = simulator.recall(self._key, _State) or untested

    def start(self) -> None:
        self._simulator.start(self.measurement, self._key)
        if not self._simulator.recall(self._key, _State):  # so that the next sitting gets past this one's pilots
            self._simulator.remember(self._key, self.state)
        self.look_if_due()  # an earlier sitting may have ended just before a look

    @property
    def next_look(self) -> int:
        """The number of histories at the next look."""
        first = self._simulator.least_histories([self._case]) if self.measurement.forcing else FIRST_LOOK
        return 1 if self._case.is_exact else histories_at(self.state.looks, first)

    @property
    def events_per_history(self) -> float:
        """As counted so far, or else as forecast."""
        summary = self.measurement.gathered.summary
        return summary.events / summary.count + 1 if summary.count else self._case.events

    def events_left(self) -> float:
        """A forecast of the work that the undecided claims still need."""
        needed = (self._claims[key].histories_needed(self.state.findings[key]) for key in self.state.undecided)
        return (max(self.next_look, *needed) - self.measurement.count) * self._case.events

    def look_if_due(self) -> None:
        state, count = self.state, self.measurement.count
        if not state.undecided or count < self.next_look:
            return
        error = max(self._error * share_of_error(state.looks), _LEAST_ERROR)
        found = evidence(self.measurement.estimator(1 - error), self._scenario.time_unit)
        findings = {key: self._claims[key].finding(found, count) for key in state.undecided}
        undecided = () if found.is_final else tuple(k for k in findings if self._claims[k].needs_more(findings[k]))
        notices = tuple(each for each in found.notices if undecided or each.code not in _ABOUT_WIDTH)
        self.state = _State({**state.findings, **findings}, undecided, state.looks + 1, notices)
        self._simulator.remember(self._key, self.state)
