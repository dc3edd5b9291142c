"""Where a table's headings, years and figures can be, and what is said of whatever is not used."""

import io
import random
import zipfile

import pytest
from openpyxl import Workbook
from tariffs.formats.rate_sheets import sheet_rows

from tariffs.engine.errors import Unreadable
from tariffs.formats.exports import csv_text, workbook_bytes
from tariffs.formats.rates.corrections import options_for
from tariffs.formats.rates.downloads import rows_of
from tests.formats.containers import CONTAINERS
from tests.formats.rates.tables import Read, draft_of
from tests.helpers import SLUGS
from tests.proposals import DAYS, NOTICE

METER, TIER = 'Water: Service charge, 5/8"', "Water: Usage, Tier 1"


def indio(table, *answers, into=METER, said=()):
    return Read(draft_of("indio", year=2025), table, *answers, into=into, said=said)


def test_a_notice_adds_its_steps_and_is_asked_about_the_tiers_that_go():
    read = indio(NOTICE, "Remove them")
    assert read.days == DAYS
    assert read.whole()["Water: Usage, Tier 3"] == "2.33 2.46 2.60 2.74 2.89"
    assert read.changed["Water: Usage, Tier 4"] == read.changed["Water: Usage, Tier 3 limit"] == "- - - - -"
    assert indio(NOTICE, "Keep them").changed.keys().isdisjoint({"Water: Usage, Tier 4"})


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
        "|2025-07-01|2026-07-01\n5/8|16.14|16.95\n3/4|23.11|24.27",
        "Table 4-2: Rates 2025-2029\nSize|2025-26|2026-27\n5/8|16.14|16.95\n3/4|23.11|24.27",
        "Size|45839|46204\n5/8|16.14|16.95\n3/4|23.11|24.27",
        "2025|2026\n16.14|16.95\n23.11|24.27",
        "Size|Year 1|Year 2\n8-May|16.14|16.95\n4-Mar|23.11|24.27",
        '"Meter\nsize"|"Effective\nJuly 1, 2025"|Proposed 7/1/26\n"5/8"""|16.14|16.95\n"3/4"""|23.11|24.27',
    ],
)
def test_a_block_is_read_however_it_is_laid_out(text):
    assert indio(text).whole() == {METER: "16.14 16.95", 'Water: Service charge, 3/4"': "23.11 24.27"}


@pytest.mark.parametrize(
    ("text", "message"),
    [("Dear customer\nWe write to say", "No rates were found"), ("1.01\n" * 3001, "too large")],
    ids=range(2),
)
def test_what_is_no_table_is_refused(text, message):
    with pytest.raises(Unreadable, match=message):
        indio(text)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1.01\n" * 30, "has no row left for it"),
        ("|FY 2026|FY 2026\nTier 1|1.01|1.08", "Columns B (FY 2026) and C (FY 2026) give different"),
        ("Tier 1|1.01\nTier 1|1.02", "Rows 1 and 2 give different figures"),
        ('|7/1/2025\n6"|400.00', 'like “6"”'),
        ("|7/1/2025\nSewer\nTier 2|9.99", "like “Tier 2”"),
        ("|7/1/2025\nTier 1|1.O1\nTier 2|1.39", "Column B (7/1/2025): “1.O1” is not a number."),
        ("|7/1/2025\nTier 1|1,01", "could mean more than one number"),
        ("|7/1/2025|7/1/2026\nTier 1|1.01|4%\nTier 2|1.39|1.47", "“4%” is a percentage"),
    ],
    ids=range(8),
)
def test_a_row_that_could_be_misread_is_left_out_with_the_reason(text, reason):
    assert reason in " ".join(indio(text).left_out.values())


@pytest.mark.parametrize(
    ("text", "heading", "reason"),
    [
        ("|FY 2026|FY 2031\nTier 1|1.01|1.08", "FY 2031", "No step starts then."),
        ("|7/1/2025|Later\nTier 1|1.01|1.08", "Later", "Its heading names no year."),
        ("|7/1/2025\nTier 1|1.01|1.08", "", "Its heading names no year."),
        ("|1/7/2010|Now|7/1/2025\nTier 1|0.99|1.05|1.01", "1/7/2010", "It holds past rates."),
        ("|Accounts|7/1/2025\nTier 1|99|1.01", "Accounts", "It holds other figures than prices."),
    ],
)
def test_a_column_that_is_left_out_has_its_reason(text, heading, reason):
    read = indio(text)
    assert (read.whole(), read.columns[heading].reason) == ({TIER: "1.01 1.01"}, reason)


def test_what_the_table_does_not_reach_is_named():
    read = indio("|7/1/2025\nTier 1|1.01")
    assert "Water: Usage. These are not in the table, and stay as they are: Tier 2;" in read.notes
    assert "from July 1, 2026 on" in read.notes


