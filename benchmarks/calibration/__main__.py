"""Measure how often ramsim's intervals and verdicts are right. Exits with 1 if a threshold is missed."""

import argparse
import multiprocessing
import os
import sys
import zlib
from functools import partial
from pathlib import Path

import ramsim
from benchmarks.calibration import records, tables
from benchmarks.calibration.generation import FAMILIES, plant
from benchmarks.calibration.records import Trial
from benchmarks.calibration.trials import KINDS, carry_out_all
from benchmarks.calibration.truth import CACHE


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calibration", description=__doc__)
    add = parser.add_argument
    add("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES), metavar="FAMILY", help=", ".join(FAMILIES))
    add("--kinds", nargs="+", choices=KINDS, default=list(KINDS), metavar="KIND", help=", ".join(KINDS))
    add("--plants", type=int, default=25, help="in each family (default 25)")
    add("--seeds", type=int, help="for each plant (default 1 to 8, by the kind)")
    add("--plant-seed", type=int, default=0, help="another number draws other plants and other histories")
    add("--patience", type=float, default=1.0, help="multiplies the time limits of compare, validate and --rare")
    add("--processes", type=int, default=os.cpu_count(), help="default: one for each core")
    add("--records", type=Path, default=CACHE / "records.jsonl", help="the file that each record is added to")
    add("--misses", action="store_true", help="list each miss and wrong verdict")
    add("--show", nargs=2, metavar=("FAMILY", "NUMBER"), help="print a plant as YAML, with its true values")
    add("--rare-variant", action="store_true", help="with --show, print that variant")
    earlier = parser.add_mutually_exclusive_group().add_argument
    earlier("--resume", action="store_true", help="run only the trials that have no record yet")
    earlier("--read", action="store_true", help="run nothing, and report the records that there are")
    found = parser.parse_args()
    if found.show and not (found.show[0] in FAMILIES and found.show[1].isdecimal()):
        parser.error(f"--show takes a family and a whole number; the families are {', '.join(FAMILIES)}")
    if min(found.plants, found.processes, found.patience, 1 if found.seeds is None else found.seeds) <= 0:
        parser.error("--plants, --seeds, --processes and --patience must be above 0")
    return found


def show(family: str, number: int, seed: int, rare: bool) -> None:
    found = plant(family, number, seed, rare=rare)
    print(f"# {found.hidden_share:.0%} of {found.metric} is hidden, in about {found.chance:.0e} of the histories")
    for design, known in found.truths.items():
        print(f"# design {design}:", ", ".join(f"{metric} {truth.value:.8g}" for metric, truth in known.items()))
    print(ramsim.to_yaml(found.scenario), end="")


def chosen_trials(options: argparse.Namespace, family: str, number: int) -> list[Trial]:
    """Each has a seed of its own: plants that shared a seed and a unit's name would miss together."""
    trials = []
    for kind in options.kinds:
        first = zlib.crc32(f"{kind} {family} {number} {options.plant_seed}".encode())
        seeds = range(first, first + (options.seeds or KINDS[kind].seeds))
        trials += [Trial(kind, family, number, seed, options.plant_seed) for seed in seeds]
    return trials


def run(by_plant: list[list[Trial]], options: argparse.Namespace) -> None:
    ramsim.simulate("panel", replications=2, engine="compiled")  # so that the processes do not each compile
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with multiprocessing.get_context("spawn").Pool(options.processes) as pool:
        work = pool.imap_unordered(partial(carry_out_all, patience=options.patience), by_plant)
        for done, found in enumerate(work, 1):
            for record in found:
                records.append(options.records, record)
            print(f"{done} of {len(by_plant)} plants", end="\r" if done < len(by_plant) else "\n", file=sys.stderr)


def main() -> int:
    options = arguments()
    if options.show:
        show(options.show[0], int(options.show[1]), options.plant_seed, options.rare_variant)
        return 0
    # By number first, so that an interrupted run has some plants of every family.
    by_plant = [chosen_trials(options, family, n) for n in range(options.plants) for family in options.families]
    if not options.read:
        done = records.read(options.records) if options.resume else {}
        run([left for trials in by_plant if (left := [each for each in trials if each not in done])], options)
    saved, wanted = records.read(options.records), [trial for trials in by_plant for trial in trials]
    found = [saved[trial] for trial in wanted if trial in saved]
    failed = list(tables.shortfalls(found))
    if len(found) < len(wanted):
        failed.append(f"Only {len(found):,} of {len(wanted):,} trials have a record; --resume runs the rest.")
    print(tables.report(found), end="\n\n")
    if options.misses:
        print(*tables.misses(found), sep="\n", end="\n\n")
    print("\n".join(f"- {each}" for each in failed) or "Every threshold is met.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
