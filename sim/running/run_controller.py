"""One run of one scenario: gathers histories until the goal is met, and makes the result."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from sim.engines.histories import SystemTotal
from sim.estimates import tables
from sim.estimates.controlled import LEAST_HISTORIES
from sim.estimates.estimator import Estimator
from sim.estimates.warnings import histories, sample_notices, unsettled_totals
from sim.model import Scenario
from sim.notices import Notice
from sim.run_result import Result, Run
from sim.running.event_log import EventLog
from sim.running.measurement import Case, Measurement
from sim.running.progress import Progress
from sim.running.simulator import Simulator
from sim.running.stopping import Goal, Precision
from sim.running.supported_features import unsupported_by_control_variates
from sim.version import __version__


class RunController:
    """Simulates one scenario to a goal. A plant with nothing random needs one history, unless more are stated."""

    def __init__(
        self, simulator: Simulator, scenario: Scenario, goal: Goal, *, controls: bool, log: EventLog | None = None
    ) -> None:
        self._simulator, self._scenario = simulator, scenario
        case = Case(scenario.plant, simulator.seed, simulator.options.policy_for(scenario))
        controls &= (goal.replications or math.inf) >= LEAST_HISTORIES
        if controls and (features := unsupported_by_control_variates(case.plant)):
            text = f"No control variate was used, since none is known to be sound with {', '.join(features)}."
            controls, simulator.notices[Notice("no_control_variate", text)] = False, None
        with simulator.off_the_clock():  # any pilot of a rare-event run
            self._measurement = simulator.start(Measurement(case, controls=controls, event_log=log))
        self._goal = replace(goal, least=simulator.least_histories([case])) if self._measurement.forcing else goal
        simulator.status = self._status

    def run(self) -> Result:
        simulator, measurement = self._simulator, self._measurement
        if measurement.event_log and measurement.count:
            self._log_earlier_histories()
        reason = self._reason_to_stop() if measurement.count else None
        if reason is None:
            pieces = simulator.extend((measurement, stop) for stop in self._goal.stops())
            with simulator.stoppable(lambda: measurement.count > 0), closing(pieces):
                reason = next(filter(None, (self._reason_to_stop() for _ in pieces)), "replications")
        result = self._result(simulator.stopped_by or reason or "replications")
        if not result.run.partial and simulator.options.max_seconds is None:
            simulator.stopped_by = None  # a default run that has had its few seconds is finished
        return result

    def _log_earlier_histories(self) -> None:
        """A checkpoint holds no events, so its histories are simulated again for them."""
        again = Measurement(self._measurement.case, summarised=False, forcing=self._measurement.forcing)
        self._simulator.run_aside(replace(again, event_log=self._measurement.event_log), self._measurement.count)

    def _estimator(self) -> Estimator:
        return self._measurement.estimator(self._simulator.options.confidence)

    def _precision(self) -> Precision:
        return Precision.of(self._estimator())

    def _meets(self, target: float) -> bool:
        return not Precision.is_out_of_reach(self._estimator(), target) and self._precision().meets(target)

    def _reason_to_stop(self) -> str | None:
        goal, count = self._goal, self._measurement.count
        is_judged = goal.is_look(count) or count == goal.replications
        is_precise = is_judged and goal.precision is not None and self._meets(goal.precision)
        # A default run is read for its cost and throughput too, so it goes on while a rare event unsettles them.
        if is_precise and (goal.stated or not any(unsettled_totals(self._estimator()))):
            return "precision"
        return "replications" if count == goal.replications else None

    def _status(self) -> Progress:
        goal, count = self._goal, self._measurement.count
        precision, needed = self._precision() if count else None, goal.replications or math.inf
        if goal.precision is not None and precision is not None:
            needed = min(needed, max(goal.first_look, precision.histories_for(goal.precision, count)))
        return Progress("simulating", count, count / needed, precision=precision.value if precision else None)

    def _result(self, stopped_by: str) -> Result:
        measurement, goal = self._measurement, self._goal
        estimator = self._estimator()
        precision, metrics = Precision.of(estimator), tables.system_metrics(estimator)
        judged = SystemTotal.FAILURES if precision.metric == "failures" else SystemTotal.DOWNTIME
        record = self._simulator.record(
            engine=self._simulator.engine,
            replications=measurement.count,
            partial=stopped_by == "interrupt" or (stopped_by == "time" and goal.stated),
            stopped_by="exact" if goal.is_exact else stopped_by,
            rare=measurement.forcing is not None,
            events=estimator.summary.events,
            workers=self._simulator.worker_count,
            precision=precision.value,
            precision_metric=precision.metric,
            version=__version__,
            control_variates=estimator.controlled_downtime is not None,
            effective_sample_size=estimator.effective_sample_size(judged) if measurement.forcing else None,
        )
        run = Run(**record)
        return Result(
            scenario=self._scenario,
            run=run,
            metrics=metrics,
            units=tables.units(estimator),
            blocks=tables.blocks(estimator),
            crews=tables.crews(estimator),
            stores=tables.stores(estimator),
            costs=tables.costs(estimator),
            percentiles=tables.percentiles(estimator),
            curves=tables.curves(estimator),
            warnings=(*_shortfall(run, goal, precision), *sample_notices(estimator, metrics, self._scenario.time_unit)),
        )


def _shortfall(run: Run, goal: Goal, precision: Precision) -> Iterator[Notice]:
    """A warning, if the run fell short of its goal."""
    done = histories(run.replications)
    if run.stopped_by == "interrupt":
        yield Notice("interrupted", f"The run was interrupted: these are the estimates after {done}.")
    elif goal.stated and goal.precision is not None and run.stopped_by != "precision":
        limit = f"{goal.seconds:g} s ({done})" if run.stopped_by == "time" else done
        needed = precision.histories_for(goal.precision, run.replications)
        outlook = ""
        if precision.value is not None and math.isfinite(needed):
            outlook = (
                f" The estimate of {precision.metric} stands at ±{_percent(precision.value)}; it would take about "
                f"{float(f'{needed:.2g}'):,.0f} histories."
            )
        advice = "--max-seconds" if run.stopped_by == "time" else "--replications"
        text = f"The precision of ±{_percent(goal.precision)} was not reached in {limit}.{outlook} Raise {advice}."
        yield Notice("precision_not_reached", text)
    elif run.partial:
        yield Notice(
            "time_limit", f"The limit of {goal.seconds:g} s ended the run after {done} of {goal.replications:,}."
        )


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
