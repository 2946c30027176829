"""On generated scenarios, `solve` either refuses or agrees with the compiled engine."""

import random
from collections import Counter

from hypothesis import HealthCheck, given, settings

import sim
from analysis.exact import NoExactMethod, solve
from tests.engines.strategies import scenarios

HISTORIES = 20_000
CONFIDENCE = 1 - 1e-7  # for some thousands of comparisons


def compare(scenario, result, histories=HISTORIES):
    simulated = sim.simulate(
        scenario, replications=histories, seed=1, engine="compiled", workers=1, confidence=CONFIDENCE
    ).metrics
    for name, value in result.metrics.items():
        if name in simulated:
            estimate = simulated[name]
            # A history too rare to have been drawn can move a mean that showed no spread.
            unseen = 20 * abs(estimate.mean) / histories if estimate.high - estimate.low <= 1e-9 * estimate.mean else 0
            slack = value.error_bound + 1e-9 * abs(value.mean) + unseen
            assert estimate.low - slack <= value.mean <= estimate.high + slack, (
                name,
                result.method,
                scenario.to_dict(),
            )


class Builder:
    """Scenarios made of the parts that the method for independent parts covers, and of near misses."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.components, self.tasks, self.shocks = {}, [], []

    def life(self):
        scale = self.pick([30, 55.5, 120])
        return self.pick(
            [
                {"exponential": {"mean": scale}},
                {"weibull": {"shape": self.pick([0.8, 1.5, 3]), "scale": scale}},
                {"lognormal": {"mean": scale, "sd": scale / 2}},
                {"gamma": {"shape": 2.5, "scale": scale / 2}},
                {"normal": {"mean": scale, "sd": scale / 2}},
                {"gompertz": {"a": 0.3, "c": 0.015}},
            ]
        )

    def time(self):
        times = [{"exponential": {"mean": 6}}, {"uniform": {"low": 1, "high": 9}}, {"empirical": {"values": [0, 2, 7]}}]
        return self.pick([0, 3, 4.7, {"triangular": {"low": 1, "mode": 2, "high": 8}}, *times])

    def restores(self):
        return self.pick(["new", "minimal", {"keep_age": 0.5}, {"keep_added_age": 0.4}])

    def task(self, name, **keys):
        self.tasks.append({"units": [name], **keys})

    def when(self):
        return self.pick([{"every": 20}, {"every": 25, "first": 0}, {"at": [20, 47.3, 100]}])

    def known_ages(self, name):
        repairs = [{}, {"repair": {"restores": "minimal", "cost": 2}}]
        modes = {f"m{i}": {"life": self.life(), **self.pick(repairs)} for i in range(self.pick([1, 2]))}
        for _ in range(self.pick([0, 1, 1, 2])):
            when = self.pick([self.when(), self.when() | {"if_age_above": 30}, {"at_age": 24}])
            self.task(name, **when, do={"time": self.pick([0, 0, 5]), "cost": 3, "restores": self.restores()})
        return {"modes": modes, "age": self.pick([0, 28])}

    def instantly_renewed(self, name):
        if self.pick([0, 1]):
            self.task(name, **self.when(), do={"time": self.pick([0, 5]), "cost": 3})
        kinds = ["new", "minimal", {"keep_added_age": 0.4}]
        return {"modes": {m: {"life": self.life(), "repair": {"restores": self.pick(kinds), "cost": 2}} for m in "xy"}}

    def renewed(self, name):
        replaced = self.pick([0, 1])
        if replaced:
            self.task(name, at_age=self.pick([20, 33.3]), do={"time": self.pick([0, 5, self.time()]), "cost": 1})
        return {
            "life": self.life(),
            "repair": {"time": self.time(), "cost": 4},
            "age": self.pick([0, 15 - 15 * replaced]),
        }

    def memoryless(self, name):
        lives = {"x": {"exponential": {"mean": 50}}, "y": {"exponential": {"mean": 90}}}
        jobs = {m: {"time": self.time(), "cost": self.pick([1, 9]), "restores": self.restores()} for m in lives}
        return {"modes": {m: {"life": lives[m], "repair": jobs[m]} for m in lives}}

    def tested(self, name):
        self.task(name, **self.when(), test={"time": self.pick([0, 0, 2]), "finds": self.pick([1, 0.6]), "cost": 1})
        if self.pick([0, 1]):
            self.task(name, at=[68], do={"time": self.pick([0, 3]), "cost": 5})
        return {"life": self.life(), "hidden": True, "repair": {"time": self.pick([0, 4]), "cost": 6}}

    def member(self, name):
        kind = self.pick(
            [self.known_ages, self.instantly_renewed, self.renewed, self.memoryless, self.tested] * 2 + [0] * 3
        )
        if kind:
            self.components[name] = kind(name) | {
                "count": self.pick([1, 1, 2]),
                "capacity": self.pick([3, 5]),
                "price": 2,
            }
            return {self.pick(["parallel", "series"]): [name]}
        return self.pick([self.standby, self.sharing, self.struck])(name)

    def standby(self, name):
        start = {"success": self.pick([1, 0.8]), "time": self.pick([0, self.time()])}
        self.components[name] = {"life": self.life(), "count": 3, "start": start}
        return {"standby": {"of": [name]}}

    def sharing(self, name):
        self.components |= {name: {"life": self.life()}, f"{name}2": {"life": self.life()}}
        model = self.pick(["tampered", "accelerated"])
        return {"load_sharing": {"of": [name, f"{name}2"], "load": 1.5, "exponent": 1.2, "model": model}}

    def struck(self, name):
        self.components[name] = {
            "life": {"exponential": {"mean": 70}},
            "count": 3,
            "hidden": True,
            "repair": {"cost": 4},
        }
        self.task(name, **self.when(), test={"cost": 1})
        self.shocks.append({"units": [name], "interval": {"exponential": {"mean": 150}}})
        return {"k_of_n": {"k": 2, "of": [name]}}

    def scenario(self):
        blocks = {f"block_{name}": self.member(name) for name in "abc"[: self.pick([1, 1, 2, 3])]}
        names = list(blocks)
        systems = [{"series": names}, {"parallel": names}, {"k_of_n": {"k": min(2, len(names)), "of": names}}]
        document = {"format": 1, "horizon": 100, "warm_up": self.pick([0, 0, 20, 31.4]), "blocks": blocks}
        if self.pick([0, 1]) and all("capacity" in component for component in self.components.values()):
            document["demand"] = 6
        else:
            for component in self.components.values():
                component.pop("capacity", None)
        document |= {"components": self.components, "maintenance": self.tasks, "common_causes": self.shocks}
        costs = self.pick([{"downtime": 2}, {"failure": 5, "planned_stop": 3}])
        return sim.load(document | {"system": self.pick(systems), "costs": costs})


def test_scenarios_of_independent_parts(seeds=range(100)):
    answered, methods = Counter(), ""
    for seed in seeds:
        scenario = Builder(seed).scenario()
        try:
            result = solve(scenario)
        except NoExactMethod:
            continue
        compare(scenario, result)
        answered.update(list(result.metrics))
        methods += result.method
    assert answered["unavailability"] >= 70
    assert min(answered[name] for name in ["reliability", "failures", "planned_stops", "cost", "unserved"]) >= 15
    assert all(word in methods for word in ["diagram", "renewal", "proof tests", "cold standby", "load sharing"])


def test_scenarios_with_every_feature(examples=200):
    answered = []

    @settings(
        derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck), max_examples=examples
    )
    @given(scenarios())
    def refuses_or_is_right(document):
        scenario = sim.load(document)
        try:
            result = solve(scenario)
        except NoExactMethod:
            return
        compare(scenario, result, 4000)
        answered.append(result.method)

    refuses_or_is_right()
    assert answered
