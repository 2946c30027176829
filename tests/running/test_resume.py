"""An unfinished run goes on to the result of an unbroken one, and a checkpoint that does not fit is left alone."""

import json
import subprocess
import sys
import time
from functools import partial

import pytest

import sim
from sim.running import checkpoint, scheduler, simulator

FILE_NAME = "run-checkpoint.json"
BRIEF = 1e-9  # a time limit that allows one piece
RARE = {
    "format": 1,
    "horizon": 1000,
    "components": {"pump": {"count": 3, "life": {"exponential": {"mean": 1000}}, "repair": {"time": 1}}},
    "system": {"parallel": ["pump"]},
}
UNIT = {
    "format": 1,
    "horizon": 1000,
    "components": {"pump": {"life": {"exponential": {"mean": 100}}, "repair": {"time": 5}}},
    "system": "pump",
}


def numbers(result):
    data = result if isinstance(result, dict) else json.loads(json.dumps(result.to_dict()))
    return {**data, "run": {**data["run"], "seconds": None, "workers": None}}


def unfinished(folder, scenario="pump_station", **options):
    options = {"replications": 5000, "engine": "compiled", **options}
    result = sim.simulate(scenario, out=folder, max_seconds=BRIEF, **options)
    assert result.run.partial and (folder / FILE_NAME).exists()
    return result


def test_a_killed_run_resumes_with_the_seed_that_it_drew(ramsim, tmp_path, monkeypatch):
    monkeypatch.setattr("analysis.report.canvas.save_charts", lambda *_: None)  # slow, and tested elsewhere
    command = ["run", "pump_station", "-n", "32768", "--engine", "compiled", "--out", "kept", "--json"]
    sooner = "import sim.running.checkpoint as c; c._SAVE_SECONDS = 0.05; from analysis.cli import main; main()"
    path = tmp_path / "kept" / FILE_NAME
    with subprocess.Popen([sys.executable, "-c", sooner, *command], stdout=subprocess.DEVNULL) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    state = json.loads(path.read_text())["state"]["stage"]
    assert 0 < state["histories"] < 32768 and not (path.parent / "result.json").exists()

    resumed = ramsim(*command)
    assert f"Resuming the unfinished run after {state['histories']:,} histories" in resumed.err
    unbroken = sim.simulate("pump_station", replications=32768, engine="compiled", seed=int(state["seed"]))
    assert numbers(resumed.json()) == numbers(unbroken) == numbers(sim.Result.load(path.parent))
    assert not list(path.parent.glob("*checkpoint*"))


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ("pump_station", {"precision": 0.05, "engine": "compiled"}),
        (RARE, {"replications": 50_000, "rare": True}),
        (UNIT, {"replications": 300, "engine": "simpy", "workers": 1}),
    ],
    ids=["precision", "rare", "simpy"],
)
def test_a_run_in_many_sittings_is_the_unbroken_run(tmp_path, scenario, options):
    counts = []
    for _ in range(3):
        counts.append(sim.simulate(scenario, seed=3, out=tmp_path, max_seconds=BRIEF, **options).run.replications)
    seen = []
    result = sim.simulate(scenario, out=tmp_path, progress=seen.append, **options)
    assert counts[0] < counts[1] < counts[2] < result.run.replications
    assert (seen[0].stage, seen[0].replications) == ("resuming", counts[2])
    assert result.run.rare == ("rare" in options)
    assert numbers(result) == numbers(sim.simulate(scenario, seed=3, **options))


def test_resuming_does_not_simulate_the_saved_histories_again(tmp_path, monkeypatch):
    done, positions = unfinished(tmp_path).run.replications, []
    run = scheduler._simulate
    monkeypatch.setattr(scheduler, "_simulate", lambda piece, on: positions.append(piece.position) or run(piece, on))
    sim.simulate("pump_station", replications=5000, out=tmp_path)
    assert min(positions) == done


