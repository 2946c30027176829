"""Rebuilds a history's totals from its event log, by brute force and without the engines' code.

On the way it checks what must always hold: no crew is over-booked, stock is conserved, and nothing waits needlessly.
"""

import math
from collections import Counter
from itertools import groupby, product

import numpy as np

from sim.engines.histories import Columns, CrewTotal, Event, StoreTotal, SystemTotal, UnitTotal, curve_times
from sim.model.plant import INLET, OUTLET, Restoration, Structure

SAME_TIME = 1 + 1e-12
FAILURES = (Event.FAILED, Event.FAILED_BY_SHOCK, Event.FAILED_TO_START)
BEFORE_WORK = (  # steps 1 to 4 of a round
    Event.REPAIR_ENDED,
    Event.TASK_ENDED,
    Event.DELIVERED,
    Event.FAILED,
    Event.SHOCK,
    Event.CONDITION,
    Event.TASK_DUE,
)
BLAME = [UnitTotal.OUTAGES, UnitTotal.OUTAGE_TIME]


def audit(plant, histories, first=0):
    down_counts = 0
    for number, row in enumerate(histories.rows, first):
        replay = Replay(plant, histories.log[histories.log["history"] == number].tolist())
        replay.compare(row)
        down_counts += replay.down_on_curve
    np.testing.assert_array_equal(histories.down_counts, down_counts)


def has_path(links, open_members):
    reached = {INLET}
    for _ in links:
        reached |= {end for start, end in links if start in reached and (end == OUTLET or end in open_members)}
    return OUTLET in reached


def smallest_cut(links, capacities):
    """Equal to the maximum flow."""
    return min(
        sum(capacity for capacity, is_cut in zip(capacities, cut, strict=True) if is_cut)
        for cut in product([False, True], repeat=len(capacities))
        if not has_path(links, {member for member, is_cut in enumerate(cut) if not is_cut})
    )


