"""Valid scenarios that mix every feature of the format, as mappings for `sim.io.load`.

Lives are about 10 and horizons about 30, so a history is short and busy. Many times are fixed and on a coarse grid, so
that events tie; the grid of 0.1 gives ties that hold only to within rounding.
"""

from dataclasses import dataclass, field
from pathlib import Path

from hypothesis import strategies as st

DEMAND_FILE = Path(__file__).with_name("demand.csv")

UNBOUNDED_LIVES = [
    {"exponential": {"mean": 8}},
    {"exponential": {"rate": 0.05}},
    {"weibull": {"shape": 2, "scale": 10}},
    {"weibull": {"shape": 0.7, "scale": 12}},
    {"power_law": {"rate": 0.02, "shape": 1.6}},
    {"additive_weibull": {"a": 0.05, "b": 0.6, "c": 0.07, "d": 2.5}},
    {"lognormal": {"mu": 2, "sigma": 0.6}},
    {"lognormal": {"mean": 12, "sd": 9}},
    {"gamma": {"shape": 2.5, "scale": 4}},
    {"normal": {"mean": 12, "sd": 8}},
    {"gompertz": {"a": 1.5, "c": 0.05}},
]
BOUNDED_LIVES = [{"uniform": {"low": 2, "high": 14}}, {"triangular": {"low": 1, "mode": 6, "high": 15}}]
DISCRETE_LIVES = [4, 6, 3, 10, 3.3, {"empirical": {"values": [3, 4, 8]}}]
FIXED_DURATIONS = [0, 1, 2, 0.5, 4, 0.3, {"empirical": {"values": [0, 1, 3]}}]
RANDOM_DURATIONS = [
    {"exponential": {"mean": 1.5}},
    {"lognormal": {"mean": 2, "sd": 1}},
    {"weibull": {"shape": 1.5, "scale": 1}},
    {"gamma": {"shape": 0.8, "scale": 2}},
    {"normal": {"mean": 1, "sd": 2}},
    {"uniform": {"low": 0, "high": 3}},
    {"triangular": {"low": 0.5, "mode": 1, "high": 4}},
]
ABSENT = "absent"  # a component with a count of 0
PERIODS = [4, 2, 3, 6, 5, 1.1, 3.3]
MATRICES = {
    2: [[[0.6, 0.4], [0, 1]], [[0, 1], [1, 0]], [[0.9, 0.1], [0.3, 0.7]]],
    3: [[[0.5, 0.3, 0.2], [0, 0.6, 0.4], [0, 0, 1]], [[0, 1, 0], [0, 0, 1], [0.5, 0, 0.5]]],
}


def scenarios():
    return st.composite(lambda draw: _Builder(draw).scenario())()


