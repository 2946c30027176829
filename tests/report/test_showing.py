"""Results in the terminal and in a notebook, and the refusals of `--report`."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from rich.console import Console

import sim
from analysis.compare import compare
from analysis.exact import solve
from analysis.importance import importance
from analysis.optimize import optimize
from analysis.plan import plan
from analysis.report import write_report
from analysis.report.canvas import save_charts
from analysis.report.layout import table
from analysis.run.text import headline
from analysis.stress import stress
from analysis.validate import validate

PLANT = {
    "format": 1,
    "horizon": "1 y",
    "parameters": {"repair": 10},
    "components": {"<b>": {"life": {"exponential": {"mean": 990}}, "repair": {"time": "$repair"}}},
    "system": "<b>",
    "optimize": {"vary": {"repair": {"min": 1, "max": 2}}, "maximize": "availability"},
}


@pytest.fixture(scope="module")
def result():
    return sim.simulate(sim.load(PLANT), replications=100, seed=1, workers=1)


@pytest.mark.parametrize("width", [8, 25, 40, 61, 80, 200])
@pytest.mark.parametrize("align", ["<>>>>>>>", "<<<<<<<<", ">>>>>>>>"])
def test_a_table_keeps_every_digit_at_any_width(width, align):
    rows = [[f"unit {row}", *(f"{1234567.891 * row + column:,.3f}" for column in range(7))] for row in (1, 2, 30)]
    console = Console(width=width)
    with console.capture() as capture:
        console.print(table(["Name", *["Unavailability bound"] * 7], rows, align), crop=False)
    printed = capture.get()
    assert sorted(re.findall(r"[\d,]+\.\d+", printed)) == sorted(cell for row in rows for cell in row[1:])
    assert width < 25 or max(map(len, printed.splitlines())) <= width


def test_a_notebook_shows_each_result_as_a_table(result):
    scenario = result.scenario
    others = [
        solve(scenario),
        validate(scenario, {"availability": 0.5}, seed=1, workers=1),
        optimize(scenario, simulate=True, effort=0.001, seed=1, workers=1),
        plan("spares", "spares", simulate=False),
        compare([scenario, scenario.with_parameters(repair=5)], replications=100, seed=1, workers=1),
        importance(scenario, replications=100, seed=1, workers=1),
        stress(scenario, effort=0.001, seed=1, workers=1),
    ]
    for each in (result, *others):
        assert each._repr_html_().split("<tbody>")[1].count("<tr>") == len(each.to_frame()) > 0


def test_a_notebook_keeps_high_availabilities_and_warnings(result):
    high = sim.Estimate(0.999999998, 0.999999997, 0.999999999, 1e-9)
    shown = replace(result, metrics={"<b>": high}, warnings=("<b> is idle.",))._repr_html_()
    assert "0.999999998" in shown and "&lt;b&gt; is idle." in shown and "<b>" not in shown


def test_the_headline_has_the_digits_of_the_interval(result):
    metrics = {"availability": sim.Estimate(0.99, 0.9895, 0.9905, 0), "unavailability": sim.Estimate(0.01, 0, 1, 0)}
    sentence = headline(replace(result, metrics={**result.metrics, **metrics}))
    assert sentence == "Over 1 y (8,760 h), the system is up 99.00% of the time (about 88 h down a year)."


def test_warnings_stand_above_the_charts(result, tmp_path):
    page = write_report(replace(result, warnings=("Too few <b>.",)), tmp_path / "new" / "page.html").read_text("utf-8")
    assert page.index("Too few &lt;b&gt;.") < page.index("<svg")


def test_an_earlier_chart_is_removed_but_not_a_copy_of_it(result, tmp_path):
    answer = solve(result.scenario)
    save_charts(answer, tmp_path)
    (tmp_path / "mine.png").write_bytes((tmp_path / "chances.png").read_bytes())
    save_charts(replace(answer, metrics={}), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.png"]


def test_only_a_result_has_a_report(tmp_path):
    with pytest.raises(sim.RamsimError, match="no report for a dict"):
        write_report({}, tmp_path / "page.html")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "command", ["run panel", "exact panel", "validate", "optimize wind_farm", "plan spares spares"]
)
@pytest.mark.parametrize(
    ("path", "cause"), [(".", "is a folder"), ("mine.yaml", "ends in .html"), ("mine.yaml/a.html", "not a folder")]
)
def test_a_bad_destination_is_refused_before_the_work(ramsim, command, path, cause):
    Path("mine.yaml").write_text("kept")
    outcome = ramsim(*command.split(), "--report", path)
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err
    assert Path("mine.yaml").read_text() == "kept"


def test_importing_the_package_loads_no_library():
    code = "import sys, analysis.report; sys.exit(bool({'matplotlib', 'jinja2', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
