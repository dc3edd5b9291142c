"""One known history, written in random layouts, comes back as itself or as a question."""

import csv
import io
import random
import zipfile
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import openpyxl

from tariffs.analysis.usage_bills import usage_bills
from tariffs.engine.errors import Unreadable
from tests.helpers import TODAY

from .files import read, town

HISTORY = {date(2023, 11, 1): 4200, date(2023, 12, 1): 3100, date(2024, 1, 1): 9000, date(2024, 2, 1): 3900}
FIRSTS = [*HISTORY, date(2024, 3, 1)]
LAYOUTS = 190
DATE_FORMS = ["%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%d/%m/%Y", "%b %d, %Y", "%d-%b-%Y"]


def steps(rng, is_daily):
    """Each row's start, end and gallons, in hundreds."""
    for (first, after), gallons in zip(pairwise(FIRSTS), HISTORY.values(), strict=True):
        if not is_daily:
            yield first, after, gallons
            continue
        days = (after - first).days
        hundreds = Counter(rng.randrange(days) for _hundred in range(gallons // 100))
        yield from ((first + timedelta(n), first + timedelta(n + 1), 100 * hundreds[n]) for n in range(days))


def spoil_readings(rng, reads, is_daily):
    """A drop-out, a dip or a spike within the first month, or a rollover. Returns the true answers."""
    trap, length = rng.choice(["zeros", "dip", "spike", "rollover"]), rng.randint(1, 26)
    if trap == "rollover":
        reads[:] = [(each - reads[0] + 990_000) % 1_000_000 for each in reads]
        return {"falls": "rollover"}
    if not is_daily:
        return {}
    for at in range(3, 3 + length):
        reads[at] = {"zeros": 0, "dip": reads[at] - 5000, "spike": reads[at] + 9000}[trap]
    return {"stray_readings": "skip-high" if trap == "spike" else "skip-low"}


def with_a_correction(used):
    """The third row has far too much, and the fourth takes it back."""
    return [*used[:2], used[2] + 9000, used[3] - 9000, *used[4:]]


def columns_of(rng, answers):
    """The history as a dictionary of columns, with some of the traps that real files have.

    `answers` gains what the resident would say if asked about a trap.
    """
    is_daily, form = rng.random() < 0.4, rng.choice(DATE_FORMS)
    rows = list(steps(rng, is_daily))
    unit, size = rng.choice([("gal", 1), ("Gallons", 1), ("USgal", 1), ("100 gal", 100), ("kgal", 1000)])
    kind = rng.choice(["usage", "register", "both readings", "usage and readings"])
    style, marks = rng.choice([".10g", ",.10g", ".2f"]), rng.choice([[""], [""], ["", " E"]])
    reads = [rng.choice([20_000, 731_400])]
    for _start, _end, gallons in rows:
        reads.append(reads[-1] + gallons)

    def figures(values):
        return [format(value / size, style) + rng.choice(marks) for value in values]

    def dates(days):
        return [day.strftime(form) for day in days]

    starts, ends, used = zip(*rows, strict=True)
    heading = rng.choice(["Date", "Read Date", "DATEREF", "Flow_Time", "Period"])
    if kind == "register":
        if rng.random() < 0.7:
            answers |= spoil_readings(rng, reads, is_daily)
        table = {heading: dates([*starts, ends[-1]])}
        water = {rng.choice(["Reading", "state", "Water usage", "Meter Read"]): figures(reads)}
    else:
        if kind == "usage" and is_daily and rng.random() < 0.5:
            used = with_a_correction(used)
            answers["negative_rows"] = "subtract"
        table = {heading: dates(starts)}
        water = {} if kind == "both readings" else {rng.choice(["Usage", "Consumption"]): figures(used)}
        if kind != "usage" or rng.random() < 0.3:
            last_days = [end - timedelta(1) for end in ends] if rng.random() < 0.5 else ends
            names = rng.choice(
                [("Start Date", "End Date"), ("From", "To"), ("Previous Date", "Current Date")]
            )
            table = dict(zip(names, (dates(starts), dates(last_days)), strict=True))
        elif not is_daily and rng.random() < 0.4:
            table = {"Year": [str(day.year) for day in starts], "Month": [f"{day:%B}" for day in starts]}
        elif not is_daily and rng.random() < 0.4:  # each month's water, written down in the next
            table = {"Month": [f"{day:%b %Y}" for day in starts], "Timestamp": dates(ends)}
        elif not is_daily and rng.random() < 0.7:
            table = {"Month": [day.strftime("%b %y") for day in starts]}
            if rng.random() < 0.5:
                table = {"Month": ["Nov 2023", "Dec 2023", "Jan 2024", "Febuary 2024"]}
        if kind != "usage":
            water |= {"Previous Reading": figures(reads[:-1]), "Current Reading": figures(reads[1:])}
    count = len(next(iter(table.values())))
    if rng.random() < 0.5:
        table |= {f"{name} ({unit})": cells for name, cells in water.items()}
    else:
        table |= water | {"Units": [unit] * count}
    decoys = {
        "Install Date": dates([date(2019, 6, 14)] * count),
        "Due Date": dates(starts[0] + timedelta(45 + n * (1 if is_daily else 30)) for n in range(count)),
        "Account": ["00555"] * count,
        "Cost": [f"{rng.uniform(5, 90):.2f}" for _row in range(count)],
        "Temperature": [str(rng.randint(20, 70)) for _row in range(count)],
        "Electricity (kWh)": [str(rng.randint(5, 900)) for _row in range(count)],
        "Leak Volume": [rng.choice(["0", "0", "0", "1"]) for _row in range(count)],
        "Last year (gal)": [str(rng.randrange(100, 9000, 100)) for _row in range(count)],
        "Exported": [f"2024-03-09 10:{row % 60:02}" for row in range(count)],
        "Notes": [rng.choice(["", "", "estimated", "gas man came"]) for _row in range(count)],
    }
    table |= dict(rng.sample(sorted(decoys.items()), rng.randint(0, 3)))
    return dict(rng.sample(list(table.items()), len(table))) if rng.random() < 0.5 else table


def sheets_of(rng, answers):
    table = columns_of(rng, answers)
    header, rows = list(table), [list(row) for row in zip(*table.values(), strict=True)]
    is_water = [
        any(word in name.lower() for word in ("usage", "consum", "reading", "state")) for name in header
    ]
    if rng.random() < 0.2:  # two downloads that overlap
        at = rng.randrange(1, len(rows))
        rows[at:at] = rows[max(at - 3, 0) : at]
    if rng.random() < 0.3:
        own, other = (
            rng.choice(["Water", "Total water"]),
            rng.choice(["Natural gas", "Electric", "Irrigation"]),
        )
        header.append("Type")
        twins = [["7" if water else cell for cell, water in zip(row, is_water, strict=True)] for row in rows]
        rows = [each for row, twin in zip(rows, twins, strict=True) for each in ([*twin, other], [*row, own])]
    if rng.random() < 0.3:
        rows.reverse()
    half = len(rows) // 4 * 2
    sheets = [[header, *part] for part in ([rows[:half], rows[half:]] if rng.random() < 0.25 else [rows])]
    for sheet in sheets:
        if rng.random() < 0.3:
            sheet.append(["99999" if water else "Total" for water in is_water])
        sheet[:0] = rng.choice([[], [], [["Usage report"], []], [["Printed", "3/9/2024", "Account", "555"]]])
    cover = [["Account", "555"], ["Date range", "November to February"]]
    power = [["Date", "Usage (kWh)"], ["2024-01-01", "900"]]
    return rng.choice([[], [], [cover], [power]]) + sheets


def saved(rng, sheets):
    def as_csv(rows):
        csv.writer(text := io.StringIO(), delimiter=rng.choice(",,;\t")).writerows(rows)
        return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))

    container, file = rng.choice(["csv", "csv", "html", "xlsx"]), io.BytesIO()
    if container == "html":
        tables = ("".join(f"<tr><td>{'<td>'.join(row)}" for row in rows) for rows in sheets)
        return "".join(f"<table>{rows}</table>" for rows in tables).encode()
    if container == "xlsx":
        book = openpyxl.Workbook(write_only=True)
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        book.save(file)
    elif len(sheets) == 1:
        return as_csv(sheets[0])
    else:
        with zipfile.ZipFile(file, "w") as archive:
            for number, rows in enumerate(sheets):
                archive.writestr(f"{number}.csv", as_csv(rows))
    return file.getvalue()


def test_any_layout_gives_the_history_or_a_question():
    utility, questions, refusals = town(), 0, []
    for seed in range(LAYOUTS):
        rng = random.Random(seed)
        answers = {}
        sheets = sheets_of(rng, answers)
        is_answered = seed % 2 == 1  # In the other files, a trap must be asked about or read rightly.
        try:
            found = read(saved(rng, sheets), **(answers if is_answered else {}))
        except Unreadable as error:
            refusals.append(str(error))
            continue
        if not found.problems:
            periods = usage_bills(utility, {}, found.intervals, TODAY).periods
            assert {period.start: period.usage for period in periods} == HISTORY, (seed, sheets[-1][:6])
        elif is_answered or not answers:
            questions += 1
    assert {"“Febuary 2024”" in refusal for refusal in refusals} == {True}
    assert questions < LAYOUTS / 3  # a reader that always asked would never be wrong
