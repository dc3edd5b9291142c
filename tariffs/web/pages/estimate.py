from typing import Any

from django.http import HttpResponse

from tariffs.engine.insights import WhatIf
from tariffs.engine.numbers import dollars
from tariffs.engine.words import gettext as _
from tariffs.web.form import build_form
from tariffs.web.statement import statement
from tariffs.web.visit import Visit


def next_thousand(what_if: WhatIf) -> str:
    cost = what_if.cost_of(1000)
    if cost is None:
        return ""
    return (
        _("The next 1,000 gallons cost %s.") % dollars(cost)
        if cost
        else _("Another 1,000 gallons adds nothing.")
    )


def estimate_context(visit: Visit, *, has_picker: bool = True) -> dict[str, Any]:
    result = visit.price()
    context: dict[str, Any] = {"form": build_form(visit, [result], has_picker=has_picker), "bill": None}
    context["is_metered"] = "usage" in result.asked
    if result.bill:
        context["bill"] = statement(visit.utility, result.bill, visit.today)
        if "usage" in result.numbers:
            context["margin"] = next_thousand(WhatIf(visit.utility, visit.filled, visit.today, result))
    return context


def estimate(visit: Visit) -> HttpResponse:
    return visit.render(**estimate_context(visit))
