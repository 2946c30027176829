"""What `release.Version` runs in its child process. It uses only what the release and today's version both offer."""

import dataclasses
import gc
import pickle
import signal
import sys
import time
from pathlib import Path

import sim
from sim.engines.compiled import CompiledEngine, prepare
from sim.engines.simpy import SimpyEngine

ENGINES = {"compiled": CompiledEngine, "simpy": SimpyEngine}
held = {}  # the plant that is being measured, and its engine, by name


def source():
    return Path(sim.__file__).resolve().parent.parent


def timed(function, *arguments, **options):
    """The processor time of a call, which other programs disturb less than they do the clock's, and its result."""
    start = time.process_time()
    result = function(*arguments, **options)
    return time.process_time() - start, result


def time_compile():
    return timed(prepare)[0]


def load(name, scenario, engine):
    plant = sim.load(scenario).plant
    held[name] = plant, ENGINES[engine](plant) if engine else None
    prepare()


def forget():
    held.clear()


def time_run(name, seed, count):
    """The seconds that histories take, with control variates as in `simulate`, and the sums of their totals' sizes."""
    seconds, histories = timed(held[name][1].run, seed, 0, count, controls=True)
    return seconds, abs(histories.rows).sum(axis=0)


def time_build(name):
    """The seconds that building the compiled engine takes, and the totals of a history."""
    plant = dataclasses.replace(held[name][0])  # a plant remembers its features once it has found them
    gc.collect()
    seconds, engine = timed(CompiledEngine, plant)
    return seconds, engine.run(1, 0, 1, controls=True).rows[0]


def outputs(scenario, runs):
    """For each run its rows, curve and log, or the error that it raised."""
    plant, results = sim.load(scenario).plant, []
    for engine, arguments, options in runs:
        try:
            histories = ENGINES[engine](plant).run(*arguments, **options)
            results.append((histories.rows, histories.down_counts, histories.log))
        except sim.RamsimError as error:
            results.append(str(error))
    return results


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends this process
    requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    while requests.peek(1):
        function, arguments = pickle.load(requests)
        answers.write(pickle.dumps(globals()[function](*arguments)))
        answers.flush()
