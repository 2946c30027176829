"""Stress tests against closed forms. Seeded; a tolerance is an interval at 99.9%, which must also be narrow."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import sim
from analysis.stress import standard, stress, variance
from analysis.stress.cases import stated_case
from sim.model import distributions as laws
from sim.sampling.distributions import numeric_form, quantile

SURE = {"seed": 1, "confidence": 0.999, "effort": 0.05}


def poisson(parameters, rate, cost=1, **section):
    """Instant repairs over a horizon of 1, so the mean cost is rate × cost."""
    unit = {"life": {"exponential": {"rate": rate}}, "repair": {"time": 0, "cost": cost}}
    keys = {"stress": section} if section else {}
    return sim.Scenario(horizon=1, parameters=parameters, components={"unit": unit}, system="unit", **keys)


def uniform(low, high):
    return {"uniform": {"low": low, "high": high}}


def assert_covers(estimate, truth, width):
    assert estimate.low <= truth <= estimate.high
    assert estimate.high - estimate.low < width


def test_sobol_indices_of_a_product_and_of_a_parameter_that_only_changes_the_luck():
    # The mean cost is x·y; z trades the number of failures against the cost of each.
    doubts = {"x": uniform(0.1, 2), "y": uniform(0.5, 2), "z": uniform(0.02, 0.5)}
    scenario = poisson({"x": 1, "y": 1, "z": 0.1}, "$x * $z", "$y / $z", uncertain=doubts)
    found = stress(scenario, metric="cost", draws=512, **SURE | {"effort": 0.7}).policies[0]
    vx, vy = 1.9**2 / 12, 1.5**2 / 12
    x, y, both = vx * 1.25**2, vy * 1.05**2, vx * vy
    total = x + y + both
    for name, first, whole in (("x", x, x + both), ("y", y, y + both)):
        assert_covers(found.sobol["cost"][name].first_order, first / total, 0.5)
        assert_covers(found.sobol["cost"][name].total, whole / total, 0.5)
    assert_covers(found.sobol["cost"]["z"].total, 0, 0.06)
    assert found.spread["cost"].doubt_sd == pytest.approx(math.sqrt(total), rel=0.08)


def test_sobol_intervals_cover_ishigamis_indices_under_heavy_noise():
    def ishigami(u):
        x = np.pi * (2 * u.T - 1)
        return np.sin(x[0]) * (1 + 0.1 * x[2] ** 4) + 7 * np.sin(x[1]) ** 2

    truths, rng, covered, means = (
        np.array([0.3139, 0.5576, 0.4424, 0.4424, 0, 0.2437]),
        np.random.default_rng(1),
        [],
        [],
    )
    for _ in range(100):
        a, b = np.hsplit(np.vstack([stats.qmc.Sobol(6, seed=rng).random(32) for _ in range(variance.BLOCKS)]), 2)
        designs = [a, b, *(np.where(np.arange(3) == at, b, a) for at in range(3))]
        a, b, *mixed = (ishigami(each)[:, None] + rng.normal(0, 8, (512, 16)) for each in designs)
        found = [each for index in variance.sobol(a, b, mixed, 0.95) for each in (index.first_order, index.total)]
        covered += [each.low <= truth <= each.high for each, truth in zip(found, truths, strict=True)]
        means.append([each.mean for each in found])
    assert np.mean(covered) > 0.95 - 3 * math.sqrt(0.95 * 0.05 / 600)
    assert np.mean(means, axis=0) == pytest.approx(truths, abs=0.035)  # noise left in would add 0.16 to a total


def test_noise_alone_gives_no_indices_and_no_spread():
    scenario = poisson({"x": 1, "y": 1}, "$x * $y", "1 / $x / $y", uncertain={"x": uniform(1, 3), "y": uniform(1, 3)})
    result = stress(scenario, metric="cost", draws=128, **SURE | {"effort": 0.04})
    assert "cost" not in result.policies[0].sobol
    assert any("no Sobol indices" in warning for warning in result.warnings)
    assert_covers(result.policies[0].spread["cost"].percentiles["p50"], 1, 0.2)


def test_chance_of_failing_percentiles_tornado_and_break_point():
    scenario = poisson({"x": 1}, "$x", uncertain={"x": uniform(0.5, 2.5)}, require={"cost": {"max": 2}})
    result = stress(scenario, draws=512, **SURE | {"effort": 0.7})
    found = result.policies[0]
    assert_covers(found.requirements["cost"].risk.chance, 0.25, 0.22)
    assert found.requirements["cost"].risk.chance.mean == pytest.approx(0.25, abs=0.02)
    assert (found.requirements["cost"].as_stated, result.verdict) == ("holds", "fails")
    for name, truth in (("p5", 0.6), ("p50", 1.5), ("p95", 2.4)):
        assert_covers(found.spread["cost"].percentiles[name], truth, 0.45)
    assert_covers(found.tornado[0].low.changes["cost"], -0.4, 0.1)
    assert_covers(found.tornado[0].high.changes["cost"], 1.4, 0.15)
    (point,) = found.break_points
    assert point.fails == "above"
    assert_covers(point, 2, 0.25)


def test_break_points_on_both_sides():
    scenario = poisson({"x": 1}, "$x", require={"reliability": {"min": 0.2, "max": 0.6}})
    below, above = stress(scenario, sweep={"x": (0.1, 3, 3)}, **SURE | {"effort": 0.2}).policies[0].break_points
    assert (below.fails, above.fails) == ("below", "above")
    assert_covers(below, -math.log(0.6), 0.1)
    assert_covers(above, -math.log(0.2), 0.25)


def test_break_point_without_noise_is_exact():
    unit = {"life": 10, "repair": {"time": "$repair"}}
    scenario = sim.Scenario(horizon=19, parameters={"repair": 1}, components={"unit": unit}, system="unit")
    result = stress(scenario, sweep={"repair": (0.5, 8)}, require={"downtime": {"max": math.pi}}, **SURE)
    assert result.policies[0].break_points[0].value == pytest.approx(math.pi, abs=1e-6)


def test_a_whole_parameter_is_rounded_and_breaks_at_a_whole_number():
    unit = {"count": "$n", "life": {"exponential": {"mean": 1 / math.log(2)}}}  # reliability is 1 − 2^−n
    section = {"uncertain": {"n": uniform(0.5, 8.5)}, "require": {"reliability": {"min": 0.82}}}
    scenario = sim.Scenario(
        horizon=1, parameters={"n": 4}, components={"unit": unit}, system={"parallel": ["unit"]}, stress=section
    )
    result = stress(scenario, draws=128, **SURE | {"effort": 0.2})
    (point,) = result.policies[0].break_points
    assert (point.fails, point.value, point.low, point.high) == ("below", 2, 2, 2)
    assert result.policies[0].requirements["reliability"].risk.chance.mean == pytest.approx(0.25, abs=0.02)
    assert any("rounded" in warning for warning in result.warnings)


def test_refused_values_are_cut_from_the_distribution():
    result = stress(poisson({"x": 1}, 1, "2 - $x", uncertain={"x": uniform(0, 2.5)}), draws=64, **SURE)
    assert any(warning.startswith("20.0% of the distribution of x") for warning in result.warnings)
    assert np.mean([each.parameters["x"] for each in result.policies[0].draws]) == pytest.approx(1, abs=0.15)
    with pytest.raises(sim.RamsimError, match=r"stress\.uncertain\.x: its median"):
        stress(poisson({"x": 1}, 1, "2 - $x", uncertain={"x": uniform(1, 9)}))


class Correlated:
    parameters = ("x", "y")

    def values(self, uniforms):
        return 10 + stats.norm.ppf(uniforms) @ np.linalg.cholesky([[1, 0.5], [0.5, 1]]).T


def test_dependent_parameters_count_as_one_group():
    unit = {"life": 1, "repair": {"time": 0, "cost": "$x + $y + $z"}}  # one failure; the variance is 3 + 1
    section = {"uncertain": {"z": {"normal": {"mean": 10, "sd": 1}}}}
    scenario = sim.Scenario(
        horizon=1.5, parameters=dict.fromkeys("xyz", 10), components={"unit": unit}, system="unit", stress=section
    )
    found = stress(scenario, doubts=[Correlated()], metric="cost", draws=256, **SURE).policies[0]
    assert_covers(found.sobol["cost"]["x & y"].total, 0.75, 0.6)
    assert_covers(found.spread["cost"].percentiles["p75"], 30 + 2 * 0.6745, 1.6)
    assert found.tornado[0].name == "x & y"
    assert found.tornado[0].high.changes["cost"].mean == pytest.approx(1.64485 * math.sqrt(3), rel=1e-4)


def test_worst_case_and_regret():
    def policy(price, cost):
        unit = {"life": {"exponential": {"rate": "$x"}}, "repair": {"time": 0, "cost": cost}, "price": price}
        return sim.Scenario(horizon=1, parameters={"x": 1}, components={"unit": unit}, system="unit")

    result = stress({"cheap": policy(0, 3), "sturdy": policy(2, 1)}, sweep={"x": (0.5, 3, 4)}, metric="cost", **SURE)
    cheap, sturdy = (each.standing["cost"] for each in result.policies)
    for estimate, truth in ((cheap.worst, 9), (sturdy.worst, 5), (cheap.regret, 4), (sturdy.regret, 1)):
        assert_covers(estimate, truth, 0.5)
    assert (cheap.regret_case, sturdy.regret_case, sturdy.rival) == ("x = 3", "x = 0.5", "cheap")


LAWS = [
    laws.Fixed(3),
    laws.Exponential(mean=3),
    laws.Weibull(shape=0.5, scale=3),
    laws.PowerLaw(rate=0.1, shape=2),
    laws.AdditiveWeibull(a=0.1, b=0.6, c=0.2, d=4),
    laws.Lognormal(mean=3, sd=4),
    laws.Gamma(shape=2, scale=3),
    laws.Normal(mean=3, sd=2),
    laws.Gompertz(a=0.1, c=0.3),
    laws.Uniform(low=1, high=3),
    laws.Triangular(low=1, mode=2, high=6),
    laws.Empirical(values=[1, 2, 7]),
]


@pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
def test_scaling_multiplies_every_quantile_and_swaps_keep_the_mean(law):
    for share in (0.1, 0.5, 0.9):
        assert quantile(numeric_form(law.scaled(1.5)), share) == pytest.approx(1.5 * quantile(numeric_form(law), share))
    case = stated_case(sim.Scenario(horizon=1, components={"unit": {"life": law}}, system="unit"))
    swaps = standard.standard_stresses(case, [])[1:]
    means = [each.plant.units[0].component.modes[0].life.expected_value() for each in swaps]
    assert means == pytest.approx([law.expected_value()] * 4, rel=1e-4)


def test_standard_stresses_match_the_machine_repair_queue():
    def both_down(ratio, fitters):
        weights = [1, 2 * ratio, 2 * ratio**2 / fitters]
        return weights[2] / sum(weights)

    repair = {"time": {"exponential": {"mean": 1}}, "crew": "fitters"}
    scenario = sim.Scenario(
        horizon=520,
        warm_up=20,
        components={"unit": {"count": 2, "life": {"exponential": {"mean": 5}}, "repair": repair}},
        system={"parallel": ["unit"]},
        crews={"fitters": {"size": 2}},
    )
    found = stress(scenario, require={"unavailability": {"max": 0.04}}, **SURE | {"effort": 0.2}).policies[0]
    cases = {case.label: case.metrics["unavailability"] for case in found.stresses}
    truths = {
        "all lives ÷ 1.5": both_down(0.3, 2),
        "all repair times × 1.5": both_down(0.3, 2),
        "all of these times at once": both_down(0.45, 2),
        "one fewer in fitters": both_down(0.2, 1),
        "Weibull lives, shape 3": both_down(0.2, 2),
    }
    for label, truth in truths.items():
        assert_covers(cases[label], truth, 0.01)
    lives, repairs = found.break_points  # both are down 4% of the time at a ratio of 1/4
    assert_covers(lives, 0.8, 0.1)
    assert_covers(repairs, 1.25, 0.15)


QUICK = ("--seed", 1, "--effort", 0.02)


@pytest.fixture
def plant(tmp_path):
    scenario = poisson({"x": 1, "y": 1}, "$x", "$y", uncertain={"x": uniform(0.5, 1.5)})
    (tmp_path / "plant.json").write_text(json.dumps(scenario.to_dict() | {"name": "[red] $a$ <b>"}))
    return "plant.json"


@pytest.mark.parametrize(
    ("limit", "risk", "status", "verdict"),
    [
        (3, 0.1, 0, "holds"),
        (1.2, 0.05, 1, "fails"),
        (1.2, 0.7, 0, "holds"),
        (0.8, 1, 1, "fails"),
        (1, 1, 1, "undecided"),
    ],
)
def test_exit_status(ramsim, plant, limit, risk, status, verdict):
    run = ramsim("stress", plant, "--require", f"cost<={limit}", "--risk", risk, "--draws", 64, "--json", *QUICK)
    assert (run.status, json.loads(run.out)["verdict"]) == (status, verdict)
    assert ("too close to call" in run.err) == (verdict == "undecided")


def test_a_seed_repeats_the_run_on_any_workers(ramsim, plant):
    first, second = (ramsim("stress", plant, "--workers", n, "--json", *QUICK).json() for n in (1, 3))
    assert first["policies"] == second["policies"]


def test_several_policies_with_files_and_a_report(ramsim, plant, tmp_path):
    options = ("--sweep", "x=1:2:2", "--metric", "cost", "--draws", 64, "--out", "out", "--report", "page.html")
    run = ramsim("stress", plant, "--set", "y=1,2", *options, *QUICK)
    assert run.status == 0
    assert "[red] $a$ <b>" in run.out
    assert "y=1 has the least regret in cost, 0" in run.out
    assert {"result.json", "cases.csv", "regret.png", "sweep.png"} <= {
        path.name for path in (tmp_path / "out").iterdir()
    }
    assert "$a$ &lt;b&gt;" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--require", "availabilty>=0.9"), "did you mean 'availability'"),
        (("--require", "throughput>=0.9"), "needs a demand"),
        (("--require", "availability"), "in quotes"),
        (("--metric", "costs"), "did you mean 'cost'"),
        (("--sweep", "w=1:2"), "unknown parameter 'w'"),
        (("--sweep", "x=2:1"), "low below high"),
        (("--sweep", "x=-1:1"), "sweep of x"),
        (("--sweep", "x=1"), "NAME=LOW:HIGH"),
        (("--sweep", "x=1:2:1"), "from 2 to 101 points"),
        (("--draws", 100), "power of two"),
        (("--risk", 5), "0.05 for 5%"),
        (("--effort", "nan"), "above 0"),
    ],
)
def test_bad_input(ramsim, plant, options, message):
    run = ramsim("stress", plant, *options)
    assert run.status == 2
    assert message in run.err
