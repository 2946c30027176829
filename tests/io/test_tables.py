"""The table reader, on files as people save them."""

import io
import zipfile
from contextlib import suppress
from datetime import datetime, timedelta

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sim
from analysis.plan.redundancy.problem import TypeRow
from analysis.plan.schedule.problem import ActionRow, PartRow
from analysis.plan.tables import TableFile
from sim import RamsimError
from sim.io.tables import TableOptions, read_column, read_table, workbook

CLEAN = "name,mtbf,since,failed\nPump A,1250.5,2025-04-03,yes\nFan,36,2025-04-23,no\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
HEADINGS = ["name", "mtbf", "since", "failed"]
VALUES = (["Pump A", "Fan"], [1250.5, 36], [datetime(2025, 4, 3), datetime(2025, 4, 23)], [True, False])


@pytest.fixture
def save(tmp_path):
    def save(content, name="t.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def column(save):
    """A column with these cells, beside one of names."""

    def column(*cells, delimiter="|", encoding="utf-8", options=None):
        text = f"id{delimiter}x\n" + "".join(f'a{delimiter}"{cell}"\n' for cell in cells)
        return read_table(save(text.encode(encoding)), ["x"], options).require("x")

    return column


def values(path, **options):
    table = read_table(path, HEADINGS, TableOptions(**options))
    name, mtbf, since, failed = map(table.require, HEADINGS)
    return name.texts(), mtbf.times("h"), since.dates(), failed.failures()


def xlsx(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(sheet)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le")},
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "sep": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t").encode("utf-16"),
    "persian title, no mark": ("فهرست تجهیزات\n" + CLEAN).encode("utf-16-le"),
    "title": "Failures, north; 2025\nName:,A. Smith\n\n" + CLEAN,
    "margins": ";;;;;\n" + "".join(f";{row};;\n;;;\n" for row in SEMICOLONS.splitlines()),
    "headings": CLEAN.replace("name,mtbf,since,failed", " NAME ,MTBF [hrs],Since,Failed?"),
    "days": CLEAN.replace("mtbf", "MTBF in days").replace("1250.5", "1250.5 h").replace("36", "1.5"),
    "units row": CLEAN.replace("failed\n", "failed\n,d,,F/S\n").replace("1250.5", "1250:30").replace("36", "1.5"),
    "dashes": CLEAN.replace("failed\n", "failed\n-,-,,\n").replace("mtbf", "MTBF（h）"),
    "thousands": CLEAN.replace("1250.5", '"1,250.50"'),
    "spaces": SEMICOLONS.replace("1250", "1\u202f250").replace("p A", "p\u00a0A"),
    "persian": CLEAN.replace("1250.5", "\u200f۱٬۲۵۰٫۵").replace("2025-04-03", "۱۴۰۴/۰۱/۱۴").replace("yes", "بله"),
    "arabic": CLEAN.replace("36", "٣٦").replace("no\n", "لا\n"),
    "day first": CLEAN.replace("2025-04-03", "03/04/2025").replace("2025-04-23", "23/04/2025"),
    "month first": CLEAN.replace("2025-04-03", "4/3/25").replace("2025-04-23", "4/23/25 12:00 AM"),
    "F and S": CLEAN.replace("yes", "F").replace("no\n", "s\n"),
    "T and F": CLEAN.replace("yes", "T").replace("no\n", "F\n"),
    "totals": CLEAN + "Total,1286.5\n",
    "remarks": CLEAN.replace("failed", "failed,Remarks").replace("yes", 'yes,"crème,\nagain"').encode("cp1252"),
}


@pytest.mark.parametrize("way", SAVED)
def test_an_ordinary_file_reads_as_the_clean_one(save, way):
    assert values(save(SAVED[way])) == VALUES


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,250", "0,5"], [1.25, 0.5]),
        (["1,250", "0.5"], [1250, 0.5]),
        (["1.250", "2.000.000"], [1250, 2e6]),
        (["12,34,567", "1'250.5", "−2"], [1234567, 1250.5, -2]),
        (["1,250E+03", "5%", "€ 3", "n/a"], [1250, 0.05, 3, None]),
        (["１２．５"], [12.5]),
    ],
)
def test_a_column_settles_its_numbers(column, cells, numbers):
    assert column(*cells).numbers() == numbers


