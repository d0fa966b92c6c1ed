import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from evaluators.errors import InputError, LinewrightWarning
from studies import read_line
from studies.formats.tables.sources.workbooks import archive
from studies.formats.tables.sources.workbooks import sheet as limits

pytestmark = pytest.mark.filterwarnings("error::evaluators.errors.LinewrightWarning")

HEADER = ["station", "cycle_time"]
REPEATED = "table:number-rows-repeated"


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


def test_limits_of_a_workbook(refusal, monkeypatch):
    monkeypatch.setattr(archive, "MAX_PARSED", 2 * 10**6)
    monkeypatch.setattr(limits, "MAX_ELEMENTS", 10**4)
    sound = workbook(HEADER, ["A", "1 s"])
    for filling in (b" " * archive.MAX_PARSED, b"<a/>" * limits.MAX_ELEMENTS, b"<a>" * 200):
        bomb = edited(sound, b"<fonts", filling + b"<fonts")
        assert "larger than the limit of" in refusal(bomb)
    entity = b'<!DOCTYPE x [<!ENTITY a "b">]><worksheet '
    assert "damaged" in refusal(edited(sound, b"<worksheet ", entity))


def xls(*rows, number_format="General", change=lambda book, sheet: None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Line")
    for number, row in enumerate(rows):
        for at, value in enumerate(row):
            style = xlwt.easyxf(num_format_str=number_format if at == 1 else "General")
            sheet.write(number, at, value, style)
    change(book, sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods_row(*cells, more=""):
    """A text is a cell of text, and a pair is a cell's attributes and what it shows."""
    pairs = (('office:value-type="string"', c) if isinstance(c, str) else c for c in cells)
    body = "".join(
        f"<table:table-cell {given}>{shown and f'<text:p>{shown}</text:p>'}</table:table-cell>"
        for given, shown in pairs
    )
    return f"<table:table-row {more}>{body}</table:table-row>"


def ods(**sheets):
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{name}">{"".join(rows)}</table:table>'
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "style", "number")
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        packed.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>"
            '<style:style style:name="Old"><style:table-properties table:display="false"/>'
            '</style:style><number:number-style style:name="N1"><number:number '
            'number:display-factor="1000"/><number:text> min</number:text></number:number-style>'
            '<style:style style:name="ce1" style:data-style-name="N1">'
            "</style:style></office:automatic-styles><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def in_each_format(header, value, number_format, shown):
    other = [] if header.startswith(("CT", "Speed")) else ["CT"]
    top, rest = ["op", header, *other], ["1 s"] * len(other)
    given = f'office:value-type="float" office:value="{value}"'
    if isinstance(value, datetime.timedelta):
        given = f'office:value-type="time" office:time-value="PT{value.total_seconds()}S"'
        value = value / datetime.timedelta(1)

    def change(sheet):
        sheet["B2"].number_format = number_format

    yield workbook(top, ["A", value, *rest], change=change)
    yield xls(top, ["A", value, *rest], number_format=number_format)
    yield ods(Line=[ods_row(*top), ods_row("A", (given, shown), *rest)])


def clock(hours, minutes=0, seconds=0):
    return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)


@pytest.mark.parametrize(
    ("header", "value", "number_format", "shown", "expected"),
    [
        ("CT", 2.54, '0.0 "min each"', "2.5 min each", 152.4),
        ("CT (s)", 2, "General\\ \\h", "2 h", 7200),
        ("CT", 2, 'G/標準"min"', "2min", 120),
        ("CT (s)", 2, "0.0 s", "2,0 s", 2),
        ("CT (ms)", 2500, '0.0,"s"', "2.5s", 2.5),
        ("CT", 90, '[<60]0" s";0" min"', "90 min", 5400),
        ("CT (s)", 1234.56, "#,##0.0", "1.234,6", 1234.56),
        ("Speed", 7200, '#,##0 "bph"', "7,200 bph", 0.5),
        ("CT (mm:ss)", clock(7, 15), "h:mm", "7:15", 435),
        ("CT (mm:ss)", clock(38, 20), "[h]:mm:ss", "38:20:00", 2300),
        ("CT (mm:ss)", clock(38, 20), "[h]:mm", "38:20", 2300),
        ("CT (mm:ss)", clock(0, 7), "mm:ss", "07:00", 420),
        ("CT (mm:ss)", clock(0, 7, 15), "h:mm:ss", "0:07:15", 435),
        ("CT", clock(7, 15), 'h:mm "min"', "7:15 min", 435),
        ("CT", clock(38, 20), "[h]:mm:ss", "38:20:00", 138_000),
        ("Machine cost", 215, '0 "k€"', "215 k€", 215_000),
        ("Machine cost", 215_400, '#,##0,"k€"', "215k€", 215_400),
        ("Machine cost", 1_260_000, '"$"0.0,,"M"', "$1.3M", 1_260_000),
        ("Machine cost (k€)", 215, "#,##0 [$€-407]", "215 €", 215_000),
        ("Machine cost", 215, '0" 000"', "215 000", 215_000),
    ],
)
def test_a_cell_is_worth_what_it_shows(read, header, value, number_format, shown, expected):
    for content in in_each_format(header, value, number_format, shown):
        (station,) = read(content)
        assert (station.machine_cost or station.cycle_time) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "value", "number_format", "shown", "cause"),
    [
        ("CT (s)", 2500, "0.0,", "2.5", "holds 2500, but its format shows it as 2.5"),
        ("CT (h)", 2, '0 "shifts"', "2 shifts", "'shifts' is not a unit of time"),
        ("CT (mm:ss)", clock(7, 15), "mm:ss", "15:00", "shows only a part"),
        ("CT", clock(38, 20), "h:mm:ss", "14:20:00", "shows only a part"),
        ("CT (mm:ss)", clock(7, 15), "hh:mm:ss", "07:15:00", "ambiguous"),
        ("CT (min)", clock(38, 20), "[h]:mm:ss", "38:20:00", "ambiguous"),
        ("CT (s)", 715, "0\\:00", "7:15", ""),
        ("Machines", 2, '0"k"', "2k", "not a unit of machines"),
    ],
)
def test_a_cell_that_may_mean_two_things(refusal, header, value, number_format, shown, cause):
    for content in in_each_format(header, value, number_format, shown):
        assert "row 2, " in (message := refusal(content)) and cause in message


