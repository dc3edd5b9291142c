"""A posting outlives the rates that it was made under, so every change of rates is checked against it."""

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import magnitude, percent_change
from tariffs.engine.reading import read_number
from tariffs.engine.tariff import Schedule
from tariffs.engine.utility import PostedRate, Utility
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date

from .findings import Finding
from .warnings.calendar import posted_too_long
from .warnings.figures import LARGE_CHANGE

LARGE_RATE = 3  # dollars; pass-through rates run to cents


def schedules_during(rates: Utility, posting: PostedRate) -> list[Schedule]:
    during = []
    for schedule in rates.schedules:
        following = rates.following(schedule)
        has_ended = following is not None and following.effective_from <= posting.first_day
        if schedule.effective_from <= posting.last_day and not has_ended:
            during.append(schedule)
    return during


def posting_in_words(rates: Utility, posting: PostedRate) -> str:
    """Such as "Drought stage: Stage 2", or "Purchased water: $0.50 per 1,000 gallons"."""
    for schedule in [*schedules_during(rates, posting), *rates.schedules][::-1]:
        question = schedule.book.question.get(posting.question)
        if question is None:
            continue
        if not question.is_choice:
            return f"{question.label}: ${posting.value} {question.measure}".strip()
        if choice := question.find(posting.value):
            return f"{question.label}: {question.short(choice)}"
    return f"{posting.question.replace('_', ' ').capitalize()}: {posting.value}"


def posting_with_days(rates: Utility, posting: PostedRate) -> str:
    days = f"{long_date(posting.first_day)} – {long_date(posting.last_day)}"
    return f"{posting_in_words(rates, posting)}, {days}"


def refusal_of(posting: PostedRate, schedule: Schedule) -> str:
    """Why these rates would refuse every bill that the posting covers. Blank if they would not."""
    question = schedule.book.question.get(posting.question)
    try:
        if question and question.is_choice:
            question.read_choice(posting.value)
        elif question:
            question.read_number(posting.value, schedule.unit, schedule.unit)
    except Unreadable as error:
        return str(error)
    return ""


def _refusing(rates: Utility, posting: PostedRate) -> list[Schedule]:
    return [schedule for schedule in schedules_during(rates, posting) if refusal_of(posting, schedule)]


def _is_charged_on_its_last_day(rates: Utility, posting: PostedRate) -> bool:
    schedule = rates.in_force(posting.last_day)
    return schedule is not None and posting.question in schedule.book.question


def posting_errors(before: Utility, after: Utility) -> list[Finding]:
    """For the postings under which bills would be refused after a change, and are not now."""
    found = []
    for posting in after.posted:
        refusing = _refusing(after, posting)
        if not refusing or _refusing(before, posting):
            continue
        message = _(
            "“%(posting)s” is posted, and the rates of %(day)s would have no price for it. "
            "Residents would get no bill for those days. End or withdraw the posting first."
        )
        values = {"posting": posting_with_days(before, posting), "day": long_date(refusing[0].effective_from)}
        found.append(Finding(_("Posted adjustments"), message % values, code="posting-stranded"))
    return found


def posting_warnings(before: Utility, after: Utility) -> list[Finding]:
    """For the postings that a change would cut short. That is right where new rates take one in."""
    found = []
    for posting in after.posted:
        if _is_charged_on_its_last_day(before, posting) and not _is_charged_on_its_last_day(after, posting):
            message = _(
                "“%s” is posted, but the rates that would be in force have no such adjustment. "
                "Bills would leave it out."
            )
            named = posting_with_days(before, posting)
            found.append(Finding(_("Posted adjustments"), message % named, code="posting-cut-short"))
    return found


def long_posting_warnings(rates: Utility, posting: PostedRate) -> list[Finding]:
    named = posting._replace(question=posting_in_words(rates, posting))
    return [Finding(_("Dates"), text, code="posting-unlikely") for text in posted_too_long(named)]


def new_posting_warnings(rates: Utility, posting: PostedRate) -> list[Finding]:
    found = long_posting_warnings(rates, posting)
    if rates.nearest(posting.last_day).book.question[posting.question].is_choice:
        return found
    rate = read_number(posting.value)
    if rate > LARGE_RATE:
        message = _("This is a very large adjustment. Is the decimal point in the right place?")
        found.append(Finding(_("Rate"), message, code="posting-unlikely"))
    earlier = [other for other in rates.posted if other.question == posting.question]
    if earlier:
        last = max(earlier, key=lambda other: other.first_day)
        if magnitude(percent_change(read_number(last.value), rate) or 0) > LARGE_CHANGE:
            message = _("The last rate posted was $%s, which is far from this one.")
            found.append(Finding(_("Rate"), message % last.value, code="posting-unlikely"))
    return found
