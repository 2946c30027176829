"""The calibration suite's own parts: its plants, its one formula, and its judgement."""

import pytest

import ramsim
from benchmarks.calibration import FAMILIES, heavy_tails, plant, records, tables, truth
from benchmarks.calibration.records import Interval, Record, Trial


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(truth, "CACHE", tmp_path)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_plant_hides_a_part_and_loads_again_from_yaml(family, tmp_path):
    found = plant(family, 0)
    assert found.hidden_share == 0 if family.startswith("ordinary") else 0.045 < found.hidden_share < 0.75
    (file := tmp_path / "plant.yaml").write_text(ramsim.to_yaml(found.scenario))
    assert ramsim.load(file).plant == ramsim.load(found.scenario).plant
    assert plant(family, 0) == found


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("repair", [{"weibull": {"shape": 1, "scale": 300}}, {"lognormal": {"mu": 5, "sigma": 0.8}}])
def test_the_formula_for_heavy_tails_agrees_with_exact_on_light_ones(count, repair):
    line = {"life": {"exponential": {"mean": 500}}, "repair": {"time": {"exponential": {"mean": 2}}}}
    mill = {"count": count, "life": {"exponential": {"mean": 3000}}, "repair": {"time": repair}}
    keys = {"components": {"line": line, "mill": mill}, "system": {"series": ["line", {"parallel": ["mill"]}]}}
    exact = ramsim.exact({"format": 1, "horizon": 2000, **keys}).metrics
    for metric, value in heavy_tails.metrics(2000, count, 3000, repair, (500, 2)).items():
        allowed = exact[metric].error_bound + heavy_tails.RELATIVE_ERROR * truth.size(metric, value)
        assert value == pytest.approx(exact[metric].mean, rel=0, abs=allowed), metric


def record(low, high, seed=0, metric="unavailability", value=1.0, **keys):
    interval = Interval(metric, "design 1", True, value, 0.0, low, high)
    return Record(Trial("default", "network", 0, seed), [interval], **keys)


def test_thresholds():
    def judged(*others):
        return list(tables.shortfalls([record(0.9, 1.1)] * 93 + list(others)))

    assert not judged(*[record(0.8, 0.9)] * 7)
    assert judged(*[record(0.8, 0.9)] * 8) == [
        "default run, all families: 93 of 101 intervals cover, which is under 93%."
    ]
    assert "factor of two" in judged(record(0.3, 0.4))[0]
    assert "factor of two" in judged(record(0.9996, 0.9997, metric="reliability", value=0.999))[0]
    assert not judged(record(0.3, 0.4, notices=["few_outages"]))
    assert "raised" in judged(Record(Trial("rare", "network", 0, 0), error="RamsimError: no"))[0]
    claims = [Record(Trial("claim_low", "network", 0, 0), verdict=each) for each in ["wrong"] + ["right"] * 49]
    assert "1 of 50 verdicts" in judged(*claims)[0]


def test_a_later_record_replaces_an_earlier_one(tmp_path):
    saved = [record(0, 1), record(0, float("inf"), seed=1), record(0, 2)]
    for each in saved:
        records.append(tmp_path / "records.jsonl", each)
    assert list(records.read(tmp_path / "records.jsonl").values()) == [saved[2], saved[1]]
