"""The papers' verdicts, against true values that were worked out separately."""

import csv
import json
from pathlib import Path

import pytest

import sim
from analysis.exact.published import allocation as formulas
from analysis.papers import allocation, panel, tables, validate_papers
from analysis.papers.claims import paper_claims

EXPECTED = list(csv.DictReader((Path(__file__).parent / "expected-claims.csv").read_text().splitlines()))


def test_every_verdict_is_reached_with_an_interval_that_holds_the_truth():
    validation = validate_papers(seed=1, max_seconds=600)
    assert [(f.id, f.verdict) for f in validation.findings] == [(row["id"], row["verdict"]) for row in EXPECTED]
    for finding, row in zip(validation.findings, EXPECTED, strict=True):
        if finding.verdict == "unverifiable":
            assert finding.reason and finding.simulated is None
        elif finding.id == "compressor.optimum":  # decided by a better schedule, not by simulation
            assert finding.formula == pytest.approx(float(row["true"]), abs=5e-6)
        elif row["true"]:
            rounding = 0.5 * 10 ** -len(row["true"].partition(".")[2])
            assert finding.simulated.low - rounding <= float(row["true"]) <= finding.simulated.high + rounding, row
    spares = [finding.simulated for finding in validation.findings if finding.id.startswith("spares.")]
    assert max(truth.high - truth.low for truth in spares) < 0.015
    json.dumps(validation.to_dict(), allow_nan=False)


def test_no_time_gives_no_confirmation():
    validation = validate_papers(seed=1, max_seconds=1e-9)
    assert {finding.verdict for finding in validation.findings} == {"inconclusive", "unverifiable"}
    assert validation.warnings


def test_bad_arguments_are_refused():
    with pytest.raises(sim.RamsimError, match="confidence"):
        validate_papers(confidence=2)


def test_the_formulas_give_what_is_printed_except_the_placement_cost():
    compared = [claim for claim in paper_claims() if None not in (claim.printed, claim.formula)]
    assert len(compared) == 16
    assert [c.id for c in compared if abs(c.printed - c.formula) > c.distance] == ["placement.cost.printed"]


def test_a_value_of_our_own_computing_is_not_given_as_printed():
    ours = {claim.id: claim.formula for claim in paper_claims() if claim.printed is None}
    assert ours.pop("allocation.formula") == pytest.approx(1.117e-4, rel=1e-3)
    expected = {"placement.cost.formula": 1.98023, "panel.worn_reliability": 0.973605}
    assert ours == pytest.approx(expected | {"compressor.failures": 8.01232, "compressor.cost": 712524}, rel=5e-6)


def test_the_panel_costs_far_less_than_printed_over_ten_periods_too():
    cost = sim.simulate(panel.cost_scenario(panel.LIMIT, 10), replications=20_000, seed=1, engine="compiled").metrics[
        "cost"
    ]
    assert abs(cost.mean - 14.8) < 4.5 * cost.std_error + 0.05


def test_the_allocation_design_keeps_the_limits_and_is_near_1e_4():
    rows = allocation.design()

    def column(name):
        return tables.column(rows, name)

    assert column("subsystem").tolist() == list(range(1, 11))
    assert ((column("count") >= 2) & (column("count") <= 5)).all()
    assert formulas.weight(column("count"), column("weight"), scale=10).sum() <= 300
    assert formulas.volume(column("count"), column("volume")).sum() <= 380
    for rate in ("failure_rate", "repair_rate"):
        assert ((column(f"{rate}_min") <= column(rate)) & (column(rate) <= column(f"{rate}_max"))).all()
    assert allocation.unavailability(100) == pytest.approx(1e-4, rel=0.25)
