"""Each command's report, opened in Chromium. The inputs have names that look like markup, mathematics or formulas."""

import csv
import json
import os
import shlex
import shutil
from pathlib import Path

import pytest
import typer.main
from playwright.sync_api import sync_playwright

from analysis.cli.app import app

PERSIAN = "پمپ آب"
NAMES = ["<b>", "$x$", "[red]", "=1+1", PERSIAN]
TITLE = "</title><b>&amp; $\\x$ [red]=1+1 " + PERSIAN
LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 700}

PLANT = {
    "format": 1,
    "name": TITLE,
    "currency": "$<b>$",
    "horizon": 1000,
    "parameters": {"life": 400, "repair": 20},
    "components": {
        name: {"life": {"exponential": {"mean": "$life"}}, "repair": {"time": {"exponential": {"mean": "$repair"}}}}
        for name in NAMES
    },
    "blocks": {"<b>[/]": {"parallel": NAMES[:2]}},
    "system": {"series": ["<b>[/]", *NAMES[2:]]},
    "costs": {"downtime": 5},
    "optimize": {"vary": {"repair": {"min": 10, "max": 20}}, "minimize": "cost"},
}
PROBLEM = {"format": 1, "name": TITLE, "currency": "$<b>$"}
INPUTS = {
    "plant.json": PLANT,
    "=other.json": PLANT | {"name": "[red]<b>", "parameters": {"life": 400, "repair": 30}},
    "schedule.json": PROBLEM
    | {"plan": "schedule", "periods": 3, "budget": 1000, "stop_cost": 1, "repair_time": 0.02, "downtime_cost": 10}
    | {"parts": [{"part": name, "rate": 0.2, "shape": 2, "failure_cost": 50} for name in NAMES]}
    | {"actions": [{"part": name, "action": name, "cost": 1, "time": 0.0001, "keep_age": 0} for name in NAMES]},
}
FEW = "-n 200 --seed 1 --workers 1"

# Each command, and whether it names the units in the terminal.
COMMANDS = {
    f"run plant.json --set life=300 {FEW}": True,
    "exact plant.json": False,
    "validate plant.json --claim 'unit_failures=5000/($life+$repair)' --grid life=300,500 --seed 1 --workers 1": False,
    "optimize plant.json --simulate --effort 0.002 --seed 1 --workers 1": False,
    f"plan schedule schedule.json {FEW}": True,
    f"compare plant.json =other.json {FEW}": False,
    f"importance plant.json {FEW}": True,
    "stress plant.json --effort 0.002 --seed 1 --workers 1": False,
}
FIT = "fit lives.csv --by type --distribution exponential"  # it has no system, so a test of its own


