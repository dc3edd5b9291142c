"""A bill as the words and figures that a page prints."""

from datetime import date, timedelta
from typing import NamedTuple

from django.utils.translation import ngettext

from tariffs.engine.bill import Bill, Group, Line, Remark
from tariffs.engine.calendar import Calendar
from tariffs.engine.numbers import amount, divide, dollars, to_cents
from tariffs.engine.tariff import BILL, NOTICE_CODES, Schedule
from tariffs.engine.units import PERIODS
from tariffs.engine.utility import Utility
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date, short_date

from .charts import Segment, stacked


class LineText(NamedTuple):
    label: str
    arithmetic: str
    amount: str
    explanation: str
    citation: str


class GroupText(NamedTuple):
    service: str
    name: str
    subtotal: str
    lines: tuple[LineText, ...]


class Notes(NamedTuple):
    """What a bill leaves out or assumes, and where its rates come from."""

    remarks: tuple[tuple[str, str], ...]
    schedules: tuple[Schedule, ...]
    occasion: str


class Statement(NamedTuple):
    occasion: str
    total: str
    amount: str
    period: str
    each: str
    monthly: str
    dated: str
    prominent: tuple[tuple[str, str], ...]
    segments: tuple[Segment, ...]
    groups: tuple[GroupText, ...]
    notes: Notes
    with_extras: str  # the total with the left-out items whose cost is known; blank if there are none
    extras: str


def dated(utility: Utility, schedule: Schedule, today: date) -> str:
    """Which rates these are, and how old."""
    began, following = schedule.effective_from, utility.following(schedule)
    values = {"day": long_date(began)}
    if began > today:
        return _("Upcoming rates, which start on %(day)s.") % values
    if following and following.effective_from <= today:
        return _("Rates of %(day)s, replaced on %(next)s.") % (
            values | {"next": long_date(following.effective_from)}
        )
    years, months = divmod(Calendar.on(today, schedule).months_in_force, 12)
    if years:
        values["age"] = ngettext("%d year old", "%d years old", years) % years
    else:
        values["age"] = ngettext("%d month old", "%d months old", months) % months if months else _("new")
    if following:
        return _("Rates of %(day)s (%(age)s). New ones start on %(next)s.") % (
            values | {"next": long_date(following.effective_from)}
        )
    return _("Rates of %(day)s (%(age)s), the latest that we have.") % values


def headed(remark: Remark) -> tuple[str, str]:
    return _(NOTICE_CODES[remark.code]), remark.text


def _line_text(line: Line) -> LineText:
    label = line.label
    if line.spans_schedule:
        label += " " + _("(rates of %s)") % long_date(line.schedule.effective_from)
    elif line.share and line.first_day:
        last_day = line.first_day + timedelta(line.share.days - 1)
        label += f" ({short_date(line.first_day)} – {short_date(last_day)})"
    return LineText(label, line.arithmetic, dollars(line.cents), line.explanation, line.citation)


def _group_text(group: Group) -> GroupText:
    # A charge of nothing is noise, but usage that cost nothing is worth seeing.
    lines = [
        line for line in group.lines if line.cents or (line.charge.measure and not line.share)
    ] or group.lines
    texts = tuple([_line_text(line) for line in lines])
    return GroupText(group.service, group.name, dollars(group.cents), texts)


def statement(utility: Utility, bill: Bill, today: date) -> Statement:
    groups, monthly, period = bill.groups, bill.monthly_cents, PERIODS[bill.period]
    each = _(period.each) if bill.occasion == BILL else ""
    if is_odd := (months := period.months_in(bill.days)) != period.months:
        each = ngettext("for %d day", "for %d days", bill.days) % bill.days
        monthly = to_cents(divide(bill.cents, 100 * months))
    sentences = [dated(utility, schedule, today) for schedule in bill.schedules]
    if (ageing := bill.remarked("latest-on-file")) and not any(remark.prominent for remark in ageing):
        sentences.append(_("Newer rates may exist."))
    return Statement(
        bill.occasion,
        dollars(bill.cents),
        amount(bill.cents),
        bill.period,
        each,
        _("about %s a month") % dollars(monthly)
        if monthly is not None and (is_odd or bill.period != "month")
        else "",
        " ".join(sentences),
        tuple([headed(one) for one in bill.remarks if one.prominent and one not in bill.extras]),
        tuple(stacked({group.service: group.cents for group in groups})) if len(groups) > 1 else (),
        tuple([_group_text(group) for group in groups]),
        Notes(tuple(map(headed, bill.remarks)), tuple(bill.schedules), bill.occasion),
        dollars(bill.cents_with_extras) if bill.extras else "",
        " ".join([remark.text for remark in bill.extras]),
    )
