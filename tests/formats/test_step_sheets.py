import io
import zipfile
from datetime import date
from fractions import Fraction

import pytest
from openpyxl import Workbook

from tariffs.drafting import step_grid
from tariffs.engine.errors import Unreadable
from tariffs.formats.step_sheets import StepReader
from tests.formats.containers import CONTAINERS
from tests.helpers import county, other
from tests.proposals import DAYS, NOTICE

METER, TIER = 'Water: Service charge, 5/8"', "Water: Usage, Tier 1"


def reader(utility=None, into=None):
    now = (utility or other("indio")).schedules[-1]
    lines = step_grid.lines([now.book])
    anchor = into and (0, next(line.spot for line in lines if line.name == into))
    days = [date(2025, 7, 1), date(2026, 7, 1)]
    return StepReader(lines, step_grid.figures(now.book), now.effective_from, days, anchor)


def found(reader):
    steps = range(len(reader.days))
    rows = {line.name: [reader.cells.get((step, line.spot)) for step in steps] for line in reader.lines}
    return {name: cells for name, cells in rows.items() if set(cells) != {None}}


def pasted(text, into=METER, utility=None):
    (read := reader(utility, into)).paste(text.replace("|", "\t"))
    return read


def test_a_notice_sets_the_days_and_empties_the_tiers_that_go():
    read = pasted(NOTICE)
    assert list(map(str, read.days)) == DAYS
    assert found(read)["Water: Usage, Tier 3"] == ["2.33", "2.46", "2.60", "2.74", "2.89"]
    assert found(read)["Water: Usage, Tier 4"] == [""] * 5
    assert (len(found(read)), len(read.notes)) == (10, 1)
    assert "“7/1/2026” = July 1, 2026; “1/1/2027” = January 1, 2027" in read.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "16.14|16.95\r\n23.11|24.27\r\n",
        '5/8"|16.14|16.95\n3/4"|23.11|24.27',
        "3/4 inch|1,200|23.11|24.27\n5/8 x 3/4|18,400|16.14|16.95",
        "5/8|18400|21.16|16.14|16.95\n3/4|1200|21.16|23.11|24.27",
        "Meter|Accounts|FY 2026|FY 2027\n5/8|2026|16.14|16.95\n3/4|12|23.11|24.27",
        "Meter|FY25|FY26|FY27\n5/8|21.16|16.14|16.95\n3/4|21.16|23.11|24.27",
        "|Current|FY 2025-26|% change|FY 2026-27\n5/8|21.16|16.14|-24%|16.95\n3/4|21.16|23.11|9%|24.27",
        "July 2025|Jul. 2026\n16.14|16.95\n23.11|24.27",
        "Meter\xa0size|FY\xa02026|FY\xa02027\n5/8\xa0meter|16.14|16.95\n3/4\xa0meter|23.11|24.27",
        "2025|2026\n16.14|16.95\n23.11|24.27",
        "Size|Year 1|Year 2\n8-May|16.14|16.95\n4-Mar|23.11|24.27",
        '"Meter\nsize"|"Effective\nJuly 1, 2025"|Proposed 7/1/26\n"5/8"""|16.14|16.95\n"3/4"""|23.11|24.27',
    ],
)
def test_a_block_is_read_however_it_is_laid_out(text):
    assert found(pasted(text)) == {
        METER: ["16.14", "16.95"],
        'Water: Service charge, 3/4"': ["23.11", "24.27"],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.01|1.08|1.15", "more columns than there are steps"),
        ("1.01\n" * 30, "more rows than the grid"),
        ("|FY 2031|FY 2032\nTier 1|1.01|1.08", "do not fit the steps"),
        ("|FY 2026|FY 2026\nTier 1|1.01|1.08", "same year"),
        ("Tier 1|1.01\nTier 1|1.02", "different figures"),
        ("|7/1/2025\nTier 1|1.01\n|1/1/2026\nTier 2|1.39", "start on different days"),
        ("|1/7/2027\nTier 1|1.01", "could be January 7, 2027 or July 1, 2027"),
        ("|15/1/2026|1/15/2027\nTier 1|1.01|1.08", "Some dates have the month first"),
        ("Dear customer\nWe write to say", "No rates were found"),
        ("1.01\n" * 3001, "too large"),
    ],
    ids=range(10),
)
def test_a_block_that_could_be_misread_is_refused(text, message):
    with pytest.raises(Unreadable, match=message):
        pasted(text)


