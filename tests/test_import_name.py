"""`import ramsim` offers everything, loads little, and lives beside the user's own `analysis` and `sim`."""

import doctest
import importlib
import inspect
import re
import subprocess
import sys
from dataclasses import fields, is_dataclass

import pytest

import ramsim
from tests.promises.interface import PACKAGES

DOCUMENTED = [name for name in ramsim.__all__ if name not in ("__version__", "Block")]  # a string, and a union of types


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


def test_every_public_name_is_offered():
    modules = [importlib.import_module(package) for package in PACKAGES if package not in ("scenarios", "ramsim")]
    public = {name.replace("solve", "exact"): getattr(module, name) for module in modules for name in module.__all__}
    assert {name: getattr(ramsim, name) for name in public} == public
    assert set(ramsim.__all__) - set(public) == {"load_result", "StudyResult"}
    assert set(dir(ramsim)) >= set(ramsim.__all__)
    with pytest.raises(AttributeError, match="no attribute 'simulat'"):
        ramsim.simulat  # noqa: B018


def test_importing_loads_nothing_heavy_and_the_module_is_the_command(tmp_path):
    code = "import sys, ramsim; print({'sim', 'numpy', 'pydantic', 'typer'} & set(sys.modules))"
    assert python(tmp_path, "-c", code).stdout == "set()\n"
    for module in ("ramsim", "analysis.cli"):
        assert python(tmp_path, "-m", module, "--version").stdout == f"ramsim {ramsim.__version__}\n"


def test_the_users_own_folders_of_scripts_and_data_hide_nothing(tmp_path):
    for file in ("analysis/pumps.py", "analysis/report/notes.txt", "sim/output.csv", "scenarios/base.yaml"):
        (tmp_path / file).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / file).write_text("ANSWER = 42")
    code = "import analysis.pumps, ramsim; print(analysis.pumps.ANSWER, ramsim.exact('panel').report('r.html'))"
    assert python(tmp_path, "-c", code).stdout == "42 r.html\n"


@pytest.mark.parametrize(
    "file", ["sim.py", "sim/__init__.py", "analysis.py", "analysis/__init__.py", "analysis/fit.py", "scenarios.py"]
)
def test_a_file_that_hides_ours_is_named_and_not_run(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('ran')")
    imported, command = python(tmp_path, "-c", "import ramsim"), python(tmp_path, "-m", "ramsim", "--help")
    for done in (imported, command):
        assert not done.stdout and re.search(rf"{re.escape(str(tmp_path / file))} hides .* Rename it", done.stderr)
    assert "ImportError" in imported.stderr and "Traceback" not in command.stderr and command.returncode == 2


@pytest.mark.parametrize("name", DOCUMENTED)
def test_every_parameter_is_documented(name):
    item = getattr(ramsim, name)
    if inspect.isfunction(item):
        names = inspect.signature(item).parameters
    else:
        names = [each.name for each in fields(item)] if is_dataclass(item) else getattr(item, "model_fields", ())
    listed = " ".join(re.findall(r"^ +([\w*, ]+):", inspect.getdoc(item), re.MULTILINE))
    assert [each for each in names if each[0] != "_" and not re.search(rf"\b{each}\b", listed)] == []


@pytest.mark.parametrize("name", DOCUMENTED)
def test_every_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(getattr(ramsim, name).__doc__, {"ramsim": ramsim}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test)
    assert outcome.attempted and not outcome.failed


def test_type_checkers_are_told_that_the_fields_are_the_keywords():
    # mypy reads the mark from the metaclass itself. Without it, Crew(sise=2) would pass.
    assert vars(type(ramsim.Crew))["__dataclass_transform__"]["kw_only_default"]
