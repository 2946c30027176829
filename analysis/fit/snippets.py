"""A fitted life as a line of a scenario. Times carry their unit, so the line means the same in any scenario."""

import math
from collections.abc import Mapping

from sim.model.distributions import DISTRIBUTION, time_powers


def life_yaml(name: str, parameters: Mapping[str, float], time_unit: str | None) -> str:
    remark = ""
    if name == "lognormal" and time_unit and parameters["sigma"] < 5:  # mu can carry no unit
        variance = parameters["sigma"] ** 2
        mean = math.exp(parameters["mu"] + variance / 2)
        parameters = {"mean": mean, "sd": mean * math.sqrt(math.expm1(variance))}
    elif name == "power_law" and time_unit and parameters["rate"] > 0:  # nor can its rate
        shape = parameters["shape"]
        name, parameters = "weibull", {"shape": shape, "scale": parameters["rate"] ** (-1 / shape)}
        remark = "  # the same as power_law, in any time_unit"
    elif name in ("lognormal", "power_law") and time_unit:
        remark = f"  # needs time_unit: {time_unit}"

    units = {1: f" {time_unit}", -1: f" / 1 {time_unit}"}
    suffixes = {key: units[power] for key, power in time_powers(DISTRIBUTION.by_tag[name]).items() if time_unit}
    keys = ", ".join(f"{key}: {value:.6g}{suffixes.get(key, '')}" for key, value in parameters.items())
    return f"life: {{{name}: {{{keys}}}}}{remark}"
