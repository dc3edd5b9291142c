import pytest

from tests.formats.accounts.test_survey import FILES, priced

READINGS = "Acct,Prev Read,Curr Read,Multiplier"


def warnings(lines, **corrections):
    _rows, report = priced(lines.replace("|", "\n"), **corrections)
    return report.warnings_about_bills


def test_the_sample_file_is_warned_of_by_its_multiplier_and_its_rows():
    _rows, report = priced((FILES / "accounts-multiplier.csv").read_bytes())
    [warning] = report.warnings
    assert "not multiplied by the multiplier under “Multiplier”: 2, 3." in warning


@pytest.mark.parametrize(
    ("lines", "rows"),
    [
        (f"{READINGS},Usage (ccf)|1,100,104,10,4|2,100,106,1,6", "2"),
        (f"{READINGS},Usage,UOM|1,100,140,1,40,gal|2,100,140,x100,40,gal", "3"),
        (f"{READINGS},Usage (gal)|1,100,140,100,4000|2,100,140,100,40", "3"),
        (f"{READINGS},Usage (gal)|1,100,40100,0.1,40000", "2"),
        ("Acct,Previous,Present,Meter Factor,Gallons|1,100,140,100,40||Total,,,,40", "2"),
        (f"{READINGS},Usage (gal)|" + "1,0,4000,1,4000|" * 4500 + "2,100,140,100,40", "4502"),
    ],
    ids=range(6),
)
def test_usage_that_is_the_bare_difference_of_its_readings_is_named(lines, rows):
    [warning] = warnings(lines)
    assert "is not multiplied" in warning
    assert f"”: {rows}." in warning


@pytest.mark.parametrize("heading", ["Multiplier", "MTR_MULT", "Meter constant", "Dial factor", "Multi"])
def test_a_multiplier_with_no_readings_is_named(heading):
    [warning] = warnings(f"Acct,{heading},Usage|1,1,3000|2,100,40|3,,3000")
    assert f"under “{heading}”, and nothing shows whether “Usage” includes it: 3." in warning


@pytest.mark.parametrize(
    "lines",
    [
        f"{READINGS},Usage (gal)|1,100,140,100,4000|2,9990,30,100,4000",  # the second meter rolled over
        f"{READINGS},Usage (kgal)|1,100,104,1000,4|2,1000,5000,1,4",
        f"{READINGS},Usage (kgal)|1,100,140,100,4",
        f"{READINGS},Usage (ccf)|1,100,104,100,4|2,100,104,748,4",
        f"{READINGS},Usage (gal)|1,100,100,100,0",
        "Acct,Multiplier,Usage|1,1,4000|2,1.00,4000|3,,4000|4,0,4000",
        "Acct,Sewer factor,Peaking factor,Rate multiplier,Multi family,Usage|1,0.9,2,1.5,4,4000",
        "Acct,Multiplier,Usage|" + "|".join(f"{number},100,{number}00" for number in range(30, 60)),
    ],
    ids=range(8),
)
def test_usage_that_needs_no_multiplying_draws_no_warning(lines):
    assert warnings(lines) == []


def test_the_unit_does_not_explain_a_multiplier_that_other_meters_do_without():
    [warning] = warnings(f"{READINGS},Usage (ccf)|1,100,104,100,4|2,100,106,1,6")
    assert "includes it: 2." in warning


def test_a_multiplier_that_someone_has_set_aside_draws_no_warning():
    assert warnings(f"{READINGS},Usage|1,100,140,100,40", columns={"Multiplier": ""}) == []
