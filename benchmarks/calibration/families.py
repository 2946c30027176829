"""The families of plants. Each function draws the part of a plant that holds one way to an outage.

The rates come from first-order formulas, so that the outage comes in about `draw.chance` of the histories.
A higher `$design` makes it rarer or shorter. `generation` adds the frequent trips that hide it.
"""

import itertools
import math
from dataclasses import dataclass, field

from benchmarks.calibration.draws import Draw, exponential, over, rounded, times, unit

HEAVY_TAILED = "mill"  # a plant with this component gets its answer from `heavy_tails`


@dataclass
class Core:
    """A plant without its trips.

    Attributes:
        components, system: as in a scenario.
        keys: the scenario's other keys.
        trip_job: further keys of the trips' repair, where the outage needs the trips.
        metric: the metric in which the outage is hidden.
        per_unavailability: what a unit of unavailability adds to that metric.
    """

    components: dict
    system: dict | str
    keys: dict = field(default_factory=dict)
    trip_job: dict = field(default_factory=dict)
    metric: str = "unavailability"
    per_unavailability: float = 1.0


def ordinary_blocks(draw: Draw) -> Core:
    """Groups in series, whose outages are all common and of like length. Some units wear."""
    components, groups, wearing = {}, [], draw.random() < 0.5
    typical, gain = draw.horizon * draw.between(2e-3, 1e-2), draw.gain()
    for name in "abc"[: draw.randint(2, 3)]:
        count, failures = draw.choice([(2, 2), (3, 2), (3, 3)] if draw.rare else [(1, 1), (2, 2), (3, 2)])
        repair = typical * draw.between(0.5, 2)
        mean = draw.life_for_overlap(count, failures, repair, draw.chance if draw.rare else draw.between(0.5, 5))
        life = times(mean, gain) if name == "a" else rounded(mean)
        if wearing and name == "b" and not draw.rare:
            life = {"weibull": {"shape": draw.choice([1.5, 2, 3]), "scale": life}}
        components[name] = unit(life, draw.any_time(repair) if wearing else repair, count=count)
        components[name]["repair"]["cost"] = rounded(draw.between(100, 5000))
        groups.append({"k_of_n": {"k": count - failures + 1, "of": [name]}})
    return Core(components, {"series": groups}, {"costs": {"downtime": 200, "failure": 1000}})


def ordinary_resources(draw: Draw) -> Core:
    """Pumps with a crew, a store and a demand, whose waits are common and about as long as a repair."""
    count, repair = draw.randint(2, 4), draw.horizon * draw.between(2e-3, 1e-2)
    life = draw.life_for_overlap(count, 2, repair, draw.chance if draw.rare else draw.between(1, 8))
    pump = unit(life, over(repair, draw.gain()), {"crew": "fitters", "spare": "kit", "cost": 900}, count=count)
    stock = draw.randint(1, 2)
    kit = {"stock": stock, "reorder_at": stock - 1, "lead_time": exponential(repair * draw.between(0.5, 2))}
    keys = {"crews": {"fitters": {"size": draw.randint(1, 2)}}, "stores": {"kit": kit | {"price": 400}}}
    keys |= {"costs": {"downtime": 500}, "demand": 40 * (count - 1)}
    standby, voting = {"standby": {"of": ["pump"], "need": count - 1}}, {"k_of_n": {"k": count - 1, "of": ["pump"]}}
    return Core({"pump": pump | {"capacity": 40}}, draw.choice([standby, voting]), keys)


def double_failure(draw: Draw) -> Core:
    """Two unlike units in parallel, with long repairs."""
    life, ratio = draw.life_for_overlap(2, 2, draw.long, draw.chance), draw.between(1, 10)
    first, second = unit(life * ratio, draw.any_time(draw.long)), unit(times(life / ratio, draw.gain()), draw.long)
    return Core({"first": first, "second": second}, {"parallel": ["first", "second"]})


def long_failure(draw: Draw) -> Core:
    """One unit that seldom fails, and then for long or for good."""
    life, gain = draw.horizon / draw.chance, draw.gain()
    rarer, shorter = unit(times(life, gain), draw.any_time(draw.long)), unit(life, over(draw.long, gain))
    return Core({"vessel": draw.choice([rarer, shorter, {"life": rarer["life"]}])}, "vessel")


def stock_out(draw: Draw) -> Core:
    """A store, refilled or not, for one unit or a redundant pair. A higher design holds more stock."""
    count, stock, refilled = 2 if draw.rare else draw.randint(1, 2), draw.randint(1, 3), draw.random() < 0.6
    demands = stock + count
    wait = draw.long if refilled else draw.horizon
    orders = math.factorial(demands - 1 if refilled else demands)
    life = count * (draw.horizon * wait ** (demands - 1) / (draw.chance * orders * count)) ** (1 / demands)
    # Repairs are so short that they add little to the stock-outs.
    repair = draw.chance * life / draw.horizon * (0.03 * wait if count == 1 else life)
    store = {"stock": f"{stock - 1} + $design"}
    if refilled:
        store |= {"reorder_at": f"{stock} + $design - 2", "lead_time": exponential(wait)}
    gear = unit(life, min(repair, 24), {"spare": "kit"}, count=count)
    return Core({"gear": gear}, {"parallel": ["gear"]}, {"stores": {"kit": store}})


