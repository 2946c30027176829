"""Runs every example in README.md and docs/*.md.

Each page runs from top to bottom in an empty folder of its own, so a block may use what an earlier one made.

- A block of any language that follows the line `<!-- file: NAME -->` is saved under that name.
- A `yaml` block that begins `format: 1`, after any comments, is a scenario: it is loaded and briefly run. So is a
  `toml` or `json` block that begins with its format. Any other `yaml` block only has to be valid YAML.
  With the key `plan` it is a problem, which is only loaded: its tables must stand before it.
- A `python` block is executed. The blocks of a page share their variables.
- In an `sh` block, each line that begins with `ramsim` or `.venv/bin/ramsim` is run in this process. It may end with
  `> FILE`, and must exit with 0, or with N if it ends with the comment `# exits with N`. Other lines are not run.
- A `text` block that follows the line `<!-- output -->` shows what the last command or Python block printed. Each of
  its lines must be there, apart from spacing. `...` stands for any text, such as a timing.
- A block that follows the line `<!-- not run: REASON -->` is left alone.
"""

import re
import shlex
import textwrap
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import sim
from analysis.plan.loading import is_problem, load_problem

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^(?: *<!-- (?P<marker>[^\n]*?) -->\n+)?(?P<indent> *)```(?P<language>\w*)\n(?P<body>.*?)^(?P=indent)```$",
    re.MULTILINE | re.DOTALL,
)
SCENARIO_START = re.compile(r"""(\s*#.*\n)*[\s{]*"?format"?\s*[:=]\s*1\b""")


class Reader:
    """Follows one page, as someone at a terminal would."""

    def __init__(self, ramsim, capsys):
        self.ramsim = ramsim
        self.capsys = capsys
        self.variables = {"__name__": "__main__"}
        self.printed = ""

    def follow(self, marker, language, body):
        if marker.startswith("not run: "):
            return
        name = marker.removeprefix("file: ") if marker.startswith("file: ") else None
        if name:
            Path(name).write_text(body, encoding="utf-8")
        if marker == "output":
            self.compare_output(body)
        elif language in ("yaml", "toml", "json") and SCENARIO_START.match(body):
            self.run_scenario(Path(name or f"unnamed.{language}"), body)
        elif language == "yaml":
            YAML(typ="safe", pure=True).load(body)
        elif language == "python":
            exec(body, self.variables)
            self.printed = self.capsys.readouterr().out
        elif language in ("sh", "bash", "shell", "console"):
            for command in body.replace("\\\n", " ").splitlines():
                self.run_command(command.removeprefix("$ "))

    def run_scenario(self, path, body):
        path.write_text(body, encoding="utf-8")
        if is_problem(str(path)):
            load_problem(None, path)
            return
        assert sim.simulate(sim.load(path), replications=20, seed=1, workers=1).run.replications == 20

    def run_command(self, command):
        if not re.match(r"(\.venv/bin/)?ramsim\b", command):
            return
        words = shlex.split(command, comments=True)[1:]
        target = words[-1] if words[-2:-1] == [">"] else None
        outcome = self.ramsim(*(words[:-2] if target else words))
        status = re.search(r"# exits with (\d+)", command)
        assert outcome.status == (int(status[1]) if status else 0), f"{command}\n{outcome.err}"
        if target:
            Path(target).write_text(outcome.out, encoding="utf-8")
        self.printed = outcome.out + outcome.err

    def compare_output(self, body):
        printed = " ".join(self.printed.split())
        for line in body.splitlines():
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
            assert re.search(pattern, printed), f"{line!r} is not in:\n{self.printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_on_the_page_work(page, ramsim, capsys):
    text = page.read_text(encoding="utf-8")
    blocks = list(BLOCK.finditer(text))
    assert 2 * len(blocks) == len(re.findall(r"^ *```", text, re.MULTILINE)), (
        "a block is not closed, or has an odd fence"
    )
    reader = Reader(ramsim, capsys)
    for block in blocks:
        try:
            reader.follow(block["marker"] or "", block["language"], textwrap.dedent(block["body"]))
        except Exception as error:
            error.add_note(f"in the block at {page.name}:{len(text[: block.start()].splitlines()) + 1}")
            raise


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("marker", "language", "body"),
    [
        ("", "yaml", "# a comment\nformat: 1\nhorizon: -1\n"),
        ("", "python", "import sim\nsim.load('no_such_example')"),
        ("", "sh", "ramsim run no_such_example"),
        ("", "sh", "ramsim --version  # exits with 2"),
        ("output", "text", "Availability ... 0.5"),
    ],
)
def test_a_wrong_example_is_noticed(marker, language, body, ramsim, capsys):
    with pytest.raises((AssertionError, sim.RamsimError)):
        Reader(ramsim, capsys).follow(marker, language, body)
