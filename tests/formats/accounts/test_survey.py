"""Accounts files as they are exported. Caroline's 3,900 and 4,200 gallons cost $85.25 and $88.69."""

import io
import re
from pathlib import Path

import openpyxl
import pytest

from tariffs.repricing import Corrections, Rates, Unclear
from tests.helpers import county
from tests.repricing.test_batch import DAY, run

FILES = Path(__file__).parents[2] / "files"
TEN_CCF = "127.00"  # 7,480.52 gallons: 86.35 for the first 4,000, and 3.48052 x (1.83 + 9.85)
BOTH = ["88.69", "729.66"]
TOTALS = {
    "accounts-units.csv": [TEN_CCF],
    "accounts-heading.csv": [TEN_CCF],
    "accounts-two-sheets.xlsx": BOTH,
    "accounts-html.xls": BOTH,
    "accounts.ods": BOTH,
    "accounts-total-in-second-column.csv": ["88.69", "85.25", ""],
    "accounts-subtotal-labels.csv": ["88.69", "85.25", "", ""],
    "accounts-merged-class.xlsx": "class,meter,usage\n" + "commercial-1,3/4,45300\n" * 2,
    "accounts-uncalculated-formulas.xlsx": ["", ""],
    "accounts-unit-under-heading.xlsx": "usage\n16 ccf\n",
    "accounts-zero-padded.xlsx": ["88.69"] * 3,
    "accounts-dates.csv": ["88.69"] * 4,
    "accounts-days.csv": "usage\n12000\n9000\n15000\n",
    "accounts-multiplier.csv": "usage\n40\n500\n3000\n",
}


def priced(content, **corrections):
    return run(content, Rates(county("caroline-va"), DAY), corrections=Corrections(**corrections))


def totals(content, **corrections):
    return [row[-2] for row in priced(content, **corrections)[0][1:]]


def workbook(hidden=(), **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for line in lines.split():
            sheet.append(line.split(","))
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("path", sorted(FILES.glob("accounts*")), ids=lambda path: path.name)
def test_each_sample_file_gives_its_totals_or_those_of_a_plain_file(path):
    expected = TOTALS[path.name]
    assert totals(path.read_bytes()) == (totals(expected) if isinstance(expected, str) else expected)


def test_what_the_sample_files_say_beside_their_totals():
    def sample(name):
        return priced((FILES / f"accounts-{name}").read_bytes())

    assert sample("zero-padded.xlsx")[0][1][:2] == ["00000123", "02134"]
    assert all("no saved value" in row[-1] for row in sample("uncalculated-formulas.xlsx")[0][1:])
    report = sample("subtotal-labels.csv")[1]
    assert (report.before, report.left_out) == (17394, ["These rows are totals, and were left out: 4, 5."])


@pytest.mark.parametrize(
    "content",
    [
        "Acct,Billed Consumption\n1,4200",
        "Acct,Gallons\n1,4200",
        "ACCT_NO,USAGE_KGAL,Usage Charge\n1,4.2,6.45",
        "Acct,BilledUsage,UOM\n1,4.2,kgal",
        "Acct,Usage,Consumption\n1,Residential,4200",
        "Acct,Prev Read,Curr Read,Amount,Net\n1,1000,5200,88.69,4200",
        "Acct,Meter,Size,Usage\n1,77014,5/8,4200",
        "Acct,Route,Senior,Previous usage,Usage\nG,M3,yes,9000,4200",
        "Acct;Install date;Read Date;Winter Avg;Usage\n1;7/1/1999;2024-01-15 09:30;100;4200",
        "Acct,Dec,Jan,Feb,Consumption\n1,10,20,30,4200",
        "Acct,Bill month,Winter Avg,Usage\n1,202401,100,4200",
    ],
)
def test_a_columns_role_comes_from_its_cells_as_well_as_its_heading(content):
    assert totals(content) == ["88.69"]


def test_a_bad_cell_is_an_error_and_does_not_cost_its_column_a_role():
    assert totals("Customer type,Usage\nshop,4200\nresidential,4200") == ["", "88.69"]
    plain = totals("winter_average,usage\n2000,4200")
    assert totals("Winter avg,Usage\nn/a,4200\n2000,4200") == ["", *plain]
    assert totals("Winter avg,Usage\n" + ",4200\n" * 300 + "2000,4200")[-2:] == ["88.69", *plain]


def test_a_role_taken_on_evidence_is_reported():
    rows, report = priced("Acct,Type,Size,Usage\n1,commercial-1,1,45300\n2,residential,5/8,4200")
    assert [row[-2] for row in rows[1:]] == BOTH[::-1]
    assert "“Type” was taken for class" in report.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Acct,Consumption,Billed usage\n1,2,3", "“Consumption” and “Billed usage” both give usage"),
        ("Acct;Flow\n1;2", "headings seen: “Acct”, “Flow”"),
        ("Class,Flow\nresidential,2", "No column was found for the water used"),
        ("Acct,Consumption (748 gal)\n1,2", "does not name a unit we know"),
        ("Acct,Usage (100s)\n1,42", "does not name a unit we know"),
        ("All usage in thousands\nAcct,Usage\n1,4.2", "does not name a unit we know"),
        ("Acct,Jan,Feb,Mar,Total Usage\n1,1,2,3,6", "a column for each month"),
        ("Acct,Consumption (kWh)\n1,2", "No column was found for the water used"),
    ],
)
def test_what_the_file_leaves_open_is_asked(content, cause):
    with pytest.raises(Unclear, match=cause):
        priced(content)


