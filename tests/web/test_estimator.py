import gzip
import re
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tariffs.models import Utility
from tariffs.models.schedule import create_draft
from tariffs.review.errors.names import PAGE_PARAMETERS
from tariffs.web.pages import PAGES
from tariffs.web.picker import LONGEST_LIST
from tests.counties.test_examples import BILLS, REFUSALS, name, unknown
from tests.helpers import SLUGS, county, words

pytestmark = pytest.mark.django_db
HARFORD = "/estimate/harford-md/?date=2024-08-01"


def total(response):
    return re.search(r'data-total="([^"]*)"', response.content.decode())[1]


def asked(response):
    return set(re.findall(r'id="id_(\w+)"', response.content.decode())) - {
        "date",
        "start",
        "end",
        "utility",
        "unit",
    }


def offered(response, key):
    select = re.search(rf'<select\s+id="id_{key}".*?</select>', response.content.decode(), re.S)[0]
    return re.findall(r'<option value="([^"]*)"(?! hidden)', select)


@pytest.mark.parametrize("case", BILLS, ids=name)
def test_worked_examples(client, case):
    if case["kind"] == "bill":
        assert total(client.get(f"/estimate/{case['utility']}/?{case['query']}")) == case["total"]
    else:
        assert f"${case['total']}" in words(client.get(f"/fees/{case['utility']}/?{case['query']}")).replace(
            ",", ""
        )


@pytest.mark.parametrize(
    "case", [case for case in REFUSALS if "usage=" in case["query"] and not unknown(case)], ids=name
)
def test_worked_refusals(client, case):
    response = client.get(f"/estimate/{case['utility']}/?{case['query']}")
    assert total(response) == ""
    assert b'aria-invalid="true"' in response.content


def test_the_front_page_opens_with_a_bill(client):
    text = words(client.get("/?date=2024-08-01&utm_source=newsletter"))
    assert "$226.03 a quarter about $75.34 a month" in text
    assert "Water $98.62" in text
    assert "The next 1,000 gallons cost $14.91." in text
    assert "does not show its adoption" in text


def test_a_cleared_usage_is_not_a_silent_zero_or_example(client):
    response = client.get(HARFORD + "&usage=")
    assert total(response) == ""
    assert "needs an answer" in words(response)


def test_only_questions_that_bear_are_asked(client):
    assert asked(client.get(HARFORD + "&class=wholesale")) == {"class", "meter", "usage", "water_adjustment"}
    assert "winter_average" in asked(client.get("/estimate/caroline-va/?date=2019-07-15"))
    assert "winter_average" not in asked(client.get("/estimate/caroline-va/?date=2019-01-15"))


def test_only_choices_with_a_rate_are_offered(client):
    assert offered(client.get("/estimate/volusia-fl/?class=commercial"), "meter")[-1] == "8"
    assert offered(client.get("/estimate/volusia-fl/?class=commercial&service=water"), "meter")[-1] == "12"


def test_a_later_choice_gives_way_only_to_a_change_that_was_just_made(client):
    address = "/estimate/volusia-fl/?class=commercial&meter=12&service=both"
    assert total(client.get(address)) == ""
    changed = client.get(address + "&changed=service")
    assert total(changed)
    assert "Changed, because" in words(changed)


def test_changing_county_carries_what_was_typed_but_not_the_examples(client):
    assert (
        client.get("/estimate/harford-md/?utility=caroline-va&usage=12,000&meter=5/8").url
        == "/estimate/caroline-va/"
    )
    carried = client.get("/estimate/harford-md/?utility=baltimore-md&usage=9000&meter=1&area=swan-creek").url
    assert carried == "/estimate/baltimore-md/?usage=9000&meter=1&unit=gal&changed=billing-period"
    assert "Check this amount: here, billing is yearly." in words(client.get(carried))


def test_htmx_gets_a_fragment_and_caches_know_it(client):
    fragment = client.get(HARFORD, headers={"HX-Request": "true"})
    assert b"<html" not in fragment.content
    assert total(fragment) == "226.03"
    assert "HX-Request" in fragment["Vary"]


def test_the_page_is_under_35_kb_with_all_that_it_loads(client):
    page = client.get("/").content
    assets = set(re.findall(rb'(?:src|href)="(/static/[^"]+)"', page))
    bodies = [page, *(b"".join(client.get(asset.decode()).streaming_content) for asset in assets)]
    assert len(assets) > 3
    assert sum(len(gzip.compress(body)) for body in bodies) < 35_000
    assert len(gzip.compress(client.get("/embed.js").content)) < 2000


KEYS = sorted(
    {key for slug in SLUGS for key in county(slug).answer_keys()}
    | PAGE_PARAMETERS
    | {"flow.use1", "flow.count1"}
)
VALUES = [
    "",
    "0",
    "1",
    "5/8",
    "none",
    "yes",
    "sewer",
    "flat",
    "commercial",
    "bar",
    "0.0001",
    "9999999999",
    "2015-06-01",
    "2024-02-29",
    "1/1/1900",
    "12/31/2199",
    "ccf",
    "year",
    "csv",
    "-total",
    "frederick-md",
    '"><script>',
    "\0",
]


@settings(max_examples=400)
@given(
    st.sampled_from([*PAGES, "embed", "widget", "compare"]),
    st.sampled_from(SLUGS),
    st.dictionaries(
        st.sampled_from(KEYS) | st.sampled_from(["usage", "date", "unit", "service"]),
        st.sampled_from(VALUES),
        max_size=6,
    ),
)
def test_no_address_breaks_a_page(client, page, slug, answers):
    path = (
        f"/compare/?{urlencode({'utility': slug} | answers)}"
        if page == "compare"
        else f"/{page}/{slug}/?{urlencode(answers)}"
    )
    response = client.get(path, follow=True)
    assert response.status_code == 200
    assert b'"><script>' not in response.content


def test_an_implausible_usage_or_period_is_flagged_by_the_total(client):
    assert "748 times a typical home's usage" in words(client.get(HARFORD + "&usage=12000&unit=ccf"))
    assert "typical home" not in words(client.get(HARFORD + "&usage=9000000&meter=6"))
    short = words(client.get("/estimate/baltimore-md/?start=1/1/2025&end=4/1/2025"))
    assert short.index("90 days long") < short.index("Distribution charge")


def test_many_counties_are_searched_not_listed(client):
    schedule = county("frederick-md").schedules[0]
    for number in range(LONGEST_LIST):
        create_draft(Utility.objects.create(slug=f"d{number}", name=f"District {number}"), schedule).publish(
            "test", ""
        )
    assert "District" not in words(client.get("/")) + words(client.get("/compare/"))
    assert "Harford County, MD Volusia County, FL Browse" in words(client.get("/?find=vol"))
    assert "And 30 more" in words(client.get("/?find=dist"))
    assert "District 39" in words(client.get("/counties/"))
    assert "District 7 $" in words(client.get("/compare/?with=d7&with=harford-md"))


@given(
    st.sampled_from(SLUGS),
    st.dictionaries(
        st.sampled_from([*KEYS[:40], "usage"]), st.sampled_from([*VALUES, "12345", "<'&"]), max_size=3
    ),
)
def test_the_fragment_is_the_pages_own_markup(client, slug, answers):
    address = f"/estimate/{slug}/?{urlencode({'usage': '7000'} | answers)}"
    page, fragment = (
        client.get(address, headers=headers, follow=True) for headers in ({}, {"HX-Request": "true"})
    )
    inside = fragment.content.decode().partition(">")[2].rpartition("</div>")[0]
    assert inside.strip() in page.content.decode()
