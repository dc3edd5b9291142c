"""Why did my bill change?"""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from tariffs.engine.billing import Estimate
from tariffs.engine.change import Step, steps, summed
from tariffs.engine.errors import Problem
from tariffs.engine.numbers import signed_dollars
from tariffs.engine.tariff import SERVICES
from tariffs.engine.units import UNITS
from tariffs.web.fields import Field
from tariffs.web.form import build_form, date_field
from tariffs.web.statement import dated, statement
from tariffs.web.tables import Figure, Table, Text
from tariffs.web.visit import Visit

FIGURES = ("before", "after", "from_rates", "from_usage", "change")


def _earlier_day(visit: Visit, after: Estimate) -> date:
    """A year before these rates' last rise if there was one, in the same month so that seasons match."""
    day, first = after.when.day, visit.utility.schedules[0].effective_from
    same_days = (date(year, day.month, min(day.day, 28)) for year in range(day.year - 1, first.year - 1, -1))
    earlier = [each for each in same_days if each >= first]
    changed = next((each for each in earlier if each < after.schedule.effective_from), None)
    if changed is None and first < after.schedule.effective_from:
        changed = after.schedule.effective_from - timedelta(1)
    return next(
        (each for each in (changed, *earlier[:1]) if each and visit.price(**_on(each)).bill), max(day, first)
    )


def _on(day: object) -> dict[str, str]:
    return {"date": str(day), "start": "", "end": ""}


def _blaming(result: Estimate, **names: str) -> Estimate:
    problems = [Problem(names.get(field, field), message) for field, message in result.problems]
    return replace(result, problems=problems)


def _table(lines: list[Step]) -> Table:
    def row(step: Step, label: str, note: str = "") -> dict[str, Any]:
        return {"label": label, "note": note} | {name: getattr(step, name) for name in FIGURES}

    headings = (_("Earlier"), _("Later"), _("From rates"), _("From usage"), _("Change"))
    columns = [("label", Text(_("Charge")))] + [
        (name, Figure(heading) if name in FIGURES[:2] else Figure(heading, signed_dollars))
        for name, heading in zip(FIGURES, headings, strict=True)
    ]
    rows = [row(step, step.label, _(SERVICES[step.service])) for step in lines]
    return Table(
        _("The two bills, line by line"), columns, [*rows, row(summed(lines), _("Total")) | {"css": "sum"}]
    )


def change(visit: Visit) -> HttpResponse:
    after = visit.price()
    day = (
        visit.option("before_date", str)
        or f"{(opening := _earlier_day(visit, after)).month}/{opening.day}/{opening.year}"
    )
    usage = visit.option("before_usage", str) or visit.filled.get("usage", "")
    before = _blaming(visit.price(usage=usage, **_on(day)), date="before_date", usage="before_usage")
    between = _blaming(visit.price(usage=usage), usage="before_usage")
    own = [
        date_field(visit, "date", _("Date of the later bill")),
        date_field(visit, "before_date", _("Date of the earlier bill"))._replace(placeholder=day),
    ]
    if "usage" in after.asked | before.asked:
        own.append(
            Field(
                "before_usage",
                _("Water used on the earlier bill"),
                visit.given.get("before_usage", ""),
                _("Leave it empty if it was the same."),
                is_number=True,
                suffix=_(UNITS[visit.unit].plural),
                placeholder=usage,
            )
        )
    # A mistake in the later bill's answers repeats in the earlier one. Saying it once is enough.
    results = [after] if after.problems else [after, before, between]
    context: dict[str, Any] = {"form": build_form(visit, results, own=own, dates=("start", "end"))}
    if after.bill and before.bill and between.bill:
        lines = steps(before.bill, between.bill, after.bill)
        context |= {
            "total": (total := summed(lines)),
            "size": abs(total.change),
            "table": _table(lines),
            "sides": [
                (title, bill, dated(visit.utility, bill.schedules[-1], visit.today))
                for title, bill in ((_("Earlier"), before.bill), (_("Later"), after.bill))
            ],
            "period_changed": before.bill.period != after.bill.period,
            "bill": statement(visit.utility, after.bill, visit.today),
        }
    return visit.render(**context)
