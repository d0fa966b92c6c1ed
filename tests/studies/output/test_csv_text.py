import csv
import io

import pandas as pd

from studies.output.csv_text import to_csv


def cells(table):
    return list(csv.reader(io.StringIO(to_csv(table).decode("utf-8-sig"), newline="")))


def test_text_never_begins_a_formula_and_numbers_stay_numbers():
    names = ["=SUM(A1)", "+1", "-2", "@a", "\t=1", "\r=1", " =1"]
    header, *rows = cells(pd.DataFrame({"=name": names, "profit": -1 / 3}))
    assert header == ["'=name", "profit"]
    assert [name for name, _ in rows] == [f"'{name}" for name in names]
    assert {float(profit) for _, profit in rows} == {-1 / 3}


def test_only_text_beyond_ascii_gets_the_mark_that_excel_needs():
    assert to_csv(pd.DataFrame({"a": ["x"]})) == b"a\nx\n"
    assert to_csv(pd.DataFrame({"a": ["ä"]})) == "\ufeffa\nä\n".encode()
