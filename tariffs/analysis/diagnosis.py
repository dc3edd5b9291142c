"""Why one bill is high.

The causes are taken off one after another, and each one's amount is the difference between two real bills,
so no dollar is counted twice.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from tariffs.engine.bill import Bill, Line
from tariffs.engine.numbers import Number, digits, divide, dollars, grouped, to_cents
from tariffs.engine.tariff import SERVICES
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date

from .usual_home import Usual, against_usual, usual_days, usual_usage
from .what_ifs import WhatIf, period_days

OUTDOOR_SERVICES = ("irrigation", "reclaimed")
NEW_FOR = timedelta(366)  # how long rates count as new
LEAST_CAUSE = 50  # cents
LEAST_VERDICT = 4  # percent of the bill


class Cause(NamedTuple):
    kind: str
    cents: int
    title: str
    detail: str
    verdict: str  # the one sentence, if this is the largest


class Diagnosis(NamedTuple):
    verdict: str
    causes: list[Cause]  # largest first
    usual: Usual | None


def _indoor_lines(bill: Bill) -> list[Line]:
    """Outdoor meters are a cause of their own, so the other causes leave them out."""
    return [line for line in bill.lines if line.charge.service not in OUTDOOR_SERVICES]


def _saved(dearer: WhatIf, cheaper: WhatIf) -> int:
    dearer_cents = sum(line.cents for line in _indoor_lines(dearer.bill))
    cheaper_cents = sum(line.cents for line in _indoor_lines(cheaper.bill))
    return dearer_cents - cheaper_cents


def _outdoors(bill: Bill) -> Iterator[Cause]:
    for service, cents in bill.by_service.items():
        if service in OUTDOOR_SERVICES:
            values = {"service": _(SERVICES[service]), "part": dollars(cents), "total": dollars(bill.cents)}
            verdict = _("%(service)s is %(part)s of this %(total)s bill, so start there.") % values
            yield Cause(
                "outdoors", cents, _(SERVICES[service]), _("It has its own meter and prices."), verdict
            )


def _metered_lines(bill: Bill) -> list[Line]:
    return [line for line in _indoor_lines(bill) if line.charge.measure and line.scale and line.price > 0]


def _tiers_beside(line: Line, lines: list[Line]) -> list[Line]:
    """The same charge's lines for any of the same days, lowest tier first."""
    found = [other for other in lines if other.charge.key == line.charge.key and other.overlaps(line)]
    return sorted(found, key=lambda other: other.tier)


def _tier_premium(bill: Bill, usual: Bill | None) -> int:
    """What the water in upper tiers cost beyond the price of a usual home's last gallon, or of the first."""
    lines = _metered_lines(bill)
    usual_lines = _metered_lines(usual) if usual else []
    premium = 0
    for line in lines:
        usual_tiers = _tiers_beside(line, usual_lines)
        base = usual_tiers[-1] if usual_tiers else _tiers_beside(line, lines)[0]
        if line.tier > base.tier:
            premium += max(0, to_cents(line.owed, 1 - divide(base.price, line.price)))
    return premium


def comparison(usual: Usual, people: Number | None) -> str:
    """How this usage compares, as a sentence."""
    home = _("a usual home of that size") if people else _("a usual home")
    values = {"home": home, "times": digits(usual.times, 1), "percent": round(usual.times * 100 - 100)}
    if usual.times >= divide(7, 4):
        return _("You used about %(times)s times as much water as %(home)s.") % values
    if usual.times > divide(11, 10):
        return _("You used about %(percent)d%% more water than %(home)s.") % values
    if usual.times >= divide(9, 10):
        return _("You used about as much water as %(home)s.") % values
    return _("You used less water than %(home)s.") % values


def _longer_period(cents: int, days: int, usual: int) -> Cause:
    values = {"days": days, "usual": usual, "extra": days - usual}
    detail = _("%(days)d days is %(extra)d more than the usual %(usual)d.") % values
    verdict = _("This bill is high mainly because it covers %(days)d days, not the usual %(usual)d.") % values
    return Cause("period", cents, _("A longer period"), detail, verdict)


