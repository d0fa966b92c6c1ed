import pytest

from evaluators.errors import LinewrightWarning
from studies.formats.tables import Column, read_table

pytestmark = pytest.mark.filterwarnings("error::evaluators.errors.LinewrightWarning")

HEADER = "station,machines,cycle_time (s),buffer\n"
ROWS = "OP10,1,30,4\nOP20,2,61,2\nOP30,1,32,\n"


@pytest.mark.parametrize(
    "text",
    [
        f"Line 3\n\n{HEADER}{ROWS}",
        f"Station:,all\nExported,2026-03-01\n,,,\n{HEADER}\n{ROWS},,,\n  \n",
        f"station,machines,cycle_time,buffer\n,pcs,[s],-\n{ROWS}",
        f"station,machines,cycle_time,buffer\nof the cell,how many,s,\n{ROWS}",
        f"{HEADER}unit,-,sec,parts\n{ROWS}",
        f"{HEADER}{ROWS}Total,4,123,6\n",
        f"{HEADER}{ROWS}\nSumme:,4,#REF!,\nAverage,1.3,41,2\n",
        f"{HEADER}{ROWS},4,123,6\n",
        f"{HEADER}{ROWS}Note: measured by Ann, with Bo, in 2025\n",
        f"{HEADER}{ROWS}\nSource: MES\n* estimated\nMachines:,4\n",
        f"{HEADER}# the first cell\n{ROWS}",
        HEADER + ROWS.replace("OP30", "Subtotal,3,91,6\nOP30"),
        HEADER + ROWS.replace(",\n", "\n"),
        f"```csv\n{HEADER}{ROWS}```\n",
        (HEADER + "---,---,---,---\n" + ROWS).replace(",", " | "),
        "sep=:\n" + (HEADER + ROWS).replace(",", ":"),
    ],
)
def test_what_surrounds_the_data_changes_nothing(read, text):
    assert read(text) == read(HEADER + ROWS)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("OP40\n", "row 5, cycle_time: the cell is empty"),
        ("\nOP40,,,\n", "row 6, cycle_time: the cell is empty"),
        ("Packing,2,,\n", "row 5, cycle_time: the cell is empty"),
        ("\nPacking,2,,3\n", "row 6, cycle_time: the cell is empty"),
        ("Packing,,,\n", "row 5, cycle_time: the cell is empty"),
        ("Packing,,tbd,\n", "row 5, cycle_time: 'tbd' is not a number"),
        (",4,45,\n", "row 5, station: the cell is empty"),
        ("Total,4,123,6\nOP40,1,30,\n", "row 5: 'Total' looks like totals"),
        ("OP40,1,30,5,2\n", "row 5: the row has 5 cells, and the header 4"),
        ('"OP40,1,30,2\nOP50",1,30,\n', "row 5: a cell in quotes runs over several lines"),
        ('"OP40,1,30,2\nOP50,1,30,\n', "row 5: a cell in quotes runs over several lines"),
        ("OP10,1,30,\n", "row 5: station OP10 is named twice, here and in row 2"),
    ],
)
def test_a_station_is_never_lost(refusal, rows, cause):
    assert cause in refusal(HEADER + ROWS + rows)


