import openpyxl
import pytest

from benchmarks.saved_forms import differences as misread
from benchmarks.saved_forms import random_case
from studies import read_line
from studies.app.tables.arrival import Arrival, Choice
from studies.app.tables.changes import changed_cells, differences, sheet_for
from studies.app.tables.reading import read
from studies.app.tables.sheet import Sheet

pytestmark = pytest.mark.filterwarnings("ignore::evaluators.errors.LinewrightWarning")


@pytest.fixture
def arrive(tmp_path):
    def arrived(text):
        (tmp_path / "line.csv").write_text(text, encoding="utf-8")
        return Arrival(tmp_path / "line.csv")

    return arrived


@pytest.fixture
def sheet(arrive, table):
    return arrive(table).to_sheet()


def faults(sheet):
    return [(remark.row, remark.column) for remark in read(sheet).remarks if remark.is_fault]


@pytest.mark.parametrize("seed", range(15))
def test_a_table_in_any_form_is_saved_as_the_same_line(seed, tmp_path):
    line, path = random_case(seed, tmp_path)
    sheet = Arrival(path).to_sheet()
    (tmp_path / "saved.csv").write_bytes(sheet.to_csv())
    assert misread(line, read_line(tmp_path / "saved.csv")) == []
    assert Sheet.from_csv(sheet.to_csv()) == sheet


@pytest.mark.parametrize("name", ["machining_cell", "engine_line"])
def test_further_rows_branches_and_loops_survive_the_grid(name, examples):
    line, sheet = read_line(examples / f"{name}.csv"), Arrival(examples / f"{name}.csv").to_sheet()
    assert read(sheet).line == line
    for row in (row for row, (_, nth) in enumerate(sheet.keys) if not nth):
        renamed = read(sheet.with_entry(row, "station", "=Other")).line
        assert (renamed.successors, "=Other" in renamed.names) == (line.successors, True)
        longer, at = sheet.with_station_after(row)
        assert len(read(longer).line.stations) == len(line.stations) + 1
        assert read(longer.without_row(at)).line == line


def test_unknown_headers_are_guessed_and_a_unit_never_is(arrive):
    arrival = arrive("Arbeitsplatz;Taktzeit;Puffer;Bemerkung\nSäge;1,5;4;alt\nFräse;2;;neu\n")
    assert [c.name for c in arrival.choices.values()] == ["station", "cycle_time", "buffer", ""]
    assert (arrival.is_clear, arrival.missing()) == (False, ["Choose the unit of “Taktzeit”."])
    arrival.choices[1] = Choice("cycle_time", "min")
    line = read(arrival.to_sheet()).line
    assert [(s.cycle_time, s.buffer) for s in line.stations] == [(90, 4), (120, 0)]
    assert read_line(arrival.path, **arrival.reading()) == line


def test_cells_without_a_header_lose_no_row(arrive):
    arrival = arrive("Saw\t52\nMill\t58\n")
    arrival.choose(0, "station")
    arrival.choices[1] = Choice("cycle_time", "s")
    assert read(arrival.to_sheet()).line.names == ("Saw", "Mill")


def test_a_count_in_a_unit_of_time_is_left_out_and_asked_about(arrive):
    arrival = arrive("station,cycle_time_s,buffer (min)\nA,50,4\nB,50,\n")
    assert (arrival.is_clear, arrival.choices[2]) == (False, Choice())


def test_two_sheets_with_a_line_are_a_choice(tmp_path):
    book = openpyxl.Workbook()
    for page, seconds in ((book.active, 50), (book.create_sheet("Plan"), 40)):
        page.append(["station", "cycle time (s)"])
        page.append(["Saw", seconds])
    book.save(tmp_path / "two.xlsx")
    assert not Arrival(tmp_path / "two.xlsx").is_clear
    plan = Arrival(tmp_path / "two.xlsx", "line", "Plan").to_sheet()
    assert read(plan).line.stations[0].cycle_time == 40


def test_a_number_that_the_file_leaves_in_doubt_is_marked(arrive):
    assert faults(arrive("station\tcycle_time_s\nA\t50\nB\t1,250\n").to_sheet()) == [
        (1, "cycle_time")
    ]


@pytest.mark.parametrize(
    "cells",
    [
        [(1, "mttr", "soon"), (2, "machines", "1.5")],
        [(1, "machines", "0")],
        [(0, "cycle_time", "")],
        [(2, "station", "")],
        [(1, "mtbf", "-4")],
    ],
)
def test_each_wrong_cell_is_marked_where_it_is(sheet, cells):
    assert faults(sheet.with_cells(cells)) == [cell[:2] for cell in cells]


def test_a_wrong_next_is_marked_where_it_is(examples):
    sheet = Arrival(examples / "engine_line.csv").to_sheet()
    row = sheet.keys.index(("Valve seats", 0))
    assert faults(sheet.with_cells([(row, "next", "Nowhere")])) == [(row, "next")]


def test_a_crew_has_one_size_wherever_it_is_typed(examples):
    sheet = Arrival(examples / "machining_cell.csv").to_sheet()
    edited = sheet.with_entry(sheet.keys.index(("Mill", 1)), "crew_size", "3")
    assert dict(read(edited).line.crew_size) == {"fitters": 1, "operators": 3}


def test_a_typed_comma_changes_the_meaning_of_no_other_cell(sheet):
    edited = sheet.with_cells([(0, "mtbf", "1.125"), (1, "mtbf", "2,5"), (2, "mtbf", "90 min")])
    assert [s.mtbf for s in read(edited).line.stations] == [4050, 9000, 5400]


def test_a_changed_line_keeps_the_users_columns_and_units(arrive):
    like = arrive(
        "station,speed (cans/min),mtbf (h),mttr (min)\nFill,500,2,4\nPack,600,3,5\n"
    ).to_sheet()
    line = read(like).line.with_station("Fill", buffer=300, mttr=120, cycle_time=0.1)
    sheet = sheet_for(line, like)
    assert [sheet.cell(0, name) for name in ("cycle_time", "mttr", "buffer")] == ["600", "2", "300"]
    assert sorted(changed_cells(read(sheet), read(like))) == [
        (0, "buffer"),
        (0, "cycle_time"),
        (0, "mttr"),
    ]
    assert differences(read(sheet), read(like)) == [
        "Fill: speed (cans/min) 500 → 600, MTTR (min) 4 → 2, buffer none → 300"
    ]
