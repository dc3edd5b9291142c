"""One side of a comparison: the rates of one day, applied to many accounts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import BILL_MONTH, Question
from tariffs.engine.tariff import BILL, DATES, RateBook, Schedule
from tariffs.engine.utility import Utility
from tariffs.engine.words import long_date
from tariffs.formats.accounts.headings import Headings


@dataclass(frozen=True)
class Rates:
    utility: Utility
    day: date
    name: str = ""  # for headings, such as "Year 2"

    @cached_property
    def schedule(self) -> Schedule:
        schedule = self.utility.in_force(self.day)
        if schedule is None:
            message = _("There are no rates for %s.") % long_date(self.day)
            if self.utility.schedules:
                earliest = long_date(self.utility.schedules[0].effective_from)
                message += " " + _("The earliest that we have start on %s.") % earliest
            raise Unreadable(message)
        return schedule

    @cached_property
    def _names_read(self) -> set[str]:
        book = self.schedule.book
        return book.reach(*(rule for rule in book.rules if rule.occasion in (BILL, "")))

    @cached_property
    def questions(self) -> dict[str, Question]:
        """Those that can bear on a bill. The rest are for one-time charges."""
        return {key: each for key, each in self.schedule.book.question.items() if key in self._names_read}

    @cached_property
    def is_seasonal(self) -> bool:
        """Whether a bill's own dates bear on it."""
        return "month" in self._names_read or any(
            question.default == BILL_MONTH or question.follows_calendar
            for question in self.questions.values()
        )

    @cached_property
    def posted(self) -> dict[str, str]:
        return {rate.question: rate.value for rate in self.utility.posted_on(self.day)}

    @property
    def label(self) -> str:
        return self.name or long_date(self.day)

    def portable(self) -> "Rates":
        """The same rates with no tie to the database, so that they can be sent to another process."""
        utility = self.utility
        schedules = []
        for schedule in utility.schedules:
            # Only the dates of the other schedules matter: they tell whether this one is the latest.
            book = schedule.book if schedule is self.schedule else RateBook()
            schedules.append(replace(schedule, load=partial(_already_loaded, book)))
        return replace(self, utility=Utility(utility.slug, utility.name, tuple(schedules), utility.posted))


def _already_loaded(book: RateBook) -> RateBook:
    """Stands in for a lambda, which could not be sent to another process."""
    return book


def headings_for(sides: Sequence[Rates]) -> Headings:
    """The answers that an accounts file can give to these rates."""
    questions: dict[str, Question] = {}
    for side in sides:
        questions |= side.questions
    if any(side.is_seasonal for side in sides):
        return Headings(questions, ("unit", *DATES))
    return Headings(questions, ("unit",))
