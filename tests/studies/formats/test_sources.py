import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from evaluators.errors import InputError, LinewrightWarning
from studies import read_line
from studies.formats.tables.sources import grid, workbook_archive

pytestmark = pytest.mark.filterwarnings("error::evaluators.errors.LinewrightWarning")

HEADER = ["station", "cycle_time"]


def workbook(*rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(content := io.BytesIO())
    return content.getvalue()


def edited(content, old, new):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return packed.getvalue()


def formatted(value, number_format, header="cycle_time"):
    def change(sheet):
        sheet["B2"].number_format = number_format

    return workbook(["station", header], ["A", value], change=change)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_unicode(read, encoding):
    assert read("station,CT (s)\r\n车削 ä,30\r\n".encode(encoding))[0].name == "车削 ä"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Pièce"),
        ("cp1252", "Fräsen Prüfen Schweißen"),
        ("cp1250", "Frézování Vrtání Broušení Měření"),
        ("cp1250", "Łączenie Cięcie"),
        ("cp1251", "Токарная Мойка"),
        ("cp1253", "Πλύση Κοπή"),
        ("cp932", "旋盤 洗浄 プレス"),
        ("cp949", "선반 세척"),
        ("gbk", "粗车外圆 清洗 检验 装配 加工中心"),
    ],
)
def test_a_code_page_is_guessed_aloud(read, page, names):
    text = "station,CT (s)\n" + "".join(f"{name},30\n" for name in names.split())
    with pytest.warns(LinewrightWarning, match="code page"):
        assert [station.name for station in read(text.encode(page))] == names.split()


def test_a_stray_byte_in_utf8_is_placed(refusal):
    text = "station,CT (s)\nFräsen,1\nPrüfen,1\n".encode() + b"L\xf6ten,1\n"
    assert "line 4: a character is not valid UTF-8" in refusal(text)


def test_names_are_read_as_they_look(read):
    stations = read('station,CT (s)\n Fra\u0308sen\xa02\u200b ,1\n"Wash\n and dry",1\n1.10,1\n')
    assert [station.name for station in stations] == ["Fräsen 2", "Wash and dry", "1.10"]


@pytest.mark.parametrize(
    ("value", "number_format", "seconds"),
    [
        (308 / 86400, "h:mm:ss", 308),
        (308.5 / 86400, "mm:ss.0", 308.5),
        (1.5, "[h]:mm", 129600),
        (308 / 86400, "[$-F400]h:mm:ss\\ AM/PM", 308),
        (5, '0.0 "min"', 300),
    ],
)
def test_a_cells_format_gives_its_unit(read, value, number_format, seconds):
    assert read(formatted(value, number_format, "cycle_time (h)"))[0].cycle_time == seconds


def test_other_formats_change_nothing(read):
    for number_format in ["#,##0.00 [$€-407];[Red]-#,##0", "0.00E+00", '_("$"* #,##0_)', "@"]:
        assert read(formatted(1.25, number_format, "CT (s)"))[0].cycle_time == 1.25


def test_what_excel_made_of_a_typed_cell_is_refused(refusal):
    assert "'5:08' is ambiguous" in refusal(formatted(datetime.time(5, 8), "h:mm"))
    assert "the date 2026-05-01" in refusal(formatted(datetime.date(2026, 5, 1), "d-mmm"))
    assert "#DIV/0!" in refusal(workbook(HEADER, ["A", "#DIV/0!"]))


def test_percentages_and_numbers_as_names(read):
    def change(sheet):
        sheet["A2"].number_format, sheet["C2"].number_format = "000", "0%"

    rows = [[*HEADER, "availability (%)", "mttr"], [10, "1 s", 0.75, "1 h"], [20.0, "1 s"]]
    first, second = read(workbook(*rows, change=change))
    assert (first.name, first.mtbf, second.name) == ("010", 10800, "20")


def test_a_formula_gives_its_saved_value(read, refusal):
    content = workbook(["station", "CT (s)", "machines"], ["A", 30, "=1+2"])
    assert "row 2, machines: the cell holds a formula whose value was not saved" in refusal(content)
    assert read(edited(content, b"</f><v />", b"</f><v>3</v>"))[0].machines == 3


