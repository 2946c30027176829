"""Deciding many claims in one run: the undecided scenarios go to the simulator together, round by round."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

from analysis.validate.claims import Claim
from analysis.validate.result import Finding, Validation
from analysis.validate.sequential_test import SequentialTest
from sim import Notice
from sim.running.forecast import events_per_history
from sim.running.options import SimulationOptions
from sim.running.simulator import Simulator
from sim.running.study import run_study, stop_notice

_LEAST_ROUND = {"compiled": 1e6, "simpy": 1e4}  # events that any scenario may have, however quick the others are


def decide(
    entries: Sequence[Claim | Finding], options: SimulationOptions, seconds: float = 30.0, **about: Any
) -> Validation:
    """A finding for each entry, in order. Claims on equal scenarios share their histories.

    The chance of a wrong verdict is shared equally among the claims.

    Args:
        entries: claims, and any findings that needed no simulation.
        seconds: the time limit, where the options have none.
        about: further fields of the result.
    """
    claims = {str(place): each for place, each in enumerate(entries) if isinstance(each, Claim)}
    groups: dict[str, dict[str, Claim]] = {}
    for key, claim in claims.items():
        groups.setdefault(json.dumps(claim.scenario.to_dict()), {})[key] = claim

    def method(simulator: Simulator) -> Validation:
        tests = [SequentialTest(simulator, each, (1 - options.confidence) / len(claims)) for each in groups.values()]
        with simulator.stoppable():
            _run(simulator, tests)
        if simulator.stopped_by == "interrupt" and not simulator.histories:
            raise KeyboardInterrupt
        if not any(test.state.undecided for test in tests):
            simulator.stopped_by = None
        found = {key: finding for test in tests for key, finding in test.state.findings.items()}
        findings = tuple(each if isinstance(each, Finding) else found[str(at)] for at, each in enumerate(entries))
        run = simulator.record(engine=simulator.engine, stopped_by=simulator.stopped_by or "decided")
        del run["partial"]
        limit = simulator.time_limit if math.isfinite(simulator.time_limit) else None
        warnings = tuple(_notices(simulator, tests, findings))
        return Validation(findings, max_seconds=limit, warnings=warnings, **run, **about)

    firsts = [next(iter(group.values())) for group in groups.values()]
    events = sum(events_per_history(claim.scenario.plant) for claim in firsts) / len(firsts)
    histories = sum(claim.histories_needed(claim.untested()) for claim in firsts)
    settings = {"claims": claims}
    return run_study(Validation, method, options, settings, events=events, histories=histories, seconds=seconds)


def _run(simulator: Simulator, tests: Sequence[SequentialTest]) -> None:
    """In a round, no scenario gets past twice the work of the one that has had least, so a slow one must wait."""
    for test in tests:
        test.start()
    while undecided := {test.measurement: test for test in tests if test.state.undecided}:
        simulator.planned_events = simulator.events + sum(test.events_left() for test in undecided.values())
        simulator.heartbeat()
        work = {test: (each.count + 1) * test.events_per_history for each, test in undecided.items()}
        allowed = 2 * min(work.values()) + _LEAST_ROUND[simulator.engine]
        goals = [
            (test.measurement, min(test.next_look, int(allowed / test.events_per_history)))
            for test in sorted(work, key=work.__getitem__)
        ]
        with closing(simulator.extend(goals)) as grown:
            for measurement in grown:
                undecided[measurement].look_if_due()


def _notices(simulator: Simulator, tests: Sequence[SequentialTest], findings: Sequence[Finding]) -> Iterator[Notice]:
    if simulator.stopped_by:
        undecided = sum(finding.verdict == "inconclusive" for finding in findings)
        advice = ". Raise --max-seconds, or widen the tolerance" if simulator.stopped_by == "time" else ""
        left = f"with {undecided:,} of {len(findings):,} undecided, which is not confirmed{advice}"
        yield stop_notice(simulator.stopped_by, left if undecided else "after the verdicts, so intervals are wider")
    notices = [notice for test in tests for notice in test.state.notices]
    for code, notice in {each.code: each for each in notices}.items():
        count = sum(each.code == code for each in notices)
        yield Notice(code, f"At {count:,} of {len(tests):,} points: {notice}") if len(tests) > 1 else notice
