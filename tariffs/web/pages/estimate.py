"""The form and its itemized bill."""

from django.http import HttpResponse
from django.utils.translation import ngettext

from tariffs.analysis.diagnosis import OUTDOOR_SERVICES, comparison
from tariffs.analysis.discounts import offers
from tariffs.analysis.real_bills import matching_count
from tariffs.analysis.usual_home import HIGH, against_usual, is_home, typical_people
from tariffs.analysis.what_ifs import WhatIf
from tariffs.engine.estimate import Estimate
from tariffs.engine.numbers import dollars
from tariffs.engine.tariff import Charge
from tariffs.engine.words import gettext as _
from tariffs.web.form import build_form
from tariffs.web.statement import statement
from tariffs.web.unlikely_usage import usage_remark
from tariffs.web.visit import Visit

LARGE_HOME = 4


def _heading(result: Estimate, is_example: bool) -> str:
    services = {rule.service for rule in result.account.rules if isinstance(rule, Charge)}
    if "sewer" not in services:
        return _("Estimate your water bill") if is_example else _("Your water bill")
    if "water" not in services:
        return _("Estimate your sewer bill") if is_example else _("Your sewer bill")
    return _("Estimate your water and sewer bill") if is_example else _("Your water and sewer bill")


def _example(result: Estimate) -> str:
    people = typical_people(result.schedule)
    # Where yards take most of the water, a count of people would mislead.
    if not is_home(result) or people > LARGE_HOME:
        return _("Enter the water used on your own bill.")
    text = ngettext(
        "A home of about %d person. Enter the water used on your own bill.",
        "A home of about %d people. Enter the water used on your own bill.",
        people,
    )
    return text % people


def _next_thousand(what_if: WhatIf) -> str:
    cost = what_if.cost_of(1000) if "usage" in what_if.result.numbers else None
    if cost is None:
        return ""
    if cost == 0:
        return _("Another 1,000 gallons adds nothing.")
    if what_if.bill.by_service.keys() & OUTDOOR_SERVICES:
        return _("The next 1,000 gallons through the main meter cost %s.") % dollars(cost)
    return _("The next 1,000 gallons cost %s.") % dollars(cost)


def estimate(visit: Visit) -> HttpResponse:
    result = visit.price()
    is_example = visit.rests_on_example("usage", [result])
    form = build_form(visit, [result])
    page = {"form": form, "heading": _heading(result, is_example), "is_metered": "usage" in result.asked}
    if result.bill is None:
        return visit.render(**page)
    what_if, usual = visit.what_if(result), against_usual(result)
    return visit.render(
        **page,
        bill=statement(visit.utility, result.bill, visit.today),
        example=_example(result) if is_example else "",
        usage_remark=usage_remark(visit, result),
        high=comparison(usual, None) if usual and usual.times >= HIGH else "",
        discounts=list(offers(what_if)),
        margin=_next_thousand(what_if),
        checked=matching_count(visit.utility, result.schedule),
    )
