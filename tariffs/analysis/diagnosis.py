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


def _saved(dearer: WhatIf, cheaper: WhatIf) -> int:
    """Outdoor meters are a cause of their own."""
    signed = ((1, dearer), (-1, cheaper))
    return sum(
        sign * line.cents
        for sign, each in signed
        for line in each.bill.lines
        if line.charge.service not in OUTDOOR_SERVICES
    )


def _outdoors(bill: Bill) -> Iterator[Cause]:
    for service, cents in bill.by_service.items():
        if service in OUTDOOR_SERVICES:
            values = {"service": _(SERVICES[service]), "part": dollars(cents), "total": dollars(bill.cents)}
            verdict = _("%(service)s is %(part)s of this %(total)s bill, so start there.") % values
            yield Cause(
                "outdoors", cents, _(SERVICES[service]), _("It has its own meter and prices."), verdict
            )


def _metered_lines(bill: Bill) -> list[Line]:
    indoors = [line for line in bill.lines if line.charge.service not in OUTDOOR_SERVICES]
    return [line for line in indoors if line.charge.measure and line.scale and line.price > 0]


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
    """Extra days and extra daily usage at a usual home's prices, and what upper tiers added to both."""
    schedule, days = what_if.result.schedule, period_days(what_if.result)
    kept = min(days, usual_days(schedule))
    ordinary = (days > kept and what_if.over(kept, what_if.usage * divide(kept, days))) or what_if
    lean = usual and what_if.over(kept, usual_usage(schedule, people) * divide(kept, usual_days(schedule)))
    premium, ordinary_premium = (
        _tier_premium(each.bill, lean.bill if lean else None) for each in (what_if, ordinary)
    )
    causes.append(_longer_period(_saved(what_if, ordinary) - premium + ordinary_premium, days, kept))
    detail = _("Past a limit, each gallon costs more. This is what the higher prices added.")
    verdict = _("This bill is high mainly because some of the water fell in a higher price tier.")
    if usual and lean and usual.times > divide(11, 10):
        verdict = comparison(usual, people)
        values = {"yours": grouped(usual.gallons_a_day, 0), "usual": grouped(usual.usual_gallons_a_day, 0)}
        daily = _("%(yours)s gallons a day, against a usual %(usual)s.") % values
        causes.append(
            Cause("usage", _saved(ordinary, lean) - ordinary_premium, _("More water"), daily, verdict)
        )
        ordinary = lean
    causes.append(Cause("tier", premium, _("A higher price tier"), detail, verdict))
    return ordinary


def _calendar(what_if: WhatIf, causes: list[Cause]) -> WhatIf:
    """Each season or posted choice, against its cheapest alternative."""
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
    unchanged = replace(
        what_if.utility, schedules=what_if.utility.schedules[: what_if.utility.schedules.index(schedule)]
    )
    if (before := replace(what_if, utility=unchanged).but({})) is None:
        return
    day = long_date(schedule.effective_from)
    detail = _("What the rates of %s added to the rest of the bill.") % day
    verdict = _("The main reason is the new rates of %s.") % day
    yield Cause("rates", _saved(what_if, before), _("New rates"), detail, verdict)


def diagnose(what_if: WhatIf, people: Number | None = None) -> Diagnosis:
    usual, causes = against_usual(what_if.result, people), list(_outdoors(what_if.bill))
    rest = _water(_calendar(what_if, causes), causes, usual, people)
    causes += _new_rates(rest)
    causes = sorted((each for each in causes if each.cents >= LEAST_CAUSE), key=lambda each: -each.cents)
    is_low = usual and what_if.usage < usual_usage(what_if.result.schedule, people)  # for all its days
    is_clear = causes and causes[0].cents * 100 >= what_if.cents * LEAST_VERDICT
    if is_clear and not (is_low and causes[0].kind == "period"):
        return Diagnosis(causes[0].verdict, causes, usual)
    verdict = comparison(usual, people) if usual else _("Nothing in this bill stands out.")
    return Diagnosis(verdict, causes, usual)
