"""One household across the utilities, per month."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from tariffs.analysis.comparison import SHARED_ANSWERS, ComparedBill, compared_bill, gaps
from tariffs.engine.calendar import read_when
from tariffs.engine.errors import Problem, Unreadable
from tariffs.engine.numbers import Number, digits, divide
from tariffs.engine.reading import fold, read_unit, read_volume
from tariffs.engine.tariff import BILL
from tariffs.engine.units import PERIODS, convert, volume_text
from tariffs.engine.utility import Utility
from tariffs.engine.words import listed, short_date
from tariffs.web import charts
from tariffs.web.fields import Field
from tariffs.web.form import Fold, Form, build_form
from tariffs.web.picker import LONGEST_LIST, MOST_MATCHES, matching, word_for
from tariffs.web.questions import date_field, day_fields
from tariffs.web.statement import dated
from tariffs.web.tables import FigureColumn, TextColumn, sortable
from tariffs.web.visit import Visit, query_string

AT_FIRST, MOST_COMPARED = 5, 25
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
    first = visit.catalog.ranked
    if len(known) > MOST_COMPARED:
        first = first[:AT_FIRST]
    return list(dict.fromkeys([visit.utility, *first]))


def _usage(visit: Visit, per: str) -> str:
    typical = digits(convert(TYPICAL_GALLONS_A_MONTH * PERIODS[per].months, "gal", visit.unit), 0)
    is_own_bill = "utility" in visit.given and per == visit.schedule.period
    answers = visit.filled if is_own_bill else visit.answers
    return answers.get("usage", typical)


def _gallons_a_month(visit: Visit, usage: str, months: Number) -> Number:
    field = "unit"
    try:
        read_unit(visit.answers.get("unit") or visit.unit)
        field = "usage"
        return divide(read_volume(usage, visit.unit, "gal"), months)
    except Unreadable as error:
        visit.problems.append(Problem(field, str(error)))
        return 0


def _answers(visit: Visit, utility: Utility) -> dict[str, str]:
    """The resident's own utility keeps all that they said about their account."""
    answers = visit.kept | {"unit": visit.unit}
    # A month is compared, not one bill's days.
    if visit.when.days:
        answers["date"] = str(visit.when.day)
    of_one_bill = {"usage", "start", "end", *visit.undated}
    if utility is visit.utility:
        return {key: text for key, text in answers.items() if key in SHARED_ANSWERS or key not in of_one_bill}
    return {key: text for key, text in answers.items() if key in SHARED_ANSWERS}


def _row(visit: Visit, one: ComparedBill, priced: list[ComparedBill], top: int) -> dict[str, Any]:
    bill, schedule = one.result.require(), one.result.schedule
    period, missing = PERIODS[bill.period], gaps(one, priced)
    answers = _answers(visit, one.utility) | {"usage": digits(convert(one.usage, schedule.unit, visit.unit))}
    root = "/" if visit.banner else visit.root  # a preview has only its own utility
    elsewhere = f"{root}estimate/{one.utility.slug}/{query_string(answers)}"
    return {
        "name": one.utility.name,
        "link": visit.link("estimate") if one.utility is visit.utility else elsewhere,
        "monthly": bill.monthly_cents,
        "total": bill.cents,
        "from": schedule.effective_from,
        "note": " ".join([f"{_(period.name)}.", *(_("Not included: %s") % text for text in missing)]),
        "segments": charts.stacked(bill.by_service, top * period.months),
        "account": " ".join([f"{listed(group.name for group in bill.groups).capitalize()}.", *one.account]),
        "dated": dated(one.utility, schedule, visit.today),
        "is_overdue": bool(bill.remarked("latest-on-file")),
        "left_out": [remark.text for remark in bill.remarked("not-included") if not remark.prominent],
        "gaps": missing,
    }


