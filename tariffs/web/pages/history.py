from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from tariffs.analysis.history import HistoryBill
from tariffs.analysis.history import history as price_history
from tariffs.engine.numbers import amount, digits, percent_change, signed_dollars, signed_percent
from tariffs.engine.tariff import SERVICES
from tariffs.engine.units import PERIODS
from tariffs.engine.words import language, long_date, month_and_year
from tariffs.formats.exports import csv_text
from tariffs.web import charts
from tariffs.web.form import build_form
from tariffs.web.languages import SOURCE_LANGUAGE
from tariffs.web.statement import statement
from tariffs.web.tables import FigureColumn, TextColumn, download, sortable
from tariffs.web.visit import Visit


def _note(visit: Visit, entry: HistoryBill) -> str:
    notes = []
    if entry.bill.period != visit.schedule.period:
        notes.append(_(PERIODS[entry.bill.period].name))
    if entry.schedule.effective_from > visit.today:
        notes.append(_("Upcoming"))
    elif entry.schedule is visit.utility.in_force(visit.today):
        if visit.utility.is_overdue(entry.schedule, visit.today):
            notes.append(_("The latest that we have"))
        else:
            notes.append(_("In force"))
    return ", ".join(notes)


def _csv(visit: Visit, entries: list[HistoryBill], services: list[str]) -> HttpResponse:
    is_english = language() == SOURCE_LANGUAGE  # in which programs read the headings and periods
    rows = [
        [
            str(schedule.effective_from),
            *(amount(bill.by_service.get(service, 0)) for service in services),
            amount(bill.cents),
            "" if change is None else amount(change),
            "" if percent is None else digits(percent, 1, 1),
            bill.period if is_english else _(PERIODS[bill.period].name),
            schedule.source,
        ]
        for schedule, bill, change, percent in entries
    ]
    header = ["effective_from", *services, "total", "change", "change_percent", "period", "source"]
    if not is_english:
        names = (_(SERVICES[service]) for service in services)
        header = [_("Rates from"), *names, _("Total"), _("Change"), _("Change %"), _("Period"), _("Source")]
    return download(f"{visit.utility.slug}-history.csv", csv_text([header, *rows]))


def _summary(entries: list[HistoryBill]) -> dict[str, Any]:
    first, last = entries[0], entries[-1]
    if first is last or first.bill.period != last.bill.period:
        return {}
    percent = signed_percent(percent_change(first.bill.cents, last.bill.cents))
    return {"first": first, "last": last, "percent": percent}


def history(visit: Visit) -> HttpResponse:
    result = visit.price()
    entries, unpriced = ([], []) if visit.unclear else price_history(visit.utility, visit.filled, visit.today)
    if not entries:
        return visit.render(form=build_form(visit, [result]))
    services = charts.legend([entry.bill.by_service for entry in entries])
    if visit.given.get("format") == "csv":
        return _csv(visit, entries, [service for service, _name in services])
    columns = [
        ("effective_from", TextColumn(_("Rates from"), long_date)),
        *((service, FigureColumn(name)) for service, name in services if len(services) > 1),
        ("total", FigureColumn(_("Total"), css="figure strong")),
        ("change", FigureColumn(_("Change"), signed_dollars)),
        ("percent", FigureColumn(_("Change %"), signed_percent)),
    ]
    rows, bars = [], []
    latest = entries[0]
    for entry in entries:
        day = entry.schedule.effective_from
        row = {
            "effective_from": day,
            "total": entry.bill.cents,
            "note": _note(visit, entry),
            "change": entry.change,
            "percent": entry.percent,
            **entry.bill.by_service,
        }
        rows.append(row)
        is_upcoming = day > visit.today
        bars.append(charts.Bar(month_and_year(day), long_date(day), entry.bill.by_service, is_upcoming))
        if not is_upcoming:
            latest = entry
    table = sortable(visit, _("This account's bill under each set of rates"), columns, rows, "effective_from")
    return visit.render(
        form=build_form(visit, [result]),
        table=table,
        chart=charts.columns(bars),
        summary=_summary(entries),
        bill=statement(visit.utility, result.bill or latest.bill, visit.today),
        has_upcoming=bars[-1].is_faint,
        unpriced=[(schedule.effective_from, problems[0].message) for schedule, problems in unpriced],
        csv_link=visit.address_with(format="csv"),
    )