@pytest.mark.parametrize("error", [KeyboardInterrupt, sim.RamsimError])
def test_an_interrupt_or_a_fault_keeps_the_run(tmp_path, monkeypatch, error):
    def stop(progress):
        if progress.replications > 0 and progress.fraction < 1:
            raise error

    monkeypatch.setattr(simulator, "_REPORT_SECONDS", 0)
    run = partial(sim.simulate, "pump_station", replications=5000, engine="compiled")
    if error is KeyboardInterrupt:
        assert "repeat it to go on" in run(seed=1, out=tmp_path, progress=stop).warnings[-1]
    else:
        pytest.raises(error, run, seed=1, out=tmp_path, progress=stop)
    assert numbers(run(out=tmp_path)) == numbers(run(seed=1))


def test_the_event_log_of_a_resumed_run_is_whole(tmp_path):
    options = {"replications": 3000, "engine": "compiled", "seed": 2}
    unfinished(tmp_path, UNIT, events=tmp_path / "resumed.csv", **options)
    sim.simulate(UNIT, out=tmp_path, events=tmp_path / "resumed.csv", **options)
    sim.simulate(UNIT, events=tmp_path / "unbroken.csv", **options)
    assert (tmp_path / "resumed.csv").read_bytes() == (tmp_path / "unbroken.csv").read_bytes()


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"scenario": "spares"}, "scenario"),
        ({"seed": 2}, r"seed \(it has 1\)"),
        ({"replications": 6000}, "replications"),
        ({"precision": 0.1}, "precision"),
        ({"confidence": 0.9}, "confidence"),
        ({"engine": "simpy"}, "engine"),
        ({"rare": True}, "rare"),
        ({"control_variates": False}, "control variates"),
    ],
)
def test_another_run_is_refused(tmp_path, change, named):
    unfinished(tmp_path, seed=1)
    before = (tmp_path / FILE_NAME).read_bytes()
    with pytest.raises(sim.RamsimError, match=f"differs in: {named}"):
        sim.simulate(**{"scenario": "pump_station", "replications": 5000, "out": tmp_path, **change})
    assert (tmp_path / FILE_NAME).read_bytes() == before


def test_a_policy_is_known_by_its_code_and_data(tmp_path):
    def waiting(hours):
        def policy(operator):
            yield operator.env.timeout(hours)

        return policy

    options = {"replications": 200, "engine": "simpy", "workers": 1, "seed": 1}
    unfinished(tmp_path, UNIT, policy=waiting(5), **options)
    with pytest.raises(sim.RamsimError, match="differs in: policy"):
        sim.simulate(UNIT, out=tmp_path, policy=waiting(6), **options)
    resumed = sim.simulate(UNIT, out=tmp_path, policy=waiting(5), **options)
    assert numbers(resumed) == numbers(sim.simulate(UNIT, policy=waiting(5), **options))


def test_another_version_is_refused(tmp_path, monkeypatch):
    unfinished(tmp_path)
    monkeypatch.setattr("sim.version.__version__", "9.0")
    with pytest.raises(sim.RamsimError, match="and this is 9.0"):
        sim.simulate("pump_station", replications=5000, out=tmp_path)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: "[]", "is damaged"),
        (lambda text: text.replace('"events": ', '"events": 1'), "is damaged"),
        (lambda text: text.replace(f'format": {checkpoint.FORMAT}', 'format": 99'), "another version"),
    ],
)
def test_a_damaged_checkpoint_is_reported_and_left(ramsim, tmp_path, damage, message):
    unfinished(tmp_path)
    text = damage((tmp_path / FILE_NAME).read_text())
    (tmp_path / FILE_NAME).write_text(text)
    outcome = ramsim("run", "pump_station", "-n", 5000, "--out", tmp_path)
    assert outcome.status == 2 and message in outcome.err
    assert (tmp_path / FILE_NAME).read_text() == text


def test_a_result_that_cannot_be_saved_is_still_printed(ramsim, tmp_path):
    (tmp_path / "result.json").mkdir()
    outcome = ramsim("run", "pump_station", "-n", 10, "--out", tmp_path, "--json")
    assert outcome.status == 2 and "cannot write" in outcome.err
    assert json.loads(outcome.out)["run"]["replications"] == 10