def _water(what_if: WhatIf, causes: list[Cause], usual: Usual | None, people: Number | None) -> WhatIf:
    """Adds three causes: extra days and extra daily usage at a usual home's prices, and higher tiers.

    Returns the bill without the extra days and usage.
    """
    schedule = what_if.result.schedule
    days = period_days(what_if.result)
    kept_days = min(days, usual_days(schedule))

    shortened = what_if
    if days > kept_days:
        shortened = what_if.over(kept_days, what_if.usage * divide(kept_days, days)) or what_if
    usual_home = None
    if usual:
        share_of_period = divide(kept_days, usual_days(schedule))
        usual_home = what_if.over(kept_days, usual_usage(schedule, people) * share_of_period)

    # What higher tiers added is a cause of its own, so it comes off the other two.
    usual_bill = usual_home.bill if usual_home else None
    premium = _tier_premium(what_if.bill, usual_bill)
    shortened_premium = _tier_premium(shortened.bill, usual_bill)
    period_cents = _saved(what_if, shortened) - (premium - shortened_premium)
    causes.append(_longer_period(period_cents, days, kept_days))

    rest = shortened
    verdict = _("This bill is high mainly because some of the water fell in a higher price tier.")
    if usual and usual_home and usual.times > divide(11, 10):
        rest = usual_home
        verdict = comparison(usual, people)  # it is the verdict on the tiers too, since it explains them
        values = {"yours": grouped(usual.gallons_a_day, 0), "usual": grouped(usual.usual_gallons_a_day, 0)}
        daily = _("%(yours)s gallons a day, against a usual %(usual)s.") % values
        usage_cents = _saved(shortened, usual_home) - shortened_premium
        causes.append(Cause("usage", usage_cents, _("More water"), daily, verdict))

    detail = _("Past a limit, each gallon costs more. This is what the higher prices added.")
    causes.append(Cause("tier", premium, _("A higher price tier"), detail, verdict))
    return rest


def _calendar(what_if: WhatIf, causes: list[Cause]) -> WhatIf:
    """Adds a cause for each season or posted choice. Returns the bill at the cheapest of each."""
    for question in what_if.result.schedule.book.choice_questions:
        if question.key in what_if.result.asked and (question.seasons or question.posted):
            others = filter(None, (what_if.but({question.key: value}) for value in question.labels))
            cheapest = min([what_if, *others], key=lambda each: each.cents)
            detail = _("The same water costs less at other times. This is not a rise in rates.")
            verdict = _("This bill is high mainly because of prices that go by the date: “%(question)s”.")
            verdict %= {"question": question.label}
            causes.append(Cause("season", _saved(what_if, cheapest), question.label, detail, verdict))
            what_if = cheapest
    return what_if


def _new_rates(what_if: WhatIf) -> Iterator[Cause]:
    schedule = what_if.result.schedule
    earlier = what_if.utility.in_force(schedule.effective_from - timedelta(1))
    is_new = what_if.result.when.day - schedule.effective_from < NEW_FOR
    if not (earlier and is_new and (earlier.period, earlier.unit) == (schedule.period, schedule.unit)):
        return
    schedules = what_if.utility.schedules
    without_new_rates = replace(what_if.utility, schedules=schedules[: schedules.index(schedule)])
    before = replace(what_if, utility=without_new_rates).but({})
    if before is None:
        return
    day = long_date(schedule.effective_from)
    detail = _("What the rates of %s added to the rest of the bill.") % day
    verdict = _("The main reason is the new rates of %s.") % day
    yield Cause("rates", _saved(what_if, before), _("New rates"), detail, verdict)


def diagnose(what_if: WhatIf, people: Number | None = None) -> Diagnosis:
    usual = against_usual(what_if.result, people)
    causes = list(_outdoors(what_if.bill))
    rest = _calendar(what_if, causes)
    rest = _water(rest, causes, usual, people)
    causes += _new_rates(rest)
    causes = [cause for cause in causes if cause.cents >= LEAST_CAUSE]
    causes.sort(key=lambda cause: -cause.cents)

    if causes:
        largest = causes[0]
        stands_out = largest.cents * 100 >= what_if.cents * LEAST_VERDICT
        # A bill with less water in all its days than a usual one is not high because of those days.
        is_low = usual and what_if.usage < usual_usage(what_if.result.schedule, people)
        if stands_out and not (is_low and largest.kind == "period"):
            return Diagnosis(largest.verdict, causes, usual)
    if usual:
        return Diagnosis(comparison(usual, people), causes, usual)
    return Diagnosis(_("Nothing in this bill stands out."), causes, usual)