def busy_crew(draw: Draw) -> Core:
    """Long repairs of fans, which stop nothing themselves, tie up the crew of 1 or 2 that the trips need."""
    size = draw.randint(1, 2)
    life = draw.life_for_overlap(size, size, draw.long, draw.between(1e-3, 1e-1) if draw.rare else draw.chance)
    fan = unit(times(life, draw.gain()), draw.long, {"crew": "fitters"}, count=size)
    components = {"fan": fan, "vent": unit(draw.horizon * 1e12, 2)}
    return Core(components, {"parallel": ["fan", "vent"]}, {"crews": {"fitters": {"size": size}}}, {"crew": "fitters"})


def common_cause(draw: Draw) -> Core:
    """Redundant units, and a shock that may damage them all."""
    count, hits = draw.randint(2, 3), draw.choice([1, rounded(draw.uniform(0.2, 0.9))])
    repair = draw.horizon * draw.between(1e-4, 1e-3)
    wear = unit(draw.life_for_overlap(count, count, repair, draw.chance), repair)
    pump = {"count": count, "modes": {"wear": wear, "damage": unit(draw.horizon * 1e12, draw.long)}}
    interval = exponential(times(draw.horizon * hits**count / draw.chance, draw.gain()))
    shock = {"name": "flood", "units": ["pump"], "interval": interval, "hits": hits, "mode": "damage"}
    return Core({"pump": pump}, {"parallel": ["pump"]}, {"common_causes": [shock]})


def failed_starts(draw: Draw) -> Core:
    """One or two cold spares, whose starts seldom fail."""
    spares = draw.randint(1, 2)
    calls = draw.chance ** (1 / (spares + 3)) * draw.between(1, 10)
    fails = min((draw.chance / calls) ** (1 / spares), 0.2)
    life = draw.horizon / calls
    start = {"success": f"1 - {over(fails, draw.gain())}"}
    engine = unit(life, min(draw.long, 0.2 * fails * life), count=spares + 1, start=start)
    return Core({"engine": engine}, {"standby": {"of": ["engine"]}})


def heavy_tails(draw: Draw) -> Core:
    """A unit, or a pair, whose mean repair time comes mostly from a few very long repairs."""
    count, gain = 2 if draw.rare else draw.choice([1, 1, 2]), draw.gain()
    if draw.random() < 0.6:
        sigma = round(draw.uniform(1.5, 2.5), 2)
        mu = round(math.log(draw.horizon) - sigma * (sigma + draw.uniform(0.5, 2.5)), 2)
        repair, mean = {"lognormal": {"mu": mu, "sigma": sigma}}, math.exp(mu + sigma**2 / 2)
    else:
        shape = round(draw.uniform(0.2, 0.48), 2)
        scale = rounded(draw.horizon / (draw.uniform(1.5, 4) / shape) ** (1 / shape))
        repair, mean = {"weibull": {"shape": shape, "scale": scale}}, scale * math.gamma(1 + 1 / shape)
    outages = draw.chance if draw.rare else draw.chance * 100  # about one in a hundred is a long one
    life = draw.life_for_overlap(count, count, mean, outages / count**4)
    return Core({HEAVY_TAILED: unit(times(life, gain), repair, count=count)}, {"parallel": [HEAVY_TAILED]})


def exposed_partner(draw: Draw) -> Core:
    """A rare lasting failure, after which each of a partner's many short failures is an outage."""
    guard = unit(times(draw.horizon / draw.chance, draw.gain()), draw.long)
    life = draw.horizon / draw.between(5, 60)
    components = {"guard": draw.choice([guard, {"life": guard["life"]}])}
    components["partner"] = unit(life, life * draw.between(2e-3, 5e-2))
    return Core(components, {"parallel": ["guard", "partner"]})


def proof_tests(draw: Draw) -> Core:
    """Valves that fail unseen, and tests that can miss it."""
    count, finds = draw.randint(1, 2) + draw.rare, round(draw.uniform(0.5, 0.99), 2)
    interval = draw.horizon / draw.choice([2.5, 5, 10])
    life = draw.life_for_overlap(count, count, interval * (1 / finds - 0.5), draw.chance)
    valve = {"count": count, "life": exponential(times(life, draw.gain())), "hidden": True, "repair": {}}
    test = {"units": ["valve"], "every": interval, "first": interval / 2, "test": {"finds": finds}}
    return Core({"valve": valve}, {"parallel": ["valve"]}, {"maintenance": [test]})


