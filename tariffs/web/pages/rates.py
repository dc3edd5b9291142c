"""The resident's own rates, or with `format=tables` everyone's."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import get_language
from markupsafe import Markup

from tariffs.analysis.own_rates import Ladders, OwnRates
from tariffs.analysis.schedule_words import posted_answer, schedule_rules
from tariffs.engine.accounts import Account
from tariffs.engine.bill import PLACEHOLDER, fill
from tariffs.engine.calendar import When
from tariffs.engine.numbers import grouped
from tariffs.engine.tariff import NOTICE_CODES, REFUSAL, Charge, Notice, Schedule
from tariffs.engine.units import PERIODS
from tariffs.engine.utility import Utility
from tariffs.engine.words import gettext as _
from tariffs.web.form import build_form
from tariffs.web.rate_tables import sections
from tariffs.web.statement import dated
from tariffs.web.visit import Visit, query_string

TABLES = "tables"


def _caveats(schedule: Schedule, rules: Iterable[Charge | Notice]) -> list[tuple[str, str]]:
    found = []
    for rule in rules:
        if isinstance(rule, Charge):
            found.append(("assumption", rule.assumption))
        # A notice that repeats an answer makes sense only on a bill.
        elif not schedule.book.question.keys() & PLACEHOLDER.findall(rule.text):
            found.append((rule.code, rule.text))
    return [
        (_(NOTICE_CODES[code]), fill(text, schedule, {}))
        for code, text in dict.fromkeys(found)
        if text and code not in (REFUSAL, "hint")
    ]


def _small_print(
    utility: Utility, schedule: Schedule, keys: Collection[str], rules: Iterable[Charge | Notice]
) -> dict[str, Any]:
    """`keys` are the questions that bear on the reader."""
    last_day = utility.last_day(schedule)
    posted = []
    for rate in utility.posted:
        question = schedule.book.question.get(rate.question)
        ends_before = rate.last_day < schedule.effective_from
        begins_after = last_day is not None and rate.first_day > last_day
        if question and question.key in keys and not (ends_before or begins_after):
            posted.append((question.label, posted_answer(question, rate), rate))
    return {
        "schedule": schedule,
        "rules": list(schedule_rules(schedule, keys)),
        "caveats": _caveats(schedule, rules),
        "posted": posted,
    }


# Rates are the same for many visitors and slow to put into words, so their HTML is kept.
# `language` is the active one. It is passed to key the caches.


@lru_cache(maxsize=32)
def _all_tables(utility: Utility, schedule: Schedule, language: str) -> Markup:
    context = _small_print(utility, schedule, schedule.book.question, schedule.book.rules)
    context["sections"] = list(sections(schedule))
    return Markup(render_to_string("components/rate_tables.html", context))


_own_rates = lru_cache(maxsize=256)(OwnRates)


@lru_cache(maxsize=256)
def _own_list(utility: Utility, account: Account, ladders: Ladders, is_today: bool, language: str) -> Markup:
    own = _own_rates(account)
    context = _small_print(utility, own.schedule, own.reach, [*own.notices, *own.charges])
    context |= {"services": own.services(ladders), "is_today": is_today}
    return Markup(render_to_string("components/own_rates.html", context))


def rates(visit: Visit) -> HttpResponse:
    result = visit.price()
    utility, schedule = visit.utility, result.schedule
    shows_all = visit.given.get("format") == TABLES
    own = _own_rates(result.account)
    # An answer that changes nothing here is not asked for, and a mistake in it must not hide the rates.
    needless = schedule.book.question.keys() if shows_all else own.needless
    problems = [problem for problem in result.problems if problem.field not in needless]
    days = None
    if shows_all:
        visit.options["format"] = TABLES
        listing = _all_tables(utility, schedule, get_language())
    elif problems:
        listing = Markup()
    else:
        is_today = result.when == When(visit.today) and not own.changing & visit.kept.keys()
        listing = _own_list(utility, result.account, own.ladders(result.run), is_today, get_language())
        days = own.days(result.run)
    undated = {key: text for key, text in visit.carried.items() if key not in ("date", "start", "end")}
    return visit.render(
        form=build_form(visit, [replace(result, problems=problems)], without=tuple(needless)),
        shows_all=shows_all,
        listing=listing,
        other_view=visit.link("rates") if shows_all else visit.link("rates", format=TABLES),
        days=grouped(days) if days else "",
        first_days=[each.effective_from for each in reversed(utility.schedules)],
        shown_day=schedule.effective_from,
        day_link=visit.path() + query_string(undated | visit.options | {"date": ""}),
        dated=dated(utility, schedule, visit.today),
        has_changed=bool(result.bill and result.bill.schedules[1:]),
        is_overdue=utility.is_overdue(schedule, result.when.day),
        period=_(PERIODS[schedule.period].name),
    )
