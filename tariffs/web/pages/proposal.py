"""What this account would pay at each step of a proposal. No figure here appears without saying so."""

from typing import Any, NamedTuple

from django.http import HttpResponse

from tariffs.analysis.proposed_bills import FutureBill, Outlook, coming_rates, outlook
from tariffs.engine.numbers import signed_dollars, signed_percent
from tariffs.engine.units import PERIODS
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date, month_and_year
from tariffs.web import charts
from tariffs.web.form import build_form
from tariffs.web.statement import Statement, statement
from tariffs.web.tables import FigureColumn, PageTable, TextColumn
from tariffs.web.unlikely_usage import usage_remark
from tariffs.web.visit import Visit, examples_of


def _status(step: FutureBill) -> str:
    return _("Already adopted") if step.is_adopted else _("Proposed, not adopted")


def _row(step: FutureBill, title: str, note: str, period: str) -> dict[str, Any]:
    bill = step.result.bill
    if bill is None:
        return {"from": title, "note": f"{note}. {step.result.problems[0].message}"}
    row = {
        "from": title,
        "note": note if bill.period == period else f"{note}. {_(PERIODS[bill.period].name)}",
        "total": bill.cents,
        "monthly": bill.monthly_cents,
        "change": step.change,
        "monthly_change": step.monthly_change,
        "percent": step.percent,
    }
    if step.adds:
        row |= {
            "adds": step.adds.cents,
            "monthly_adds": step.adds.monthly_cents,
            "percent_added": step.adds.percent,
        }
    return row


def _table(found: Outlook) -> PageTable:
    period = found.current.schedule.period
    rows = [_row(FutureBill(found.current), _("Now"), _("Current rates"), period)]
    rows += [_row(step, long_date(step.day), _status(step), period) for step in found.in_order]
    is_monthly = all(step.result.schedule.period == period == "month" for step in found.in_order)
    columns = [
        ("from", TextColumn(_("From"))),
        ("total", FigureColumn(_("Monthly bill") if is_monthly else _("Each bill"), css="figure strong")),
    ]
    if found.adopted:
        caption = _("Your bill at each step, and what the proposal adds to the rates already adopted.")
        columns += [
            ("monthly", FigureColumn(_("A month"))),
            ("change", FigureColumn(_("Change from now"), signed_dollars)),
            ("adds", FigureColumn(_("The proposal adds"), signed_dollars)),
            ("monthly_adds", FigureColumn(_("It adds a month"), signed_dollars)),
            ("percent_added", FigureColumn(_("It adds %"), signed_percent)),
        ]
    else:
        caption = _("Your bill at each step, against now. Proposed, not adopted.")
        columns += [
            ("change", FigureColumn(_("Change"), signed_dollars)),
            ("monthly", FigureColumn(_("A month"))),
            ("monthly_change", FigureColumn(_("Change a month"), signed_dollars)),
            ("percent", FigureColumn(_("Change %"), signed_percent)),
        ]
    shown = [column for column in columns if not (is_monthly and column[0].startswith("monthly"))]
    return PageTable(caption, shown, rows)


def _chart(found: Outlook, priced: list[FutureBill]) -> charts.BarChart:
    """Every bar is for as long as the current bill."""
    months = PERIODS[found.current.schedule.period].months
    bars = [charts.Bar(_("Now"), _("Current rates"), found.current.require().by_service)]
    for step in priced:
        bill = step.result.require()
        cents = {key: each * months // PERIODS[bill.period].months for key, each in bill.by_service.items()}
        title = f"{long_date(step.day)}. {_status(step)}"
        bars.append(charts.Bar(month_and_year(step.day), title, cents, is_faint=not step.is_adopted))
    return charts.columns(bars, most_labels=6)


class ShownStep(NamedTuple):
    step: FutureBill
    bill: Statement
    adopted_bill: Statement | None  # for the same day, if the current rates will have been replaced

    @property
    def monthly_change(self) -> int | None:
        """The proposal's own part of it, wherever that is known."""
        return self.step.adds.monthly_cents if self.step.adds else self.step.monthly_change


def _shown(visit: Visit, step: FutureBill) -> ShownStep:
    adopted_bill = None
    if step.adopted and step.adopted.bill:
        adopted_bill = statement(visit.utility, step.adopted.bill, visit.today)
    return ShownStep(step, statement(visit.utility, step.result.require(), visit.today), adopted_bill)


def proposal(visit: Visit) -> HttpResponse:
    proposed = visit.utility.proposal
    if proposed is None:
        response = visit.render("no_proposal")
        response.status_code = 404
        return response
    for schedule in coming_rates(visit.utility, visit.today):
        visit.examples = examples_of(schedule, visit.unit) | visit.examples
    current = visit.price()
    found = outlook(visit.utility, visit.filled, visit.today)
    current = current if current.problems else found.current
    results = [current] if current.problems else [current, *(step.result for step in found.in_order)]
    added = {key for each in results for key in each.asked} - current.asked
    form = build_form(visit, results, up_front=added, has_picker=False)
    priced = [step for step in found.in_order if step.result.bill]
    if current.bill is None or all(step.is_adopted for step in priced):
        return visit.render(form=form, proposal=proposed)
    steps = [_shown(visit, step) for step in priced]
    return visit.render(
        form=form,
        proposal=proposed,
        bill=statement(visit.utility, current.bill, visit.today),
        is_example=visit.rests_on_example("usage", [current]),
        usage_remark=usage_remark(visit, current),
        steps=steps,
        proposed_steps=[shown for shown in steps if not shown.step.is_adopted],
        table=_table(found),
        chart=_chart(found, priced),
    )