def test_corrections_outweigh_the_evidence():
    assert totals("Acct,Usage,Flow (HCF)\n1,2,10", columns={"flow (hcf)": "usage"}) == [TEN_CCF]
    assert totals("Acct,Flow\n1,10", columns={"Flow": "usage"}, unit="ccf") == [TEN_CCF]
    assert totals("Usage,Usage,Unit\n1,4200,4B", columns={"Usage #2": "usage", "Unit": ""}) == ["88.69"]
    with pytest.raises(Unclear, match=r"no column “Flw”.*“Flow”"):
        priced("Acct,Flow\n1,10", columns={"Flw": "usage"})
    with pytest.raises(Unclear, match="“use” is not an answer"):
        priced("Acct,Flow\n1,10", columns={"Flow": "use"})


def test_a_doubt_is_a_warning():
    def warnings(content):
        return " ".join(priced(content)[1].warnings)

    assert "Check the column and its unit" in warnings("Acct,Usage\n" + "1,6\n" * 10)
    assert "about 90 days each" in warnings("From,To,Usage\n1/1/2024,3/31/2024,12600")
    assert "“7” seems to have more than one row" in warnings("Acct,Svc,Usage\n7,WA,4200\n7,SW,4200")
    assert "more than one row" in warnings("Acct,Date,Usage\n7,7/15/2024,9000\n7,7/15/2024,4200")
    assert warnings("Acct,Date,Usage\n7,7/15/2024,4200\n7,8/15/2024,4200") == ""
    assert "“as above”" in warnings("Class,Usage\nresidential,4200\ncommercial-1,22000\n,18000")
    assert "could give date" in warnings("Bill date,Read date,Usage\n1/9/2024,1/2/2024,4200")


def test_one_date_with_its_day_first_settles_the_rest():
    rows = "Date,Winter avg,Usage\n{},2000,9000\n{},2000,9000"
    assert totals(rows.format("15/7/2024", "7/1/2024")) == totals(rows.format("2024-07-15", "2024-01-07"))


def test_a_business_named_total_is_priced_and_an_unlabelled_sum_is_not():
    rows, report = priced("Name,Usage\nJo,4200\nTotal Wine,3900\n,8100\nAl,4200\nTotal Homes,12300")
    assert [row[-2] for row in rows[1:]] == ["88.69", "85.25", "", "88.69", ""]
    assert report.warnings == ["These rows were taken for accounts, but may be totals: 3."]


@pytest.mark.parametrize(
    ("rows", "added_up"),
    [
        ("Homes,8100|A,4200|B,3900|Shops,500|C,500|Grand Total,8600", "17,200"),  # a pivot table
        ("Homes,8100|Route 1,8100|A,4200|B,3900|Grand Total,8100", "24,300"),
        ('A,"4,200"|B,"3,900"|Total,"12,000"', "8,100"),
        ("Homes,250000|" + "A,100|" * 2500 + "Grand Total,250000", "500,000"),
        ("A,100|" * 2500 + "Grand Total,250000", None),
        ("A,4200|B,3900|Subtotal,8100|C,500|Subtotal,500|Grand Total,8600|Average,2867", None),
        ("A,4200|B,3900|Total,|Record count:,2", None),
        ("A,inf|B,nan|Total,5", None),
    ],
    ids=range(8),
)
def test_the_files_own_totals_check_what_was_taken_for_accounts(rows, added_up):
    warnings = priced("Row Labels,Sum of Usage\n" + rows.replace("|", "\n"))[1].warnings
    assert re.findall(r"adds up to ([\d,]+\d)", " ".join(warnings)) == [added_up] * bool(added_up)


