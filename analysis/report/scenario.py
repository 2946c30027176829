"""A scenario in words, so that its author can see that it says what they meant."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from rich.console import Group, RenderableType
from rich.text import Text

from analysis.report.distributions import distribution_text
from analysis.report.layout import line, sections, table
from analysis.report.numbers import EXACT_DIGITS, significant, stated_time
from analysis.report.text import counted, listed
from sim import Scenario
from sim.model.distributions import Distribution
from sim.model.expressions import parse
from sim.model.plant import Plant, PlantBlock, PlantComponent, PlantJob, PlantTask, Restoration, Structure

MOST_PARAMETERS = 6


def list_examples(descriptions: Mapping[str, str]) -> RenderableType:
    advice = line("Run one: ramsim run NAME. Read one: ramsim examples NAME.")
    return sections([table(["", ""], descriptions.items(), "<<"), advice])


def list_problems(problems: list[dict[str, str]]) -> RenderableType:
    rows = [(problem["name"], problem["kind"], problem["description"]) for problem in problems]
    advice = line("Solve one: ramsim plan KIND NAME. Read one: ramsim examples --problem NAME.")
    return sections([table(["Problem", "Kind", ""], rows, "<<<"), advice])


def parameters_line(scenario: Scenario) -> list[Text]:
    """One line, or none where there is no parameter."""
    written = scenario.to_dict()["parameters"] if scenario.parameters else {}
    settings = [f"{name}={_setting(value, written[name])}" for name, value in scenario.parameters.items()]
    return [line(f"With {listed(settings, MOST_PARAMETERS)}")] if settings else []


def _setting(value: float, written: object) -> str:
    """A time or a rate keeps the unit that it was given in."""
    if isinstance(written, str) and (expression := parse(written)).has_units and not expression.names:
        return " ".join(written.split())
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def describe(scenario: Scenario) -> RenderableType:
    plant = scenario.plant
    words = _Wording(plant, scenario.time_unit)
    title = f"{scenario.title} is valid: {counted(len(plant.units), 'unit')}"
    heading = line(f"{title} over {stated_time(plant.horizon, scenario.time_unit)}", "bold")
    topics = {
        "Components": words.components(),
        "Structure": words.structure(),
        "Maintenance": ((task.name, words.task(task)) for task in plant.tasks),
        "Resources": words.resources(),
        "Also": words.remainder(),
    }
    tables = [table([name, ""], found, "<<") for name, rows in topics.items() if (found := list(rows))]
    return sections([Group(heading, *parameters_line(scenario)), *tables])


def _number(value: float) -> str:
    return significant(value, EXACT_DIGITS)


class _Wording:
    """Phrases for the parts of one plant. Each public method gives rows of a name and what is said of it."""

    def __init__(self, plant: Plant, time_unit: str) -> None:
        self.plant = plant
        self.time_unit = time_unit
        self.block_names = {node: name for name, node in plant.named_blocks if node >= len(plant.units)}

    def components(self) -> Iterator[tuple[str, str]]:
        counts = Counter(unit.component.name for unit in self.plant.units)
        for name, component in {unit.component.name: unit.component for unit in self.plant.units}.items():
            yield name if counts[name] == 1 else f"{name} ({counts[name]})", "\n".join(self._component(component))

    def structure(self) -> Iterator[tuple[str, str]]:
        yield "system", self._node(self.plant.system)
        for name, node in self.plant.named_blocks:
            yield name, self._node(node, spell_out=True)

    def task(self, task: PlantTask) -> str:
        limits = {"age": task.if_age_above, "hazard": task.if_hazard_above, "state": task.if_state_above}
        stated = {name: _number(limit) for name, limit in limits.items() if limit is not None}
        conditions = "".join(f", if its {name} is at least {limit}" for name, limit in stated.items())
        test = f"a test that finds {_number(100 * task.finds)}% of hidden failures"
        action = test if task.is_test else self._restores(task.job)
        return f"{self._units(task.units)} {self._trigger(task)}{conditions}: {action}, {self._job(task.job)}"

    def resources(self) -> Iterator[tuple[str, str]]:
        for crew in self.plant.crews:
            yield crew.name, f"a crew that does {counted(crew.size, 'job')} at a time"
        for store in self.plant.stores:
            refill = "never refilled"
            if store.reorder_at is not None:
                delivery = f"delivered in {self._length(store.lead_time)}"
                refill = f"orders {store.order} when down to {store.reorder_at}, {delivery}"
            yield store.name, f"a store of {store.stock:,}; {refill}"

    def remainder(self) -> Iterator[tuple[str, str]]:
        plant = self.plant
        if plant.warm_up:
            yield "warm-up", f"nothing counts in the first {stated_time(plant.warm_up, self.time_unit)}"
        if not plant.ageing_when_down:
            yield "ageing", "stops while the system is down"
        for shock in plant.shocks:
            targets = self._units([unit for unit, _ in shock.targets])
            interval = self._length(shock.interval)
            yield shock.name, f"shocks {interval} apart fail {targets}, each with chance {shock.hits:g}"
        if plant.demand:
            low, high = min(plant.demand.levels), max(plant.demand.levels)
            steps = f"{counted(len(plant.demand.levels), 'step')} of {self._time(plant.demand.step)}"
            yield "demand", _number(low) if low == high else f"{_number(low)} to {_number(high)}, in {steps}"
        charges = {
            f"{self.time_unit} down": plant.downtime_cost,
            "system failure": plant.failure_cost,
            "planned stop": plant.planned_stop_cost,
        }
        if any(charges.values()):
            yield "costs", "; ".join(f"{_number(cost)} per {what}" for what, cost in charges.items() if cost)

    def _component(self, component: PlantComponent) -> Iterator[str]:
        for mode in component.modes:
            name = f"{mode.name}: " if len(component.modes) > 1 else ""
            hidden = ", hidden until tested" if mode.hidden else ""
            job = mode.repair
            repair = f"repair {self._restores(job)}, {self._job(job)}" if job else "never repaired"
            yield f"{name}life {self._length(mode.life)}{hidden}; {repair}"
        extras = {
            f"aged {self._time(component.age)} at the start": component.age,
            f"price {_number(component.price)}": component.price,
            f"ages at {_number(component.dormancy)} times the speed while idle": component.dormancy,
            f"starts in {self._length(component.start_time)}": component.start_time.upper_bound,
            f"{_number(100 * component.start_success)}% of starts succeed": component.start_success < 1,
            f"capacity {_number(component.capacity)}": math.isfinite(component.capacity),
        }
        if any(extras.values()):
            yield "; ".join(text for text, present in extras.items() if present)
        if condition := component.condition:
            yield f"{len(condition.transitions[0])} condition states, stepping every {self._time(condition.every)}"

    def _restores(self, job: PlantJob) -> str:
        return {
            Restoration.NEW: "as good as new",
            Restoration.MINIMAL: "as bad as old",
            Restoration.KEEP_AGE: f"keeps {_number(100 * job.keep)}% of the age",
            Restoration.KEEP_ADDED_AGE: f"keeps {_number(100 * job.keep)}% of the added age",
        }[job.restores]

    def _job(self, job: PlantJob) -> str:
        text = f"in {self._length(job.time)}" if job.time.upper_bound else "in no time"
        if job.crew is not None:
            text += f", by {self.plant.crews[job.crew].name}"
        if job.store is not None:
            text += f", using one {self.plant.stores[job.store].name}"
        if job.priority:
            text += f", at priority {_number(job.priority)}"
        return f"{text}, costing {_number(job.cost)}" if job.cost else text

    def _trigger(self, task: PlantTask) -> str:
        if task.every is not None:
            first = f" from {self._time(task.first)}" if task.first is not None and task.first != task.every else ""
            return f"every {self._time(task.every)}{first}"
        if task.at_age is not None:
            return f"at age {self._time(task.at_age)}"
        if task.on_system_failure:
            return "when the system fails"
        return f"at {listed([self._time(time) for time in task.at])}"

    def _node(self, node: int, *, spell_out: bool = False) -> str:
        if node < len(self.plant.units):
            return self.plant.units[node].name
        if node in self.block_names and not spell_out:
            return self.block_names[node]
        block = self.plant.blocks[node - len(self.plant.units)]
        return f"{_rule(block)} ({listed([self._node(member) for member in block.members], 12)})"

    def _units(self, units: Sequence[int]) -> str:
        return listed([self.plant.units[unit].name for unit in units])

    def _time(self, time: float) -> str:
        return f"{_number(time)} {self.time_unit}"

    def _length(self, distribution: Distribution) -> str:
        return distribution_text(distribution, self.time_unit)


def _rule(block: PlantBlock) -> str:
    return {
        Structure.SERIES: "all of",
        Structure.PARALLEL: "any of",
        Structure.K_OF_N: f"{block.need} of",
        Structure.STANDBY: f"{block.need} running, the rest on standby, of",
        Structure.LOAD_SHARING: f"at least {block.need}, sharing a load of {_number(block.load)}, of",
        Structure.NETWORK: f"a path along {counted(len(block.links), 'link')} through",
    }[block.structure]