@pytest.fixture(scope="module")
def browser():
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else ["chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("Chromium was not found: install it, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture
def visit(browser):
    """Opens a file, and gives the page and a list of its console's messages and its requests for anything else."""
    context = browser.new_context(offline=True, viewport=LAPTOP)

    def open_file(path):
        page, address, faults = context.new_page(), Path(path).resolve().as_uri(), []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page, faults

    yield open_file
    context.close()


def assert_sound(page, faults):
    assert page.locator("script, b, img, iframe").count() == 0
    assert page.inner_text("h1").endswith(".")
    ids = page.eval_on_selector_all("[id]", "found => found.map(each => each.id)")
    assert len(ids) == len(set(ids))
    for size in (LAPTOP, PHONE):
        page.set_viewport_size(size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
    assert faults == []


def without_timings(data):
    if isinstance(data, dict):
        varying = ("seconds", "workers", "engine", "max_seconds")
        return {key: without_timings(value) for key, value in data.items() if key not in varying}
    return [without_timings(each) for each in data] if isinstance(data, list) else data


def test_every_command_with_a_report_is_opened():
    commands = typer.main.get_command(app).commands
    offering = {name for name, command in commands.items() if any("--report" in each.opts for each in command.params)}
    assert offering == {command.split()[0] for command in [*COMMANDS, FIT]}


def test_a_faulty_page_is_noticed(visit, tmp_path):
    (tmp_path / "faulty.html").write_text('<img src="missing.png"><script>undefined_name</script>')
    _, faults = visit(tmp_path / "faulty.html")
    assert any("missing.png" in fault for fault in faults) and any("undefined_name" in fault for fault in faults)


@pytest.mark.parametrize("command", COMMANDS)
def test_names_stay_text_and_the_page_repeats_its_result(command, ramsim, visit, monkeypatch):
    for name, document in INPUTS.items():
        Path(name).write_text(json.dumps(document))
    first = ramsim(*shlex.split(command), "--report", "page.html", "--out", "out")
    assert first.status == 0, first.err
    page, faults = visit("page.html")
    assert_sound(page, faults)

    assert TITLE in page.title() and TITLE in page.inner_text(".subject")
    assert all(name in page.locator("#system svg").first.text_content() for name in NAMES)
    assert len(list(Path("out").glob("*.png"))) == page.locator("#charts svg:visible").count() > 0
    tables = [path.read_text("utf-8-sig").splitlines() for path in Path("out").glob("*.csv")]
    cells = {cell for table in tables for row in csv.reader(table) for cell in row}
    assert cells and not any(cell.startswith("=") for cell in cells)
    if COMMANDS[command]:
        assert {"'=1+1", "<b>", "$x$", "[red]", PERSIAN} <= cells
        for text in (first.out, page.inner_text("#numbers"), page.text_content("#charts")):
            assert all(name in text for name in NAMES)

    (saved,) = (path for path in Path("out").glob("*.json") if '_format"' in path.read_text("utf-8"))
    expected = without_timings(json.loads(saved.read_bytes()))
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    for link in page.locator("a[download]").all():
        with page.expect_download() as download:
            link.click()
        download.value.save_as(Path(download.value.suggested_filename).resolve())
    again = without_timings(ramsim(*shlex.split(page.inner_text("#command"))[1:], "--json").json())
    assert again == {key: expected[key] for key in again}


def test_a_fit_keeps_its_groups_names_and_repeats(ramsim, visit):
    rows = [f"{name},{time},1" for name in NAMES for time in (40, 75, 90, 160)]
    Path("lives.csv").write_text("\n".join(["type,time,failed", *rows]), encoding="utf-8")
    first = ramsim(*FIT.split(), "--report", "page.html", "--json").json()
    page, faults = visit("page.html")
    assert_sound(page, faults)
    assert all(name in page.inner_text("#numbers") and name in page.text_content("#charts") for name in NAMES)
    assert ramsim(*shlex.split(page.inner_text("#command"))[1:], "--json").json() == first


@pytest.mark.parametrize("problem", ["spares spares", "placement placement", "control-limit panel --set horizon=300"])
def test_other_plans(problem, ramsim, visit):
    assert ramsim("plan", *problem.split(), "--no-simulate", "--report", "page.html").status == 0
    page, faults = visit("page.html")
    assert_sound(page, faults)
    assert page.locator("#charts svg").count() and page.inner_text("#command").endswith("--no-simulate")


def test_three_hundred_units_are_all_listed_and_printed(ramsim, visit):
    unit = {"count": 2, "life": {"exponential": {"mean": 500}}, "repair": {"time": 10}}
    plant = {"format": 1, "horizon": 100, "components": {f"pump_{i}": unit for i in range(150)}}
    plant["system"] = {"series": [{"parallel": [name]} for name in plant["components"]]}
    Path("plant.json").write_text(json.dumps(plant))
    assert ramsim("run", "plant.json", "-n", 50, "--seed", 1, "--workers", 1, "--report", "page.html").status == 0
    page, faults = visit("page.html")
    assert_sound(page, faults)
    assert page.locator(".long tbody tr").count() == 300
    page.emulate_media(media="print")
    assert page.eval_on_selector(".long", "box => box.scrollHeight <= box.clientHeight + 1")
