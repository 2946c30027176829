"""Every warning has a code that the manual lists, and a released code stays."""

import ast
import pickle
import re
from pathlib import Path

import ramsim

ROOT = Path(__file__).parent.parent


def codes_in_source():
    sources = [path.read_text("utf-8") for package in ("sim", "analysis") for path in (ROOT / package).rglob("*.py")]
    calls = [node for source in sources for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    codes = [call.args[0] for call in calls if ast.unparse(call.func) in ("Notice", "sim.Notice")]
    return {code.value for code in codes if isinstance(code, ast.Constant)}


def test_the_manual_lists_just_the_codes_that_there_are():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/notices.md").read_text("utf-8"), re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", " ".join(rows))) == codes_in_source()


def test_a_notice_is_still_the_sentence_that_a_warning_was():
    (warning, *_) = ramsim.simulate("panel", replications=5, seed=1).warnings
    assert (
        warning == warning.text == "With only 5 histories, the intervals are rough. Run at least 30, and better 1,000."
    )
    assert pickle.loads(pickle.dumps(warning)).code == "few_histories"
