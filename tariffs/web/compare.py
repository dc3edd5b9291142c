"""One household across the counties, per month."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from tariffs.engine.billing import estimate, read_when
from tariffs.engine.errors import Problem, Unreadable
from tariffs.engine.insights import exactly
from tariffs.engine.numbers import Number, digits, divide
from tariffs.engine.reading import fold, read_unit, read_volume
from tariffs.engine.tariff import BILL, SERVICES, Utility
from tariffs.engine.units import PERIODS, convert, volume_text
from tariffs.engine.words import listed

from . import charts
from .fields import Field
from .form import build_form, date_field
from .picker import LONGEST_LIST, MOST_MATCHES, matching
from .statement import dated
from .tables import Figure, Text, sortable
from .visit import Visit, query_string

AT_FIRST, MOST_COMPARED = 8, 25
TYPICAL_GALLONS_A_MONTH = 5000


def _read_period(text: str) -> str:
    for key in PERIODS:
        if fold(key) == fold(text):
            return key
    raise Unreadable(_("Choose one of: %s.") % listed(PERIODS))


def _chosen(visit: Visit) -> list[Utility]:
    known = visit.catalog.utilities
    slugs = [slug for slug in dict.fromkeys(visit.request.GET.getlist("with")) if slug in known]
    if len(slugs) > MOST_COMPARED:
        visit.problems.append(Problem("with", _("Compare at most %d at a time.") % MOST_COMPARED))
    if slugs:
        visit.options["with"] = slugs
        return [known[slug] for slug in slugs]
    return list(dict.fromkeys([visit.utility, *visit.catalog.ranked[:AT_FIRST]]))[:AT_FIRST]


def _row(visit: Visit, utility: Utility, gallons: Number, day: str) -> dict[str, Any]:
    schedule = utility.nearest(read_when({"date": day}, visit.today, BILL, []).day)
    usage = convert(gallons * PERIODS[schedule.period].months, "gal", visit.unit)
    shared = {"date": visit.answers.get("date", ""), "meter": visit.answers.get("meter", "")}
    answers = {question.key: question.example for question in schedule.book.questions} | shared
    result = estimate(utility, answers | {"usage": exactly(usage, visit.unit)}, visit.today)
    kept = {key: text for key, text in shared.items() if text} | {"usage": digits(usage), "unit": visit.unit}
    row = {"name": utility.name, "link": f"{visit.root}estimate/{utility.slug}/{query_string(kept)}"}
    if (bill := result.bill) is None:
        return row | {"problem": result.problems[0].message}
    months = PERIODS[bill.period].months
    return row | {
        "monthly": bill.monthly_cents,
        "total": bill.cents,
        "note": _(PERIODS[bill.period].name),
        "parts": {service: cents // months for service, cents in bill.by_service.items()},
        "covers": listed(_(SERVICES[service]) for service in bill.by_service),
        "from": schedule.effective_from,
        "dated": dated(utility, schedule, visit.today),
        "is_overdue": bool(bill.remarked("latest-on-file")),
        "left_out": [remark for remark in bill.remarked("not-included") if not remark.prominent],
        "warnings": [remark for remark in bill.remarks if remark.prominent],
    }


def _results(visit: Visit, rows: list[dict[str, Any]]) -> dict[str, Any]:
    priced = sorted((row for row in rows if "monthly" in row), key=lambda row: row["monthly"])
    top = max((row["monthly"] for row in priced), default=0)
    for row in priced:
        row["segments"] = charts.stacked(row["parts"], top)
    alike = [row for row in priced if not row["warnings"]]
    apart = [row for row in priced if row["warnings"]]
    columns = [
        ("name", Text(_("County"))),
        ("monthly", Figure(_("A month"), css="figure strong")),
        ("total", Figure(_("Each bill"))),
        ("from", Figure(_("Rates of"), lambda day: f"{day.month}/{day.day}/{day.year}")),
    ]
    cells = [
        row
        | {
            "note": " ".join(
                [f"{row['note']}.", *(_("Leaves out: %s") % each.text for each in row["warnings"])]
            )
        }
        for row in priced
    ]
    return {
        "groups": [(alike, False), (apart, True)],
        "unpriced": [row for row in rows if "problem" in row],
        "legend": charts.legend([row["parts"] for row in priced]),
        "table": sortable(visit, _("The same figures as a table"), columns, cells, "name"),
    }


def compare(visit: Visit) -> HttpResponse:
    if not visit.given.get("unit") and "utility" not in visit.given:
        visit.answers["unit"] = "gal"
    per = visit.option("per", _read_period) or "month"
    months = PERIODS[per].months
    visit.options |= {"utility": visit.utility.slug, "per": per}
    typical = digits(convert(TYPICAL_GALLONS_A_MONTH * months, "gal", visit.unit), 0)
    is_own_period = per == visit.schedule.period and "utility" in visit.given
    typed = visit.answers.setdefault(
        "usage", visit.examples.get("usage", typical) if is_own_period else typical
    )
    day = read_when({"date": visit.answers.get("date", "")}, visit.today, BILL, visit.problems).day
    gallons: Number = 0
    for name, read in (("unit", read_unit), ("usage", lambda text: read_volume(text, visit.unit, "gal"))):
        try:
            value = read(visit.answers.get(name, visit.unit))
            gallons = gallons if isinstance(value, str) else divide(value, months)
        except Unreadable as error:
            visit.problems.append(Problem(name, str(error)))
    chosen = _chosen(visit)
    periods = tuple((key, _(period.each)) for key, period in PERIODS.items())
    own = [
        Field("usage", _("Water used"), typed, is_number=True, unit=visit.unit),
        Field("per", _("In how long"), per, options=periods),
        Field(
            "meter",
            _("Meter size"),
            visit.answers.get("meter", ""),
            _("Leave it empty for each county's usual size."),
        ),
        date_field(visit, "date"),
    ]
    everyone = visit.catalog.utilities.values()
    is_search = len(everyone) > LONGEST_LIST
    others = matching(everyone, visit.given.get("find", ""))[:MOST_MATCHES] if is_search else everyone
    listed_here = sorted({*chosen, *others}, key=lambda each: (is_search and each not in chosen, each.name))
    context: dict[str, Any] = {
        "form": build_form(visit, own=own, dates=(), has_picker=False),
        "candidates": [(utility, utility in chosen) for utility in listed_here],
        "is_search": is_search,
    }
    if not visit.problems:
        context |= _results(visit, [_row(visit, utility, gallons, str(day)) for utility in chosen])
        context["household"] = volume_text(convert(gallons, "gal", visit.unit), visit.unit)
        # The other pages take usage for one of this county's bills.
        own_usage = convert(gallons * PERIODS[visit.schedule.period].months, "gal", visit.unit)
        visit.query = query_string(visit.kept | {"usage": digits(own_usage)})
    return visit.render(**context)
