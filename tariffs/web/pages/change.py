"""Why did my bill change? It is compared with the bill before, unless the resident names another."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.http import HttpResponse

from tariffs.analysis.bill_change import Causes, LineChange, causes, has_jumped, line_changes, summed
from tariffs.analysis.usual_home import usual_days
from tariffs.analysis.what_ifs import exactly, period_days
from tariffs.engine.errors import Problem, Unreadable
from tariffs.engine.estimate import Estimate
from tariffs.engine.numbers import signed_dollars
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_date, read_volume, split_unit
from tariffs.engine.tariff import SERVICES
from tariffs.engine.units import PERIODS, UNITS
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date, short_date
from tariffs.web.fields import Field
from tariffs.web.form import Form, build_form
from tariffs.web.questions import date_field
from tariffs.web.statement import dated, statement
from tariffs.web.tables import FigureColumn, PageTable, TextColumn
from tariffs.web.visit import Visit

# An answer's name, and the box that holds it for the earlier bill.
EARLIER_BOXES = {
    "date": "before_date",
    "end": "before_date",
    "start": "before_start",
    "usage": "before_usage",
}


def _months_before(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, min(day.day, 28))


def _earlier_dates(visit: Visit, after: Estimate) -> dict[str, str]:
    """The bill before ends where this one begins, and has the usual length unless its start is given."""
    given_end = visit.option("before_date", read_date)
    given_start = visit.option("before_start", read_date)
    earliest = visit.utility.schedules[0].effective_from
    usual_length = timedelta(usual_days(after.schedule))

    end = given_end or after.when.start
    if given_start:
        return {"date": "", "start": str(given_start), "end": str(end or given_start + usual_length)}
    if end and after.when.days and end - usual_length >= earliest:
        return {"date": "", "start": str(end - usual_length), "end": str(end)}

    # The later bill has only a date, or the earlier one would begin before any rates that we have.
    a_period_before = _months_before(after.when.day, PERIODS[after.schedule.period].months)
    day = given_end or max(earliest, a_period_before)
    return {"date": str(day), "start": "", "end": ""}


def _in_earlier_boxes(before: Estimate) -> Estimate:
    """The earlier bill, with its problems pointing at its own boxes and not at the later bill's."""
    problems = [Problem(EARLIER_BOXES.get(field, field), message) for field, message in before.problems]
    return replace(before, problems=problems)


def _usage_unit(visit: Visit) -> str:
    """A unit typed with the later usage is the one meant for the earlier usage too."""
    try:
        return split_unit(visit.filled.get("usage", ""))[1] or visit.unit
    except Unreadable:
        return visit.unit


def _volumes(results: Iterable[Estimate]) -> dict[str, Question]:
    """By the name of its box: each amount that may have been different on the earlier bill."""
    volumes = {}
    for result in results:
        for question in result.schedule.book.questions:
            if question.key in result.asked and question.kind == "volume":
                name = "before_usage" if question.key == "usage" else f"{question.key}.before"
                volumes[name] = question
    return volumes


def _earlier_amounts(visit: Visit, volumes: dict[str, Question], unit: str) -> dict[str, str]:
    """What the resident typed in those boxes, as answers to their questions."""
    answers = {}
    for name, question in volumes.items():
        volume = visit.option(name, lambda text: read_volume(text, unit, unit))
        if volume is not None:
            answers[question.key] = exactly(volume, unit)
    return answers


def _fields(
    visit: Visit, earlier: dict[str, str], unit: str, volumes: dict[str, Question]
) -> Iterator[Field]:
    for name, question in volumes.items():
        label = _("Water used on the earlier bill")
        if question.key != "usage":
            label = _("On the earlier bill: %s") % question.label
        same = _("Leave it empty if it was the same.")
        yield Field(
            name, label, visit.given.get(name, ""), same, is_number=True, suffix=_(UNITS[unit].plural)
        )
    for name, label, assumed in (
        ("before_start", _("Earlier bill's first reading date"), earlier["start"]),
        ("before_date", _("Date of the earlier bill"), earlier["end"] or earlier["date"]),
    ):
        if assumed or visit.given.get(name):
            shown = short_date(date.fromisoformat(assumed)) if assumed else ""
            yield date_field(visit, name, label)._replace(placeholder=shown)


