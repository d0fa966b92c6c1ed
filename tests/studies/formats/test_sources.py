import pandas as pd
import pytest

from evaluators.errors import InputError, LinewrightWarning
from studies import read_line
from studies.formats.tables.sources import grid

pytestmark = pytest.mark.filterwarnings("error::evaluators.errors.LinewrightWarning")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_unicode(read, encoding):
    assert read("station,CT (s)\r\n车削 ä,30\r\n".encode(encoding))[0].name == "车削 ä"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Pièce"),
        ("cp1252", "Fräsen Prüfen Schweißen"),
        ("cp1252", "Ream_Ø8"),
        ("cp1252", "Dry_120°C Lap_2µm"),
        ("cp850", "Nähen Zuführung"),
        ("cp850", "Démoulage Façonnage"),
        ("mac_roman", "Nähen Zuführung"),
        ("mac_roman", "Démoulage Façonnage"),
        ("gbk", "下料 折弯"),
        ("gbk", "抛光 电镀"),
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
    names = [name.replace("_", " ") for name in names.split()]
    text = "station,CT (s)\n" + "".join(f"{name},30\n" for name in names)
    with pytest.warns(LinewrightWarning, match="code page.*--encoding"):
        assert [station.name for station in read(text.encode(page))] == names


def test_an_encoding_that_is_named_is_not_guessed(read, refusal, linewright, saved):
    content = "station,CT (s)\nYıkama,30\n".encode("cp1254")
    assert read(content, encoding="Windows-1254")[0].name == "Yıkama"
    assert "Yıkama" in linewright("check", saved(content), "--encoding", "cp1254").stdout
    assert "line 2: a character is not valid UTF-8" in refusal(content, encoding="utf8")
    for name in ("latin-99", "base64", "idna"):
        assert f"the encoding '{name}' is not known" in refusal(content, encoding=name)


def test_a_stray_byte_in_utf8_is_placed(refusal):
    text = "station,CT (s)\nFräsen,1\nPrüfen,1\n".encode() + b"L\xf6ten,1\n"
    assert "line 4: a character is not valid UTF-8" in refusal(text)


def test_names_are_read_as_they_look(read):
    stations = read('station,CT (s)\n Fra\u0308sen\xa02\u200b ,1\n"Wash\n and dry",1\n1.10,1\n')
    assert [station.name for station in stations] == ["Fräsen 2", "Wash and dry", "1.10"]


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


def test_a_whole_number_as_a_name_loses_its_point_unless_others_have_decimals(read):
    assert [s.name for s in read("op,CT (s)\n1.0,1\n2,1\n")] == ["1", "2"]
    assert [s.name for s in read("op,CT (s)\n1.0,1\n1.1,1\n")] == ["1.0", "1.1"]
