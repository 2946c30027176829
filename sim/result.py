"""What a simulation found, and its forms as JSON, tables and files."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sim.io
from sim.estimates.estimate import Estimate
from sim.files import write_csv, write_json
from sim.model import Scenario
from sim.model.errors import RamsimError
from sim.notebook import ShownAsTable

if TYPE_CHECKING:
    import pandas

RESULT_FORMAT = 1

Estimates = Mapping[str, Estimate]

_ESTIMATE_COLUMNS = ("mean", "low", "high", "std_error")
_GROUPS = {"units": "unit", "blocks": "block", "crews": "crew", "stores": "store", "percentiles": "metric"}
_TABLES = ("metrics", *_GROUPS, "costs", "curves")


@dataclass(frozen=True)
class Run:
    """How a result was obtained. Its `seed` and `replications` repeat it exactly."""

    engine: str  # "simpy" or "compiled"
    seed: int
    replications: int
    events: int  # units going down and coming back up
    seconds: float  # spent simulating, without start-up or compiling
    confidence: float
    partial: bool  # cut short by Ctrl-C, or by `max_seconds` before the stated replications or precision
    stopped_by: str  # "replications", "precision", "time", "interrupt", or "exact" when nothing is random
    workers: int
    precision: float | None  # relative half-width reached for `precision_metric`; None where its estimate is 0
    precision_metric: str  # "unavailability"; "failures" or "planned_stops" where outages took no time
    version: str  # of ramsim
    policy: str | None = None  # the name of the Python policy that was attached
    control_variates: bool = False  # whether one adjusted the availability, unavailability and downtime
    rare: bool = False  # whether failures were forced and weighted
    effective_sample_size: float | None = None  # of such a run, for `precision_metric`


@dataclass(frozen=True)
class Band:
    """A curve with its confidence interval at each time."""

    mean: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


@dataclass(frozen=True)
class Curves:
    """The chance that the system is up at each time, and that it has not failed up to then."""

    times: tuple[float, ...]
    availability: Band
    reliability: Band


@dataclass(frozen=True, repr=False)
class Result(ShownAsTable):
    """The estimates of one simulation. Counts, times and costs are per history, in the scenario's time unit.

    A ratio is left out when its denominator was never seen: `mtbf` without a failure, for example.

    Attributes:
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
        warnings: sentences on what the numbers cannot show. Those about the scenario are `scenario.warnings`.
    """

    _study = "run"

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
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        availability = self.metrics["availability"]
        return (
            f"<Result of {self.scenario.name!r}: availability {availability.mean:.8g} "
            f"({availability.low:.8g} to {availability.high:.8g}), {self.run.replications:,} histories>"
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data, without the scenario itself."""
        curves = self.curves
        return {
            "name": self.scenario.name,
            "time_unit": self.scenario.time_unit,
            "parameters": dict(self.scenario.parameters),
            "metrics": _plain(self.metrics),
            **{group: {name: _plain(each) for name, each in getattr(self, group).items()} for group in _GROUPS},
            "costs": _plain(self.costs),
            "curves": {
                "times": list(curves.times),
                "availability": {key: list(values) for key, values in vars(curves.availability).items()},
                "reliability": {key: list(values) for key, values in vars(curves.reliability).items()},
            },
            "warnings": list(self.warnings),
            "run": asdict(self.run),
        }

    def to_frame(self, table: str = "metrics") -> pandas.DataFrame:
        """One of the tables metrics, units, blocks, crews, stores, percentiles, costs and curves, indexed by name."""
        import pandas

        keys, columns, rows = self._table(table)
        return pandas.DataFrame(rows, columns=[*keys, *columns]).set_index(list(keys))

    def save(self, directory: str | os.PathLike[str]) -> Path:
        """Write `result.json` and a CSV file for each table, each atomically. Returns the path of `result.json`."""
        path = Path(directory) / "result.json"
        write_json(path, {"result_format": RESULT_FORMAT, **self.to_dict(), "scenario": self.scenario.to_dict()})
        for table in _TABLES:
            keys, columns, rows = self._table(table)
            table_path = path.with_name(f"{table}.csv")
            if rows or _starts_with(table_path, ",".join((*keys, *columns))):  # leave no table of an earlier result
                write_csv(table_path, (*keys, *columns), rows)
        return path

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Result:
        """Read a saved result, given its `result.json` or the folder that holds it."""
        file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
        data = _read_saved(file)
        try:
            curves = data["curves"]
            return cls(
                scenario=sim.io.load(dict(data["scenario"])),
                run=_run(data["run"]),
                metrics=_estimates(data["metrics"]),
                **{group: {name: _estimates(each) for name, each in data[group].items()} for group in _GROUPS},
                costs=_estimates(data["costs"]),
                curves=Curves(_numbers(curves["times"]), _band(curves["availability"]), _band(curves["reliability"])),
                warnings=tuple(data["warnings"]),
            )
        except KeyError as error:
            raise RamsimError(f"{file} is damaged: the key {error} is missing") from error
        except (AttributeError, TypeError, ValueError, RamsimError) as error:
            raise RamsimError(f"{file} is damaged: {error}") from error

    def _table(self, table: str) -> tuple[tuple[str, ...], tuple[str, ...], list[tuple[Any, ...]]]:
        """The names of a table's key columns and value columns, and its rows."""
        if table not in _TABLES:
            raise RamsimError(f"there is no table {table!r}; choose from {', '.join(_TABLES)}")
        if table == "curves":
            curves = self.curves
            names = tuple(name + end for name in ("availability", "reliability") for end in ("", "_low", "_high"))
            columns = (curves.times, *astuple(curves.availability), *astuple(curves.reliability))
            return ("time",), names, list(zip(*columns, strict=True))
        content = getattr(self, table)
        if table in _GROUPS:
            keys = (_GROUPS[table], "percentile" if table == "percentiles" else "metric")
            rows = [(name, key, *_cells(value)) for name, each in content.items() for key, value in each.items()]
            return keys, _ESTIMATE_COLUMNS, rows
        rows = [(name, *_cells(value)) for name, value in content.items()]
        return ("source" if table == "costs" else "metric",), _ESTIMATE_COLUMNS, rows


