"""A random line, saved in a random mix of the forms that people use.

It shares no code with the readers, so that reading the file back tests them.
"""

import csv
import dataclasses
import datetime
import io
import math
import random
from decimal import Decimal
from pathlib import Path

import openpyxl

from evaluators.model.line import Line
from evaluators.model.station import Station

HEADERS = {
    "name": ["station", "operation", "op", "workstation", "station name"],
    "machines": ["machines", "parallel machines", "qty", "number of machines"],
    "cycle_time": ["cycle time", "CT", "processing time"],
    "cycle_cv": ["cycle cv", "cv"],
    "mtbf": ["MTBF", "MTTF", "mean time between failures"],
    "mttr": ["MTTR", "mean time to repair"],
    "time_mtbf": ["time MTBF"],
    "time_mttr": ["time MTTR"],
    "buffer": ["buffer", "buffer size", "buffer capacity"],
    "machine_cost": ["machine cost", "machine price"],
}
RATES = {"cycle_time": "rate", "mtbf": "failure rate", "mttr": "repair rate"}
UNITS = {1: ["s", "sec", "seconds"], 60: ["min", "minutes"], 3600: ["h", "hr", "hours"]}
NAMES = {  # by the code page that holds them
    "ascii": ["OP", "", "Station ", "wash, dry; ", 'the 5" press '],
    "cp1252": ["Fräsen ", "Prüfen ", "Contrôle "],
    "cp1251": ["Токарная ", "Мойка ", "Сверление "],
    "cp932": ["プレス", "フライス加工"],
    "utf-8": ["车削", "قطع ", "🔧 "],
}
NOTES = ["Note: measured in March, by the second shift", "Source: MES", "* estimated"]
EMPTY = ["", "", "-", "n/a", "N/A"]


def random_case(seed: int, folder: Path) -> tuple[Line, Path]:
    """A line, and the file that should read as it."""
    rng = random.Random(seed)
    script = rng.choice(list(NAMES))
    line = _random_line(rng, NAMES[script])
    form = _Form(rng)
    rows = _decorated(rng, *form.table(line))
    if form.is_workbook:
        return line, _save_workbook(rng, rows, folder / "line.xlsx")
    return line, _save_text(rng, rows, form.separator, script, folder / "line.csv")


def _random_line(rng: random.Random, names: list[str]) -> Line:
    def time(low: int, high: int) -> float:  # exact in minutes and hours too
        return 9.0 * rng.randint(low, high)

    stations = []
    for number in range(1, rng.randint(2, 9)):
        machines, failures = rng.randint(1, 6), {}
        for prefix in ("", "time_"):
            if rng.random() < (0.3 if prefix else 0.8):
                failures |= {f"{prefix}mtbf": time(900, 90000), f"{prefix}mttr": time(5, 800)}
        station = Station(
            f"{rng.choice(names)}{10 * number}",
            machines * time(30, 45),
            machines=machines,
            # One number with two decimals shows which mark is the decimal one.
            cycle_cv=0.25 if number == 1 else rng.choice([0.0, 0.1, 1.0]),
            buffer=rng.choice([0, 3, 40, 1250, math.inf]),
            machine_cost=rng.choice([0.0, 950.5, 380000.0, 1234567.25]),
            **failures,
        )
        stations.append(station)
    return Line(stations)


