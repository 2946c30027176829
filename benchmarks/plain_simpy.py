"""The yardstick: models A and B as a SimPy user would write them, with nothing that they do not need."""

import random

import simpy

HORIZON = 87_600


class Line:
    """Groups of units in series. A group is down while more than one of its units is."""

    def __init__(self, env, groups):
        self.env = env
        self.failed = [0] * groups
        self.groups_down = 0
        self.down_since = self.downtime = 0.0
        self.events = 0

    def fail(self, group):
        self.events += 1
        self.failed[group] += 1
        if self.failed[group] == 2:
            self.groups_down += 1
            if self.groups_down == 1:
                self.down_since = self.env.now

    def restore(self, group):
        self.events += 1
        self.failed[group] -= 1
        if self.failed[group] == 1:
            self.groups_down -= 1
            if not self.groups_down:
                self.downtime += self.env.now - self.down_since


def unit_of_pair(env, rng, line, pair):
    while True:
        yield env.timeout(rng.weibullvariate(1000, 1.5))
        line.fail(pair)
        yield env.timeout(rng.lognormvariate(2, 0.5))
        line.restore(pair)


def pump(env, rng, line, crew):
    while True:
        yield env.timeout(rng.expovariate(1 / 1000))
        line.fail(0)
        with crew.request() as request:
            yield request
            yield env.timeout(rng.expovariate(1 / 50))
        line.restore(0)


def simulate_history(model: str, rng: random.Random) -> tuple[float, int]:
    """The unavailability and the events of one history."""
    env = simpy.Environment()
    if model == "A":
        line = Line(env, 10)
        for pair in 2 * list(range(10)):
            env.process(unit_of_pair(env, rng, line, pair))
    else:
        line, crew = Line(env, 1), simpy.Resource(env)
        for _ in range(3):
            env.process(pump(env, rng, line, crew))
    env.run(until=HORIZON)
    return (line.downtime + (HORIZON - line.down_since if line.groups_down else 0)) / HORIZON, line.events
