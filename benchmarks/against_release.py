"""The engines' speed against the release's, with a target for each ratio.

Each version runs on one core in a process of its own. They take turns, each figure is the best of its rounds in
processor time, and the two must give the same totals. A missed target is shown; only different totals are an error.
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import models
from benchmarks.release import COMMIT, PROJECT, Version, released_source

SECONDS_EACH = 0.02
PARTS = ["histories", "scale", "build", "simpy", "compile"]
MODELS = [*models.REAL_PLANTS, *models.SIMPLE_PLANTS, *models.SCALE_UNITS]


class Comparison:
    """Measures both versions, and prints a line for each figure. Every pair has the release's figure first."""

    def __init__(self, source: Path, versions: tuple[Version, Version], rounds: int, chosen: list[str]) -> None:
        self.source, self.versions, self.rounds, self.chosen = source, versions, rounds, chosen
        self.missed: list[str] = []

    def histories(self) -> None:
        self._rates("compiled", dict.fromkeys(models.REAL_PLANTS, 2) | dict.fromkeys(models.SIMPLE_PLANTS, 1))

    def simpy(self) -> None:
        self._rates("simpy", dict.fromkeys([*models.REAL_PLANTS, *models.SIMPLE_PLANTS], 1))

    def scale(self) -> None:
        sizes = {name: units for name, units in models.SCALE_UNITS.items() if name in self.chosen}
        if sizes:
            heading("Time for a history at ten times the units, as a multiple", "")
        for name, units in sizes.items():
            plants = {f"{name}, {count:,} units": models.scale_plant(name, count) for count in (units, 10 * units)}
            small, large = self._seconds_per_history(plants, "compiled")
            growth, note = large / small, f"the larger takes {1e3 * large[1]:.3g} ms, and took {1e3 * large[0]:.3g}"
            self._show(f"{name}, from {units} units", growth, None, growth[1] <= 20, "at most 20", note)

    def build(self) -> None:
        heading("Milliseconds to build the compiled engine", "ratio")
        plants = {"20,000 units": models.series_of_pairs(10_000), "gas_plant": "gas_plant", "A": models.definition("A")}
        for name, scenario in plants.items():
            is_large = name not in MODELS
            self._ask("load", name, scenario, None)
            best = np.full(2, math.inf)
            for _ in range(min(self.rounds, 5) if is_large else self.rounds):
                seconds, totals = zip(*self._ask("time_build", name), strict=True)
                require_agreement(name, *totals)
                best = np.minimum(best, seconds)
            self._ask("forget")
            ratio = best[1] / best[0]
            self._show(f"build {name}", 1e3 * best, ratio, ratio <= 0.25, "at most 0.25" if is_large else "")

    def compile(self) -> None:
        heading("Seconds for the one-time compile", "")
        seconds = []
        for source in (self.source, PROJECT):
            with tempfile.TemporaryDirectory() as empty, Version(source, empty) as version:
                seconds.append(version.call("time_compile"))
        self._show("compile", seconds, None, seconds[1] < 60, "under 60")

    def _rates(self, engine: str, targets: dict[str, int]) -> None:
        if names := [name for name in targets if name in self.chosen]:
            heading(f"Histories a second, {engine} engine, with control variates", "ratio")
        for name in names:
            [seconds] = self._seconds_per_history({name: models.definition(name)}, engine)
            ratio = seconds[0] / seconds[1]
            self._show(f"{engine} {name}", 1 / seconds, ratio, ratio >= targets[name], f"at least {targets[name]}")

    def _seconds_per_history(self, plants: dict[str, dict | str], engine: str) -> np.ndarray:
        """A pair for each plant."""
        counts = {}
        for name, scenario in plants.items():
            self._ask("load", name, scenario, engine)
            counts[name] = [histories_for(version, name) for version in self.versions]
            require_agreement(name, *(totals for _, totals in self._ask("time_run", name, 1, min(counts[name]))))
        best = np.full((len(plants), 2), math.inf)
        for _ in range(self.rounds):
            for row, name in enumerate(plants):
                # The work in a history varies, so two versions of like speed must simulate the same histories.
                pair = counts[name] if max(counts[name]) > 8 * min(counts[name]) else [max(counts[name])] * 2
                for column, (version, count) in enumerate(zip(self.versions, pair, strict=True)):
                    best[row, column] = min(best[row, column], version.call("time_run", name, 1, count)[0] / count)
        self._ask("forget")
        return best

    def _ask(self, function: str, *arguments: object) -> list:
        return [version.call(function, *arguments) for version in self.versions]

    def _show(self, name: str, pair, ratio: float | None, is_met: bool, target: str, note: str = "") -> None:
        figures = "".join(f"{figure:>12,.0f}" if figure >= 100 else f"{figure:>12.3g}" for figure in pair)
        verdict = target and ("met" if is_met else "MISSED")
        line = f"  {name:58}{figures}{f'{ratio:.2f}' if ratio else '':>8}  {target:14}{verdict:8}{note}"
        print(line.rstrip(), flush=True)
        if verdict == "MISSED":
            self.missed.append(name)


def heading(title: str, ratio: str) -> None:
    print(f"\n{title:60}{COMMIT:>12}{'today':>12}{ratio:>8}  target")


def histories_for(version: Version, name: str) -> int:
    count = 1
    version.call("time_run", name, 1, count)
    while (seconds := version.call("time_run", name, 1, count)[0]) < SECONDS_EACH / 4:
        count *= 4
    return math.ceil(count * SECONDS_EACH / seconds)


def require_agreement(name: str, released: np.ndarray, present: np.ndarray) -> None:
    if released.shape != present.shape or not np.allclose(present, released, rtol=1e-8, atol=1e-8):
        sys.exit(f"{name}: the totals differ from those of commit {COMMIT}. `make same-logs` can show where.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help=f"parts ({', '.join(PARTS)}) and models ({', '.join(MODELS)})")
    parser.add_argument("--rounds", type=int, default=40)
    options = parser.parse_args()
    if unknown := [name for name in options.only if name not in PARTS + MODELS]:
        parser.error(f"no part or model is called {', '.join(unknown)}")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    chosen = [name for name in MODELS if name in options.only]
    parts = [part for part in PARTS if part in options.only] or (["histories", "scale"] if chosen else PARTS)
    if (source := released_source()) is None:
        return
    with Version(source) as released, Version(PROJECT) as present:
        comparison = Comparison(source, (released, present), options.rounds, chosen or MODELS)
        for part in parts:
            getattr(comparison, part)()
    print("\nThe two versions gave the same totals in every run that was compared.")
    print(f"Missed: {'; '.join(comparison.missed)}." if comparison.missed else "Every target above is met.")


if __name__ == "__main__":
    main()
