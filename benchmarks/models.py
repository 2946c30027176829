"""The benchmark models, as ramsim scenarios. A's warm-up is left out, since the peer has none."""

from pathlib import Path

import sim

CASES = Path(__file__).parent.parent / "tests" / "cases"
MIXED = sorted(path.stem for path in CASES.glob("mixed/*.yaml"))
REAL_PLANTS = ["gas_plant", "pump_station", *MIXED]
SIMPLE_PLANTS = ["A", "B", "AK"]
SCALE_UNITS = {"flow": 500, "standby": 500, "frozen_ages": 100, "shared_load": 50, "together": 200}  # the smaller size


def series_of_pairs(pairs: int = 10, horizon: str = "10 y", **repair: object) -> dict:
    unit = sim.load(CASES / "series_of_pairs.yaml").to_dict()["components"]["p0"]
    unit["repair"] |= repair
    names = [f"p{number}" for number in range(pairs)]
    system = {"series": [{"parallel": [name]} for name in names]}
    return {"format": 1, "horizon": horizon, "components": dict.fromkeys(names, unit), "system": system}


def scale_plant(name: str, units: int) -> dict:
    """Like units with one feature, or with all four, in which each event could be made to visit every unit."""

    def component(count: int, repair: float = 5, **more: object) -> dict:
        return {"count": count, "life": {"weibull": {"shape": 2, "scale": 4000}}, "repair": {"time": repair}, **more}

    def standby(unit: str, count: int) -> dict:
        return {"standby": {"of": [unit], "need": count * 9 // 10}}

    def shared_load(unit: str, count: int) -> dict:
        return {"load_sharing": {"of": [unit], "load": count, "exponent": 1, "model": "accelerated"}}

    part = units // 4
    plants = {
        "flow": {
            "demand": units,
            "components": {"unit": component(units, capacity=1)},
            "system": {"parallel": ["unit"]},
        },
        "standby": {"components": {"unit": component(units)}, "system": standby("unit", units)},
        "frozen_ages": {
            "ageing_when_down": False,
            "components": {"unit": component(units, repair=0.01)},
            "system": {"series": ["unit"]},
        },
        "shared_load": {"components": {"unit": component(units)}, "system": shared_load("unit", units)},
        "together": {
            "demand": part,
            "ageing_when_down": False,
            "components": {
                **dict.fromkeys(["producer", "reserve", "sharer"], component(part, capacity=1)),
                "link": component(part, repair=0.01),
            },
            "system": {
                "series": [{"parallel": ["producer"]}, standby("reserve", part), shared_load("sharer", part), "link"]
            },
        },
    }
    return {"format": 1, "horizon": "1 y", **plants[name]}


def definition(model: str) -> dict | str:
    """What `sim.load` takes for a model, in the release as well as today."""
    if model == "A":
        return series_of_pairs()
    if model == "AK":
        return series_of_pairs(restores={"keep_age": 0.5})
    if model == "B":
        return sim.load(CASES / "k_of_n_with_crew.yaml").to_dict() | {"horizon": "10 y"}
    if model in SCALE_UNITS:
        return scale_plant(model, 10 * SCALE_UNITS[model])
    return str(CASES / "mixed" / f"{model}.yaml") if model in MIXED else model


def scenario(model: str) -> sim.Scenario:
    return sim.load(definition(model))
