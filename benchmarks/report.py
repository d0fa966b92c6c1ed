"""The report of 10,000 designs: its size, the time to write it, and the time until it responds.

    python benchmarks/report.py [--stations 5 20 50]
    python benchmarks/report.py --picture        # redraws docs/reference/report.png

The designs are random variants of a line. They fill more of the plot than a real front does, and
compress less well. It needs Playwright, and Chromium on PATH; --picture needs Pillow too.
"""

import argparse
import io
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, sync_playwright

import studies
from evaluators.economics import Economics
from evaluators.evaluation import score, solve
from evaluators.model.designs import Designs
from evaluators.model.line import Line
from studies.output.design_details import design_details
from studies.output.files.result_files import write_report
from studies.output.files.saved import SAVED, load_result, to_saved
from studies.output.files.workbook import to_workbook
from studies.result import Result

DESIGNS = 10_000
EXAMPLES = Path(studies.__file__).parent / "examples"
PICTURE = Path(__file__).parents[1] / "docs" / "reference" / "report.png"
LAPTOP = {"width": 1180, "height": 800}


def large_result(stations: int) -> Result:
    """The cylinder-head line, repeated to this length, with random machines and buffers."""
    given = studies.read_line(EXAMPLES / "cylinder_head.csv").stations
    line = Line([replace(given[at % 5], name=f"OP{at + 1}0") for at in range(stations)])
    rng = np.random.default_rng(stations)
    cycles = np.array([station.cycle_time for station in line.stations])
    takts = rng.uniform(150, 450, (DESIGNS, 1))
    designs = Designs.of(
        line,
        machines=np.ceil(cycles / takts) + (rng.random((DESIGNS, stations)) < 0.2),
        buffer=rng.integers(0, rng.integers(2, 21, (DESIGNS, 1)), (DESIGNS, stations - 1)),
    )
    economics = Economics(hours_per_year=6000, margin_per_part=12 * stations, life_years=10)
    table, today = pd.DataFrame(score(designs, "fast", economics)), Designs.of(line)
    table["representative"] = table.index % 100 == 0
    table["pick"] = np.where(
        table.index == table["profit_per_year"].idxmax(), "most_profitable", ""
    )
    table[[f"machines.{name}" for name in line.names]] = designs.machines
    return Result(
        kind="pareto",
        table=pd.concat(
            [table, pd.DataFrame(designs.buffers, columns=line.names[:-1]).add_prefix("buffer.")],
            axis=1,
        ),
        figures={"today": {name: v[0] for name, v in score(today, "fast", economics).items()}},
        summary=("Random designs.",),
        lines={"today": line},
        designs=design_details(designs, solve(designs, "fast")[2]),
        today=design_details(today, solve(today, "fast")[2]),
    )


def timed(work: Callable[[], object], cpu: Callable[[], float] = time.process_time) -> str:
    """The time on the clock, and the CPU time, on which other programs have less effect."""
    start, used = time.perf_counter(), cpu()
    work()
    return f"{time.perf_counter() - start:.2f} s ({cpu() - used:.2f} s of CPU)"


def measure_page(browser: Browser, path: Path) -> None:
    page = browser.new_page(viewport=LAPTOP)
    inspector = page.context.new_cdp_session(page)
    inspector.send("Performance.enable", {"timeDomain": "threadTicks"})

    def cpu() -> float:
        metrics = inspector.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")

    def click(name: str) -> None:
        page.locator("#choices button", has_text=name).dispatch_event("click")
        page.evaluate("new Promise(requestAnimationFrame)")
        assert name.lower() in page.inner_text("#design-name").lower()

    opening = timed(lambda: (page.goto(path.as_uri()), click("Today")), cpu)
    print(f"  opening, until a first click is answered: {opening}; target 2 s")
    print(f"  a further click: {timed(lambda: click('Most profitable'), cpu)}")
    page.close()


def measure(browser: Browser, folder: Path, stations: int) -> None:
    result, path = large_result(stations), folder / "report.html"
    (folder / SAVED).write_bytes(to_saved(result))
    print(f"{DESIGNS:,} designs of {stations} stations")
    print(f"  writing the report: {timed(lambda: write_report(result, path))}; target 3 s")
    print(f"  from saved results: {timed(lambda: write_report(load_result(folder), path))}")
    print(f"  the workbook: {timed(lambda: to_workbook(result))}")
    print(f"  size: {path.stat().st_size / 1e6:.1f} MB; target 8 MB")
    measure_page(browser, path)


def draw_picture(browser: Browser, folder: Path) -> None:
    from PIL import Image

    studies.run_study(EXAMPLES / "cylinder_head.toml", folder)
    page = browser.new_page(viewport=LAPTOP)
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    end = page.locator(".key").evaluate("key => key.getBoundingClientRect().bottom + 16")
    shot = page.screenshot(full_page=True, clip={"x": 0, "y": 0, **LAPTOP, "height": end})
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(
        PICTURE, optimize=True
    )
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1000:.0f} kB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--stations", type=int, nargs="+", default=[5, 20, 50])
    parser.add_argument("--picture", action="store_true", help="redraw docs/reference/report.png")
    parser.add_argument("--reference", help="not needed here")
    options = parser.parse_args()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        if options.picture:
            draw_picture(browser, Path(folder))
        else:
            for stations in options.stations:
                measure(browser, Path(folder), stations)


if __name__ == "__main__":
    main()
