"""The benchmark models, as ramsim scenarios. A's warm-up is left out, since the peer has none."""

from pathlib import Path

import sim

CASES = Path(__file__).parent.parent / "tests" / "cases"


def series_of_pairs(pairs: int = 10, horizon: str = "10 y", **repair: object) -> dict:
    unit = sim.load(CASES / "series_of_pairs.yaml").to_dict()["components"]["p0"]
    unit["repair"] |= repair
    names = [f"p{number}" for number in range(pairs)]
    system = {"series": [{"parallel": [name]} for name in names]}
    return {"format": 1, "horizon": horizon, "components": dict.fromkeys(names, unit), "system": system}


def scenario(model: str) -> sim.Scenario:
    if model == "A":
        return sim.load(series_of_pairs())
    if model == "AK":
        return sim.load(series_of_pairs(restores={"keep_age": 0.5}))
    if model == "B":
        return sim.load(sim.load(CASES / "k_of_n_with_crew.yaml").to_dict() | {"horizon": "10 y"})
    return sim.load(model)