def _results(visit: Visit, compared: list[ComparedBill]) -> dict[str, Any]:
    priced = [each for each in compared if each.result.bill]
    bills = [each.result.require() for each in priced]
    top = max((bill.monthly_cents or 0 for bill in bills), default=0)
    rows = sorted((_row(visit, each, priced, top) for each in priced), key=lambda row: row["monthly"])
    columns = [
        ("name", TextColumn(word_for(each.utility for each in compared))),
        ("monthly", FigureColumn(_("A month"), css="figure strong")),
        ("total", FigureColumn(_("Each bill"))),
        ("from", FigureColumn(_("Rates of"), short_date)),
    ]
    return {
        "alike": [row for row in rows if not row["gaps"]],
        "apart": [row for row in rows if row["gaps"]],
        "unpriced": [
            (each.utility.name, each.result.problems[0].message) for each in compared if each not in priced
        ],
        "legend": charts.legend([bill.by_service for bill in bills]),
        "table": sortable(visit, _("The same figures as a table"), columns, rows, "name"),
    }


def _months_in_own_bill(visit: Visit) -> Number:
    """How long the resident's own bill is: the usual length, unless they gave its dates or days."""
    days = 0
    if visit.when.days or visit.answers.keys() & visit.undated.keys():
        bill = visit.price().bill
        if bill:
            days = bill.days
    return PERIODS[visit.schedule.period].months_in(days)


def _form(visit: Visit, usage: str, per: str) -> Form:
    periods = tuple((key, _(period.each)) for key, period in PERIODS.items())
    own = [
        Field("usage", _("Water used"), usage, is_number=True, unit=visit.unit),
        Field("per", _("In how long"), per, options=periods),
    ]
    meter_help = _("Leave it empty for each utility's usual size.")
    more = [Field("meter", _("Meter size"), visit.answers.get("meter", ""), meter_help)]
    more += [date_field(visit, key) for key in day_fields(visit)]
    summary = " · ".join(field.value for field in more if field.value)
    folded = Fold("more", _("Meter size and date"), tuple(more), is_open=False, summary=summary)
    return build_form(visit, own=own, folds=[folded], dates=(), has_picker=False)


def _candidates(visit: Visit, chosen: list[Utility], is_search: bool) -> list[tuple[Utility, bool]]:
    """The utilities that can be ticked, and whether each is. In a search, the ticked ones come first."""
    everyone = visit.catalog.utilities.values()
    if is_search:
        matches = matching(everyone, visit.given.get("find", ""))[:MOST_MATCHES]
        shown = sorted({*chosen, *matches}, key=lambda each: (each not in chosen, each.name))
    else:
        shown = sorted({*chosen, *everyone}, key=lambda each: each.name)
    return [(utility, utility in chosen) for utility in shown]


def compare(visit: Visit) -> HttpResponse:
    visit.problems += visit.unclear
    if not visit.given.get("unit") and "utility" not in visit.given:
        visit.answers["unit"] = "gal"
    per = visit.option("per", _read_period) or "month"
    visit.options |= {"utility": visit.utility.slug, "per": per}
    read_when(visit.answers, visit.today, BILL, visit.problems)  # only to report bad dates
    usage = _usage(visit, per)
    chosen = _chosen(visit)

    own_months = _months_in_own_bill(visit)
    if per == visit.schedule.period:
        gallons = _gallons_a_month(visit, usage, own_months)
    else:
        gallons = _gallons_a_month(visit, usage, PERIODS[per].months)
        if not visit.problems:
            # The other pages take the usage for one of this utility's bills.
            visit.onward["usage"] = digits(convert(gallons * own_months, "gal", visit.unit))

    is_search = len(visit.catalog.utilities) > LONGEST_LIST
    context: dict[str, Any] = {
        "form": _form(visit, usage, per),
        "candidates": _candidates(visit, chosen, is_search),
        "is_search": is_search,
    }
    if not visit.problems:
        compared = [compared_bill(each, _answers(visit, each), gallons, visit.today) for each in chosen]
        context |= _results(visit, compared)
        context["household"] = volume_text(convert(gallons, "gal", visit.unit), visit.unit)
    return visit.render(**context)
