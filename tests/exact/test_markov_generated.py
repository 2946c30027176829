"""The Markov chain against the compiled engine, on seeded scenarios that mix all of its features."""

import random

import pytest

import sim
from analysis.exact.markov import solve_chain, states

HISTORIES = 20_000


def time(rng, mean, zero=0.0):
    return 0 if rng.random() < zero else {"exponential": {"mean": mean * rng.uniform(0.5, 2)}}


def mode(rng, zero):
    repair = {"time": time(rng, 4, zero), "cost": rng.choice([0, 7]), "priority": rng.choice([0, 0, 1])}
    if rng.random() < 0.7:
        repair["crew"] = rng.choice(["c", "c", "d"])
    if rng.random() < 0.4:
        repair["spare"] = "kit"
    return {"life": time(rng, 15), "hidden": rng.random() < 0.08} | ({"repair": repair} if rng.random() < 0.92 else {})


def component(rng, count, in_standby):
    success = rng.choice([1, 0.7]) if in_standby else 1
    modes = {f"m{i}": mode(rng, 0 if i == 0 and success < 1 else 0.25) for i in range(rng.choice([1, 1, 2]))}
    spec = {"count": count, "modes": modes, "price": rng.choice([0, 3]), "capacity": rng.choice([2, 3, 5])}
    if in_standby:
        spec |= {"dormancy": rng.choice([0, 0.4, 1]), "start": {"time": time(rng, 1, 0.5), "success": success}}
    return spec


def scenario(seed):
    rng = random.Random(seed)
    kind = rng.choice(["standby", "standby", "load_sharing", "both", "k_of_n", "network"])
    counts = rng.choice([(2, 1, 1), (1, 2, 1), (3, 1, 1), (1, 1, 2)])
    components = {
        name: component(rng, count, kind in ("standby", "both") and name != "z")
        for name, count in zip("xyz", counts, strict=True)
    }
    members, need = rng.sample(["x", "y"], 2), rng.choice([1, 2])
    standby = {"standby": {"of": members, "need": need}}
    model = rng.choice(["tampered", "accelerated"])
    sharing = {"load_sharing": {"of": members, "k": need, "load": 2.5, "exponent": 1.5, "model": model}}
    links = [["in", "x"], ["in", "y"], ["x", "z"], ["z", "out"], ["y", rng.choice(["z", "out"])]]
    inner = {"standby": standby, "load_sharing": sharing, "both": {"series": [standby, sharing]}}.get(
        kind, {"k_of_n": {"k": need, "of": members}}
    )
    outer = {rng.choice(["series", "parallel"]): [inner, {"parallel": ["z"]}]}
    store = {"stock": rng.choice([0, 1, 2]), "price": 5, "holding_cost": 0.2}
    if rng.random() < 0.85:
        store |= {"reorder_at": rng.choice([0, 1]), "order": rng.choice([1, 2]), "lead_time": time(rng, 5, 0.3)}
    spec = {
        "format": 1,
        "horizon": 40,
        "warm_up": rng.choice([0, 0, 8]),
        "ageing_when_down": rng.random() < 0.6,
        "components": components,
        "system": {"network": {"links": links}} if kind == "network" else outer,
        "crews": {"c": {"size": 1}, "d": {"size": 2}},
        "stores": {"kit": store},
        "costs": {"downtime": 2, "failure": 10},
    }
    if kind == "both":
        for each in components.values():
            del each["capacity"]
    else:
        spec["demand"] = rng.choice([3, 6])
    if rng.random() < 0.6:
        shock = {"units": rng.sample("xyz", rng.choice([1, 2, 3])), "interval": time(rng, 15)}
        spec["common_causes"] = [shock | {"hits": rng.choice([1, 0.6])}]
    return sim.load(spec)


@pytest.mark.parametrize("seed", range(60))
def test_chain_agrees_with_the_compiled_engine(seed):
    case = scenario(seed)
    exact = solve_chain(case.plant)
    simulated = sim.simulate(case, replications=HISTORIES, seed=seed, engine="compiled", workers=1).metrics
    assert set(simulated) <= set(exact)
    for name, estimate in simulated.items():
        # A share that is seen only a few times has no reliable standard error.
        allowed = 4.5 * estimate.std_error + (5 / HISTORIES if name in ("reliability", "end_availability") else 1e-9)
        assert abs(estimate.mean - exact[name].mean) <= allowed, name


@pytest.mark.parametrize("seed", range(25))
def test_lumping_changes_nothing(seed, monkeypatch):
    plant = scenario(seed).plant
    lumped = solve_chain(plant)
    monkeypatch.setattr(states, "lumps_of", lambda plant: list(range(len(plant.units))))
    for name, value in solve_chain(plant).items():
        assert abs(value.mean - lumped[name].mean) <= value.error_bound + lumped[name].error_bound, name
