import pytest

from tariffs.web.phones import phone_link


@pytest.mark.parametrize(
    "written",
    [
        "410-555-0100",
        "(410) 555-0100",
        "(410)555-0100",
        "4105550100",
        "410.555.0100",
        "410–555–0100",
        "410 — 555 — 0100",
        "410\u2011555\u20110100",
        "410\u00a0555\u00a00100",
        "410/555-0100",
        "410-555-0100 (8-5 weekdays)",
        "410-555-0100 8-5",
        "410-555-0100 - 8:30am to 4:30pm",
        "410-555-0100 (0800-1700)",
        "410-555-0100 (24/7)",
        "410-555-0100 ext. 1234",
        "410-555-0100x204",
        "410-555-0100, option 2",
        "Mon-Fri 8-5: 410-555-0100",
    ],
)
def test_one_number_however_it_is_written(written):
    assert phone_link(written) == "tel:4105550100"


@pytest.mark.parametrize(
    ("written", "dialled"),
    [
        ("+1 (410) 555-0100", "+14105550100"),
        ("1-800-555-0100", "18005550100"),
        ("555-0100", "5550100"),
        ("311", "311"),
        ("Dial 3-1-1 (8-5)", "311"),
        ("+44 20 7946 0958", "+442079460958"),
    ],
)
def test_other_kinds_of_number(written, dialled):
    assert phone_link(written) == f"tel:{dialled}"


@pytest.mark.parametrize(
    "written",
    [
        "410-555-0100 / 410-555-0101",
        "410-555-0100 or 555-0101",
        "410-555-0100/0101",
        "410-555-0100 or 0101",
        "311 or 410-555-0100",
        "1-800-GO-WATER",
        "410-555-WATR",
        "410-311-WATR",
        "410-555-010",
        "410-555-01000",
        "41-555-0100",
        "ext. 311",
        "+44 (0)20 7946 0958",
        "+44 20 7946 0958 8-5",
        "",
    ],
)
def test_no_link_without_one_clear_number(written):
    assert phone_link(written) == ""