@pytest.mark.parametrize("cell", ["1 2", "1.2.3", "13.04.2025", "1e999", "10-20", "5 km", "inf"])
def test_no_number(column, cell):
    with pytest.raises(RamsimError, match="t.csv:2: x: expected a number"):
        column(cell).numbers()


@pytest.mark.parametrize(("cell", "delimiter"), [("1,250", ","), ("1,250", ";"), ("1.250", ";"), ("1.250", "\t")])
def test_an_open_number_needs_its_option(column, cell, delimiter):
    with pytest.raises(RamsimError, match=f"t.csv:3: x: .*'{cell}'.*`decimal: comma`.*--decimal"):
        column("980", cell, delimiter=delimiter).numbers()
    read = {mark: column(cell, delimiter=delimiter, options=TableOptions(decimal=mark)).numbers() for mark in ".,"}
    assert read == {mark: [1.25 if mark in cell else 1250] for mark in ".,"}


def test_an_open_date_needs_its_option(column):
    with pytest.raises(RamsimError, match="t.csv:2: x: '03/04/2025' could be 3 April or 4 March; .*--dates"):
        column("03/04/2025").dates()
    assert column("03/04/2025", options=TableOptions(dates="mdy")).dates() == [datetime(2025, 3, 4)]
    with pytest.raises(RamsimError, match="write all one way"):
        column("13/04/2025", "04/13/2025").dates()


def test_dates_that_lost_their_format_are_not_ages(save):
    table = read_table(save("removed,hours,removed (h)\n44888,44888,44888\n"))
    assert [each.holds_dates for each in table.columns] == [True, False, False]


def test_dates(column):
    same = ["3.4.2025", "3 Apr 2025", "03-Apr-25", "April 3, 2025", "2025-04-03T03:30+03:30", "2025-04-02 24:00"]
    assert set(column(*same).dates()) == {datetime(2025, 4, 3)}
    solar = ["1357/11/22", "1403/12/30", "1404/01/01"]
    assert column(*solar).dates() == [datetime(1979, 2, 11), datetime(2025, 3, 20), datetime(2025, 3, 21)]
    for wrong in ("1402/12/30", "2025-02-30", "45355"):
        with pytest.raises(RamsimError, match="is no date"):
            column(wrong).dates()


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Kühlpumpe Süd 40 °C", "cp1252"),
        ("Bomba de presión, baño", "cp1252"),
        *((name, "cp1252") for name in ("Crème", "Débit", "Pompe à eau", "Chaudière", "Fenêtre", "Kjøler", "Caffè")),
        ("Sprężarka główna", "cp1250"),
        ("Насос охлаждения", "cp1251"),
        ("Αντλία νερού", "cp1253"),
        ("Soğutma pompası", "cp1254"),
        ("پمپ اصلی", "cp1256"),
        ("مضخة الماء", "cp1256"),
    ],
)
def test_a_code_page_that_only_one_language_fits(save, name, page):
    path = save(CLEAN.replace("Pump A", f'"{name}"').replace("ی", "ي").encode(page))
    assert values(path)[0][0] == name
    assert page in read_table(path, HEADINGS).notes[0]


@pytest.mark.parametrize(
    ("name", "page"),
    [(name, "cp1250") for name in ("Dveře", "Měnič", "Čerpadlo", "Točka", "Sprzęt", "Pompă")]
    + [("Şalter", "cp1254"), ("冷却水泵", "gbk"), ("白持谅叭", "gbk"), ("阀门", "gbk")],
)
def test_a_code_page_that_changes_a_name_needs_its_option(column, name, page):
    with pytest.raises(RamsimError, match=f"t.csv:2: x: .*`encoding: {page}`"):
        column(name, encoding=page).texts()
    assert column(name, encoding=page, options=TableOptions(encoding=page)).texts() == [name]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('name,mtbf\n"a,1\nb,2\n', "t.csv:2: a quotation mark"),
        ("name,mtbf (h),MTBF (d)\na,24,1\n", "expected one column named 'mtbf', got 2"),
        ("name,mtbf (km)\na,1\n", "expected a unit of time"),
        ("name,mtbf (h)\n,d\na,1\n", "another unit"),
        ("name;mtbf\na;$5\nb;€5\n", "use one currency"),
        (b"\xd0\xcf\x11\xe0", "old Excel"),
        (b"PK\x03\x04", "not a readable xlsx"),
    ],
)
def test_refusals(save, content, message):
    with pytest.raises(RamsimError, match=message):
        read_table(save(content), HEADINGS).require("mtbf").times("h")