BOOK = workbook(
    hidden=["Old"],
    Cover="Prepared,2024",
    North="Acct,Usage A,4200 B,x",
    South="Acct,Note,Gallons C,new,3900",
    Copy="Acct,Usage A,4200 B,x",
    Classes="Class,Usage residential,8100",
    Electric="Acct,Usage A,900",
    Old="Acct,Usage A,3000",
)


def test_every_sheet_is_priced_or_named():
    rows, report = priced(BOOK)
    assert [row[:5] for row in rows] == [
        ["Acct", "Usage", "Note", "Gallons", "total"],
        ["A", "4200", "", "", "88.69"],
        ["B", "x", "", "", ""],
        ["C", "", "new", "3900", "85.25"],
    ]
    assert report.first_errors == [(3, "Sheet “North”: Usage: “x” is not a number.")]
    reasons = {
        "Cover": "no headings",
        "Copy": "same rows",
        "Classes": "columns",
        "Electric": "name",
        "Old": "hidden",
    }
    for line, (name, reason) in zip(report.left_out, reasons.items(), strict=True):
        assert f"“{name}” was left out" in line
        assert reason in line


def test_sheets_can_be_chosen():
    assert totals(BOOK, sheets=["old", "South"]) == ["85.25", "75.28"]
    with pytest.raises(Unclear, match=r"no sheet “West”\. Its sheets are: “Cover”, “North”"):
        priced(BOOK, sheets=["West"])


def test_a_sheet_named_for_a_class_that_it_has_no_column_for_is_pointed_out():
    _rows, report = priced(workbook(Residential="Acct,Usage A,4200", Commercial="Acct,Usage B,3900"))
    assert [warning[:22] for warning in report.warnings] == ["The sheet “Commercial”"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Acct,Meter Usage|1,4200", ["88.69"]),
        ("Consumption in thousands of gallons|Acct,Consumption|1,4.2", ["88.69"]),
        ("Acct,Usage (100 gal)|1,42", ["88.69"]),
        ("Acct,Usage,UOM|1,42,CGAL|2,420,10 GAL|3,4.2,1000 gal", ["88.69"] * 3),
        ("Acct,Usage (gal),UOM|1,42,CGAL", [""]),
        ("Acct,Usage,Usage Units|1,900,kWh", [""]),
        ("Acct,Commodity,Usage|1,Water,4200|1,Sewer,4200|1,Natural Gas,50", ["88.69", "", ""]),
        ("Acct,Name,Usage|1,A,4200|2,Sum,3900|3,Sum,8100|Average,,4050", ["88.69", "85.25", "", ""]),
        ("Acct,Size,Usage|All accounts,,8100|1,5/8,4200|2,5/8,3900", ["", "88.69", "85.25"]),
        ("Acct,Size,Usage|1,5/8,4200|2,5/8,3900|RECORD COUNT:,,2", ["88.69", "85.25", ""]),
        ("Route,Acct,Usage|1,A,4200|1,B,3900|1,,8100", ["88.69", "85.25", ""]),
        ("Acct,Usage|1,4.2|Usage is in thousands of gallons,", ["88.69", ""]),
        ("Acct,Desc,Usage|1,WATER RESIDENTIAL,4200|1,SEWER RESIDENTIAL,4200|1,REFUSE,0", ["88.69", "", ""]),
        ("Acct,Class,Mtr Size,Usage|1,Commercial I,1,45300", ["729.66"]),
        ("Acct,Old Read,New Read,Mult,Usage|1,100,142,100,4200", ["88.69"]),
    ],
)
def test_only_an_accounts_water_is_priced_and_in_the_files_unit(text, expected):
    assert totals(text.replace("|", "\n")) == expected


def test_usage_that_still_needs_its_multiplier_is_refused_until_it_has_a_unit():
    content = "Acct,Old Read,New Read,Multiplier,Usage\n1,100,104,1000,4\n"
    with pytest.raises(Unclear, match="“Usage” is not multiplied by “Multiplier”"):
        totals(content)
    assert totals(content, unit="kgal") == ["86.35"]
