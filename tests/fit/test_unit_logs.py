from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import sim
from analysis.fit import fit

FAILURES = {"A": [120, 300, 300, 410, 480], "B": [200, 390, 470], "C": []}
START = date(2022, 3, 1)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="log.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def ages(end="{unit},500,0\n"):
    rows = ["".join(f"{unit},{t},1\n" for t in times) + end.format(unit=unit) for unit, times in FAILURES.items()]
    return "unit,time (d),failed\n" + "".join(rows)


def power_law(ramsim, text, *options):
    (found,) = ramsim("fit", saved(text), "--distribution", "power_law", "--json", *options).json()["fits"]
    assert found["distribution"] == "power_law"
    return found["parameters"]


def test_ages_dates_and_any_order_give_the_closed_form(ramsim):
    times = np.concatenate(list(FAILURES.values()))
    shape = len(times) / np.log(500 / times).sum()
    expected = pytest.approx({"rate": len(times) / 3 / 500**shape, "shape": shape}, rel=1e-5)
    header, *rows = ages().splitlines()
    dated = "Machine;Installed;Failure date\nC;2022-03-01;\n" + "".join(
        f"{unit};{START if t == own[0] else ''};{START + timedelta(t)}\n" for unit, own in FAILURES.items() for t in own
    )
    assert power_law(ramsim, ages()) == expected
    assert power_law(ramsim, "\n".join([header, *rows[::-1]])) == expected
    assert power_law(ramsim, dated, "--until", START + timedelta(500)) == expected


def test_without_an_end_row_observation_ends_at_the_last_failure(ramsim):
    times = np.array([10, 50, 70, 95])
    text = "unit,time,failed\n" + "".join(f"A,{t},1\n" for t in times)
    assert power_law(ramsim, text)["shape"] == pytest.approx(4 / np.log(95 / times).sum(), rel=1e-5)
    assert "end at the last failure" in " ".join(ramsim("fit", "log.csv").out.split())


def test_late_entry_leaves_the_models_that_need_no_history(ramsim):
    found = fit(saved("unit,time,failed,entry\nA,150,1,100\nA,170,1,\nA,190,1,\nA,200,0,\n")).groups[0]
    assert set(found.left_out) == {"weibull", "kijima_1", "kijima_2"}
    assert found.fits[0].parameters == pytest.approx({"mean": 100 / 3})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unit,time,failed\nA,50,0\nA,90,1\n", "--kind life"),
        ("unit,time,failed\nA,-5,1\nA,90,1\n", "an age from 0"),
        ("unit,time,failed\nA,5,\nA,90,1\n", "whether it is a failure"),
        ("unit,time,failed\nA,5,1\n,7,1\nA,90,1\n", "name of a unit"),
        ("unit,date,failed\nA,2024-01-20,1\nA,2024-03-20,1\n", "installed"),
        ("unit,time,condition,failed\nA,0,0.5,0\nA,9,1,0\n", "whole number"),
        ("unit,time,condition,failed\nA,0,0,0\nA,0,1,0\n", "another state"),
    ],
)
def test_what_would_be_misread_is_refused(ramsim, text, message):
    outcome = ramsim("fit", saved(text))
    assert outcome.status == 2
    assert message in " ".join(outcome.err.split())


@pytest.mark.parametrize("rows", ["A,0,1\nA,0,1\n", "A,5,1\nA,5,1\nA,5,1\n", "A,0,1\nA,4,1\nA,9,0\n", "A,0,0\nA,9,0\n"])
def test_records_that_cannot_tell_end_in_a_note(ramsim, rows):
    assert ramsim("fit", saved("unit,time,failed\n" + rows), "--json", "--out", "out").json()["groups"][0]["notes"]


def readings(restart):
    random, rows = np.random.default_rng(1), ["unit,time (h),state,failed"]
    for unit in range(20):
        clock = 0
        for _ in range(2):
            age, state = 0, 0
            while (wait := random.exponential(200 / 2**state)) > 10:
                rows.append(f"{unit},{clock + age},{state},no")
                age, state = age + 10, min(state + (random.random() < 0.2), 2)
            rows += [f"{unit},{clock + age},{state},no", f"{unit},{clock + age + (wait := int(wait) + 1)},,yes"]
            clock += 0 if restart else age + wait
    return "\n".join(rows)


def test_times_may_run_on_or_begin_again_after_a_failure(ramsim):
    one, other = (fit(saved(readings(each)), distribution="exponential") for each in (True, False))
    assert (one.kind, one.groups[0].failures) == ("conditions", 40)
    assert one.fits[0].parameters == pytest.approx(other.fits[0].parameters)
    assert one.fits[0].extras == other.fits[0].extras


@pytest.mark.parametrize(
    ("text", "chart"),
    [(ages(), "cumulative_failures"), (readings(True), "hazard_by_state")],
    ids=["repairs", "readings"],
)
def test_every_fit_pastes_into_a_scenario_and_has_a_chart(ramsim, text, chart):
    fits = ramsim("fit", saved(text), "--json", "--out", "out").json()["fits"]
    assert Path("out", f"{chart}.png").exists()
    for each in fits:
        lines = "".join(f"    {line}\n" for line in each["yaml"].splitlines())
        scenario = saved(f"format: 1\ntime_unit: d\nhorizon: 9\nsystem: a\ncomponents:\n  a:\n{lines}", "a.yaml")
        assert sim.load(scenario).plant.units


def dated(unit="Machine", heading="Remarks", cell="x", names="AAA"):
    rows = (f"{name},2020-01-01,2020-01-{day},{cell}\n" for name, day in zip(names, (11, 21, 31), strict=True))
    return saved(f"{unit},Installed,Failure date,{heading}\n" + "".join(rows))


def mean_life(file, **options):
    return fit(file, distribution="exponential", **options).fits[0].parameters["mean"]


@pytest.mark.parametrize(("heading", "cell"), [("Duration (h)", "4"), ("Hours", "4"), ("Time", "14:30")])
def test_a_stoppage_or_a_time_of_day_is_not_taken_for_an_age(heading, cell):
    file = dated(heading=heading, cell=cell)
    with pytest.raises(sim.RamsimError, match='--column "time=Failure date"'):
        mean_life(file)
    assert mean_life(file, columns={"time": "Failure date"}) == pytest.approx(10)


@pytest.mark.parametrize(
    "way",
    [{"heading": "End date", "cell": "2020-03-01"}, {"unit": "Equipment ID"}, {"names": ["P-1", "p-1", "P-۱"]}],
)
def test_one_machine_with_a_failure_every_ten_days(way):
    assert mean_life(dated(**way)) == pytest.approx(10)


def test_machines_under_an_unknown_heading_are_pointed_out():
    assert any('--column "unit=Pump"' in each for each in fit(dated("Pump"), distribution="exponential").warnings)
