"""Bills from a resident's own usage file. The file lives in memory for one request."""

from contextlib import nullcontext
from datetime import timedelta
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from tariffs import catalog
from tariffs.analysis.usage_bills import PeriodBill, UsageBills, usage_bills
from tariffs.engine.errors import Problem, Refusal, Unreadable
from tariffs.engine.numbers import digits
from tariffs.engine.tariff import BILL, DATES
from tariffs.engine.units import volume_text
from tariffs.engine.words import long_date, month_and_year
from tariffs.formats.usage import MEGABYTES, UsageFile, in_its_turn, option_names, read_usage
from tariffs.web import charts, usage_corrections
from tariffs.web.fields import Field
from tariffs.web.form import Fold, build_form
from tariffs.web.statement import Notes, headed
from tariffs.web.tables import FigureColumn, PageTable, TextColumn
from tariffs.web.visit import Visit

_IN_THE_TABLE = ("time_column", "value_column")  # corrected over the file's first rows


def _dates(period: PeriodBill) -> str:
    return f"{long_date(period.start)} – {long_date(period.end - timedelta(1))}"


def _note(visit: Visit, period: PeriodBill) -> str:
    questions = visit.schedule.book.question
    days = {"covered": period.covered_days, "days": (period.end - period.start).days}
    notes = [
        _("Part period: the file covers %(covered)d of %(days)d days.") % days if period.partial else "",
        _("Shared out from readings on either side.") if period.estimated else "",
        *(
            _("%(label)s: %(volume)s.")
            % {"label": questions[key].label, "volume": volume_text(volume, period.unit)}
            for key, volume in period.averages.items()
            if key in questions
        ),
        *(problem.message for problem in period.problems),
    ]
    return " ".join(filter(None, notes))


def _row(visit: Visit, period: PeriodBill) -> dict[str, Any]:
    averages = {key: f"{digits(volume)} {period.unit}" for key, volume in period.averages.items()}
    usage = f"{digits(period.usage)} {period.unit}"
    link = visit.link(
        "estimate",
        date="",
        start=str(period.start),
        end=str(period.end),
        usage=usage,
        **averages | visit.undated,
    )
    return {
        "dates": _dates(period),
        "note": _note(visit, period),
        "link": period.bill and link,
        "usage": volume_text(period.usage, period.unit),
        "total": period.bill and period.bill.cents,
    }


def _results(visit: Visit, priced: UsageBills) -> dict[str, Any]:
    periods = priced.periods
    bills = [period.bill for period in periods if period.bill]
    remarks = dict.fromkeys(remark for bill in bills for remark in bill.remarks)
    schedules = dict.fromkeys(schedule for bill in bills for schedule in bill.schedules)
    columns = [
        ("dates", TextColumn(_("Period"))),
        ("usage", FigureColumn(_("Water used"), str)),
        ("total", FigureColumn(_("Bill"))),
    ]
    bars = []
    for period in periods:
        cents = period.bill.by_service if period.bill else {}
        bars.append(charts.Bar(month_and_year(period.start), _dates(period), cents, period.partial))
    return {
        "table": PageTable(_("A bill for each period"), columns, [_row(visit, period) for period in periods]),
        "chart": charts.columns(bars) if bills else None,
        "total": sum(bill.cents for bill in bills),
        "span": ngettext("for %d bill", "for %d bills", len(bills)) % len(bills),
        "has_parts": any(period.partial for period in periods),
        "leak": priced.leak,
        "prominent": [headed(remark) for remark in remarks if remark.prominent],
        "remarks": Notes(tuple(map(headed, remarks)), tuple(schedules)[-1:], BILL),
    }


def _read(visit: Visit) -> tuple[UsageFile | None, str]:
    """The file, and the record of its reading that the form sends back."""
    upload = visit.request.FILES.get("file")
    if upload is None or upload.file is None:
        if visit.request.method == "POST" and not visit.is_update:
            visit.problems.append(Problem("file", _("Choose a file.")))
        return None, ""
    names, mark = option_names(visit.utility), usage_corrections.mark_of(upload.file)
    sent = {key: visit.given[name] for key, name in names.items() if visit.given.get(name)}
    options = usage_corrections.corrections(sent, visit.request.POST.get(usage_corrections.FIELD, ""), mark)
    try:
        read = read_usage(upload.file, options, catalog.time_zone(visit.utility))
    except Unreadable as error:
        visit.problems.append(Problem("file", str(error)))
        return None, ""
    visit.problems += [problem._replace(field=names[problem.field]) for problem in read.problems]
    return read, usage_corrections.record(mark, read.settings, options)


def _reading_fold(visit: Visit, read: UsageFile) -> Fold:
    names = option_names(visit.utility)
    fields = (
        Field(names[each.key], each.label, each.value, options=tuple(each.choices))
        for each in read.settings
        if each.key not in _IN_THE_TABLE
    )
    return Fold("reading", _("How your file is read"), tuple(fields), False)


def _how_read(visit: Visit, read: UsageFile) -> dict[str, Any]:
    names = option_names(visit.utility)
    decided = [
        (names[each.key], each.label, dict(each.choices)[each.value])
        for each in read.settings
        if each.value in dict(each.choices) and each.key not in _IN_THE_TABLE
    ]
    return {"decided": decided, "notes": read.notes, "first_rows": read.first_rows}


def usage(visit: Visit) -> HttpResponse:
    upload = visit.request.FILES.get("file")
    with in_its_turn(upload.file) if upload and upload.file else nullcontext():
        return _page(visit)


def _page(visit: Visit) -> HttpResponse:
    start_day = visit.option("start_day", str) or ""
    account = visit.price(usage="0", date="", start="", end="")
    read, record = _read(visit)
    context = _how_read(visit, read) | {"record": (usage_corrections.FIELD, record)} if read else {}
    if read and not read.problems:
        answers = {
            key: text for key, text in visit.filled.items() if key not in ("usage", *DATES, *visit.undated)
        }
        try:
            priced = usage_bills(
                visit.utility, answers | {"start_day": start_day}, read.intervals, visit.today
            )
            context |= _results(visit, priced) | {"notes": [*read.notes, *priced.notes]}
        except Refusal as refusal:
            visit.problems += refusal.problems
    help_text = _("Optional. A day of the month, or the date of any reading on your bill.")
    form = build_form(
        visit,
        [account],
        own=[Field("start_day", _("Bills start on"), start_day, help_text)],
        folds=[_reading_fold(visit, read)] if read else [],
        dates=(),
        without=("usage",),
    )
    file_error = next((problem.message for problem in form.problems if problem.field == "file"), "")
    return visit.render(form=form, megabytes=MEGABYTES, has_file=bool(read), file_error=file_error, **context)
