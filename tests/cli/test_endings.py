"""However a command ends, its result is saved whole, nothing is left lying about, and there is no traceback."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import pytest

import sim

COMMAND = [sys.executable, "-m", "ramsim"]
LONG_LOG = [*COMMAND, "run", "pump_station", "-n", "100000000", "--events", "e.csv", "--engine", "compiled"]


def saved_whole(folder):
    return (folder / "d/timeline.png").exists() and "</html>" in (folder / "r.html").read_text("utf-8")


def test_all_is_saved_though_nobody_reads_the_output(tmp_path):
    read_end, write_end = os.pipe()
    os.close(read_end)
    command = [*COMMAND, "run", "pump_station", "-n", "5", "--out", "d", "--report", "r.html"]
    status = subprocess.run(command, stdout=write_end, stderr=write_end, cwd=tmp_path).returncode
    os.close(write_end)
    assert status == 141 and saved_whole(tmp_path)


def test_a_command_works_with_its_output_closed(tmp_path):
    command = [*COMMAND, "run", "pump_station", "-n", "5", "--out", "d", "--report", "r.html"]
    done = subprocess.run(["sh", "-c", '"$@" >&-', "sh", *command], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0 and "Traceback" not in done.stderr and saved_whole(tmp_path)


def ended_while_logging(folder, number):
    with subprocess.Popen(LONG_LOG, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        while not any(path.stat().st_size for path in folder.glob(".*.part")) and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    return process.returncode


def test_sigterm_leaves_no_draft(tmp_path):
    assert ended_while_logging(tmp_path, signal.SIGTERM) == 143
    assert list(tmp_path.iterdir()) == []


def test_the_next_run_removes_the_draft_of_a_killed_one(ramsim, tmp_path):
    ended_while_logging(tmp_path, signal.SIGKILL)
    assert len(list(tmp_path.glob(".*.part"))) == 1
    (tmp_path / ".e.csv.mine.part").write_text("the user's")
    assert ramsim("run", "pump_station", "-n", 1, "--events", "e.csv").status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == [".e.csv.mine.part", "e.csv"]


@pytest.mark.parametrize("command", ["run panel", "compare pump_station --set kits=3"])
@pytest.mark.parametrize(("option", "value"), [("--precision", "1e-300"), ("--confidence", "0.9999999999999999")])
def test_an_extreme_value_is_named(ramsim, command, option, value):
    outcome = ramsim(*command.split(), option, value)
    assert outcome.status == 2 and f"{option[2:]} is {value}" in outcome.err


@pytest.mark.parametrize("command", ["run pump_station", "compare pump_station --set kits=3"])
def test_the_most_extreme_values_that_are_accepted_work(ramsim, command):
    limits = ["--precision", 1e-9, "--confidence", 1 - 1e-9, "--max-seconds", 0.2, "--engine", "compiled"]
    assert ramsim(*command.split(), *limits).status == 0


def test_saved_charts_do_not_depend_on_the_settings_of_matplotlib(ramsim, tmp_path):
    (tmp_path / "odd").mkdir()
    (tmp_path / "odd/matplotlibrc").write_text("text.usetex: True\nfont.size: 30\nsavefig.bbox: tight\n")
    arguments = ["exact", "panel", "--out", "d", "--report", "r.html"]
    notebook = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    done = subprocess.run([*COMMAND, *arguments], env=notebook, cwd=tmp_path / "odd", capture_output=True, text=True)
    assert (done.returncode, ramsim(*arguments).status) == (0, 0), done.stderr
    for name in ("d/chances.png", "r.html"):
        assert (tmp_path / "odd" / name).read_bytes() == (tmp_path / name).read_bytes()


def test_reports_written_in_threads_are_those_written_in_turn(tmp_path):
    results, before = [sim.simulate("panel", replications=500, seed=seed) for seed in (1, 2)], dict(matplotlib.rcParams)
    in_turn = [result.report(tmp_path / "turn.html").read_bytes() for result in results]
    with ThreadPoolExecutor(2) as pool:
        paths = list(pool.map(lambda at: results[at].report(tmp_path / f"{at}.html"), (0, 1)))
    assert [path.read_bytes() for path in paths] == in_turn and in_turn[0] != in_turn[1]
    assert dict(matplotlib.rcParams) == before


def test_an_escape_character_in_a_name_is_spelled_out_in_every_file(ramsim, tmp_path):
    for name in ("a\x1b[2J.json", "b.json"):  # a scenario's own names may hold none, but a file's name may
        Path(name).write_text(json.dumps(sim.load("panel").to_dict()))
    Path("lives.txt").write_text("site,time\n" + "".join(f"a\x1b[2J,{time}\n" for time in (5, 9, 14, 30)))
    for number, command in enumerate(["compare a\x1b[2J.json b.json -n 5", "fit lives.txt --by site"]):
        outcome = ramsim(*command.split(), "--out", "d", "--report", f"{number}.html")
        assert outcome.status == 0 and "\x1b" not in outcome.out + outcome.err
    texts = {path.name: path.read_text("utf-8") for path in tmp_path.rglob("*") if path.suffix in (".csv", ".html")}
    assert not [file for file, text in texts.items() if "\x1b" in text]
    assert all("a\\x1b[2J" in texts[file] for file in ("differences.csv", "fit.csv", "0.html", "1.html"))


def test_a_report_is_written_and_the_result_printed_though_the_folder_fails(ramsim, tmp_path):
    (tmp_path / "d/exact.json").mkdir(parents=True)
    outcome = ramsim("exact", "panel", "--out", "d", "--report", "r.html")
    assert outcome.status == 2 and "cannot write" in outcome.err
    assert "vailability" in outcome.out and (tmp_path / "r.html").exists()


def test_a_policy_comes_from_a_file_with_its_neighbours(ramsim, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/ramsim_test_prices.py").write_text("def price():\n    return 7\n")
    (tmp_path / "rules/own.py").write_text(
        "from ramsim import Job\nfrom ramsim_test_prices import price\n\n"
        "def once(operator):\n"
        "    yield operator.timeout(1)\n"
        "    operator.units['a'].order('work', Job(cost=price()))\n"
    )
    Path("plant.json").write_text('{"format": 1, "horizon": 9, "components": {"a": {"life": 99}}, "system": "a"}')
    found = ramsim("run", "plant.json", "-n", 40, "--workers", 2, "--policy", "rules/own.py:once", "--json").json()
    assert (found["metrics"]["cost"]["mean"], found["run"]["policy"]) == (7, "once")
    for text, message in [("rules/own.py:onse", "did you mean 'once'"), ("once", "expected FILE.py:FUNCTION")]:
        outcome = ramsim("run", "plant.json", "--policy", text)
        assert outcome.status == 2 and message in outcome.err


def test_a_tilde_is_the_home_folder_in_writing_as_in_reading(ramsim, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(home := tmp_path / "home"))
    assert ramsim("run", "pump_station", "-n", 5, "--out=~/d", "--report=~/r.html", "--events=~/e.csv").status == 0
    assert saved_whole(home) and (home / "e.csv").exists()
    assert sim.Result.load("~/d").save("~/again") == home / "again/result.json"
    assert list(tmp_path.iterdir()) == [home]


@pytest.mark.parametrize(
    "command", ["run ~$p.yaml", "run panel --policy ~$p.py:f", "validate panel --claim reliability=~$p.py:f"]
)
def test_a_tilde_before_no_users_name_is_part_of_the_name(ramsim, command):
    outcome = ramsim(*command.split())
    assert outcome.status == 2 and "~$p." in outcome.err
