"""The main paths, in a real browser, on one server."""

import json
import re
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest
from playwright.sync_api import expect

from evaluators import evaluate
from studies import read_line, run_study

PATIENCE = 300_000  # ms; the first test may wait for the kernels to compile
NAME = "<img src=x onerror=alert(1)>`${a}`</script>"


@pytest.fixture(scope="module")
def context(browser):
    expect.set_options(timeout=PATIENCE)
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE)
    yield context
    expect.set_options(timeout=None)


@pytest.fixture
def page(context, server):
    """The first screen. The test fails on an error of either side, or a request to elsewhere."""
    page, faults = context.new_page(), []
    own = (f"http://127.0.0.1:{server.port}/", "data:", "blob:")
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    page.goto(server.address)
    page.wait_for_function("window.did_handshake")
    yield page
    page.close()
    assert faults == []
    assert "Traceback" not in server.log.read_text(encoding="utf-8")


def bring(page, text, name="line.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.locator(".intake input[type=file]").set_input_files(file)


def click(page, name):
    page.get_by_role("button", name=name).first.click()


def cell(page, row, column):
    return page.locator(f'.ag-row[row-index="{row}"] [col-id="{column}"]')


def put(page, row, column, text):
    cell(page, row, column).click()
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def shows(page, line):
    """Wait for that line's throughput, as the command would calculate it."""
    rate = evaluate(line).throughput_per_hour
    expect(page.locator(".own .cards .value").first).to_have_text(f"{rate:.2f}")


def folder_of(page, server):
    page.wait_for_url(re.compile("work="))
    return server.folder / parse_qs(urlsplit(page.url).query)["work"][0]


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_text(name).click()
    return download.value.path()


@pytest.fixture
def line(table, tmp_path):
    (tmp_path / "line.csv").write_text(table, encoding="utf-8")
    return read_line(tmp_path / "line.csv")


def test_a_table_is_evaluated_edited_undone_pinned_and_confirmed(page, server, table, line):
    bring(page, table)
    shows(page, line)
    expect(page.locator(".station.bottleneck")).to_contain_text("Mill")
    profit, helps = (page.locator(part).inner_text() for part in (".value >> nth=1", ".helps"))
    put(page, 1, "machines", "3")
    shows(page, wider := line.with_station("Mill", machines=3))
    expect(page.locator(".station.bottleneck")).to_contain_text("Saw")
    expect(page.locator(".losses")).to_contain_text(f"{3600 / 52:.1f}")
    expect(page.locator(".value >> nth=1")).not_to_have_text(profit)
    expect(page.locator(".helps")).not_to_have_text(helps, use_inner_text=True)

    put(page, 0, "mttr", "soon")
    expect(cell(page, 0, "mttr")).to_have_class(re.compile(r"\bwrong\b"))
    expect(page.locator(".remarks")).to_contain_text("'soon' is not a number")
    page.keyboard.press("Control+z")
    expect(cell(page, 0, "mttr")).to_have_text("20")
    expect(page.locator(".ag-cell.wrong")).to_have_count(0)

    click(page, "assumed")
    page.get_by_label("Margin per part").fill("6")
    click(page, "Done")
    click(page, "Confirm by simulation")
    expect(page.locator(".cards")).to_contain_text("Simulated: ")
    click(page, "Pin as a scenario")
    page.get_by_label("Name").fill("Third mill")
    page.keyboard.press("Enter")
    click(page, "Scenarios (1)")
    rates = [f"{evaluate(own).throughput_per_hour:.2f}" for own in (line, wider)]
    expect(page.locator(".scenarios tr >> nth=1").locator("td")).to_have_text(rates)
    click(page, "Confirm by simulation")
    expect(page.locator(".answer")).to_have_text("The line 'Third mill' earns the most.")
    folder = folder_of(page, server)
    assert b"Third mill" in downloaded(page, "Download the report").read_bytes()
    assert read_line(folder / "scenario_third_mill.csv") == wider
    assert (folder / "originals" / "line.csv").read_text(encoding="utf-8") == table


def test_pasted_cells_are_settled_by_menu_and_edited_by_keyboard(page, line):
    page.locator("textarea").fill(f"Arbeitsplatz\tTaktzeit\tPuffer\n{NAME}\t1,5\t4\nFräse\t2\t\n")
    click(page, "Read the cells")
    expect(page.get_by_role("button", name="Continue")).to_be_disabled()
    page.get_by_label("Unit of Taktzeit").select_option(label="minutes")
    click(page, "Continue")
    rate = page.locator(".own .cards .value").first
    expect(rate).to_have_text("30.00")

    cell(page, 0, "station").click()
    for key in ("ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator(".dial")).to_contain_text("Machines at Fräse")
    for key in ("Tab", "ArrowRight"):  # to the slider, and a second machine
        page.keyboard.press(key)
    expect(rate).to_have_text("40.00")

    paste = """(cell, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text", text);
      cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    cell(page, 0, "cycle_time").click()
    cell(page, 0, "cycle_time").evaluate(paste, "45 s\t2\r\n1\t\r\n")
    expect(rate).to_have_text("80.00")
    page.reload()
    for place in (cell(page, 0, "station"), page.locator(".station strong").first):
        expect(place).to_have_text(NAME)


def test_a_run_survives_a_reload_and_its_designs_become_scenarios(page, server, table):
    bring(page, table)
    click(page, "Ask")
    page.get_by_label("More buffer slots").fill("4")
    page.get_by_label("Margin per part").fill("6")
    click(page, re.compile("^Run$"))
    page.wait_for_selector(".running")
    page.reload()
    expect(page.locator(".chosen h2")).to_have_text("Most profitable")
    folder = folder_of(page, server)
    saved = json.loads((folder / "what_to_buy_results" / "result.json").read_bytes())
    again = run_study(folder / "what_to_buy.toml")
    assert (saved["summary"], saved["partial"]) == (list(again.summary), False)
    assert saved["inputs"]["settings"]["economics"]["margin_per_part"] == 6
    with downloaded(page, "Download the workbook").open("rb") as file:
        assert "ladder" in openpyxl.load_workbook(file).sheetnames

    def click_point(point):
        box = point.bounding_box()
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    click_point(page.locator(".plot .trace >> nth=-4").locator(".point").last)
    expect(page.locator(".chosen h2")).to_contain_text("Design ")
    click(page, "The ladder")
    expect(page.locator(".plot")).to_contain_text("Step 1")
    step = again.tables["ladder"].iloc[-1]
    click_point(page.locator(".plot .trace").first.locator(".point").last)
    expect(page.locator(".chosen h2")).to_have_text(f"Step {step['step']}")
    expect(page.locator(".chosen .value").first).to_have_text(
        re.compile(rf"^{int(step['throughput_per_hour'])}\.")
    )
    expect(page.locator(".chosen #figures")).to_contain_text("Today")
    click(page, "Take as a scenario")
    expect(page.locator(".scenarios")).to_contain_text(f"{step['added_investment']:,.0f}")


def test_a_long_search_shows_its_front_and_can_be_stopped(page, table):
    header, *rows = table.splitlines()
    rows = [f"{n}{row}".replace(",,60000,", ",3,60000,1000") for n in range(5) for row in rows]
    bring(page, "\n".join([header, *rows]))
    click(page, "Ask")
    click(page, re.compile("^Run$"))
    expect(page.get_by_text("The front so far holds")).to_be_visible()
    page.wait_for_selector(".screen-decide .point")
    click(page, re.compile("^Stop$"))
    page.wait_for_selector(".chosen .drawing")
    expect(page.locator(".screen-decide")).to_contain_text("This run was stopped")


def test_a_stop_log_becomes_a_line(page):
    stops = [
        f"Press,jam,02/03/2026 {h:02}:{7 * h % 40:02},02/03/2026 {h:02}:{7 * h % 40 + 6:02}"
        for h in range(24)
    ]
    bring(page, "\n".join(["station,reason,start,end", *stops]), "stops.csv")
    page.get_by_label("Day or month first").select_option(label="the day first")
    expect(page.locator(".screen-log")).to_contain_text("24 stops")
    bring(page, "station,cycle time (s)\nPress,60\n")
    click(page, "Use the fitted line")
    expect(cell(page, 0, "cause")).to_have_text("jam")
    expect(page.locator(".own .cards .value").first).to_have_text(re.compile(r"^5[34]\."))


def test_a_file_that_is_no_table_gets_a_message_and_leaves_nothing(page, server):
    bring(page, "%PDF-1.7", "drawing.pdf")
    expect(page.get_by_role("alert")).to_contain_text("drawing.pdf: this is a PDF")
    assert not (server.folder / "drawing").exists()
