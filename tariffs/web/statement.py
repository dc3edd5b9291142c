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


def _age(schedule: Schedule, today: date) -> str:
    years, months = divmod(Calendar.on(today, schedule).months_in_force, 12)
    if years:
        return ngettext("%d year old", "%d years old", years) % years
    if months:
        return ngettext("%d month old", "%d months old", months) % months
    return _("new")


def dated(utility: Utility, schedule: Schedule, today: date) -> str:
    """Which rates these are, and how old."""
    values = {"day": long_date(schedule.effective_from)}
    if schedule.effective_from > today:
        return _("Upcoming rates, which start on %(day)s.") % values
    values["age"] = _age(schedule, today)
    following = utility.following(schedule)
    if following is None:
        return _("Rates of %(day)s (%(age)s), the latest that we have.") % values
    values["next"] = long_date(following.effective_from)
    if following.effective_from <= today:
        return _("Rates of %(day)s, replaced on %(next)s.") % values
    return _("Rates of %(day)s (%(age)s). New ones start on %(next)s.") % values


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
    lines = [line for line in group.lines if line.cents or (line.charge.measure and not line.share)]
    if not lines:
        lines = group.lines
    texts = tuple([_line_text(line) for line in lines])
    return GroupText(group.service, group.name, dollars(group.cents), texts)


def _how_often(bill: Bill) -> tuple[str, str]:
    """What stands beside the total, such as "a quarter" and "about $40.00 a month". Either may be blank."""
    period = PERIODS[bill.period]
    months = period.months_in(bill.days)
    if months != period.months:  # it is not of the usual length
        each = ngettext("for %d day", "for %d days", bill.days) % bill.days
        return each, _("about %s a month") % dollars(to_cents(divide(bill.cents, 100 * months)))
    each = _(period.each) if bill.occasion == BILL else ""
    if bill.period == "month" or bill.monthly_cents is None:
        return each, ""
    return each, _("about %s a month") % dollars(bill.monthly_cents)


def _which_rates(utility: Utility, bill: Bill, today: date) -> str:
    sentences = [dated(utility, schedule, today) for schedule in bill.schedules]
    # A prominent remark about old rates stands by the total already.
    about_age = bill.remarked("latest-on-file")
    if about_age and not any(remark.prominent for remark in about_age):
        sentences.append(_("Newer rates may exist."))
    return " ".join(sentences)


def statement(utility: Utility, bill: Bill, today: date) -> Statement:
    each, monthly = _how_often(bill)
    groups = bill.groups
    segments = []
    if len(groups) > 1:
        segments = stacked({group.service: group.cents for group in groups})
    prominent = [headed(remark) for remark in bill.remarks if remark.prominent and remark not in bill.extras]
    return Statement(
        occasion=bill.occasion,
        total=dollars(bill.cents),
        amount=amount(bill.cents),
        period=bill.period,
        each=each,
        monthly=monthly,
        dated=_which_rates(utility, bill, today),
        prominent=tuple(prominent),
        segments=tuple(segments),
        groups=tuple([_group_text(group) for group in groups]),
        notes=Notes(tuple(map(headed, bill.remarks)), tuple(bill.schedules), bill.occasion),
        with_extras=dollars(bill.cents_with_extras) if bill.extras else "",
        extras=" ".join([remark.text for remark in bill.extras]),
    )
