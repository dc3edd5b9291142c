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
from tariffs.review.typical_bills import MULTIPLES, Case, usual_case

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
    """The one that a season's name speaks of."""
    cold, warm = _COLD.search(name), _WARM.search(name)
    if cold and warm:
        # The earlier word counts: "off-peak" is not "peak".
        return MIDWINTER if cold.start() <= warm.start() else MIDSUMMER
    if cold:
        return MIDWINTER
    return MIDSUMMER if warm else None


def _is_dearer_in_winter(schedule: Schedule, question: Question, winter: str, summer: str) -> bool:
    """At some usage, and cheaper at none. Sewer is left out: a winter cap makes it cheap in summer."""

    def water_cents(case: Case, season: str) -> int:
        bill = case.answering({question.key: season}).under(schedule).bill
        return bill.by_service.get("water", 0) if bill else 0

    is_dearer = False
    for times in MULTIPLES:
        case = usual_case(schedule, times)
        in_winter, in_summer = water_cents(case, winter), water_cents(case, summer)
        if not in_winter or not in_summer:
            continue
        if in_winter < in_summer:
            return False
        if in_winter > in_summer:
            is_dearer = True
    return is_dearer


def _swapped_seasons(question: Question, schedule: Schedule) -> str:
    """What to say if they look swapped; otherwise blank."""
    winter, summer = question.season_on(MIDWINTER), question.season_on(MIDSUMMER)
    if winter == summer:
        return ""
    if _time_of_year(question.labels[winter]) == MIDSUMMER:
        season = winter
        message = _(
            "%(season)s runs from %(days)s, so it covers January and not July. Are the first days swapped?"
        )
    elif _time_of_year(question.labels[summer]) == MIDWINTER:
        season = summer
        message = _(
            "%(season)s runs from %(days)s, so it covers July and not January. Are the first days swapped?"
        )
    elif _is_dearer_in_winter(schedule, question, winter, summer):
        season = winter
        message = _(
            "Water costs more in %(season)s, which covers January, than it does in July. "
            "Are the first days, or the prices, swapped?"
        )
    else:
        return ""
    return message % {"season": quoted(question.labels[season]), "days": season_days(question, season)}


def _sounds_like_a_season(question: Question) -> bool:
    if question.kind != "choice" or question.posted or question.default == BILL_MONTH:
        return False
    times_of_year = {_time_of_year(label) for label in question.labels.values()}
    if MIDWINTER in times_of_year and MIDSUMMER in times_of_year:
        return True
    if question.find("yes"):  # "Are you away for a season?"
        return False
    return question.key.endswith("season") or re.search(r"\bseason$", question.label, re.I) is not None


def _sounds_like_the_days(question: Question) -> bool:
    if question.kind != "number" or question.posted:
        return False
    return any(_DAYS.fullmatch(name) for name in (question.label, question.key.replace("_", " ")))


def _is_swapped_average(question: Question) -> bool:
    """A summer's average, or a whole year's, can be meant."""
    if MIDSUMMER.month not in question.months:
        return False
    return _time_of_year(question.label) == MIDWINTER or 6 < len(question.months) < 12


def _question_warnings(question: Question, schedule: Schedule) -> Iterator[Finding]:
    place = place_of(question, schedule.book)
    if question.seasons:
        if message := _swapped_seasons(question, schedule):
            yield Finding(place, message, code="seasons-swapped")
    elif _sounds_like_a_season(question):
        message = _(
            "Its seasons have no first days, so a bill is priced as %s all year unless the resident "
            "changes it. Give each one the day that it starts."
        )
        season = question.labels.get(question.default) or next(iter(question.labels.values()))
        yield Finding(place, message % quoted(season), code="season-dates-missing")
    elif _sounds_like_the_days(question):
        message = _(
            "This is a plain number, so reading dates do not change it. "
            "Make its kind “The days between the two meter readings”."
        )
        yield Finding(place, message, code="days-not-dated")
    elif _is_swapped_average(question):
        message = _(
            "It averages %(count)d months, summer among them: %(months)s. Are the first and last swapped?"
        )
        months = listed(_(MONTHS[month - 1]) for month in question.months)
        message %= {"count": len(question.months), "months": months}
        yield Finding(place, message, code="average-swapped")


def calendar_warnings(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    billed = book.reach(*(charge for charge in book.charges if charge.occasion == BILL))
    for question in book.questions:
        if question.key in billed:
            yield from _question_warnings(question, schedule)


def posted_too_long(rate: PostedRate) -> Iterator[str]:
    if rate.last_day - rate.first_day > LONGEST_POSTING:
        message = _("%(question)s is posted from %(first)s to %(last)s. These dates span more than a year.")
        days = {"first": long_date(rate.first_day), "last": long_date(rate.last_day)}
        yield message % {"question": quoted(rate.question), **days}
