"""The yardstick: tests/cases/series_of_pairs.yaml as a SimPy user would write it, with nothing it does not need."""

import random

import simpy

PAIRS = 10
HORIZON = 87_600
WARM_UP = 8_760


class Line:
    """Pairs of units in series. It is down while both units of any pair are."""

    def __init__(self, env, rng):
        self.env = env
        self.rng = rng
        self.running = [2] * PAIRS
        self.pairs_down = 0
        self.down_since = 0.0
        self.downtime = 0.0
        self.failures = 0
        self.events = 0
        for pair in range(PAIRS):
            env.process(self.unit(pair))
            env.process(self.unit(pair))

    def unit(self, pair):
        while True:
            yield self.env.timeout(self.rng.weibullvariate(1000, 1.5))
            self.events += 1
            self.running[pair] -= 1
            if not self.running[pair]:
                self.pairs_down += 1
                if self.pairs_down == 1:
                    self.down_since = self.env.now
                    self.failures += self.env.now > WARM_UP

            yield self.env.timeout(self.rng.lognormvariate(2, 0.5))
            self.events += 1
            if not self.running[pair]:
                self.pairs_down -= 1
                if not self.pairs_down:
                    self.end_outage()
            self.running[pair] += 1

    def end_outage(self):
        self.downtime += max(0.0, self.env.now - max(self.down_since, WARM_UP))


def simulate_history(rng: random.Random) -> tuple[float, int, int]:
    """The unavailability, system failures and events of one history."""
    env = simpy.Environment()
    line = Line(env, rng)
    env.run(until=HORIZON)
    if line.pairs_down:
        line.end_outage()
    return line.downtime / (HORIZON - WARM_UP), line.failures, line.events
