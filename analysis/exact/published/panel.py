"""Units in parallel that share a load, under proportional hazards, after Asadzadeh and others (2023).

A running unit's hazard is its Weibull hazard × (load / units running)^exponent × e^(γ·Z). The reliabilities are
those of one subsystem with no repair; subsystems in series multiply.
"""

import itertools

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, linalg

from analysis.exact.published.arrays import Floats, floats


def hazard(age: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The Weibull hazard: h(t) = shape/scale · (t/scale)^(shape−1)."""
    shape, scale = floats(shape), floats(scale)
    return floats(shape / scale * (floats(age) / scale) ** (shape - 1))


def cumulative_hazard(age: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """H(t) = (t/scale)^shape."""
    return floats((floats(age) / floats(scale)) ** floats(shape))


def load_factor(running: ArrayLike, *, load: float, exponent: float) -> Floats:
    """What sharing multiplies each running unit's hazard by: (load / units running)^exponent."""
    return floats((load / floats(running)) ** exponent)


def reliability(cumulative: ArrayLike, *, units: int, load: float, exponent: float, need: int = 1) -> Floats:
    """The paper's reliability of like units of one age, given one unit's H. It is exact.

        R = Σ_j A_j·exp(−α_j·H),  α_j = (units running)·(load factor),  A_j = Π_{i≠j} α_i/(α_i − α_j)

    The sum is taken as a matrix exponential, which also holds where two α are equal, as with an exponent of 1.
    """
    running = np.arange(units, need - 1, -1)
    alpha = running * load_factor(running, load=load, exponent=exponent)
    generator = np.diag(-alpha) + np.diag(alpha[:-1], 1)
    return floats(floats(linalg.expm(floats(cumulative)[..., None, None] * generator))[..., 0, :].sum(axis=-1))


def published_worn_reliability(new_reliability: ArrayLike, log_factors: ArrayLike) -> Floats:
    """The paper's reliability under conditions: R ^ exp(mean of γ·Z), with each unit's γ·Z along the last axis.

    That scales the hazard of the subsystem, whereas a condition scales the hazard of each unit.
    """
    return floats(floats(new_reliability) ** np.exp(floats(log_factors).mean(axis=-1)))


def published_base_reliability(interval: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The form that gives the paper's figure without load sharing: exp(−t·h(t)), which describes a single unit."""
    return floats(np.exp(-floats(interval) * hazard(interval, shape, scale)))


def true_reliability(
    interval: float,
    ages: ArrayLike,
    log_factors: ArrayLike,
    *,
    shape: ArrayLike,
    scale: ArrayLike,
    load: float,
    exponent: float,
    need: int = 1,
) -> Floats:
    """The chance that `need` units still run after an interval, for units of any ages, conditions (γ·Z) and lives.

    With units along the last axis, it solves to about 1e-10, for the chance p_S that exactly the set S runs,

        dp_S/dt = Σ_{i∉S} p_{S+i}·r_i(t)·L(|S|+1) − p_S·L(|S|)·Σ_{i∈S} r_i(t),   r_i(t) = h_i(age_i + t)·e^(γ_i·Z_i)

    where L is the load factor. There are up to 2^units sets.
    """
    age, log_factor, shapes, scales = np.broadcast_arrays(*map(floats, (ages, log_factors, shape, scale)))
    flows = _flows(age.shape[-1], need, load, exponent)
    start = np.zeros((*age.shape[:-1], flows.shape[-1]))
    start[..., 0] = 1
    # Time runs as u^power, which removes the pole that a falling hazard has at age 0.
    power = max(2.0, 2 / float(shapes.min()))
    factors = np.exp(log_factor) * power * interval

    def change(u: float, chances: Floats) -> Floats:
        now = np.maximum(age + interval * u**power, np.finfo(float).tiny * scales)
        rates = hazard(now, shapes, scales) * u ** (power - 1) * factors
        state = chances.reshape(start.shape)
        return floats(sum(rates[..., i, None] * (state @ flow) for i, flow in enumerate(flows))).ravel()

    solved = integrate.solve_ivp(change, (0, 1), start.ravel(), method="DOP853", t_eval=[1], rtol=1e-11, atol=1e-13)
    return floats(np.clip(solved.y[:, -1].reshape(start.shape).sum(axis=-1), 0, 1))


def _flows(units: int, need: int, load: float, exponent: float) -> Floats:
    """For each unit, the generator of its failures at a hazard of 1, on the sets that are up. The full set is first."""
    sets = [frozenset(s) for size in range(units, need - 1, -1) for s in itertools.combinations(range(units), size)]
    index = {running: position for position, running in enumerate(sets)}
    flows = np.zeros((units, len(sets), len(sets)))
    for running, position in index.items():
        factor = load_factor(len(running), load=load, exponent=exponent)
        for unit in running:
            flows[unit, position, position] = -factor
            if len(running) > need:
                flows[unit, position, index[running - {unit}]] = factor
    return flows
