"""Records from memory, and saved fits."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from analysis.fit import FitResult, fit
from analysis.fit.charts import charts
from analysis.fit.draws import draw_table
from sim import RamsimError

RECORDS = {
    "life": ("site,time (d),failed\na,1.125,1\na,3.5,1\na,4,0\nb,2,1\nb,7,1\n", {"by": "site"}),
    "dates": (
        "installed,failed_on\n2021-03-01,2022-08-15\n2021-06-10,2023-11-02\n2022-01-20,\n",
        {"until": "2024-12-31"},
    ),
    "repairs": ("unit,time,failed\n1,10,1\n1,25,1\n1,40,0\n2,18,1\n2,30,0\n", {}),
    "conditions": (
        "unit,time,condition,failed\nA,0,0,no\nA,30,1,no\nA,75,,yes\nB,0,0,no\nB,30,0,no\nB,60,1,no\nB,70,,yes\n"
        "C,0,0,no\nC,20,,yes\n",
        {},
    ),
}


def fitted(folder, text, **options):
    (folder / "records.csv").write_text(text)
    return fit(folder / "records.csv", distribution="exponential", **options)


def drawn(result):
    lines = {}
    for name, chart in charts(result).items():
        chart(ax := Figure().subplots())
        lines[name] = [line.get_xydata().tolist() for line in ax.lines]
    return lines


def as_first_released(path):
    data = json.loads(path.read_text())
    path.write_text(json.dumps({key: data[key] for key in data if key not in ("by_group", "notices", "files")}))
    return path


@pytest.mark.parametrize("name", RECORDS)
def test_a_frame_and_a_mapping_are_read_as_their_file(tmp_path, name):
    text, options = RECORDS[name]
    expected = fitted(tmp_path, text, **options)
    frame = pd.read_csv(tmp_path / "records.csv", parse_dates=[0, 1] if name == "dates" else False)
    arrays = {heading: column.to_numpy() for heading, column in frame.items()}
    for records in (frame, frame.convert_dtypes(), frame.set_index(frame.columns[0]), frame.to_dict("list"), arrays):
        found = fit(records, distribution="exponential", **options)
        assert (found.to_dict(), found.records) == (expected.to_dict(), expected.records)


@pytest.mark.parametrize("make", [list, tuple, np.array, pd.Series])
def test_a_list_holds_failure_times(make):
    found = fit(make([1.25, 1.125, 1e3]), distribution="exponential", decimal="comma")
    assert found.fits[0].parameters["mean"] == pytest.approx(1002.375 / 3, rel=1e-6)
    assert not found.warnings


def test_durations_and_booleans_keep_their_meaning():
    frame = pd.DataFrame({"time": pd.to_timedelta([1, 2, 3], unit="D"), "failed": [True, True, False]})
    found = fit(frame, distribution="exponential")
    assert (found.time_unit, found.fits[0].parameters["mean"]) == ("h", pytest.approx(72, rel=1e-6))


@pytest.mark.parametrize(
    ("records", "options", "message"),
    [
        ([5, None, 7], {}, "<records>:2: time: expected the age"),
        ([5, 6, -7], {}, "<records>:3: time: expected an age from 0"),
        ([], {}, "expected rows"),
        (5, {}, "records is 5; expected a list"),
        ([[5, 1], [6, 0]], {}, "expected a list of single values"),
        ({"time": [5, 6], "failed": [1]}, {}, "must be equally long"),
        ({"time": [5, 6], "failed": "10"}, {}, "the column 'failed' is '10'"),
        ([5, 6], {"sheet": 1}, "not in one"),
    ],
)
def test_bad_records_in_memory_are_explained(records, options, message):
    with pytest.raises(RamsimError, match=message):
        fit(records, **options)


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("name", RECORDS)
def test_a_loaded_fit_is_whole(tmp_path, name, is_old):
    found = fitted(tmp_path, RECORDS[name][0], **RECORDS[name][1])
    path = found.save(tmp_path)
    first = path.read_bytes()
    loaded = FitResult.load(as_first_released(path) if is_old else path)
    assert loaded == found
    assert drawn(loaded) == drawn(found) != {}
    assert list(map(draw_table, loaded.fits)) == list(map(draw_table, found.fits))
    assert loaded.save(tmp_path / "again").read_bytes() == first


def test_old_records_that_lost_their_unit_are_not_charted_wrongly(tmp_path):
    found = fitted(tmp_path, "time,failed\nd,\n2,1\n5,1\n", time_unit="h")
    assert drawn(FitResult.load(path := found.save(tmp_path))) == drawn(found)
    old = FitResult.load(as_first_released(path))
    assert (old.fits, drawn(old), [notice.code for notice in old.notices]) == (found.fits, {}, ["no_charts"])


def test_a_released_fit_opens_with_its_own_numbers():
    path = Path(__file__).parents[1] / "promises/format_1/fit.json"
    saved, loaded = json.loads(path.read_text()), FitResult.load(path)
    assert loaded.to_dict()["fits"][0] | {"draws": draw_table(loaded.fits[0])} == saved["fits"][0]
    assert list(drawn(loaded)) == ["probability"]