@dataclass
class _Builder:
    draw: object
    components: dict = field(default_factory=dict)
    component_of: dict = field(default_factory=dict)  # by unit
    blocks: dict = field(default_factory=dict)
    crews: dict = field(default_factory=dict)
    stores: dict = field(default_factory=dict)
    on_standby: set = field(default_factory=set)  # components
    with_factor: set = field(default_factory=set)  # components whose hazard is scaled

    def pick(self, *options):
        return options[self.draw(st.integers(0, len(options) - 1))]

    def one_in(self, n):
        return self.draw(st.integers(1, n)) == n

    def some(self, options, most):
        left = list(options)
        count = self.draw(st.integers(1, min(most, len(left))))
        return [left.pop(self.draw(st.integers(0, len(left) - 1))) for _ in range(count)]

    def maybe(self, **choices):
        """Each key half of the time, with one of its choices."""
        return {key: self.pick(*options) for key, options in choices.items() if self.one_in(2)}

    def listed(self, members):
        """The same members, at times with a component's name for all its units, or with one that has no units."""
        members = list(members)
        for name in self.components:
            units = [unit for unit, owner in self.component_of.items() if owner == name]
            if not units:
                if self.one_in(2):
                    members.insert(self.pick(0, len(members)), name)
            elif name not in units and all(unit in members for unit in units) and not self.one_in(3):
                members = [name if member == units[0] else member for member in members if member not in units[1:]]
        return members

    def scenario(self):
        self.on_grid = self.one_in(2)
        self.is_crowded = self.one_in(3)  # every job needs a crew, and most a spare, so queues form
        self.has_demand = self.one_in(3)
        self.name_units()
        system = self.system()
        self.add_conditions()
        for name in self.components:
            self.describe(name)
        optional = {
            "maintenance": [self.task() for _ in range(self.pick(0, 1, 2, 3, 4))],
            "common_causes": [self.shock() for _ in range(self.pick(0, 0, 1, 2))],
            "blocks": self.blocks,
            "crews": self.crews,
            "stores": self.stores,
            "demand": self.has_demand and self.demand(),
        }
        return {
            "format": 1,
            "horizon": self.pick(24, 12, 33, 40),
            "warm_up": self.pick(0, 0, 4, 6.6),
            "ageing_when_down": not self.one_in(3),
            "components": self.components,
            "system": system,
            "costs": {"downtime": 3, "failure": 70, "planned_stop": 11},
            **{key: value for key, value in optional.items() if value},
        }

    def name_units(self):
        for name in "abcd"[: self.pick(1, 2, 3, 4)]:
            count = self.pick(None, 2, 3, 1)
            self.components[name] = {"count": count} if count else {}
            for unit in [f"{name}.{number + 1}" for number in range(count)] if count else [name]:
                self.component_of[unit] = name
        if self.one_in(4):
            self.components[ABSENT] = {"count": 0}

    def system(self):
        units = self.draw(st.permutations(list(self.component_of)))
        parts = []
        while units:
            size = self.pick(2, 3, 1, 4)
            parts += self.group(units[:size])
            units = units[size:]
        while len(parts) > 1:
            size = self.pick(2, 3, 5)
            parts = [*parts[size:], self.combine(parts[:size])]
        return parts[0]

    def group(self, units):
        """These units alone, on standby, sharing a load, or both. With a demand, no output may count twice."""
        kind = self.pick("plain", "standby", "sharing", "standby" if self.has_demand else "both")
        owners = {self.component_of[unit] for unit in units}
        parts = []
        if kind in ("standby", "both"):
            self.on_standby |= owners
            parts.append({"standby": {"of": self.listed(units), "need": self.pick(*range(1, max(len(units), 2)))}})
        if kind in ("sharing", "both"):
            model = self.pick("tampered", "accelerated")
            if model == "tampered":
                self.with_factor |= owners
            k = self.pick(*range(1, len(units) + 1))
            load = {"load": self.pick(2, 1), "exponent": self.pick(1, 0.5, 1.5), "model": model}
            parts.append({"load_sharing": {"of": self.listed(units), "k": k, **load}})
        return parts or units

    def combine(self, members):
        if not self.has_demand and self.one_in(3):
            shared = self.pick(*self.component_of, *self.blocks)
            members = members if shared in members else [*members, shared]
        kind = self.pick("parallel", "series", "k_of_n", "network")
        if kind == "network":
            block = {"network": {"links": self.links([self.named(member) for member in members])}}
        elif kind == "k_of_n":
            block = {"k_of_n": {"k": self.pick(*range(1, len(members) + 1)), "of": self.listed(members)}}
        else:
            block = {kind: self.listed(members)}
        return self.named(block) if self.one_in(3) else block

    def named(self, block):
        if isinstance(block, str):
            return block
        name = f"block{len(self.blocks)}"
        self.blocks[name] = block
        return name

    def links(self, members):
        """Every member lies on a path from inlet to outlet; further links may run backwards."""
        links = set()
        for position, member in enumerate(members):
            links.add((self.pick("in", *members[:position]), member))
            links.add((member, self.pick("out", *members[position + 1 :])))
        if self.one_in(2):
            links.add((members[-1], members[0]))
        return [list(link) for link in sorted(links)]

    def add_conditions(self):
        states = {name: self.pick(2, 3) for name in self.components if self.one_in(3)}
        for name, size in states.items():
            self.with_factor.add(name)
            condition = {"every": self.pick(*PERIODS), "weight": self.pick(0.5, -0.4), "initial": self.pick(0, 1)}
            leaders = [unit for unit, owner in self.component_of.items() if owner in states and owner != name]
            if leaders and not self.one_in(3):
                leader = condition["depends_on"] = self.pick(*leaders)
                matrices = [self.pick(*MATRICES[size]) for _ in range(states[self.component_of[leader]])]
                condition["transitions"] = matrices
            else:
                condition["transitions"] = self.pick(*MATRICES[size])
            self.components[name]["condition"] = condition

    def describe(self, name):
        component = self.components[name]
        if self.one_in(3):
            component["modes"] = {mode: self.mode(name) for mode in ["wear", "leak", "jam"][: self.pick(2, 3)]}
        else:
            component |= self.mode(name)
        component |= self.maybe(age=[1, 2.5], price=[100])
        if name in self.on_standby:
            component |= self.maybe(dormancy=[0.5, 1, 0.1])
            if not self.one_in(3):
                component["start"] = {"time": self.duration(), "success": self.pick(1, 0.6)}
        if self.has_demand and (name == "a" or not self.one_in(4)):
            component["capacity"] = self.pick(2, 1, 3.5, 0.1)

    def mode(self, component):
        lives = UNBOUNDED_LIVES + BOUNDED_LIVES
        if component not in self.with_factor:
            lives = DISCRETE_LIVES if self.on_grid and not self.one_in(4) else lives + DISCRETE_LIVES
        mode = {"life": self.pick(*lives), "hidden": self.one_in(4)}
        if not self.one_in(10):
            mode["repair"] = self.job(may_keep_all=mode["life"] in UNBOUNDED_LIVES)
        return mode

    def duration(self):
        return self.pick(*FIXED_DURATIONS, *([] if self.on_grid else RANDOM_DURATIONS))

    def work(self):
        work = {"time": self.duration(), "cost": self.pick(5, 13, 0)}
        if self.is_crowded or self.one_in(2):
            work["crew"] = self.pick("fitters", "fitters", "riggers")
            if work["crew"] not in self.crews:
                self.crews[work["crew"]] = {"size": self.pick(1, 1, 2)}
            work |= self.maybe(priority=[1, -1, 2])
        return work

    def job(self, may_keep_all=True):
        """A life with an upper bound would fail for ever if repairs let its age creep up to the bound."""
        restores = ["new", "new", {"keep_age": 0.5}] + may_keep_all * ["minimal", {"keep_added_age": 0.5}]
        job = self.work() | {"restores": self.pick(*restores)}
        if self.is_crowded != self.one_in(4):
            job["spare"] = self.pick("kits", "kits", "seals")
            if job["spare"] not in self.stores:
                self.stores[job["spare"]] = self.store()
        return job

    def store(self):
        store = {"stock": self.pick(1, 2, 0, 4), "price": 17, "holding_cost": 0.25}
        if not self.one_in(5):
            store |= {"reorder_at": self.pick(0, 1, 2), "order": self.pick(1, 2, 3), "lead_time": self.duration()}
        return store

    def task(self):
        units = self.some(self.component_of, 4)
        task = {"units": self.listed(units), **self.trigger()}
        components = [self.components[self.component_of[unit]] for unit in units]
        modes = [mode for component in components for mode in component.get("modes", {"": component}).values()]
        if self.one_in(4):
            task["if_age_above"] = self.pick(2, 3, 6)
        if all(mode["life"] not in DISCRETE_LIVES for mode in modes) and self.one_in(3):
            task["if_hazard_above"] = self.pick(0.125, 0.05, 0.3)
        if all("condition" in component for component in components) and self.one_in(2):
            task["if_state_above"] = 1
        if any(mode["hidden"] for mode in modes) != self.one_in(4):
            return task | {"test": self.work() | self.maybe(finds=[0.6])}
        return task | {"do": self.job()}

    def trigger(self):
        kind = self.pick("every", "at_age", "at", "on_system_failure", "every")
        if kind == "every":
            return {"every": self.pick(*PERIODS), **self.maybe(first=[0, 1, 3])}
        if kind == "at":
            return {"at": sorted(self.some([0, 3, 4, 6, 6.6, 8, 12], 4))}
        return {kind: True if kind == "on_system_failure" else self.pick(2, 3, 4, 6, 1.1)}

    def shock(self):
        units = self.some(self.component_of, 3)
        intervals = [6, 4, 3.3, {"exponential": {"mean": 9}}, {"weibull": {"shape": 2, "scale": 8}}]
        shock = {"units": self.listed(units), "interval": self.pick(*intervals), **self.maybe(hits=[0.5])}
        if all("modes" in self.components[self.component_of[unit]] for unit in units):
            shock |= self.maybe(mode=["leak"])
        return shock

    def demand(self):
        if self.one_in(2):
            return self.pick(3, 2, 0.3)
        return {"file": str(DEMAND_FILE), "column": "load", "step": self.pick(1, 0.7, 5), "scale": self.pick(1, 0.5)}