class Replay:
    def __init__(self, plant, entries):
        self.plant, self.columns = plant, Columns(plant)
        self.row = np.zeros(self.columns.width)
        self.system, self.blocks = self.row[self.columns.system], self.row[self.columns.blocks]
        self.units = self.row[self.columns.units].reshape(-1, len(UnitTotal))
        self.crews = self.row[self.columns.crews].reshape(-1, len(CrewTotal))
        self.stores = self.row[self.columns.stores].reshape(-1, len(StoreTotal))
        self.curve = curve_times(plant) * SAME_TIME
        self.down_on_curve = np.zeros(len(self.curve), int)

        self.state = ["running"] * len(plant.units)
        self.failed = {}  # unit: mode
        self.known = set()
        self.tasks = [[] for _ in plant.units]  # fallen due and not started
        self.queued = {}  # unit: job
        self.joined = {}  # unit: time
        self.has_spare = set()
        self.working = {}  # unit: job
        self.on_hand = [store.stock for store in plant.stores]
        self.on_order = [0] * len(plant.stores)
        self.down = False
        self.only_planned = False
        self.taken = set()  # running units that tasks stopped in this round
        self.starts_tried = False  # in this round
        self.stopped_at = {}
        self.suspects = []
        self.most_blame = np.zeros((len(plant.units), 2))
        self.all_blame = np.zeros(2)
        self.now, self.counts = 0.0, plant.warm_up == 0

        self.system[SystemTotal.FIRST_FAILURE] = -1
        self.system[SystemTotal.SPARE_COST] = self.counts * sum(store.stock * store.price for store in plant.stores)
        self.replay(entries)

    def replay(self, entries):
        plant = self.plant
        for time, instant in groupby(entries, key=lambda entry: entry[1]):
            assert self.now <= time <= plant.horizon
            if time > 0:
                self.pass_time(time)
            self.now, self.counts = time, plant.warm_up == 0 or time > plant.warm_up * SAME_TIME
            instant = [(Event(event), subject, detail) for _, _, event, subject, detail in instant]
            self.begin_round()
            for position, entry in enumerate(instant):
                self.follow_rounds(*entry[:2])
                self.apply(*entry)
                following = [event for event, _, _ in instant[position + 1 : position + 2]]
                if entry[0] is Event.TASK_ENDED and following != [Event.FAILURE_FOUND]:
                    self.queue_next_task(entry[1])
            self.down_on_curve[self.curve >= time] = self.down
        self.pass_time(plant.horizon)
        self.system[SystemTotal.UP_AT_END] = not self.down
        self.system[SystemTotal.ANY_FAILURE] = self.system[SystemTotal.FAILURES] > 0
        self.system[SystemTotal.COST] = (
            self.system[SystemTotal.REPAIR_COST : SystemTotal.HOLDING_COST + 1].sum()
            + (plant.warm_up == 0) * sum(unit.component.price for unit in plant.units)
            + self.system[SystemTotal.DOWNTIME] * plant.downtime_cost
            + self.system[SystemTotal.FAILURES] * plant.failure_cost
            + self.system[SystemTotal.PLANNED_STOPS] * plant.planned_stop_cost
        )

    def compare(self, row):
        """Where several units stopped in one instant, this only bounds their blame."""
        row = row.copy()
        row[[SystemTotal.OVERLAP_CONTROL, SystemTotal.FAILURE_CONTROL]] = 0  # they depend on draws that no log shows
        units = row[self.columns.units].reshape(-1, len(UnitTotal))
        assert (units[:, BLAME] >= self.units[:, BLAME] - 1e-9).all()
        assert (units[:, BLAME] <= self.most_blame + 1e-9).all()
        np.testing.assert_allclose(units[:, BLAME].sum(axis=0), self.all_blame, atol=1e-9)
        units[:, BLAME] = self.units[:, BLAME]
        np.testing.assert_allclose(row, self.row, rtol=1e-9, atol=1e-9)

    # Events

    def begin_round(self):
        self.taken, self.starts_tried = set(), False

    def follow_rounds(self, event, unit):
        """The log does not number rounds. But once work has stopped a unit, a step out of order shows a new one."""
        starts_work = event in (Event.REPAIR_STARTED, Event.TASK_STARTED)
        if event in BEFORE_WORK or (starts_work and self.starts_tried):
            self.begin_round()
        elif event is Event.FAILED_TO_START:
            self.starts_tried = True
        elif event is Event.STOPPED and self.state[unit] == "running":
            self.taken.add(unit)

    def apply(self, event, subject, detail):
        if event in FAILURES:
            self.fail(subject, detail)
        elif event is Event.FAILURE_FOUND:
            assert self.failed[subject] == detail and subject not in self.known
            self.reveal(subject)
        elif event in (Event.RUNNING, Event.IDLE, Event.STARTING, Event.STOPPED):
            assert subject not in self.failed
            self.move(subject, "out" if event is Event.STOPPED else event.name.lower())
        elif event in (Event.TASK_DUE, Event.TASK_DROPPED):
            self.list_task(event, subject, detail)
        elif event in (Event.REPAIR_STARTED, Event.TASK_STARTED):
            self.start_work(event, subject, detail)
        elif event in (Event.REPAIR_ENDED, Event.TASK_ENDED):
            job = self.working.pop(subject)
            if event is Event.REPAIR_ENDED or (
                not self.plant.tasks[detail].is_test and job.restores is Restoration.NEW
            ):
                self.failed.pop(subject, None)
                self.known.discard(subject)
        elif event in (Event.SPARE_TAKEN, Event.SPARE_RETURNED, Event.ORDERED, Event.DELIVERED):
            self.move_stock(event, subject, detail)
        elif event in (Event.SYSTEM_FAILED, Event.SYSTEM_STOPPED, Event.SYSTEM_UP):
            self.update_system(event)

    def move(self, unit, state):
        self.system[SystemTotal.EVENTS] += (state == "out") != (self.state[unit] == "out")
        if self.state[unit] == "running" and state == "out":
            self.stopped_at[unit] = self.now
        self.state[unit] = state

    def fail(self, unit, mode):
        assert self.state[unit] != "out"
        self.move(unit, "out")
        self.failed[unit] = mode
        self.units[unit, UnitTotal.FAILURES] += self.counts
        self.system[SystemTotal.UNIT_FAILURES] += self.counts
        if not self.plant.units[unit].component.modes[mode].hidden:
            self.reveal(unit)

    def reveal(self, unit):
        self.known.add(unit)
        self.queued.pop(unit, None)
        if repair := self.plant.units[unit].component.modes[self.failed[unit]].repair:
            self.join(unit, repair)

    def join(self, unit, job):
        self.queued[unit], self.joined[unit] = job, self.now
        if job.store is not None:
            self.stores[job.store, StoreTotal.REQUESTS] += self.counts

    def queue_next_task(self, unit):
        if self.tasks[unit] and unit not in self.queued and unit not in self.working:
            self.join(unit, self.plant.tasks[self.tasks[unit][0]].job)

    def list_task(self, event, unit, task):
        assert (unit in self.known) == (event is Event.TASK_DROPPED)
        if event is Event.TASK_DUE:
            assert task not in self.tasks[unit]
            self.tasks[unit].append(task)
            self.queue_next_task(unit)
        else:
            assert self.tasks[unit].pop(0) == task

    def start_work(self, event, unit, detail):
        assert unit not in self.working
        job = self.working[unit] = self.queued.pop(unit)
        assert (unit in self.has_spare) == (job.store is not None)
        self.has_spare.discard(unit)
        if event is Event.TASK_STARTED:
            assert self.tasks[unit].pop(0) == detail
            self.system[SystemTotal.TASKS] += self.counts
        else:
            assert self.failed[unit] == detail
        kind = SystemTotal.TASK_COST if event is Event.TASK_STARTED else SystemTotal.REPAIR_COST
        self.system[kind] += self.counts * job.cost
        self.units[unit, UnitTotal.COST] += self.counts * job.cost
        if job.crew is not None:
            self.crews[job.crew, CrewTotal.JOBS] += self.counts
            assert sum(other.crew == job.crew for other in self.working.values()) <= self.plant.crews[job.crew].size

    def move_stock(self, event, subject, detail):
        if event is Event.SPARE_TAKEN:
            assert self.queued[subject].store == detail and subject not in self.has_spare and self.on_hand[detail] > 0
            self.on_hand[detail] -= 1
            self.has_spare.add(subject)
            self.stores[detail, StoreTotal.FILLED_AT_ONCE] += self.counts and self.joined[subject] == self.now
        elif event is Event.SPARE_RETURNED:
            self.has_spare.remove(subject)
            self.on_hand[detail] += 1
        elif event is Event.ORDERED:
            store = self.plant.stores[subject]
            assert detail == store.order and self.stock_position(subject) <= store.reorder_at
            self.on_order[subject] += detail
            self.stores[subject, StoreTotal.ORDERS] += self.counts
            self.system[SystemTotal.SPARE_COST] += self.counts * detail * store.price
        else:
            assert self.on_order[subject] >= detail
            self.on_order[subject] -= detail
            self.on_hand[subject] += detail

    def update_system(self, event):
        up = self.nodes_up()
        assert event is self.verdict(up)
        self.only_planned = event is Event.SYSTEM_STOPPED
        if event is Event.SYSTEM_FAILED and self.counts:
            self.system[SystemTotal.FAILURES] += 1
            if self.system[SystemTotal.FIRST_FAILURE] < 0:
                self.system[SystemTotal.FIRST_FAILURE] = self.now
        self.system[SystemTotal.PLANNED_STOPS] += self.counts and event is Event.SYSTEM_STOPPED
        if not self.down:
            self.system[SystemTotal.OUTAGES] += self.counts
            behind = self.units_behind(self.plant.system, up)
            self.suspects = [unit for unit in behind if self.stopped_at.get(unit) == self.now]
            self.blame([self.counts, 0])
        self.down = event is not Event.SYSTEM_UP

    def verdict(self, up):
        """What the rules say should be logged now, if anything."""
        if up[self.plant.system]:
            return Event.SYSTEM_UP if self.down else None
        if not self.down:
            return Event.SYSTEM_STOPPED if self.nodes_up(self.taken)[self.plant.system] else Event.SYSTEM_FAILED
        sound = set(range(len(self.state))) - set(self.failed)
        return Event.SYSTEM_FAILED if self.only_planned and not self.nodes_up(sound)[self.plant.system] else None

    def blame(self, amounts):
        if self.suspects:
            self.all_blame += amounts
            self.most_blame[self.suspects] += amounts
        if len(self.suspects) == 1:
            self.units[self.suspects[0], BLAME] += amounts

    # The state between instants

    def waiting_for_spare(self, store):
        return sum(job.store == store and unit not in self.has_spare for unit, job in self.queued.items())

    def stock_position(self, store):
        return self.on_hand[store] + self.on_order[store] - self.waiting_for_spare(store)

    def nodes_up(self, also_running=()):
        up = [state == "running" or unit in also_running for unit, state in enumerate(self.state)]
        for block in self.plant.blocks:
            members = {position for position, member in enumerate(block.members) if up[member]}
            is_network = block.structure is Structure.NETWORK
            up.append(has_path(block.links, members) if is_network else len(members) >= block.need)
        return up

    def units_behind(self, node, up):
        if up[node]:
            return set()
        if node < len(self.state):
            return {node}
        members = self.plant.blocks[node - len(self.state)].members
        return set().union(*(self.units_behind(member, up) for member in members))

    def delivery(self, node, up):
        if not up[node]:
            return 0
        if node < len(self.state):
            return self.plant.units[node].component.capacity
        block = self.plant.blocks[node - len(self.state)]
        members = [self.delivery(member, up) for member in block.members]
        if block.structure is Structure.NETWORK:
            return smallest_cut(block.links, members)
        return min(members) if block.structure is Structure.SERIES else sum(members)

    def pass_time(self, end):
        plant, up = self.plant, self.nodes_up()
        start = max(self.now, plant.warm_up)
        length = max(end - start, 0)
        assert self.verdict(up) is None
        self.check_standby()
        if self.down:
            self.system[SystemTotal.DOWNTIME] += length
            self.blame([0, length])
        self.units[:, UnitTotal.DOWNTIME] += [length * (state == "out") for state in self.state]
        assert all((state == "out") == (u in self.failed or u in self.working) for u, state in enumerate(self.state))
        self.blocks += [length * (not up[node]) for _, node in plant.named_blocks]
        self.pass_time_in_queues(length)
        if plant.demand and length:
            self.meet_demand(self.delivery(plant.system, up), start, end)

    def check_standby(self):
        for block in self.plant.blocks:
            if block.structure is Structure.STANDBY:
                states = Counter(self.state[unit] for unit in block.members)
                assert states["running"] + states["starting"] == min(block.need, len(block.members) - states["out"])

    def pass_time_in_queues(self, length):
        ready = Counter(job.crew for unit, job in self.queued.items() if job.store is None or unit in self.has_spare)
        busy = Counter(job.crew for job in self.working.values())
        assert not ready[None]
        for index, crew in enumerate(self.plant.crews):
            assert not ready[index] or busy[index] == crew.size
            self.crews[index, CrewTotal.BUSY_TIME] += length * busy[index]
            self.crews[index, CrewTotal.WAITING_TIME] += length * ready[index]
        for index, store in enumerate(self.plant.stores):
            assert not (self.waiting_for_spare(index) and self.on_hand[index])
            assert store.reorder_at is None or self.stock_position(index) > store.reorder_at
            self.stores[index, StoreTotal.WAITING_TIME] += length * self.waiting_for_spare(index)
            self.stores[index, StoreTotal.STOCK_TIME] += length * self.on_hand[index]
            self.system[SystemTotal.HOLDING_COST] += length * self.on_hand[index] * store.holding_cost

    def meet_demand(self, delivery, start, end):
        levels, step = self.plant.demand.levels, self.plant.demand.step
        pieces = [(levels[0], end - start)]
        if len(levels) > 1:
            rows = range(math.floor(start / step), math.ceil(end / step))
            pieces = [(levels[row % len(levels)], min(end, (row + 1) * step) - max(start, row * step)) for row in rows]
        for level, length in pieces:
            self.system[SystemTotal.UNSERVED] += length * max(level - delivery, 0)
            self.system[SystemTotal.SHORTFALL_TIME] += length * (delivery < level * (1 - 1e-9))