def test_missing_values_are_no_row_of_units(save):
    assert read_table(save("name,mtbf\nA,n/a\nB,2\n"), HEADINGS).require("mtbf").numbers() == [None, 2]
    with pytest.raises(RamsimError, match="t.csv:2: mw"):
        read_column(save("mw\nn/a\n2\n"), None)


ROWS = [HEADINGS, *zip(*VALUES, strict=True)]


def test_a_workbook_with_a_title_among_other_sheets(save):
    path = save(xlsx(lambda sheet: sheet.merge_cells("A1:D1"), Notes=[["Read me"]], Log=[["North"], [], *ROWS]))
    assert values(path) == VALUES
    path = save(xlsx(North=ROWS[:2], South=ROWS))
    with pytest.raises(RamsimError, match="'North', 'South'.*--sheet"):
        values(path)
    assert values(path, sheet="south") == values(path, sheet=2) == VALUES


def test_a_workbook_s_own_values(save):
    rows = [["name", "cost", "mtbf"], ["a", 1.125, timedelta(hours=36)], ["b", None, "1,5"], ["c", "0,5", 2]]
    table = read_table(save(xlsx(lambda sheet: sheet.merge_cells("B2:B3"), S=rows)), HEADINGS)
    assert (table.require("cost").numbers(), table.require("mtbf").times("h")) == ([1.125, 1.125, 0.5], [36, 1.5, 2])