@pytest.mark.parametrize(
    ("rows", "warning", "count"),
    [
        ("\nAsk Ann\n", "'Ask Ann' is taken for a note", 3),
        ("\nPacking,tbd,tbd,\n", "'Packing' is taken for a note", 3),
        (f"{HEADER}OP40,1,30,\n", "the header stands again", 4),
        ("# OP40,1,30,\n", "looks commented out", 4),
        ("\nTakt:,,60\n", "'Takt:' is taken for a note", 3),
        ("op10,1,30,\n", "op10 and OP10 are read as two", 4),
        ("\nDemand,80000\n", "'Demand' is taken for a note", 3),
        ("Cell B: wash\n", "is taken for a note", 3),
        (",,123,\n", "it is taken for totals", 3),
        ("Sum,1,30,\nOP40,1,30,\nTotal,5,153,\n", "'Sum' is taken for totals", 4),
        ("Whole line,4,123,\n", "may be a row of totals", 4),
        ("Total of line 3,4,123,6\n", "is taken for totals", 3),
        ("Total inspection,4,120,\n", "may be a row of totals", 4),
        ("Mean,1,30,\n", "'Mean' is taken for totals", 3),
        ("OP40,1,30\nOP50,1,30,\n", "has 3 cells, and the header 4", 5),
        ("OP40,1,30,5,\nOP50,1,30,\n", "has 5 cells, and the header 4", 5),
    ],
)
def test_a_doubtful_row_is_named(read, rows, warning, count):
    with pytest.warns(LinewrightWarning, match=f"row [56]: .*{warning}"):
        assert len(read(HEADER + ROWS + rows)) == count


def test_a_station_may_take_as_long_as_the_others_together(read):
    assert len(read("station,CT (s)\nOP1,10\nOP2,20\nOP3,30\n")) == 3


def test_a_units_row_must_agree_with_the_header(refusal):
    assert "two units" in refusal(f"{HEADER},,min,\n{ROWS}")
    assert "'m' is ambiguous" in refusal("station,CT\n,m\nA,3\n")


def test_a_table_without_rows(refusal):
    assert "no rows under the header" in refusal(HEADER)
    assert "nothing in it" in refusal("")


AREAS = "Area,Op,CT (s),MTBF (h),MTTR (h),Remark\n"
CUT, PACK = "Cut,S1,25,8,1,\nCut,S2,45.5,6,1,\n", "Pack,S3,35,7,1,\nPack,S4,15,9,1,\n"


@pytest.mark.parametrize(
    "rows",
    [
        f"{CUT}{PACK}Total,L1,120.5,,,\n",
        f"{CUT}{PACK}TOTAL:,S5,121,7.5,1,\n",
        f"{CUT}{PACK}Total,S4,45.5,,,\n",
        f"{CUT}{PACK}Both,S9,120.5,,,line total\n",
        f"{CUT}{PACK}Gesamt,99,2 min,,,\n",
        f"{CUT}{PACK}Average,X,30.1,,,\n",
        f"{CUT}{PACK}Total,,120.5,,,\n,Max,45.5,,,\n",
        f"{CUT}{PACK},Housings,120.5,30,4,\n",
        f"Total,L1,120.5,,,\n{CUT}{PACK}",
        f"{CUT}Cut total,C,70.5,,,\n{PACK}Subtotal,P,50,,,\nGrand total,L,120.5,,,\n",
    ],
)
def test_totals_with_a_code_of_their_own(read, rows):
    with pytest.warns(LinewrightWarning) as caught:
        assert [station.name for station in read(AREAS + rows)] == ["S1", "S2", "S3", "S4"]
    assert any("is taken for totals" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "row",
    [
        "Pack,S5,45,9,1,Bottleneck",
        "Pack,Bottleneck,60,9,1,",
        "Pack,S5,44,9,1,check total height",
    ],
)
def test_a_word_alone_makes_no_totals(read, row):
    assert len(read(f"{AREAS}{CUT}{PACK}{row}\n", columns={"Area": "", "Remark": ""})) == 5


def test_a_last_row_that_adds_up_is_never_read_quietly(read):
    with pytest.warns(LinewrightWarning, match="'S4' may be a row of totals"):
        read("op,CT (s)\nS1,20\nS2,25\nS3,30\nS4,75\n")


def test_a_station_may_take_several_rows(saved):
    time = Column("time", "time", "", required=True, may_be_empty=True)
    columns = [Column("op", "text", "", required=True), time, Column("cause", "text", "")]
    text = "op,time (s),cause\nA,10,\nB,20,\nC,5,\nA,35,x\nC,,jam\n"
    assert [row.values.get("time") for row in read_table(saved(text), columns)] == [
        *(10, 20, 5, 35, None)
    ]
