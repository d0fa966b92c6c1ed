"""The readers: limits, growth with size, random forms, and fuzzing.

python benchmarks/reading.py [--reference DIR] [--cases N] [--only PART ...]
"""

import faulthandler
import io
import json
import random
import shutil
import subprocess
import sys
import time
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

import openpyxl
import xlwt
from choice_of_parts import run_parts
from damaged_files import damaged
from saved_forms import differences, random_case

import studies
from evaluators.errors import InfeasibleError, InputError
from studies.checking.files import check_file
from studies.formats.lines.columns import COLUMNS
from studies.formats.tables import read_table

EXAMPLES = Path(studies.__file__).parent / "examples"
HEADER = ["station", "machines", "cycle_time (s)", "mtbf (min)", "mttr (min)", "buffer"]
STUDY = b'format = 1\nkind = "pareto"\n'
SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"
MEGABYTE = 10**6
HANG = 120  # seconds on one damaged file, after which the run ends and shows where it stood

# A process's peak memory counts its parent's at the fork, so a small one starts the command.
_METER = """
import json, resource, subprocess, sys
command = [sys.executable, "-m", "studies", *sys.argv[1:]]
run = subprocess.run(command, capture_output=True, text=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([run.returncode, used.ru_utime + used.ru_stime, peak, run.stderr]))
"""


def rows(count: int) -> list[list]:
    return [HEADER, *([f"OP{n}", 2, 60.5 + n, 900 + n, 43, 4] for n in range(count))]


def text(count: int) -> bytes:
    return "".join(",".join(map(str, row)) + "\n" for row in rows(count)).encode()


