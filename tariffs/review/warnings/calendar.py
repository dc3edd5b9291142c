"""Seasons, averages and days that are typed backwards, or that the reading dates cannot answer."""

import re
from collections.abc import Iterator
from datetime import date, timedelta

from tariffs.analysis.schedule_words import season_days
from tariffs.engine.questions import BILL_MONTH, Question
from tariffs.engine.tariff import BILL, Schedule
from tariffs.engine.utility import PostedRate
from tariffs.engine.words import MONTHS, listed, long_date, quoted
from tariffs.engine.words import gettext as _
from tariffs.review.findings import Finding
from tariffs.review.places import place_of
from tariffs.review.typical_bills import MULTIPLES, usual_case

MIDWINTER, MIDSUMMER = date(2001, 1, 15), date(2001, 7, 15)
LONGEST_POSTING = timedelta(days=366)
_COLD = re.compile(r"winter|(off|non)[\W_]?(peak|summer)", re.I)
_WARM = re.compile(r"summer|peak|non[\W_]?winter", re.I)
_DAYS = re.compile(
    r"((number|no\.?|#) of )?((bill|billed|billing|service) )?days"
    r"( (billed|between .*|(on|in|of) (the |this |your )?(bill|billing|period|service|cycle)\b.*))?",
    re.I,
)


def _time_of_year(name: str) -> date | None:
    """The one that a season's name speaks of. The earlier word counts: "off-peak" is not "peak"."""
    found = [
        (match.start(), day)
        for words, day in ((_COLD, MIDWINTER), (_WARM, MIDSUMMER))
        if (match := words.search(name))
    ]
    return min(found)[1] if found else None


def _water_cents(schedule: Schedule, question: Question, value: str) -> list[int]:
    """Only water's: sewer is rightly cheaper in summer, under a winter cap."""
    cases = (usual_case(schedule, times) for times in MULTIPLES)
    bills = (
        case._replace(answers=case.answers | {question.key: value}).under(schedule).bill for case in cases
    )
    return [bill.by_service.get("water", 0) if bill else 0 for bill in bills]


def _backward_seasons(question: Question, schedule: Schedule) -> Iterator[str]:
    winter, summer = question.season_on(MIDWINTER), question.season_on(MIDSUMMER)
    if winter == summer:
        return

    def named(value: str) -> dict[str, str]:
        return {"season": quoted(question.labels[value]), "days": season_days(question, value)}

    if _time_of_year(question.labels[winter]) == MIDSUMMER:
        message = _(
            "%(season)s runs from %(days)s, so it covers January and not July. Are the first days swapped?"
        )
        yield message % named(winter)
    elif _time_of_year(question.labels[summer]) == MIDWINTER:
        message = _(
            "%(season)s runs from %(days)s, so it covers July and not January. Are the first days swapped?"
        )
        yield message % named(summer)
    else:
        both = zip(*(_water_cents(schedule, question, value) for value in (winter, summer)), strict=True)
        if {cold > warm for cold, warm in both if cold and warm and cold != warm} == {True}:
            message = _(
                "Water costs more in %(season)s, which covers January, than it does in July. "
                "Are the first days, or the prices, swapped?"
            )
            yield message % named(winter)


def _is_a_season(question: Question) -> bool:
    if question.kind != "choice" or question.posted or question.default == BILL_MONTH:
        return False
    is_called_one = re.search(r"\bseason$", question.label, re.I) or question.key.endswith("season")
    times = set(map(_time_of_year, question.labels.values()))
    return times >= {MIDWINTER, MIDSUMMER} or bool(is_called_one and not question.find("yes"))


def _is_the_days(question: Question) -> bool:
    names = (question.label, question.key.replace("_", " "))
    return question.kind == "number" and not question.posted and any(map(_DAYS.fullmatch, names))


def _is_backward_average(question: Question) -> bool:
    """A summer's average, or a whole year's, can be meant."""
    is_winter = _time_of_year(question.label) == MIDWINTER
    return MIDSUMMER.month in question.months and (is_winter or 6 < len(question.months) < 12)


def _doubts(question: Question, schedule: Schedule) -> Iterator[str]:
    if question.seasons:
        yield from _backward_seasons(question, schedule)
    elif _is_a_season(question):
        message = _(
            "Its seasons have no first days, so a bill is priced as %s all year unless the resident "
            "changes it. Give each one the day that it starts (starts)."
        )
        yield message % quoted(question.labels.get(question.default) or next(iter(question.labels.values())))
    elif _is_the_days(question):
        yield _(
            "This is a plain number, so reading dates do not change it. "
            "Make its kind “The days between the two meter readings” (kind: days)."
        )
    elif _is_backward_average(question):
        message = _(
            "It averages %(count)d months, summer among them: %(months)s. Are the first and last swapped?"
        )
        months = listed(_(MONTHS[month - 1]) for month in question.months)
        yield message % {"count": len(question.months), "months": months}


def calendar_findings(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    billed = book.reach(*(charge for charge in book.charges if charge.occasion == BILL))
    for question in book.questions:
        if question.key in billed:
            yield from (Finding(place_of(question, book), text) for text in _doubts(question, schedule))


def posting_doubts(rate: PostedRate) -> Iterator[str]:
    if rate.last_day - rate.first_day > LONGEST_POSTING:
        message = _("%(question)s is posted from %(first)s to %(last)s. These dates span more than a year.")
        days = {"first": long_date(rate.first_day), "last": long_date(rate.last_day)}
        yield message % {"question": quoted(rate.question), **days}
