"""`ramsim fit` on life records as people write them."""

import json
import math
from pathlib import Path

import pytest

from analysis.fit import fit

PLAIN = "time,failed\n10,1\n25,1\n31,1\n40,0\n40,0\n"


@pytest.fixture
def fitted(ramsim):
    def run(text, *arguments):
        Path("records.csv").write_text(text, encoding="utf-8")
        return ramsim("fit", "records.csv", *arguments)

    return run


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("Age (days);Status;Qty\n10;F;1\n25,0;F;1\n31;F;1\n40;S;2\n7;F;0\n", []),
        ("time,censored\n10,no\n25,no\n31,no\n40,yes\n40,yes\n", []),
        ("Hours,failed\n240,1\n600,1\n744,1\n960,0\n960,0\n", ["--time-unit", "days"]),
        ("time,failed\n10 d,1\n600 h,1\n31 d,1\n40 d,0\n40 d,0\n", []),
        ("lower,upper\n10,10\n25,25\n31,31\n40,\n40,inf\n", []),
        ("unit,time,failed,country\na,10,1,UK\nb,25,1,UK\nc,31,1,UK\nd,40,0,UK\ne,40,0,UK\n", []),
        ("time,Meter,Dead\n1,10,1\n1,25,1\n1,31,1\n1,40,0\n1,40,0\n", ["--column=time=Meter", "--column=failed=Dead"]),
        (
            "Installed,Failed\n2024-01-01,2024-01-11\n2024-01-01,2024-01-26\n2024-01-01,2024-02-01\n2024-01-01,\n2024-01-01,\n",
            ["--until", "2024-02-10"],
        ),
        (
            "installed,removed,failed,count\n01/01/2024,11/01/2024,1,1\n01/01/2024,26/01/2024,1,1\n"
            "01/01/2024,01/02/2024,1,1\n01/01/2024,10/02/2024,0,2\n",
            [],
        ),
    ],
)
def test_the_same_lives_however_written(fitted, text, arguments):
    plain, other = (
        json.loads(fitted(*each, "--json", "--distribution", "weibull").out)["fits"][0]
        for each in ([PLAIN], [text, *arguments])
    )
    assert other["parameters"] == pytest.approx(plain["parameters"], rel=1e-6)
    assert other["log_likelihood"] == pytest.approx(plain["log_likelihood"])


def test_units_found_failed_at_one_inspection(fitted):
    best = json.loads(fitted("lower,upper,count\n,100,3\n100,,7\n", "--json", "--distribution=exponential").out)[
        "fits"
    ][0]
    assert best["parameters"]["mean"] == pytest.approx(-100 / math.log(0.7))


def test_observation_may_begin_on_a_date(fitted):
    text = "installed,entry,failed_on\n2020-01-01,2024-01-01,2024-01-21\n2024-01-11,2024-01-01,\n"
    best = json.loads(fitted(text, "--until", "2024-01-31", "--json").out)["fits"][0]
    assert best["parameters"]["mean"] == pytest.approx(20 + 20)


def test_groups_are_fitted_apart_and_saved(fitted):
    text = "site,time (h),failed\n[red]$a$,10,1\n[red]$a$,30,0\n=b,50,0\n"
    outcome = fitted(text, "--by", "Site", "--out", "saved", "--report", "fit.html")
    assert "[red]$a$: With 1 failure among 2 units" in outcome.out
    assert "life: {exponential: {mean: 40 h}}" in outcome.out
    assert "No unit failed in 50 h" in outcome.out
    saved = json.loads(Path("saved/fit.json").read_text())
    assert [len(each["draws"]["mean"]) for each in saved["fits"]] == [1024]
    assert saved["groups"][1]["rate_at_most"] == pytest.approx(-math.log(0.05) / 50)
    assert saved["records"][3] == ["=b", "50", "0"]
    assert [path.name for path in Path("saved").glob("*.png")] == ["probability_1__red_a_.png"]
    assert "No unit failed" in Path("fit.html").read_text(encoding="utf-8")
    assert fit("records.csv", by="site").to_frame()["estimate"].tolist() == pytest.approx([40])


def test_the_records_are_never_overwritten(ramsim):
    Path("fit.csv").write_text(PLAIN)
    assert "input file" in ramsim("fit", "fit.csv", "--out", ".").err
    assert Path("fit.csv").read_text() == PLAIN


def test_says_when_every_row_is_taken_as_a_failure(fitted):
    assert "every row is taken as a failure" in fitted("time\n3\n5\n").err


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("time,failed\n5,1\n-2,1\n", [], "records.csv:3: time: expected an age from 0"),
        ("time,failed\n5,1\n0,1\n", [], "records.csv:3: time: a failure at 0"),
        ("time,failed\n5,1\n7,\n", [], "records.csv:3: failed: expected yes or no"),
        ("time,failed,entry\n5,1,6\n", [], "entry: expected an age of at most 5"),
        ("time,failed,count\n5,1,1.5\n", [], "count: expected a whole number"),
        ("time,failed,cuont\n5,1,2\n", [], "did you mean 'count'"),
        ("time,dead\n5,1\n6,0\n", [], "--column failed=HEADING"),
        ("meter,failed\n5,1\n", [], "--column time=HEADING"),
        ("time,failed\n5 d,1\n6,1\n", [], "6 has no unit"),
        ("lower,upper\n5,4\n", [], "upper: expected an age of at least 5"),
        ("installed,failed\n2024-01-01,2024-02-01\n2024-01-01,\n", [], "--until DATE"),
        ("installed,failed\n2024-01-01,2023-02-01\n", [], "no earlier than the installation"),
        ("installed,failed\n2024-01-01,2024-03-01\n", ["--until", "2024-02-01"], "after --until"),
        (PLAIN, ["--until", "2024-01-01"], "'installed'"),
        (PLAIN, ["--distribution", "weibul"], "did you mean 'weibull'"),
        (PLAIN, ["--distribution", "empirical"], "no density"),
        (PLAIN, ["--time-unit", "km"], "unknown time unit"),
        (PLAIN, ["--by", "site"], "unknown column 'site'"),
    ],
)
def test_refusals_name_the_cause(fitted, text, arguments, message):
    outcome = fitted(text, *arguments)
    assert outcome.status == 2
    assert message in outcome.err
