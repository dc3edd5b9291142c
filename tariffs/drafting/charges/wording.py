"""Every question and label that the product writes into a utility's rates. Residents read these."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from tariffs.engine.questions import DAYS, Choice, Question, choice_named
from tariffs.engine.tariff import SERVICES, RateBook
from tariffs.engine.words import MONTHS, gettext_noop
from tariffs.engine.words import gettext as _

from .recipes import PEOPLE, Water, recipe_of

YearlyDay = tuple[int, int]
DWELLINGS, DROUGHT, NO_STAGE = "units", "drought", "none"
_PHRASES = {
    "base": gettext_noop("Base charge"),
    "base by size": gettext_noop("Base charge, {meter} meter"),
    "usage": gettext_noop("Usage"),
    "drought": gettext_noop("Drought surcharge"),
    "tax": gettext_noop("Tax"),
    "about base": gettext_noop("A fixed charge for being connected."),
    "about other": gettext_noop("A fixed charge on every bill."),
    "about tax": gettext_noop("A tax on the charges above."),
    "area": gettext_noop("Paved and roofed area, in square feet"),
    "class": gettext_noop("Type of account"),
    "summer": gettext_noop("Summer"),
    "winter": gettext_noop("Winter"),
    "day": gettext_noop("day"),
    "days": gettext_noop("days"),
    "dwelling": gettext_noop("dwelling"),
    "dwellings": gettext_noop("dwellings"),
    "unit": gettext_noop("unit"),
    "units": gettext_noop("units"),
    "none": gettext_noop("None"),
}
_STAGES_NAMED = 6


def phrase(name: str) -> str:
    return _(_PHRASES[name])


def day_name(day: YearlyDay) -> str:
    """As it is stored, in any language."""
    return f"{MONTHS[day[0] - 1]} {day[1]}"


def days_later(day: YearlyDay, days: int) -> YearlyDay:
    later = date(2001, *day) + timedelta(days)
    return later.month, later.day


def part_of_year(first: YearlyDay, after: YearlyDay) -> str:
    """From one day until another, which is left out."""
    ends = {}
    for name, (month, day) in (("first", first), ("last", days_later(after, -1))):
        ends[name] = _("%(month)s %(day)d") % {"month": _(MONTHS[month - 1]), "day": day}
    return _("%(first)s to %(last)s") % ends


def about_usage(service: str, share: str) -> str:
    words = _("The water you used.") if service == "water" else _("Carrying away and treating wastewater.")
    if share:
        words += " " + _("It is charged on %(share)s%% of the water used.") % {"share": share}
    return words


def stage_name(number: int) -> str:
    return _("Stage %d") % number


def usage_question(example: str = "") -> Question:
    return Question("usage", _("Water used"), "volume", example=example, primary=True)


def services_question() -> Question:
    choices = (
        Choice("both", _("Water and sewer")),
        Choice("water", _("Water only")),
        Choice("sewer", _("Sewer only")),
    )
    return Question("service", _("Services"), default="both", choices=choices)


def days_question() -> Question:
    return Question("days", _("Days on the bill"), DAYS)


def dwellings_question() -> Question:
    words = _("The homes or apartments that this meter serves.")
    return Question(DWELLINGS, _("Dwelling units"), "number", words, default="1", minimum="1", step="1")


def people_question() -> Question:
    return Question(PEOPLE, _("People in the home"), "number", minimum="1", step="1", primary=True)


def size_question(sizes: Sequence[str]) -> Question:
    return Question("meter", _("Meter size"), "size", primary=True, choices=tuple(map(Choice, sizes)))


def yes_no_question(key: str, label: str) -> Question:
    return Question(key, label, default="no", choices=(Choice("no", _("No")), Choice("yes", _("Yes"))))


def stage_question() -> Question:
    """With no stages yet."""
    choices = (Choice(NO_STAGE, _("Not in force")),)
    return Question(DROUGHT, _("Drought stage"), default=NO_STAGE, posted=True, choices=choices)


def season_question(key: str, label: str, seasons: dict[YearlyDay, str]) -> Question:
    choices = (replace(choice_named(name), starts=day_name(day)) for day, name in seasons.items())
    return Question(key, label, choices=tuple(choices))


def season_label(service: str) -> str:
    return _("%(service)s season") % {"service": _(SERVICES[service])}


def _first_and_last(months: Sequence[int]) -> dict[str, str]:
    return {"first": _(MONTHS[months[0] - 1]), "last": _(MONTHS[months[-1] - 1])}


def average_label(months: Sequence[int] = ()) -> str:
    """The months tell a second average from the first."""
    if months:
        return _("Winter average, %(first)s to %(last)s") % _first_and_last(months)
    return _("Winter average")


def average_help(months: Sequence[int], *, is_optional: bool) -> str:
    words = _("Your average use on a bill from %(first)s to %(last)s.") % _first_and_last(months)
    if is_optional:
        words += " " + _("If you leave it empty, all the water used is billed.")
    return words


def possible_texts(book: RateBook) -> list[str]:
    """All that the product may have written into this book. The order is the same in every language."""
    texts = [phrase(name) for name in _PHRASES]
    texts += [stage_name(number) for number in range(1, _STAGES_NAMED + 1)]
    texts += [season_label(service) for service in SERVICES]
    texts.append(average_label())
    for question in (
        usage_question(),
        services_question(),
        days_question(),
        dwellings_question(),
        people_question(),
        size_question(()),
        yes_no_question("", ""),
        stage_question(),
    ):
        texts += [question.label, question.help, *question.labels.values()]

    for question in book.questions:
        if question.months:
            texts.append(average_label(question.months))
            texts.append(average_help(question.months, is_optional=False))
            texts.append(average_help(question.months, is_optional=True))
        if len(question.seasons) == 2:
            first, second = question.seasons
            texts += [part_of_year(first, second), part_of_year(second, first)]
    for charge in book.charges:
        recipe = recipe_of(charge)
        if recipe and isinstance(recipe.quantity, Water):
            texts.append(about_usage(charge.service, recipe.quantity.share))
    return texts