def _figures(found: Causes, before: Estimate, after: Estimate) -> list[tuple[str, int, str]]:
    days = {"before": period_days(before), "after": period_days(after)}
    note = _("New rates, on the earlier usage.")
    if after.require().remarked("latest-on-file"):
        note = _("Only the rates that we have. Newer ones may have added more.")
    figures = [(_("From rates"), found.rates, note)]
    if "usage" in after.numbers:
        note = _("The change in water used each day.")
        if has_jumped(found.between, after.require()):
            note += " " + _("One charge also moved to another tier, whose price applies to all the usage.")
        figures.insert(0, (_("From usage"), found.usage, note))
    if found.account:
        figures.append(
            (_("From other amounts"), found.account, _("Such as a winter average or a second meter."))
        )
    if found.period:
        title = _("From a longer period") if days["after"] > days["before"] else _("From a shorter period")
        figures.append((title, found.period, _("%(after)d days, against %(before)d.") % days))
    if found.season:
        note = _("Prices that go by the date, such as a season or a drought surcharge. Not a rise in rates.")
        figures.append((_("From the time of year"), found.season, note))
    return sorted(figures, key=lambda figure: -abs(figure[1]))


def _table(lines: list[LineChange]) -> PageTable:
    def row(line: LineChange, label: str, note: str = "") -> dict[str, Any]:
        return {
            "label": label,
            "note": note,
            "before": line.before,
            "after": line.after,
            "change": line.change,
        }

    columns = [
        ("label", TextColumn(_("Charge"))),
        ("before", FigureColumn(_("Earlier"))),
        ("after", FigureColumn(_("Later"))),
        ("change", FigureColumn(_("Change"), signed_dollars)),
    ]
    rows = [row(line, line.label, _(SERVICES[line.service])) for line in lines]
    total = row(summed(lines), _("Total")) | {"css": "sum"}
    return PageTable(_("The two bills, line by line"), columns, [*rows, total])


def _side(visit: Visit, title: str, result: Estimate) -> tuple[str, str]:
    when = result.when
    days = long_date(when.day)
    if when.start and when.end:
        days = f"{long_date(when.start)} – {long_date(when.end)}"
    return f"{title}, {days}", dated(visit.utility, result.schedule, visit.today)


def _form(visit: Visit, before: Estimate, after: Estimate, own: Iterable[Field]) -> Form:
    # A mistake in the later bill's answers repeats in the earlier one. Saying it once is enough.
    results = [after] if after.problems else [after, before]
    form = build_form(visit, results, own=own)
    later = _("Water used on the later bill")
    first = tuple(field._replace(label=later) if field.name == "usage" else field for field in form.first)
    return form._replace(first=first)


def change(visit: Visit) -> HttpResponse:
    after = visit.price()
    unit = _usage_unit(visit)

    # The earlier bill is the same account on earlier dates. Its rates may ask for other amounts of water.
    dates = _earlier_dates(visit, after)
    redated = dates | visit.undated | {"unit": after.unit}
    volumes = _volumes([after, visit.price(**redated)])
    amounts = _earlier_amounts(visit, volumes, unit)
    earlier_answers = redated | amounts
    before = _in_earlier_boxes(visit.price(**earlier_answers))

    found = None
    if before.bill and after.bill:
        if before.when.day > after.when.day:
            message = _("This is after the later bill's date. Swap the two.")
            visit.problems.append(Problem("before_date", message))
        else:
            other_amounts = {key: text for key, text in amounts.items() if key != "usage"}
            found = causes(visit.what_if(before, **earlier_answers), visit.what_if(after), other_amounts)
            if found is None:
                message = _("The later rates have no price for this usage.")
                visit.problems.append(Problem("before_usage", message))

    form = _form(visit, before, after, _fields(visit, dates, unit, volumes))
    if form.problems or not (after.bill and before.bill and found):
        return visit.render(form=form)

    lines = line_changes(before.bill, found.between, after.bill)
    return visit.render(
        form=form,
        bill=statement(visit.utility, after.bill, visit.today),
        total=summed(lines),
        figures=_figures(found, before, after),
        table=_table(lines),
        is_same=not any(line.change for line in lines),
        needs_usage="usage" in after.numbers and "usage" not in amounts,
        sides=[_side(visit, _("Earlier"), before), _side(visit, _("Later"), after)],
        period_changed=before.bill.period != after.bill.period,
    )