class _Form:
    """The habits of one file."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.is_workbook = rng.random() < 0.25
        self.separator = rng.choice(",;\t")
        self.decimal = rng.choice(".,")
        self.group = rng.choice(["", "", " ", "'", "," if self.decimal == "." else "."])
        self.has_units_row = rng.random() < 0.3
        self.currency = rng.choice(["{}", "${}", "{} USD", "$ {}"])

    def table(self, line: Line) -> tuple[list, list[list], int]:
        """The rows of the header, the rows of the stations, and the position of the names."""
        fields = self.rng.sample(list(HEADERS), len(HEADERS))
        columns = [self._column(field, line.stations) for field in fields]
        titles, units, *rows = map(list, zip(*columns, strict=True))
        return [titles, units] if any(units) else [titles], rows, fields.index("name")

    def _column(self, field: str, stations: tuple[Station, ...]) -> list:
        rng, values = self.rng, [getattr(station, field) for station in stations]
        title, unit = rng.choice(HEADERS[field]), ""
        if field == "name":
            cells = [int(v) if v.isdigit() and self.is_workbook else v for v in values]
        elif field in ("machines", "buffer"):
            cells = [self._count(value) for value in values]
        elif field == "machine_cost":
            cells = [self._number(value, self.currency) for value in values]
        elif field == "cycle_cv":
            cells = [self._number(value) for value in values]
        else:
            title, unit, cells = self._times(field, title, stations)
        title = rng.choice([str.lower, str.upper, str.title])(title)
        title = title.replace(" ", rng.choice([" ", "_", "  ", "-", ""]))
        if unit and not self.has_units_row:
            shapes = ["{} ({})", "{} [{}]", "{}_{}", "{} in {}", "{}, {}", "{}\n({})"]
            title, unit = rng.choice(shapes).format(title, unit), ""
        return [title, unit, *cells]

    def _times(self, field: str, title: str, stations: tuple[Station, ...]) -> tuple:
        rng = self.rng
        way = rng.choice(["header", "header", "cell", "clock", "rate", "availability"])
        size = rng.choice(list(UNITS))
        unit = rng.choice(UNITS[size])

        def cell(station: Station) -> object:
            seconds = getattr(station, field)
            if seconds is None:
                return rng.choice(EMPTY)
            if way == "clock" and self.is_workbook:
                return datetime.timedelta(seconds=seconds)
            if way == "clock":
                return f"{seconds // 3600:.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:02.0f}"
            if way == "rate" and field in RATES:
                return self._number(size / seconds)
            if way == "availability" and field == "mtbf":
                return self._number(100 * seconds / (seconds + station.mttr), "{} %")
            return self._number(seconds / size, "{} " + unit if way == "cell" else "{}")

        cells = [cell(station) for station in stations]
        if way == "rate" and field in RATES:
            return RATES[field], rng.choice(["1/", "per "]) + unit, cells
        if way == "availability" and field == "mtbf":
            return "availability", "", cells
        return title, "" if way in ("cell", "clock") else unit, cells

    def _count(self, value: float) -> object:
        if value == math.inf:
            return self.rng.choice(["inf", "unlimited", "Unlimited"])
        return self._number(self.rng.choice([int, float])(value))

    def _number(self, value: float, shape: str = "{}") -> object:
        if self.is_workbook and shape == "{}":
            return value
        marks = {ord(","): self.group, ord("."): self.decimal}
        return shape.format(f"{Decimal(repr(value)):,f}".translate(marks))


def _decorated(rng: random.Random, header: list, rows: list[list], name_at: int) -> list[list]:
    """With a title, totals, notes, and empty rows and columns."""
    width = len(header[0])

    def alone(text: str, at: int = 0) -> list:
        return [text if position == at else "" for position in range(width)]

    above = [alone("Line 3, as of March"), alone("")] if rng.random() < 0.4 else []
    if rng.random() < 0.3:
        rows.insert(rng.randrange(len(rows)), alone(""))
    if rng.random() < 0.3:
        rows.append(alone(rng.choice(["Total", "TOTAL:", "Sum"]), name_at))
        rows[-1][name_at - 1] = "17"
    if rng.random() < 0.3:
        rows += [alone("")] * rng.randint(0, 2) + [alone(rng.choice(NOTES))]
    gap = rng.randint(0, width) if rng.random() < 0.3 else None
    table = [*above, *header, *rows]
    return table if gap is None else [[*row[:gap], "", *row[gap:]] for row in table]


def _save_text(rng: random.Random, rows: list, separator: str, script: str, path: Path) -> Path:
    end, text = rng.choice(["\n", "\r\n", "\r"]), io.StringIO()
    if rng.random() < 0.15:
        text.write(f"sep={separator}{end}")
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]) if end != "\r" else csv.QUOTE_ALL
    csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
    path.write_bytes(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", script])))
    return path


def _save_workbook(rng: random.Random, rows: list[list], path: Path) -> Path:
    book = openpyxl.Workbook()
    book.active.append(["About this workbook"])
    sheet = book.create_sheet("Line", rng.randint(0, 1))
    for row in rows:
        sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def differences(line: Line, read: Line) -> list[str]:
    """None, if the two agree but for the last digits of a time that was given as a rate."""
    if line.names != read.names:
        return [f"{read.names} are not {line.names}"]
    return [
        f"{station.name}: {field} is {found}, not {value}"
        for station, other in zip(line.stations, read.stations, strict=True)
        for field, value in dataclasses.asdict(station).items()
        if (found := getattr(other, field)) != value
        and not (isinstance(value, float) and found and math.isclose(found, value, rel_tol=1e-9))
    ]