def _run(data: Mapping[str, Any]) -> Run:
    return Run(**{field.name: data[field.name] for field in fields(Run)})


def _cells(estimate: Estimate) -> tuple[float, ...]:
    return estimate.mean, estimate.low, estimate.high, estimate.std_error


def _plain(estimates: Estimates) -> dict[str, dict[str, float | None]]:
    return {name: estimate.to_dict() for name, estimate in estimates.items()}


def _estimates(data: Mapping[str, Any]) -> Estimates:
    return {name: Estimate.from_dict(value) for name, value in data.items()}


def _numbers(values: list[float]) -> tuple[float, ...]:
    return tuple(map(float, values))


def _band(data: Mapping[str, list[float]]) -> Band:
    return Band(_numbers(data["mean"]), _numbers(data["low"]), _numbers(data["high"]))


def _starts_with(path: Path, header: str) -> bool:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.readline().strip() == header
    except OSError:
        return False


def _read_saved(file: Path) -> dict[str, Any]:
    try:
        data = json.loads(file.read_bytes())
    except OSError as error:
        raise RamsimError(f"cannot read {file}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise RamsimError(f"{file} is not a saved result, since it is not valid JSON: {error}") from error
    if not isinstance(data, dict) or "result_format" not in data:
        raise RamsimError(f"{file} is not a saved result: it has no result_format. Results are saved with --out.")
    if data["result_format"] != RESULT_FORMAT:
        raise RamsimError(
            f"{file} has result_format {data['result_format']!r}, and this ramsim reads {RESULT_FORMAT}. "
            "Open it with a newer ramsim."
        )
    return data
