"""Help with the answers: usage from two meter readings or from the size of the household."""

import re
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from tariffs.analysis.usual_home import GALLONS_A_PERSON, usual_days
from tariffs.engine.errors import Problem, Unreadable
from tariffs.engine.numbers import Number, digits, grouped
from tariffs.engine.reading import read_measure, read_number, split_unit
from tariffs.engine.tariff import DATES
from tariffs.engine.units import UNITS, Measure, convert, volume_text
from tariffs.web.fields import Field, with_errors
from tariffs.web.form import build_form
from tariffs.web.questions import PEOPLE, date_field, household_field, read_people
from tariffs.web.statement import statement
from tariffs.web.unlikely_usage import usage_remark
from tariffs.web.visit import Visit


def _rollover_point(typed: str) -> int:
    """Where the dial returns to zero. Leading zeros count, since they show how many wheels it has."""
    return int(10 ** len(re.sub(r"\D", "", typed.partition(".")[0])))


def _from_readings(visit: Visit, fields: list[Field]) -> Number | None:
    def read_dial(text: str) -> Number:
        number, unit = split_unit(text)
        if unit not in (None, visit.unit):
            raise Unreadable(_("Type the number alone, and choose its unit from the list."))
        return read_number(number)

    first, second = visit.option("first_reading", read_dial), visit.option("second_reading", read_dial)
    if first is None or second is None:
        return None
    if second >= first:
        return second - first
    top = _rollover_point(split_unit(visit.given["first_reading"])[0])
    answer = visit.option("rollover", str.lower) or ""
    options = (("", _("Choose one")), ("yes", _("Yes, it rolled over")), ("no", _("No")))
    label = _("Did the meter pass %s and start again from zero?") % grouped(top - 1)
    fields.insert(2, Field("rollover", label, answer, options=options))
    if answer == "yes" and top > first:
        return top - first + second
    if answer:
        field = "second_reading"
        message = _(
            "Check the two readings and their order. If the meter was replaced, add up each meter's usage."
        )
    else:
        field = "rollover"
        message = _("The latest reading is lower than the previous one. Say whether the meter rolled over.")
    visit.problems.append(Problem(field, message))
    return None


def _offer(visit: Visit, answers: dict[str, str]) -> dict[str, Any]:
    result = visit.price(**answers)
    visit.problems += [problem for problem in result.problems if problem.field in (*DATES, "unit")]
    return {
        "usage": volume_text(read_number(answers["usage"]), visit.unit),
        "bill": result.bill and statement(visit.utility, result.bill, visit.today),
        "usage_remark": usage_remark(visit, result),
        "link": visit.link("estimate", **answers),
    }


def _reading_fields(visit: Visit, count: Measure | None) -> list[Field]:
    def number(name: str, label: str) -> Field:
        return Field(name, label, visit.given.get(name, ""), is_number=True)

    first = number("first_reading", _("Previous reading"))
    second = number("second_reading", _("Latest reading"))
    if count:  # the utility says what its meters count in, so there is no unit to choose
        first = first._replace(suffix=f"× {count.name}")
        second = second._replace(suffix=f"× {count.name}")
    else:
        first = first._replace(unit=visit.unit)
        second = second._replace(suffix=_(UNITS[visit.unit].plural))
    return [first, second, date_field(visit, "start"), date_field(visit, "end")]


def measure(visit: Visit) -> HttpResponse:
    count = read_measure(visit.schedule.reading_unit)
    readings, household = _reading_fields(visit, count), [household_field(visit)]
    counted, people = _from_readings(visit, readings), visit.option("household_size", read_people)
    days = visit.when.days or usual_days(visit.schedule)
    metered, guessed = dict[str, str](), dict[str, str]()
    if counted is not None:
        metered["usage"] = digits(counted * (count.size(visit.unit) if count else 1))
    if people:
        guessed["usage"] = digits(convert(people * GALLONS_A_PERSON * days, "gal", visit.unit), 1)
        guessed |= {key: digits(people) for key in PEOPLE if visit.utility.knows(key)}
    # A guess takes the place of a usage that the resident typed only if they ask for it.
    has_typed_usage = visit.answers.get("usage", "") not in ("", visit.examples.get("usage"))
    if metered:
        visit.onward = metered
    elif not has_typed_usage:
        visit.onward = guessed
    offers = {"metered": metered and _offer(visit, metered), "guessed": guessed and _offer(visit, guessed)}
    form = build_form(visit, own=readings + household, dates=(), has_picker=False)
    return visit.render(
        **offers,
        form=form,
        readings=with_errors(readings, form.problems),
        household=with_errors(household, form.problems),
        count=count,
        days=days,
        gallons=GALLONS_A_PERSON,
        meter=visit.schedule.book.question.get("meter"),
    )