def test_a_formula_counts_for_its_saved_value(save):
    unsaved = xlsx(S=[["name", "mtbf"], ["a", "=6*7"]])
    with pytest.raises(RamsimError, match=":2: mtbf: .*no saved value"):
        read_table(save(unsaved), HEADINGS).require("mtbf").numbers()
    with zipfile.ZipFile(io.BytesIO(unsaved)) as old, zipfile.ZipFile(saved := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<v />", b"<v>42</v>").replace(b"<v></v>", b"<v>42</v>"))
    assert read_table(save(saved.getvalue()), HEADINGS).require("mtbf").numbers() == [42]


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_CELLS", "MAX_ROWS"])
def test_a_workbook_s_limits(save, monkeypatch, limit):
    monkeypatch.setattr(workbook, limit, 2)
    with pytest.raises(RamsimError, match="more than the limit"):
        values(save(xlsx(S=ROWS)))


def test_a_planner_s_table_has_units_and_spare_columns(save):
    path = save("Part;Rate (1/y);Shape;Failure cost (EUR);Remarks\nseal;0,5;2;900;new\n")
    with pytest.raises(RamsimError, match="not converted from '1/y'"):
        TableFile.read(path, PartRow, unit="mo")
    table = TableFile.read(path, PartRow, unit="y")
    assert table.rows == [{"part": "seal", "rate": 0.5, "shape": 2, "failure_cost": 900}]
    assert table.notes[0].endswith("columns not used: 'Remarks'.")
    table = TableFile.read(save("part,action,cost,time (hours),keep age (%)\nseal,repair,5,8,30\n"), ActionRow)
    assert (table.rows[0]["time"], table.rows[0]["keep_age"]) == ("8.0 h", 0.3)
    table = TableFile.read(save("subsystem,type,failure rate (per year),Mass (kg)\n1,a,2,7\n"), TypeRow)
    assert (table.rows[0]["failure_rate"], table.rows[0]["Mass"]) == ("2.0/y", 7)
    with pytest.raises(RamsimError, match="unknown column 'tiem'; did you mean 'time'"):
        TableFile.read(save("part,action,cost,tiem,keep_age\nseal,repair,5,8,0.3\n"), ActionRow)


def test_a_minimum_is_not_minutes(save):
    table = read_table(save("rate_min,rate_max,repair_min\n1,2,30\n"), ["rate", "repair"])
    assert table.find("rate") is None
    assert table.require("repair").times("h") == [0.5]


SCENARIOS = {
    "s.yaml": "format: 1\nname: پمپ\nhorizon:\u00a0HORIZON\ncomponents: {a: {life: 9}}\nsystem: a\n",
    "s.json": '{"format": 1, "name": "پمپ", "horizon": "HORIZON", "components": {"a": {"life": 9}}, "system": "a"}',
    "s.toml": 'format = 1\nname = "پمپ"\nhorizon = "HORIZON"\nsystem = "a"\ncomponents = {a = {life = 9}}\n',
}


@pytest.mark.parametrize("name", SCENARIOS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1256"])
def test_a_scenario_however_saved(save, name, encoding):
    text = SCENARIOS[name].replace("HORIZON", "1.5 d" if encoding == "cp1256" else "۱٫۵ d")
    scenario = sim.load(save(text.encode(encoding), name))
    assert (scenario.name, scenario.horizon) == ("پمپ", 36)


def read_every_way(path):
    """Any exception but our own fails the test."""
    with suppress(RamsimError):
        read_column(path, None)
    with suppress(RamsimError):
        TableFile.read(path, ActionRow)
    with suppress(RamsimError):
        table = read_table(path, HEADINGS)
        for each in table.columns:
            for read in (each.texts, each.numbers, each.dates, each.failures, lambda each=each: each.times("s")):
                with suppress(RamsimError):
                    assert len(read()) == len(table.rows) > 0


ANY = settings(
    max_examples=150, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
PIECES = [*'0123456789.,;:-+/ \t\n"#%e٫۵é', "2025", "h", "(d)", "Total", "sep=", "mtbf", "1,250", "9e307", "Apr", "\0"]
CELLS = st.lists(st.sampled_from(PIECES), max_size=6).map("".join) | st.text(max_size=4)


@ANY
@given(st.binary(max_size=60), st.sampled_from([b"", CLEAN.encode(), b"\xff\xfe", xlsx(S=ROWS)]), st.integers(0, 5000))
def test_any_bytes_end_in_a_result_or_our_error(save, noise, clean, position):
    position %= len(clean) + 1
    read_every_way(save(clean[:position] + noise + clean[position + len(noise) :]))


@ANY
@given(st.lists(st.lists(CELLS, max_size=4), max_size=4), st.sampled_from(",;\t"), st.booleans())
def test_any_cells_end_in_a_result_or_our_error(save, rows, delimiter, has_header):
    rows = [["part", "action", "cost", "time (h)"]] * has_header + rows
    read_every_way(save("\n".join(map(delimiter.join, rows)).encode(errors="replace")))


@pytest.mark.parametrize(
    "text",
    [
        *(f"name,mtbf {unit}\na,2\nb,0.5\n" for unit in ("（days）", "［days］", "【d】")),
        "name,mtbf\n,（days）\na,2\nb,0.5\n",
        "name,mtbf,Unit\na,2,days\nb,12,h\n",
        "name,MTBF unit,count,mtbf\na,days,1,2\nb,hours,1,12\n",
    ],
)
def test_a_unit_wherever_it_stands(save, text):
    assert read_table(save(text), HEADINGS).require("mtbf").times("h") == [48, 12]


def test_a_unit_that_cannot_be_placed_is_not_passed_over(save):
    with pytest.raises(RamsimError, match="Unit: it is unclear which column"):
        read_table(save("name,mtbf,mttr,Unit\na,200,2,days\n"), HEADINGS)
    assert "'days' in a title is not used" in read_table(save("All times in days\n" + CLEAN), HEADINGS).notes[0]


@pytest.mark.parametrize("unit", ["dd/mm/yyyy", "(date)", "TT.MM.JJJJ", "YYYY-MM-DD hh:mm"])
def test_a_row_of_units_over_dates(save, unit):
    table = read_table(save(f"name,since\n,{unit}\na,2025-04-03\n"), HEADINGS)
    assert table.require("since").dates() == [datetime(2025, 4, 3)]
