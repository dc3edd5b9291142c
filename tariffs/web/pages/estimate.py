from typing import Any

from django.http import HttpResponse

from tariffs.engine.billing import Estimate
from tariffs.engine.insights import WhatIf
from tariffs.engine.numbers import dollars, grouped
from tariffs.engine.words import gettext as _
from tariffs.web.form import build_form
from tariffs.web.statement import statement
from tariffs.web.visit import Visit

IMPLAUSIBLE = 30  # times the typical usage


def next_thousand(what_if: WhatIf) -> str:
    cost = what_if.cost_of(1000)
    if cost is None:
        return ""
    return (
        _("The next 1,000 gallons cost %s.") % dollars(cost)
        if cost
        else _("Another 1,000 gallons adds nothing.")
    )


def _doubt(visit: Visit, result: Estimate) -> str:
    """12,000 CCF for 12,000 gallons is an easy slip. Other accounts than the usual one can be of any size."""
    typical = result.schedule.typical_usage
    if not typical or result.numbers["usage"] < IMPLAUSIBLE * typical:
        return ""
    usual = result.account.chooser.starting_choices
    if any(result.account.chosen.get(key) != usual.get(key) for key in ("class", "meter")):
        return ""
    return _("That is %s times a typical home's usage. Check the number and its unit.") % grouped(
        result.numbers["usage"] // typical
    )


def estimate_context(visit: Visit, *, has_picker: bool = True) -> dict[str, Any]:
    result = visit.price()
    context: dict[str, Any] = {"form": build_form(visit, [result], has_picker=has_picker), "bill": None}
    context["is_metered"] = "usage" in result.asked
    if result.bill:
        context["bill"] = statement(visit.utility, result.bill, visit.today)
        if "usage" in result.numbers:
            context["margin"] = next_thousand(WhatIf(visit.utility, visit.filled, visit.today, result))
            context["doubt"] = _doubt(visit, result)
    return context


def estimate(visit: Visit) -> HttpResponse:
    return visit.render(**estimate_context(visit))
