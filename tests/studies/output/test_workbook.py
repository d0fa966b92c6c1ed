import io
from dataclasses import replace

import openpyxl
import pandas as pd

from studies.output.files.workbook import to_workbook


def rows_by_first_cell(sheet):
    return {row[0]: row[1:] for row in sheet.iter_rows(values_only=True)}


def test_the_workbook_holds_the_answer_the_table_and_the_inputs(front):
    result, folder = front
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert book.sheetnames[:3] == ["Summary", "pareto", "Inputs"]
    summary, inputs = rows_by_first_cell(book["Summary"]), rows_by_first_cell(book["Inputs"])
    assert set(result.summary) <= summary.keys()
    assert inputs["economics.margin_per_part"][0] == 4 and 62.5 in inputs["<b>bold</b>"]

    table = pd.read_excel(folder / "results.xlsx", "pareto")
    assert list(table) == list(result.table)
    numbers = result.table.select_dtypes(["number", "bool"])
    pd.testing.assert_frame_equal(table[list(numbers)], numbers, check_dtype=False, rtol=1e-15)


def test_text_stays_text_and_numbers_stay_numbers(everything, names):
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(everything)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert all(cell.quotePrefix for cell in cells if cell.value == names[0])
    columns = {name: values for name, *values in book["sweep"].iter_cols(values_only=True)}
    assert columns["station"] == list(names)
    assert columns["remark"][:3] == ["<r>rich</r>", "http://localhost/", None]
    assert columns["lead_time_h"] == [1, "unlimited", None, 2]
    assert columns["spares"] == [1, None, 0, 2]
    assert columns["converged"][1] is False


def test_an_interrupted_large_front_says_that_it_keeps_only_representatives(everything):
    table = pd.DataFrame({"number": range(20_000)}).assign(representative=lambda t: t.number < 3)
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(replace(everything, table=table))))
    assert book["sweep"].max_row == 1 + 3
    assert any("sweep.csv has all 20,000" in str(t) for t in rows_by_first_cell(book["Summary"]))


def test_the_same_result_gives_the_same_bytes(front):
    assert to_workbook(front[0]) == (front[1] / "results.xlsx").read_bytes()