def workbook(count: int) -> bytes:
    book = openpyxl.Workbook()
    for row in rows(count):
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def stuffed(part: str, before: bytes, filling: Iterable[bytes]) -> bytes:
    """A sound workbook, with the filling put into one of its parts."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(5))) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            start, mark, end = old.read(name).partition(before)
            with new.open(name, "w", force_zip64=True) as file:
                file.writelines([start, *(filling if name == part else ()), mark, end])
    return packed.getvalue()


def opendocument(filling: Iterable[bytes]) -> bytes:
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
        new.open("content.xml", "w", force_zip64=True) as file,
    ):
        file.writelines([b'<x><table name="Line">', *filling, b"</table></x>"])
    return packed.getvalue()


def old_workbook(count: int, columns: int) -> bytes:
    book = xlwt.Workbook()
    sheet = book.add_sheet("Line")
    for number in range(count):
        for at in range(columns):
            sheet.write(number, at, f"{number} {at}")
        sheet.flush_row_data()
    book.save(content := io.BytesIO())
    return content.getvalue()


def scan() -> bytes:
    study = (EXAMPLES / "cylinder_head.toml").read_text(encoding="utf-8").partition("[vary]")[0]
    vary = '[vary]\nmachines = [1, 100]\nbuffer = [0, 500]\n[search]\nmethod = "scan"\n'
    return (study + vary).encode()


END = b"</sheetData>"
REPEATED = (
    b'<table-row number-rows-repeated="1000000000"><table-cell value-type="float" value="1" '
    b'number-columns-repeated="1000000000"/></table-row>'
)
TOO_LARGE: dict[str, Callable[[], bytes]] = {
    "200 MB of text.csv": lambda: text(5) * (200 * MEGABYTE // len(text(5))),
    "200,000 rows.csv": lambda: text(200_000),
    "10,000 stations.csv": lambda: text(10_000),
    "one row of 3 million cells.csv": lambda: b"ab," * 3_000_000,
    "9 million empty lines.csv": lambda: b"\n" * 9_000_000,
    "a sheet of 2 GB.xlsx": lambda: stuffed(SHEET, END, [b" " * MEGABYTE] * 2000),
    "10 million empty cells.xlsx": lambda: stuffed(
        SHEET, END, [b"<row>" + b"<c/>" * 1000 + b"</row>"] * 10_000
    ),
    "XML a million deep.xlsx": lambda: stuffed(SHEET, END, [b"<a>" * 10**6, b"</a>" * 10**6]),
    "a million styles.xlsx": lambda: stuffed(STYLES, b"</cellXfs>", [b"<xf/>" * 10**6]),
    "a tag with 4 million attributes.xlsx": lambda: stuffed(
        SHEET, END, [b"<row", *(b' a%x=""' % n for n in range(4 * 10**6)), b"/>"]
    ),
    "a sheet of 2 GB.ods": lambda: opendocument([b" " * MEGABYTE] * 2000),
    "a cell repeated 10^18 times.ods": lambda: opendocument([REPEATED]),
    "XML a million deep.ods": lambda: opendocument([b"<a>" * 10**6, b"</a>" * 10**6]),
    "10 million empty rows.ods": lambda: opendocument([b"<table-row/>" * 10**7]),
    "a million cells.xls": lambda: old_workbook(50_000, 20),
    "a million tasks.IN2": lambda: b"1000000\n" + b"1\n" * 10**6,
    "500,000 pairs in a circle.IN2": lambda: b"2\n1\n1\n" + b"1,2\n2,1\n" * 250_000,
    "lists 100,000 deep.toml": lambda: STUDY + b"a = " + b"[" * 100_000,
    "a key 500,000 deep.toml": lambda: STUDY + b"a." * 500_000 + b"a = 1",
    "10,000 keys 19 deep.toml": lambda: (
        STUDY + b"".join(b"k%d%s = 1\n" % (n, b".a" * 18) for n in range(10_000))
    ),
    "a scan of 10^20 designs.toml": scan,
}


def limits(folder: Path) -> None:
    shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)  # the files that a study names
    print("Refusals, with start-up (target: status 2, within seconds and 500 MB)")
    for name, content in TOO_LARGE.items():
        path = folder / name
        path.write_bytes(content())
        words = [{".toml": "run", ".IN2": "layout"}.get(path.suffix, "evaluate"), name]
        command = [sys.executable, "-c", _METER, *words]
        output = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
        status, seconds, peak, message = json.loads(output)
        cause = message.strip().splitlines()[-1].removeprefix(f"Error: {name}")[2:70]
        print(f"  {name:37} status {status} {seconds:4.1f} s {peak / MEGABYTE:4.0f} MB  {cause}")
        path.unlink()


def growth(folder: Path) -> None:
    print("Reading time (target: in step with size, so ten times the rows cost about ten times)")
    for suffix, content in ((".csv", text), (".xlsx", workbook)):
        seconds = {}
        for count in (100, 1000, 10_000):
            (path := folder / f"growth{suffix}").write_bytes(content(count))
            seconds[count] = min(_timed(read_table, path, COLUMNS) for _ in range(3))
        listed = ", ".join(f"{count:,} rows {1000 * s:.0f} ms" for count, s in seconds.items())
        print(f"  {suffix:5} {listed}; last step x {seconds[10_000] / seconds[1000]:.1f}")


def _timed(function: Callable, *arguments: object) -> float:
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def forms(folder: Path, cases: int) -> None:
    outcomes: Counter[str] = Counter()
    for seed in range(10_000, 10_000 + cases // 5):
        line, path = random_case(seed, folder)
        try:
            faults = differences(line, studies.read_line(path))
            outcomes["misread" if faults else "same"] += 1
        except InputError as error:
            faults = [str(error)]
            outcomes["refused"] += 1
        for fault in faults[:1]:
            print(f"  seed {seed}: {fault}")
    print(f"Random lines in random forms: {dict(outcomes)} (target: all the same)")


def fuzz(folder: Path, cases: int, reference: Path | None) -> None:
    shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)  # the files that a study names
    samples = sorted(path for path in EXAMPLES.iterdir() if path.is_file())
    if reference:
        samples += [reference / "task_graphs/jackson.alb", reference / "fault_trees/chinese.xml"]
    outcomes: Counter[str] = Counter()
    slowest = 0.0
    for seed in range(cases):
        rng = random.Random(seed)
        sample = random_case(seed, folder)[1] if seed % 2 else rng.choice(samples)
        path = folder / f"damaged{sample.suffix}"
        path.write_bytes(damaged(sample.read_bytes(), rng))
        start = time.process_time()
        faulthandler.dump_traceback_later(HANG, exit=True)
        try:
            check_file(path)
            outcomes["read"] += 1
        except (InputError, InfeasibleError):
            outcomes["refused"] += 1
        except Exception as error:
            outcomes["traceback"] += 1
            print(f"  seed {seed}, {sample.name}: {error!r:.200}")
        slowest = max(slowest, time.process_time() - start)
    faulthandler.cancel_dump_traceback_later()
    print(f"Damaged files: {dict(outcomes)}, slowest {slowest:.1f} s (target: no traceback)")


if __name__ == "__main__":
    warnings.showwarning = lambda *_, **__: None  # `check` shows them whatever the filter
    oversized = [limits] * (sys.platform != "win32")  # which has no `resource`
    cases = {"type": int, "default": 10_000, "help": "files to damage; a fifth as many are saved"}
    run_parts(__doc__, *oversized, growth, forms, fuzz, cases=cases)