def test_merged_and_hidden_rows_are_read_aloud(read):
    def change(sheet):
        sheet.merge_cells("C2:C3")
        sheet.row_dimensions[2].hidden = True

    rows = [[*HEADER, "machines"], ["A", "1 s", 2], ["B", "1 s"]]
    with pytest.warns(LinewrightWarning) as caught:
        assert [station.machines for station in read(workbook(*rows, change=change))] == [2, 2]
    assert "row 2: it is hidden" in str(caught[0].message)
    assert "row 3: C2 is merged" in str(caught[1].message)


def test_of_two_sheets_with_a_table_one_must_be_named(read, refusal):
    def change(sheet):
        plan = sheet.parent.create_sheet("Plan")
        plan.append(HEADER)
        plan.append(["B", "1 s"])

    content = workbook(HEADER, ["A", "1 s"], change=change)
    assert "'Sheet', 'Plan' each hold such a table" in refusal(content)
    assert read(content, sheet="plan")[0].name == "B"
    assert "Did you mean 'Plan'" in refusal(content, sheet="Plann")


@pytest.mark.parametrize(
    "content",
    [
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600),
        b"PK\x03\x04mimetypeapplication/vnd.oasis.opendocument.spreadsheet",
        b"<html><table></table></html>",
        workbook(HEADER)[:900],
    ],
    ids=["xls", "ods", "html", "cut short"],
)
def test_other_workbooks_say_how_to_save_them(refusal, content):
    assert "save it as an Excel Workbook (.xlsx) or as CSV" in refusal(content)


def test_what_is_no_table(tmp_path, refusal):
    for source, cause in [
        (tmp_path / "no.csv", "no such file"),
        (tmp_path, "folder"),
        ([], "list"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_line(source)
    assert "not a text file" in refusal(bytes(range(256)) * 4)


def test_a_dataframe_with_its_own_types():
    frame = pd.DataFrame(
        {
            "Station": [10, 20],
            "cycle_time": pd.to_timedelta(["308s", "5min"]),
            "machines": pd.array([2, None], dtype="Int64"),
            "buffer": [3.0, None],
        }
    )
    for source in (frame, frame.set_index("Station")):
        stations = read_line(source).stations
        assert [(s.name, s.cycle_time, s.machines, s.buffer) for s in stations] == [
            ("10", 308, 2, 3),
            ("20", 300, 1, 0),
        ]


def test_limits_of_a_table(read, refusal):
    def line(count):
        return "station,CT (s),machines\n" + "".join(f"S{n},30,500\n" for n in range(count))

    assert len(read(line(1000))) == 1000
    assert "limit of 1,000 stations" in refusal(line(1001))
    assert "limit of 10,000 rows" in refusal(line(grid.MAX_ROWS + 100))
    assert "limit of 500 columns" in refusal("a," * 600)
    assert "limit of 10 MB" in refusal(b"a" * 10_000_001)
    assert "quote" in refusal('station,CT (s)\n"' + "a" * 200_000)


def test_limits_of_a_workbook(refusal):
    sound = workbook(HEADER, ["A", "1 s"])
    for filling in (b" " * workbook_archive.MAX_UNPACKED, b"<a>" * workbook_archive.MAX_ELEMENTS):
        bomb = edited(sound, b"<fonts", filling + b"<fonts")
        assert "unpacks to more than the limit" in refusal(bomb)
    entity = b'<!DOCTYPE x [<!ENTITY a "b">]><worksheet '
    assert "damaged" in refusal(edited(sound, b"<worksheet ", entity))


def test_a_whole_number_as_a_name_loses_its_point_unless_others_have_decimals(read):
    assert [s.name for s in read("op,CT (s)\n1.0,1\n2,1\n")] == ["1", "2"]
    assert [s.name for s in read("op,CT (s)\n1.0,1\n1.1,1\n")] == ["1.0", "1.1"]