def test_what_is_left_out_is_named():
    read = pasted('|7/1/2025|Later\nTier 1|1.01|1.08\n6"|400.00\nSewer\nTier 2|9.99')
    assert found(read) == {TIER: ["1.01", None]}
    for words in (
        'Left out “6"”',
        "Left out “Tier 2”",
        "headed “Later”",
        "unchanged: Water: Usage, Tier 2",
        "from July 1, 2026 on",
    ):
        assert words in " ".join(read.notes)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("|1/7/2025\nTier\xa01|1.01", "“1/7/2025” = July 1, 2025"),
        ("|1/7/2010|7/1/2025\nTier 1|0.99|1.01", "“1/7/2010” (January 7, 2010) was taken for current"),
        ("|Study|7/1/2025\nTier 1|0.99|1.01", "Left out the column headed “Study”"),
        ("|7/1/2025\nTier 1|1.01\nFire line|$12 a month", "“Fire line”, as “$12 a month” is not a figure"),
        ("|7/1/2025\nTier 1|1.01|1.08", "no heading, which starts with “1.08”"),
        ("Tier 2|1.39\n|7/1/2025\nTier 1|1.01", "“Tier 2, 1.39”, which is above the years"),
    ],
)
def test_a_date_is_said_in_words_and_no_figure_goes_unmentioned(text, note):
    read = pasted(text)
    assert found(read)[TIER][0] == "1.01"
    assert note in " ".join(read.notes)


def test_every_sheet_in_a_zip_is_read_or_named():
    book = Workbook()
    book.active.append(["Rate study"])
    for name, year, row in (
        ("Empty", 2026, []),
        ("Old", 2019, ["Tier 1", 0.5]),
        ("Kept", 2026, ["Tier 1", 9]),
    ):
        book.create_sheet(name).append(["", f"FY {year}"])
        book[name].append(row)
    book["Kept"].sheet_state = "hidden"
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("study.xlsx", saved.getvalue())
        archive.writestr("tiers.csv", "Tier;FY 2026\nTier 1;1,01")
        archive.writestr("sizes.xls", "<table><tr><td>Size<td>FY 2027<tr><td>5/8<td>16.95</table>")
    (read := reader()).upload(file)
    assert found(read) == {TIER: ["1.01", None], METER: [None, "16.95"]}
    for words in (
        "Sheet” has no rates",
        "Empty” has no rates",
        "“FY 2019” was taken for current",
        "Kept” is hid",
    ):
        assert words in " ".join(read.notes)


def test_a_studys_workbook_with_stacked_services_and_merged_titles():
    book = Workbook()
    sheet = book.create_sheet("Rates")
    book.active["A1"] = "Rate study"
    for service, base, tier in (("Water", 24.51, 6.1672), ("Wastewater", 16.39, 9.34)):
        for row in ([f"{service} rates"], ["", "Accounts", "FY 2026", "FY 2027"]):
            sheet.append(row)
        sheet.merge_cells(f"A{sheet.max_row - 1}:D{sheet.max_row - 1}")
        for row in (["Base charge"], ['5/8"', 40100, base, 30.5], ["Usage"], ["Tier 1", None, tier, 10.5]):
            sheet.append(row)
        sheet.cell(sheet.max_row, 3).number_format = "0.00"
    book.save(file := io.BytesIO())
    file.seek(0)
    (read := reader(county("harford-md"))).upload(file)
    cells = found(read)
    assert cells['Water: Base charge, 5/8"'] == ["24.51", "30.5"]
    assert cells['Sewer: Base charge, 5/8"'] == ["16.39", "30.5"]
    assert cells['Water: Usage, 2", Tier 1'] == ["6.17 | 6.1672", "10.5"]
    assert cells['Sewer: Usage, 5/8", Tier 1'] == ["9.34", "10.5"]
    assert not [name for name in cells if "Swan" in name or "Metered" in name]


@pytest.mark.parametrize(
    ("headings", "days"),
    [
        ("01/07/2025|01/07/2026", ["2025-07-01", "2026-07-01"]),
        ("01.07.2025|01.02.2026", ["2025-07-01", "2026-02-01"]),
        ("10/1/2027|3/1/2028", ["2027-10-01", "2028-03-01"]),
        ("5/10/2027|10/15/2028", ["2027-05-10", "2028-10-15"]),
        ("5/10/2027|15/10/2028", ["2027-10-05", "2028-10-15"]),
    ],
)
def test_the_other_headings_and_the_steps_tell_whether_the_day_is_first(headings, days):
    assert list(map(str, pasted(f"|{headings}\nTier 1|1.01|1.08").days)) == days


@pytest.mark.parametrize("kind", CONTAINERS)
def test_any_container_is_read(kind):
    rows = [["Rate study"], ["Tier", "FY 2026", "FY 2027"], ["Tier 1", "1.01", "1.08"]]
    (read := reader()).upload(io.BytesIO(CONTAINERS[kind](rows)))
    assert found(read) == {TIER: ["1.01", "1.08"]}


def test_decimal_commas_under_dates_with_points():
    text = "Size;01.07.2025;01.07.2026\n5/8;16,14;$16,95\n3/4;1.023,11;1\xa0024,27"
    (read := reader()).upload(io.BytesIO(text.encode()))
    assert [list(map(step_grid.value_of, cells)) for cells in found(read).values()] == [
        [Fraction("16.14"), Fraction("16.95")],
        [Fraction("1023.11"), Fraction("1024.27")],
    ]
