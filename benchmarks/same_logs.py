"""Check that both engines give the release's event logs and totals, on examples, test cases and generated scenarios.

The release's outputs and the generated scenarios are kept in the user's cache, so only the first sweep is slow.
"""

import argparse
import hashlib
import json
import pickle
import random
import shutil
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import hypothesis
import numpy as np
import pytest

import sim
from benchmarks import models
from benchmarks.release import CACHE, COMMIT, PROJECT, Version, released_source
from sim.engines.histories import Columns, CrewTotal, Histories, StoreTotal, SystemTotal, UnitTotal
from sim.model.plant import Plant
from tests.engines import strategies
from tests.engines.logs import assert_same

CHECKS = ["simpy", "compiled", "no-log"]
# The release took an age that rounding left just short of an empirical life at its word, and could leave no life.
CORRECTION = "sim/sampling/laws.py", "_count_up_to(law.values, age)", "_count_up_to(law.values, age * (1 + 1e-9))"
GENERATED_TOGETHER = 100


class Run(NamedTuple):
    """One call of an engine, as `worker.outputs` takes it."""

    engine: str
    arguments: tuple[int, int, int]  # the seed, the first history and the count
    options: dict[str, bool]


def cached(key: object, make: Callable[[], object]):
    path = CACHE / "outputs" / hashlib.sha256(repr(key).encode()).hexdigest()[:32]
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(pickle.dumps(make()))
        path.with_suffix(".part").replace(path)
    return pickle.loads(path.read_bytes())


def corrected(source: Path) -> Path:
    """A copy of the release with its one known fault mended."""
    copy, (file, wrong, right) = source.with_name("corrected"), CORRECTION
    shutil.copytree(source, copy, dirs_exist_ok=True)
    (copy / file).write_text((source / file).read_text("utf-8").replace(wrong, right), "utf-8")
    return copy


def generate(seed: int) -> list[str]:
    """Different scenarios, as JSON in which the demand file has no folder."""
    found = {}

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=3 * GENERATED_TOGETHER // 2,
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategies.scenarios())
    def collect(scenario):
        found[json.dumps(scenario).replace(json.dumps(str(strategies.DEMAND_FILE)), '"demand.csv"')] = None

    collect()
    return list(found)[-GENERATED_TOGETHER:]  # the first are the simplest


def generated() -> Iterator[dict]:
    """An endless, seeded series of different scenarios."""
    seen, recipe = set(), Path(strategies.__file__).read_bytes()
    for seed in range(sys.maxsize):
        for text in cached((recipe, seed), lambda seed=seed: generate(seed)):
            if text not in seen:
                seen.add(text)
                yield json.loads(text.replace('"demand.csv"', json.dumps(str(strategies.DEMAND_FILE))))


def scenarios(source: Path, count: int) -> Iterator[tuple[str, str | dict]]:
    """By name, the release's own files, which both versions can read, the scale plants and the generated ones."""
    for path in [*sorted(source.glob("scenarios/*.yaml")), *sorted(source.glob("tests/cases/**/*.yaml"))]:
        yield path.relative_to(source).with_suffix("").as_posix(), str(path)
    for name in models.SCALE_UNITS:
        yield f"scale/{name}", models.scale_plant(name, 40)
    for number, scenario in zip(range(count), generated(), strict=False):
        yield f"generated/{number}", scenario


def runs_for(name: str) -> dict[str, Run]:
    rng = random.Random(name)
    start = rng.getrandbits(64), rng.randrange(10**9)
    return {
        "simpy": Run("simpy", (*start, 2), {"log": True, "controls": True}),
        "compiled": Run("compiled", (*start, 16), {"log": True, "controls": True}),
        "no-log": Run("compiled", (*start, 16), {"controls": True}),
        "no-log, no controls": Run("compiled", (*start, 16), {}),
    }


def column_names(plant: Plant) -> list[str]:
    names = [total.name for total in SystemTotal]
    names += [f"{total.name} of {unit.name}" for unit in plant.units for total in UnitTotal]
    names += [f"DOWNTIME of {name}" for name, _ in plant.named_blocks]
    names += [f"{total.name} of {crew.name}" for crew in plant.crews for total in CrewTotal]
    names += [f"{total.name} of {store.name}" for store in plant.stores for total in StoreTotal]
    assert len(names) == Columns(plant).width
    return names