def test_rows_and_columns_are_corrected():
    table = "Item|Rate|Accounts\nSundry|9.99|0.25"
    line = indio(table).reading.lines[0]
    menu = options_for(line, indio(table).reading.names)
    choice = next(key for key, words in menu.items() if words == "Water: Replenishment")
    said = {"column-0-1": "unused", "column-0-2": "step-1", "row-0-2-2": choice}
    assert indio(table, said=said).whole() == {"Water: Replenishment, Price": "0.1802 0.25"}
    assert indio("Tier 1|1.01", said={"row-0-1-1": "water/2"}).changed == {
        "Water: Usage, Tier 3": "1.01 1.01"
    }
    assert indio("Tier 1|1.01", said={"row-0-1-1": "out"}).changed == {}
    assert indio("Tier 1|1.01", said={"row-0-1-1": "no/such", "column-0-1": "step-99"}).whole() == {
        TIER: "1.01 1.01"
    }


def test_a_column_with_no_year_is_asked_about():
    read = indio("Tier|New rate\nTier 1|1.01", "Step 2", into=None)
    assert read.whole() == {TIER: "1.05 1.01"}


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
    read = indio(file.getvalue())
    assert read.changed == {METER: "21.16 16.95", TIER: "1.01 1.01"}
    for words in ("Sheet” has no rates", "Empty” has no rates", "Kept” is hidden"):
        assert words in read.notes
    assert read.columns["FY 2019"].role == "current"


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
    edits = draft_of("indio", year=2025)
    assert Read(edits, f"|{headings}\nTier 1|1.01|1.08").days[-2:] == days


def test_a_date_that_could_be_either_way_and_dates_that_differ_are_asked_about():
    read = indio("|2/7/2025|2/7/2026\nTier 1|1.01|1.08", "July 2, 2025", "Keep the draft's")
    assert read.asked[0] == "Which day is “2/7/2025”?"
    assert (read.days, read.whole()) == (["2025-07-01", "2026-07-01"], {TIER: "1.01 1.08"})


@pytest.mark.parametrize("kind", CONTAINERS)
def test_any_container_is_read(kind):
    rows = [["Rate study"], ["Tier", "FY 2026", "FY 2027"], ["Tier 1", "1.01", "1.08"]]
    assert indio(CONTAINERS[kind](rows)).whole() == {TIER: "1.01 1.08"}


def test_decimal_commas_under_dates_with_points():
    text = "Size;01.07.2025;01.07.2026\n5/8;16,14;$16,95\n3/4;1.023,11;1\xa0024,27"
    assert list(indio(text.encode()).whole().values()) == ["16.14 16.95", "1023.11 1024.27"]


@pytest.mark.parametrize("slug", [*SLUGS, "indio"])
@pytest.mark.parametrize("steps", [0, 1])
def test_every_download_reads_back_unchanged_into_either_kind_of_draft(slug, steps):
    earlier_release = sheet_rows(draft_of(slug).steps[0].book)
    for rows in (rows_of(draft_of(slug, 0), 7), rows_of(draft_of(slug, 1), 7), earlier_release):
        for content in (csv_text(rows).encode(), workbook_bytes(rows, "Rates")):
            assert Read(draft_of(slug, steps), content).whole() == {}


def test_an_earlier_releases_download_of_a_proposal():
    table = """Charge|Line|Now|2025-07-01|2026-07-01
Water: Usage|Tier 4|3.16|3.20|3.30
Water: Usage|Tier 5|4.20|4.30|
Water: Usage|Tier 4 limit|3 * budget|4 * budget|"""
    assert indio(table, "Remove").whole() == {
        "Water: Usage, Tier 4": "3.20 3.30",
        "Water: Usage, Tier 4 limit": "4 * budget -",
        "Water: Usage, Tier 5": "4.30 -",
    }


def test_a_jumble_of_cells_is_read_or_refused_and_every_row_is_accounted_for():
    words = (
        "||||Water|Sewer|Current|FY 2028|7/1/2028|1/7/2027|13/13/27|Year 2|Year 99|Tier 1|Tier 40|5/8|1/0|"
        "2|0|4%|-99%|24.28|$1,200|1,5|0-8,000|Next 5|Over 9|Up to|From|Price 1|Up to 1|Price 99|Meter size|"
        "water_base|Monthly|per CCF|per 0 gal|none|n/a|1e99|a * b|Residential|(|2027|46569|Minimum|²"
    )
    cells = words.split("|")
    chance = random.Random(18)
    for _attempt in range(80):
        width = chance.randint(1, 5)
        rows = ["|".join(chance.choices(cells, k=width)) for _row in range(chance.randint(1, 6))]
        edits = draft_of(chance.choice(SLUGS), chance.choice([0, 2]))
        try:
            read = Read(
                edits,
                "\n".join(rows),
                into=chance.choice([None, edits.grids[0].label(next(edits.grids[0].spots()))]),
            )
        except Unreadable:
            continue
        assert all(line.target or line.reason for line in read.reading.lines), rows
