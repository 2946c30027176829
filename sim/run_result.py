"""The result of `simulate`."""

from collections.abc import Mapping
from dataclasses import dataclass

from sim.estimates.estimate import COLUMNS, Estimate, cells
from sim.estimates.tables import Curves
from sim.model import Scenario
from sim.notices import Notice
from sim.output_folder import OutputFolder, StudyFiles
from sim.results import StudyResult, StudyRun, Table

Estimates = Mapping[str, Estimate]

_GROUPS = {"units": "unit", "blocks": "block", "crews": "crew", "stores": "store", "percentiles": "metric"}
_KEYS = {
    "metrics": ("metric",),
    **{name: (key, "percentile" if name == "percentiles" else "metric") for name, key in _GROUPS.items()},
    "costs": ("source",),
}
_CURVE_COLUMNS = ("time", *(name + end for name in ("availability", "reliability") for end in ("", "_low", "_high")))
_HEADINGS = {**{name: (*keys, *COLUMNS) for name, keys in _KEYS.items()}, "curves": _CURVE_COLUMNS}


@dataclass(frozen=True, kw_only=True)
class Run(StudyRun):
    """How a simulation was run. Its `seed` and `replications` repeat it exactly.

    `stopped_by` is "replications", "precision", "time", "interrupt", or "exact" when nothing is random.
    """

    events: int  # units going down and coming back up
    workers: int
    precision: float | None  # relative half-width reached for `precision_metric`; None where its estimate is 0
    precision_metric: str  # "unavailability"; "failures" or "planned_stops" where outages took no time
    version: str  # of ramsim
    control_variates: bool = False  # whether one adjusted the availability, unavailability and downtime
    effective_sample_size: float | None = None  # of a rare-event run, for `precision_metric`


@dataclass(frozen=True, repr=False)
class Result(StudyResult):
    """The estimates of one simulation. Counts, times and costs are per history, in the scenario's time unit.

    A ratio is left out when its denominator was never seen: `mtbf` without a failure, for example.

    Attributes:
        scenario: what was simulated.
        run: how: the engine, seed, replications, seconds, what stopped it, and whether it is partial.
        metrics: availability, unavailability, end_availability, reliability, failures, planned_stops, unit_failures,
            tasks, downtime, cost, cost_rate; the ratios mtbf and mean_outage; with a demand, throughput, unserved
            and shortfall_time.
        units: for each unit failures, downtime, availability, cost; the ratios outage_share and downtime_share,
            which are its shares of the system's outages and of their length.
        blocks: for each named block availability, unavailability.
        crews: for each crew jobs, utilisation, waiting_time (of all jobs); the ratio mean_wait (of one job).
        stores: for each store requests, stock_outs, orders, mean_stock, waiting_time; the ratios fill_rate, mean_wait.
        costs: the cost by source, for the sources that the scenario has: purchase, repairs, maintenance, spares,
            holding, downtime, failures, planned_stops.
        percentiles: for downtime and cost across histories, p5, p10, p50, p90, p95 and p99.
        curves: the availability and reliability at 201 times.
        warnings: sentences on what the numbers cannot show. Those about the scenario are `scenario.warnings`.

    Example:
        >>> result = ramsim.simulate("pump_station", replications=100, seed=1)
        >>> list(result.to_frame("crews").columns)
        ['mean', 'low', 'high', 'std_error']
    """

    _files = StudyFiles(
        "run",
        "result.json",
        {f"{name}.csv": ",".join(headings) for name, headings in _HEADINGS.items()},
        charts=(
            *("availability", "reliability", "downtime", "downtime-by-component", "downtime-spread"),
            *("cost", "cost-by-unit", "cost-spread", "timeline", "outage", "chances", "unit-downtime"),
        ),
        checkpoint="run-checkpoint.json",
    )

    scenario: Scenario
    run: Run
    metrics: Estimates
    units: Mapping[str, Estimates]
    blocks: Mapping[str, Estimates]
    crews: Mapping[str, Estimates]
    stores: Mapping[str, Estimates]
    costs: Estimates
    percentiles: Mapping[str, Estimates]
    curves: Curves
    warnings: tuple[Notice, ...]

    def __repr__(self) -> str:
        availability = self.metrics["availability"]
        return (
            f"<Result of {self.scenario.title!r}: availability {availability.mean:.8g} "
            f"({availability.low:.8g} to {availability.high:.8g}), {self.run.replications:,} histories>"
        )

    def _data(self) -> dict[str, object]:
        about = {key: getattr(self.scenario, key) for key in ("name", "time_unit", "parameters")}
        return about | {key: getattr(self, key) for key in (*_HEADINGS, "run")}

    def _saves_empty(self, name: str, folder: OutputFolder) -> bool:
        return folder.is_own(folder.path / name)

    def _tables(self) -> dict[str, Table]:
        bands = (*vars(self.curves.availability).values(), *vars(self.curves.reliability).values())
        curves = Table(_CURVE_COLUMNS, list(zip(self.curves.times, *bands, strict=True)), keys=1)
        tables = {name: Table(_HEADINGS[name], self._rows(name), len(keys)) for name, keys in _KEYS.items()}
        return tables | {"curves": curves}

    def _rows(self, table: str) -> list[tuple[object, ...]]:
        content = getattr(self, table).items()
        if table in _GROUPS:
            return [(name, key, *cells(value)) for name, each in content for key, value in each.items()]
        return [(name, *cells(value)) for name, value in content]