def rows_difference(plant: Plant, expected: Histories, actual: Histories) -> str | None:
    if expected.rows.shape != actual.rows.shape:
        return f"The rows have the shape {actual.rows.shape}, not {expected.rows.shape}."
    wrong, names = np.argwhere(~np.isclose(actual.rows, expected.rows, rtol=1e-9, atol=1e-9)), column_names(plant)
    lines = [
        f"row {row}, {names[column]}: expected {expected.rows[row, column]}, actual {actual.rows[row, column]}"
        for row, column in wrong[:8]
    ]
    if lines:
        return "\n".join([f"{len(wrong)} totals differ:", *lines])
    return None if np.array_equal(expected.down_counts, actual.down_counts) else "The availability curves differ."


def difference(plant: Plant, expected: tuple | str, actual: tuple | str) -> str | None:
    if isinstance(expected, str) or isinstance(actual, str):
        one, other = (each if isinstance(each, str) else "no error" for each in (expected, actual))
        return None if one == other else f"expected: {one}\nactual:   {other}"
    expected, actual = Histories(*expected), Histories(*actual)
    found = rows_difference(plant, expected, actual)
    if expected.log is not None and actual.log is not None:
        try:
            assert_same(plant, expected, Histories(expected.rows, expected.down_counts, actual.log))
        except pytest.fail.Exception as parting:
            return str(parting)
    elif expected.log is not None and actual.log is None:
        return "There is no log."
    return found


def differences(name, scenario, checks, released, present, tally) -> Iterator[tuple[str, Run, str]]:
    """The check, the run and the description of each difference on one scenario."""
    plant = sim.load(scenario).plant
    runs = {check: run for check, run in runs_for(name).items() if check.split(",")[0] in checks}
    key = released.call("source").name, repr(scenario).replace(str(PROJECT), "")
    for check, run in runs.items():
        plain = [tuple(run)]
        expected = cached((key, plain), lambda plain=plain: released.call("outputs", scenario, plain)[0])
        with_log = [tuple(run._replace(options=run.options | {"log": True}))] if check == "no-log" else []
        try:
            actual, *logged = present.call("outputs", scenario, plain + with_log)
        except ChildProcessError as error:
            sys.exit(f"{name}, {check}: {error}\n{json.dumps(scenario)}\n{run}")
        tally["runs"] += 1
        tally["runs that end in an error"] += isinstance(expected, str)
        tally["log entries"] += 0 if isinstance(expected, str) or expected[2] is None else len(expected[2])
        if found := difference(plant, expected, actual):
            yield check, run, found
        elif logged and not isinstance(actual, str) and (found := difference(plant, actual, logged[0])):
            yield check, run, f"With a log (actual) and without (expected): {found}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these, such as gas_plant, mixed, scale or generated/17")
    parser.add_argument("--count", type=int, default=1000, help="of generated scenarios")
    parser.add_argument("--engine", choices=["simpy", "compiled"], help="only this one")
    parser.add_argument("--check", choices=CHECKS, action="append", help="only this one; it may be given again")
    parser.add_argument("--show", type=int, default=3, help="how many differences to print in full")
    parser.add_argument("--as-released", action="store_true", help="without the correction to empirical lives")
    options = parser.parse_args()
    checks = [c for c in options.check or CHECKS if options.engine in (None, "simpy" if c == "simpy" else "compiled")]
    if (source := released_source()) is None:
        return
    start, tally, failed = time.perf_counter(), Counter(), []
    with Version(source if options.as_released else corrected(source)) as released, Version(PROJECT) as present:
        for name, scenario in scenarios(source, options.count):
            if options.names and not any(f"/{wanted}/" in f"/{name}/" for wanted in options.names):
                continue
            tally["scenarios"] += 1
            for check, run, found in differences(name, scenario, checks, released, present, tally):
                failed.append(f"{name} ({check})")
                if len(failed) <= options.show:
                    print(f"\n{failed[-1]}\n{json.dumps(scenario)}\n{run}\n{found}", flush=True)
    if not tally["runs"]:
        sys.exit("No scenario and check match these options.")
    print(*(f"{count:,} {what}" for what, count in tally.items()), f"{time.perf_counter() - start:.0f} s", sep=", ")
    if failed:
        sys.exit(f"{len(failed)} runs differ from commit {COMMIT}: {', '.join(failed[:40])}")
    print(f"As commit {COMMIT} in: {', '.join(checks)}")


if __name__ == "__main__":
    main()