def unlike_standby(draw: Draw) -> Core:
    """A rare failure of the duty unit leaves the other on duty, which opens a quicker way to an outage."""
    life, short = times(draw.horizon / draw.chance, draw.gain()), draw.horizon * draw.between(1e-4, 1e-3)
    weak = unit(draw.horizon / draw.between(2, 20), short * draw.between(2, 20))
    if draw.random() < 0.4:  # the second pump runs only with its feed
        components = {"pump": unit(life, short, count=2), "feed": weak}
        return Core(components, {"series": [{"standby": {"of": ["pump"]}}, {"parallel": ["pump.1", "feed"]}]})
    slow = {"time": exponential(short * draw.between(0.1, 10)), "success": round(draw.uniform(0.8, 1), 3)}
    quick = {"time": exponential(short / 10), "success": 0.99}
    components = {"grid": unit(life, short, dormancy=1, start=slow), "diesel": weak | {"start": quick}}
    return Core(components, {"standby": {"of": ["grid", "diesel"]}})


def deep_voting(draw: Draw) -> Core:
    """k of n, where three to seven failures must overlap."""
    failures, repair = draw.randint(3, 7), draw.horizon * draw.between(3e-3, 5e-2)
    count = draw.randint(failures + 1, 20)
    module = unit(draw.life_for_overlap(count, failures, repair, draw.chance), over(repair, "$design ** 0.3"))
    return Core({"module": module | {"count": count}}, {"k_of_n": {"k": count - failures + 1, "of": ["module"]}})


def network(draw: Draw) -> Core:
    """A mesh in which a path may go right, and up or down where a cross link was drawn."""
    rows, columns, repair = draw.randint(2, 4), draw.randint(2, 4), draw.horizon * draw.between(5e-3, 5e-2)
    grid = [[f"node.{row * columns + column + 1}" for column in range(columns)] for row in range(rows)]
    links = [list(pair) for row in grid for pair in itertools.pairwise(["in", *row, "out"])]
    for upper, lower in itertools.pairwise(grid):
        for pair in zip(upper, lower, strict=True):
            links += [list(pair), list(pair[::-1])] if draw.random() < 0.8 else []
    life = draw.life_for_overlap(rows, rows, repair, draw.chance / (columns * 2 ** (rows - 1)))
    # A gamma time also spares `exact` a Markov chain with a state for each set of nodes.
    node = unit(times(life, "$design ** 0.4"), {"gamma": {"shape": 2, "scale": rounded(repair / 2)}})
    return Core({"node": node | {"count": rows * columns}}, {"network": {"links": links}})


def wear_out(draw: Draw) -> Core:
    """One wearing unit or two, replaced by age, that seldom fail before it and then take long to repair."""
    count, gain, components, tasks = 2 if draw.rare else draw.randint(1, 2), draw.gain(), {}, []
    failures = draw.horizon / draw.life_for_overlap(count, count, draw.long, draw.chance)
    for name, ages in zip("ab"[:count], draw.sample([2.5, 10 / 3, 6.25], count), strict=True):
        age, shape = draw.horizon / ages, draw.choice([2, 3, 4])
        scale = times(age * (ages / failures) ** (1 / shape), f"({gain}) ** {1 / shape / count:.2f}")
        components[name] = unit({"weibull": {"shape": shape, "scale": scale}}, draw.long)
        tasks.append({"units": [name], "at_age": round(age, 1), "do": {"cost": 300}})
    return Core(components, {"parallel": list(components)}, {"maintenance": tasks})


def load_sharing(draw: Draw) -> Core:
    """Units that fail faster as their partners' load comes to them."""
    count, exponent = draw.randint(2, 5), round(draw.uniform(1, 4), 1)
    failures, repair = draw.randint(2, count), draw.long / 5
    speed_up = math.prod((count / (count - failed)) ** exponent for failed in range(failures))
    life = draw.life_for_overlap(count, failures, repair, draw.chance / speed_up)
    block = {"of": ["cable"], "k": count - failures + 1, "load": count, "exponent": exponent}
    block["model"] = draw.choice(["tampered", "accelerated"])
    return Core({"cable": unit(times(life, "$design ** 0.5"), repair, count=count)}, {"load_sharing": block})


def cost_or_demand(draw: Draw) -> Core:
    """A rare failure of one of two trains that leaves the system up, but is very dear or halves the output for long."""
    repair = draw.choice([24, draw.long])
    life = draw.life_for_overlap(2, 2, repair, draw.chance) if draw.rare else 2 * draw.horizon / draw.chance
    train, system = unit(times(life, draw.gain()), repair, count=2), {"parallel": ["train"]}
    if repair == 24:
        train["repair"]["cost"] = rounded(1000 * draw.long)
        return Core({"train": train}, system, {"costs": {"downtime": 1000}}, {}, "cost_rate", 1000)
    return Core({"train": train | {"capacity": 50}}, system, {"demand": 100}, {}, "unserved", 100 * draw.horizon)


ORDINARY = {each.__name__: each for each in (ordinary_blocks, ordinary_resources)}
MISLEADING = {
    each.__name__: each
    for each in (
        double_failure,
        long_failure,
        stock_out,
        busy_crew,
        common_cause,
        failed_starts,
        heavy_tails,
        exposed_partner,
        proof_tests,
        unlike_standby,
        deep_voting,
        network,
        wear_out,
        load_sharing,
        cost_or_demand,
    )
}
