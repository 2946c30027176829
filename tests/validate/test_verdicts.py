"""Verdicts against truths derived by hand, and how often they are wrong."""

import math
from dataclasses import replace

import pytest
from scipy import stats

import sim
from analysis.validate import scheduler, validate
from analysis.validate.claims import Claim
from analysis.validate.sequential_test import histories_at, share_of_error
from sim.running.options import SimulationOptions


def decide(claims, **options):
    return scheduler.decide(claims, SimulationOptions(engine="compiled", **options))


def unit(mttf=100.0, mttr=10.0, horizon=200.0, **more):
    life, time = {"exponential": {"mean": "$mttf"}}, {"exponential": {"mean": "$mttr"}}
    components = {"unit": {"life": life, "repair": {"time": time}}}
    parameters = {"mttf": mttf, "mttr": mttr}
    return sim.load({"horizon": horizon, "parameters": parameters, "components": components, "system": "unit", **more})


def truths(mttf, mttr, horizon=200.0):
    """The two-state Markov chain."""
    rate, steady = 1 / mttf + 1 / mttr, mttr / (mttf + mttr)
    down = steady * (1 + math.expm1(-rate * horizon) / (rate * horizon))
    failures = horizon * (1 - down) / mttf
    return {"unavailability": down, "reliability": math.exp(-horizon / mttf), "failures": failures, "mtbf": mttf}


def at_the_edges(scenario, metric, truth, tolerance, *, inside, histories):
    """Two claims with the truth a millionth of the tolerance from its edge, one on each side."""
    gap = tolerance * (1 - 1e-6 if inside else 1 + 1e-6)
    return [
        Claim(metric, "", scenario, metric, truth + side * gap, tolerance, most_histories=histories) for side in (-1, 1)
    ]


@pytest.mark.parametrize(("inside", "wrong"), [(False, "confirmed"), (True, "refuted")])
@pytest.mark.parametrize(
    ("mttf", "metrics", "share"),
    [(100, ["unavailability"], 0.3), (100, ["reliability", "failures", "mtbf"], 0.3), (8000, ["unavailability"], 0.9)],
    ids=["one metric", "several metrics", "rare outages"],
)
def test_wrong_verdicts_are_no_more_frequent_than_stated(mttf, metrics, share, inside, wrong):
    # At 50% confidence errors are frequent enough to count; testing at 50% in each of the looks would fail this.
    runs, error, scenario, true = 80, 0.5, unit(mttf), truths(mttf, 10)
    claims = [
        claim
        for metric in metrics
        for claim in at_the_edges(scenario, metric, true[metric], share * true[metric], inside=inside, histories=4096)
    ]
    found = [decide(claims, confidence=1 - error, seed=seed, workers=1, max_seconds=math.inf) for seed in range(runs)]
    wrong_runs = sum(run.count(wrong) > 0 for run in found)
    print(f"{wrong} wrongly in {wrong_runs} of {runs} runs")
    assert wrong_runs <= error * runs


@pytest.mark.parametrize(("inside", "wrong"), [(False, "confirmed"), (True, "refuted")])
def test_wrong_verdicts_at_the_default_level(inside, wrong):
    runs, true = 120, truths(100, 10)["unavailability"]
    claims = at_the_edges(unit(), "unavailability", true, 0.3 * true, inside=inside, histories=2048)
    wrong_runs = sum(decide(claims, seed=seed, workers=1).count(wrong) > 0 for seed in range(runs))
    print(f"{wrong} wrongly in {wrong_runs} of {runs} runs")
    assert wrong_runs <= 0.05 * runs


def test_the_error_is_spent_over_looks_and_claims():
    assert 0.999 < math.fsum(map(share_of_error, range(100_000))) < 1
    assert [histories_at(look) for look in range(5)] == [128, 192, 256, 384, 512]
    claims = [Claim(str(i), "", unit(), "reliability", 0.9, 0.01) for i in range(10)]
    found = decide(claims, seed=1)
    assert found.replications == 128  # equal scenarios share their histories
    survivors = round(found.findings[0].simulated.mean * 128)
    expected = stats.binomtest(survivors, 128).proportion_ci(1 - 0.05 / 10 / 17)
    assert (found.findings[0].simulated.low, found.findings[0].simulated.high) == pytest.approx(expected)


@pytest.mark.parametrize(("factor", "verdict"), [(1, "confirmed"), (1.02, "confirmed"), (0.9, "refuted")])
def test_clear_cases_are_decided(factor, verdict):
    claims = {metric: factor * value for metric, value in truths(100, 10).items()}
    assert {finding.verdict for finding in validate(unit(), claims, seed=1).findings} == {verdict}


def test_a_percentage_of_an_availability_is_of_its_complement():
    (finding,) = validate(unit(mttr=1), {"availability": 0.999}, seed=1).findings  # the truth is 0.990
    assert (finding.verdict, finding.tolerance) == ("refuted", pytest.approx(5e-5))


