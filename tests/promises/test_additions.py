"""What releases after the first have added keeps working too. Add lines to additions.txt, and never remove one."""

import inspect
from pathlib import Path

import ramsim
from tests.promises.interface import interface, members
from tests.test_notices import codes_in_source


def offered():
    yield from interface()
    yield from (f"notice {code}" for code in sorted(codes_in_source()))
    for name in ramsim.__all__:
        item = getattr(ramsim, name)
        yield f"ramsim.{name}"
        if inspect.isfunction(item) or (inspect.isclass(item) and issubclass(item, ramsim.StudyResult)):
            yield from (f"ramsim.{name}{member}" for member in members(item))


def test_every_added_name_argument_flag_and_code_is_still_there():
    assert set(Path(__file__).with_name("additions.txt").read_text().splitlines()) - set(offered()) == set()
