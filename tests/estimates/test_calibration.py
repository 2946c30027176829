"""A small seeded part of the calibration suite. `make calibrate` runs the whole."""

import zlib

import pytest
from scipy.stats import binom

from benchmarks.calibration import FAMILIES, plant, tables, truth
from benchmarks.calibration.records import Trial
from benchmarks.calibration.trials import carry_out

NAMES = list(FAMILIES)


@pytest.fixture(scope="module", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(truth, "CACHE", tmp_path_factory.mktemp("calibration"))
        yield


def run(kind, families, seeds=1, patience=1.0, number=0):
    """Trials of one plant of each family."""
    keys = [(name, zlib.crc32(f"{kind} {name} {i}".encode())) for name in families for i in range(seeds)]
    trials = [Trial(kind, name, number, seed) for name, seed in keys]
    records = [carry_out(trial, patience) for trial in trials]
    assert [record.error for record in records if record.error] == []
    return records


def assert_few(wrong, records, chance):
    """No more than right answers would give in 999 runs of 1,000."""
    assert len(wrong) <= binom.ppf(0.999, len(records), chance), "\n".join(tables.misses(wrong))


@pytest.mark.parametrize(
    ("kind", "families", "seeds"),
    [
        ("256", NAMES, 2),
        ("compare_512", NAMES, 1),
        ("optimize", NAMES[2::2], 1),
        ("default", ["double_failure", "failed_starts", "deep_voting", "cost_or_demand"], 1),
        ("rare_variant", NAMES[1::2], 1),
    ],
)
def test_intervals_cover_and_winners_are_right(kind, families, seeds):
    records = run(kind, families, seeds)
    # One interval of each study, since those of one study miss together.
    first = [next(each for each in record.intervals if each.main) for record in records]
    assert_few([record for record, each in zip(records, first, strict=True) if not each.covers], records, 0.05)
    assert_few([record for record in records if record.verdict == "wrong"], records, 0.02)
    silent = [record for record in records if not record.notices and any(each.far_off for each in record.intervals)]
    assert not silent, "\n".join(tables.misses(silent))


def test_a_claim_that_forgets_the_hidden_outage_is_not_confirmed():
    families = ["double_failure", "busy_crew"]
    assert all(0.08 < plant(name, 1).hidden_share < 0.12 for name in families)
    records = run("claim_low", families, seeds=3, number=1)
    assert_few([record for record in records if record.verdict == "wrong"], records, 0.02)


def test_a_true_claim_is_not_refuted():
    records = run("claim_true", NAMES[3::2], patience=0.5)
    assert_few([record for record in records if record.verdict == "wrong"], records, 0.02)


def test_ordinary_plants_get_narrow_intervals_and_no_notice():
    for record in run("256", ["ordinary_blocks", "ordinary_resources"], seeds=2):
        assert record.notices == []
        assert all(each.width < 0.15 for each in record.intervals if each.main)