def test_running_out_of_time_confirms_nothing():
    found = validate(unit(), truths(100, 10), tolerance=1e-7, max_seconds=0.2, seed=1)
    assert (found.count("inconclusive"), found.stopped_by) == (4, "time")
    assert "--max-seconds" in found.warnings[0]


def test_a_claim_at_the_edge_does_not_starve_the_others():
    edge = Claim("edge", "", unit(), "mtbf", 105, 5)
    clear = Claim("clear", "", unit(50), "mtbf", 50, 5)
    found = decide([edge, clear], seed=1, max_seconds=1)
    assert [finding.verdict for finding in found.findings] == ["inconclusive", "confirmed"]


def test_a_slow_scenario_does_not_starve_the_others():
    slow = Claim("slow", "", unit(horizon=2e9), "mtbf", 100, 1e-9)  # one history takes seconds
    found = decide([slow, Claim("quick", "", unit(), "mtbf", 100, 5)], seed=1, workers=1, max_seconds=1)
    assert [finding.verdict for finding in found.findings] == ["inconclusive", "confirmed"]


@pytest.mark.parametrize("rare", [False, True])
def test_a_resumed_validation_is_an_unbroken_one(tmp_path, rare):
    # The claims at one point are decided at different looks.
    claims = {"failures": "200 / $mttf", "mtbf": "2 * $mttf"}
    how = {"grid": {"mttf": [8000, 9000]}, "tolerance": "1%" if rare else "30%", "seed": 1, "engine": "compiled"}
    whole = validate(unit(), claims, rare=rare, **how)
    parts = []
    while not parts or (parts[-1].run.partial and len(parts) < 100):
        parts.append(validate(unit(), claims, rare=rare, out=tmp_path, max_seconds=0.02 if rare else 1e-9, **how))
    part = parts[-1]
    assert len(parts) > 1 and len({finding.replications for finding in whole.findings}) > 1
    assert (part.findings, part.replications) == (whole.findings, whole.replications)


def test_a_policys_tasks_are_not_taken_as_impossible():
    def seldom(operator):
        yield operator.timeout(100)
        if operator.units["unit"].age < 0.2:
            operator.units["unit"].order("overhaul", sim.Job(time=1))

    (finding,) = validate(unit(), {"tasks": 0}, tolerance=1e-6, policy=seldom, seed=1, max_seconds=0.3).findings
    assert finding.verdict != "confirmed" and finding.simulated.high > 1e-3


def test_no_outage_gives_only_a_strict_bound():
    scenario = unit(mttf=1e12)
    claims = [("availability", 1, 1e-6), ("availability", 0.9, 0.01), ("availability", 1, 0.01), ("mtbf", 1e12, 1e11)]
    found = decide([Claim("", "", scenario, *claim, most_histories=10_000) for claim in claims], seed=1)
    assert [finding.verdict for finding in found.findings] == ["inconclusive", "refuted", "confirmed", "inconclusive"]


def test_planned_stops_do_not_hide_rare_long_failures():
    # Stops take 1% of the time. One history in 2,000 fails for good, which adds 0.00025 and is mostly unseen at first.
    stops = [{"units": ["unit"], "at": [50, 100], "do": {"time": {"uniform": {"low": 0.99, "high": 1.01}}}}]
    scenario = unit(mttf=400_000, mttr=1e6, maintenance=stops)
    verdicts = {
        validate(scenario, {"unavailability": 0.01}, tolerance=5e-5, seed=seed).findings[0].verdict for seed in range(5)
    }
    assert verdicts == {"refuted"}


def test_an_error_bound_counts_against_both_verdicts():
    truth, claim = sim.Estimate(1.0, 0.99, 1.01, 0.004), Claim("", "", unit(), "cost", 1.0, 0.02)
    assert claim.verdict(truth) == "confirmed"
    assert replace(claim, error_bound=0.015).verdict(truth) == "inconclusive"
    assert replace(claim, claimed=1.04).verdict(truth) == "refuted"
    assert replace(claim, claimed=1.04, error_bound=0.015).verdict(truth) == "inconclusive"


def test_a_plant_without_chance_needs_one_history():
    plant = {"horizon": 100, "components": {"unit": {"life": 9, "repair": {"time": 1}}}, "system": "unit"}
    found = validate(plant, {"availability": 0.9, "downtime": 11}, tolerance=1e-9)
    assert ([finding.verdict for finding in found.findings], found.replications) == (["confirmed", "refuted"], 1)


def test_the_seed_alone_decides():
    one, two, simpy = (
        validate(unit(), {"failures": 1.83}, tolerance="15%", seed=3, **how).findings
        for how in ({"workers": 1}, {"workers": 2}, {"engine": "simpy", "workers": 1})
    )
    assert one == two
    assert (simpy[0].replications, simpy[0].simulated.mean) == (
        one[0].replications,
        pytest.approx(one[0].simulated.mean),
    )
