"""The time from an edit in the workbench to its answers on the screen.

    python benchmarks/workbench.py [--stations 5 20 50]
    python benchmarks/workbench.py --picture     # redraws docs/guides/workbench.png

It needs the extra `app`, Playwright, and Chromium on PATH.
"""

import argparse
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Page, sync_playwright

import studies
from evaluators import evaluate

PICTURE = Path(__file__).parents[1] / "docs" / "guides" / "workbench.png"
EDITS = 15
PARTS = {"throughput and profit": ".cards", "what helps": ".helps", "the losses": ".losses"}
# The page's own clock runs from the Enter key to the frame after each part has changed.
WATCH = """(parts) => {
  window.delays = {};
  addEventListener("keydown", (key) => {
    for (const part of parts) {
      const place = document.querySelector(part), before = place.textContent;
      const watcher = new MutationObserver(() => {
        if (place.textContent === before) return;
        watcher.disconnect();
        requestAnimationFrame(() => (delays[part] = performance.now() - key.timeStamp));
      });
      watcher.observe(place, { subtree: true, childList: true, characterData: true });
    }
  }, { once: true, capture: true });
}"""


@contextmanager
def workbench(folder: str) -> Iterator[str]:
    command = [sys.executable, "-m", "linewright", "app", folder, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().strip()
        finally:
            server.send_signal(signal.SIGTERM)


def random_table(stations: int) -> pd.DataFrame:
    rng = np.random.default_rng(stations)
    machines = rng.integers(1, 4, stations)
    columns = {
        "station": [f"OP{at + 1}0" for at in range(stations)],
        "machines": machines,
        "cycle_time_s": machines * rng.integers(50, 60, stations),
        "mtbf_h": rng.integers(2, 20, stations),
        "mttr_min": rng.integers(5, 50, stations),
        "buffer": [*rng.integers(1, 12, stations - 1), 0],
    }
    return pd.DataFrame(columns | {"machine_cost": 200_000, "buffer_cost": 2000})


def type_in(page: Page, row: int, column: str, text: str) -> None:
    page.locator(f'.ag-row[row-index="{row}"] [col-id="{column}"]').click()
    page.keyboard.type(text)


def measure(page: Page, address: str, stations: int) -> None:
    table = random_table(stations)
    page.goto(address)
    file = {
        "name": "line.csv",
        "mimeType": "text/csv",
        "buffer": table.to_csv(index=False).encode(),
    }
    page.locator("input[type=file]").set_input_files(file)
    page.wait_for_selector(".losses .bars", timeout=600_000)
    delays = []
    for edit in range(EDITS):
        page.wait_for_timeout(1000)
        type_in(page, 2, "mttr", str(60 + 20 * edit))
        page.evaluate(WATCH, list(PARTS.values()))
        page.keyboard.press("Enter")
        page.wait_for_function(f"Object.keys(delays).length == {len(PARTS)}", polling=500)
        delays.append(page.evaluate("delays"))
    line = studies.read_line(table)
    evaluate(line)
    began = time.perf_counter()
    evaluate(line)
    baseline = 1000 * (time.perf_counter() - began)
    print(f"{stations} stations: one call of `evaluate` takes {baseline:,.0f} ms")
    for name, part in PARTS.items():
        times = [delay[part] for delay in delays]
        median = statistics.median(times)
        share = f"{median / baseline:.1f} times that"
        print(f"  {name}: median {median:.0f} ms ({share}), worst {max(times):.0f} ms")


def draw_picture(page: Page, address: str) -> None:
    page.goto(address)
    page.get_by_role("button", name="Machining cell").click()
    page.wait_for_selector(".losses .bars", timeout=600_000)
    page.locator("button.help", has_text="person").first.click()
    page.wait_for_selector(".ag-cell.changed")
    type_in(page, 0, "buffer", "14")
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowUp")
    page.mouse.move(0, 0)
    page.locator(".diagram", has_text="14 slots").wait_for()
    page.wait_for_timeout(2000)
    page.screenshot(path=PICTURE)
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1000:.0f} kB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--stations", type=int, nargs="+", default=[5, 20, 50])
    parser.add_argument("--picture", action="store_true")
    given = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        workbench(folder) as address,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        if given.picture:
            return draw_picture(page, address)
        for stations in given.stations:
            measure(page, address, stations)


if __name__ == "__main__":
    main()