def test_minutes_taken_for_hours_outlive_the_workbook(read):
    assert [s.cycle_time for s in read("op,CT (mm:ss)\nA,17:15\nB,38:20:00\n")] == [1035, 2300]
    with pytest.raises(InputError, match="ambiguous"):
        read_line(pd.DataFrame({"op": ["A"], "CT (mm:ss)": [datetime.time(7, 15)]}))
    with pytest.warns(LinewrightWarning, match="00:45:00 is read as 45 min"):
        read("op,CT (mm:ss)\nA,00:45:00\n")


def test_a_formula_that_was_never_calculated(read, refusal):
    def written(**value):
        with xlsxwriter.Workbook(content := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, top)
            sheet.write_row(1, 0, ["A", "1 s"])
            sheet.write_formula(1, 2, "=3-1", **value)
        return content.getvalue()

    top, formula = [*HEADER, "spares"], 'table:formula="of:=3-1"'
    for content in (
        written(),
        written(value=""),
        xls(top, ["A", "1 s", xlwt.Formula("3-1")]),
        ods(Line=[ods_row(*top), ods_row("A", "1 s", (formula, ""))]),
    ):
        assert "not saved. Type the value in C2" in refusal(content)
    assert read(written(value=2))[0].spares == 2
    assert read(edited(written(), b' fullCalcOnLoad="1"', b""))[0].spares == 0


def test_strict_open_xml_and_odd_styles(read):
    content = formatted(datetime.time(0, 5, 8), "h:mm:ss")
    start = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    stored = start[start.index(b't="n"') : start.rindex(b"</v>")]
    old, new = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    for change in [
        (old + b"spreadsheetml/2006/main", new + b"spreadsheetml/main"),
        (old + b"officeDocument/2006/relationships", new + b"officeDocument/relationships"),
        (stored, b't="d"><v>00:05:08'),
        (b"<fill>", b"<fill/><fill>"),
        (b'<family val="2"', b'<family val="34"'),
    ]:
        content = edited(content, *change)
        assert read(content)[0].cycle_time == 308


def test_a_small_table_beside_a_huge_sheet(read, monkeypatch):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        log, line = book.add_worksheet(), book.add_worksheet()
        log.write_column(0, 0, texts := [f"event {n}" for n in range(5000)])
        line.write_column(0, 0, ["station", "Saw"])
        line.write_column(0, 1, ["CT", "2 min"])

    def add_log(book, _):
        log = book.add_sheet("Log")
        for number, text in enumerate(texts):
            log.write(number, 0, text)

    rows = [HEADER, ["Saw", "2 min"]]
    opened = ods(Log=map(ods_row, texts), Line=[ods_row(*row) for row in rows])
    monkeypatch.setattr(limits, "MAX_ELEMENTS", 4000)
    for each in (content.getvalue(), xls(*rows, change=add_log), opened):
        assert [(s.name, s.cycle_time) for s in read(each)] == [("Saw", 120)]


def test_repeated_merged_and_hidden_cells_of_other_formats(read, refusal):
    def change(_, sheet):
        sheet.write_merge(1, 2, 2, 2, 2)
        sheet.row(2).hidden = True

    top, two = [*HEADER, "machines"], 'office:value-type="float" office:value="2"'
    rest = ods_row(('table:number-columns-repeated="16384"', ""), more=f"{REPEATED}='1048570'")
    rows = [
        ods_row(*top),
        ods_row("A", "1 s", (f'{two} table:number-rows-spanned="2"', "2")),
        ods_row("B", "1 s"),
    ]
    for content in (
        xls(top, ["A", "1 s"], ["B", "1 s"], change=change),
        ods(Old=rows, Line=[*rows, rest]),
    ):
        with pytest.warns(LinewrightWarning, match="row 3: C2 is merged"):
            assert [station.machines for station in read(content)] == [2, 2]
    endless = ods_row("A", "1 s", more=f"{REPEATED}='999999999999'")
    assert "limit of 10,000 rows" in refusal(ods(Line=[rows[0], endless]))


def test_a_style_counts_where_no_text_was_saved(read):
    cell = ('office:value-type="float" office:value="2500" table:style-name="ce1"', "")
    assert read(ods(Line=[ods_row(*HEADER), ods_row("A", cell)]))[0].cycle_time == 150


def test_a_price_typed_as_text_is_not_guessed(refusal):
    content = workbook([*HEADER, "machine cost"], ["A", "1 s", "215.000"])
    assert "'215.000' is ambiguous" in refusal(content)


def test_too_many_sheets_are_named_as_the_cause(refusal):
    content = ods(**{f"S{n}": [] for n in range(limits.MAX_SHEETS + 1)})
    assert "limit of 200 sheets, with 201" in refusal(content)
