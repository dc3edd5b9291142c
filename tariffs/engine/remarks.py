"""What a bill says about its own dates."""

from collections.abc import Iterator, Sequence

from .answers import Answers
from .bill import Bill, Remark
from .calendar import When
from .numbers import grouped
from .parts import DAY, Part, changes
from .questions import Question
from .run import Run
from .tariff import BILL, BY_DAYS, NOTICE_CODES, Schedule
from .units import PERIODS
from .utility import PostedRate, Utility
from .words import gettext as _
from .words import long_date

NOTICE_RANK = {code: rank for rank, code in enumerate(NOTICE_CODES)}


def _posted(rate: PostedRate, question: Question, days: int, when: When) -> Remark:
    answer = question.short(question.find(rate.value) or rate.value) if question.is_choice else rate.value
    values = {"label": question.label, "answer": answer, "source": rate.source, "days": days, "of": when.days}
    if days < when.days:
        text = _(
            "“%(label)s” was posted as %(answer)s for only part of this period (%(source)s), "
            "so it counts for %(days)d of the %(of)d days."
        )
        return Remark("assumption", text % values)
    return Remark("hint", _("“%(label)s” is %(answer)s, as posted for this date (%(source)s).") % values)


def _days(run: Run, key: str, is_given: bool, when: When) -> Iterator[Remark]:
    values = {"days": grouped(run.numbers[key]), "apart": when.days}
    if not is_given and not when.days:
        text = _("This is for %(days)s days. Add your two meter-reading dates to match your bill.")
        yield Remark("assumption", text % values, prominent=True)
    elif not when.days:
        yield Remark("assumption", _("This is for the %(days)s days that you entered.") % values)
    elif run.numbers[key] != when.days:
        text = _("This is for the %(days)s days that you entered, though the dates are %(apart)d days apart.")
        yield Remark("assumption", text % values, prominent=True)


def _season(question: Question, seasons: set[str], when: When) -> Iterator[Remark]:
    if len(seasons) > 1:
        text = _("“%s” changed during this period. Each part is charged for its share of the days.")
        yield Remark("assumption", text % question.label)
    elif not when.days:
        text = _(
            "This takes the whole bill to be in the season of %(day)s: %(season)s. "
            "Add your two meter-reading dates to match your bill."
        )
        values = {"day": long_date(when.day), "season": question.short(*seasons)}
        yield Remark("assumption", text % values, prominent=True)


def calendar_remarks(priced: Sequence[tuple[Part, Run]], given: Answers, when: When) -> Iterator[Remark]:
    """What the calendar answered, or what was assumed without it, wherever that bore on the bill."""
    posted: dict[PostedRate, tuple[Question, int]] = {}
    seasons: dict[str, tuple[Question, set[str]]] = {}
    for part, run in priced:
        yield from _missing_averages(run)
        for rate in part.posted:
            if run.has_read(rate.question) and not given.get(rate.question):
                days = posted[rate][1] if rate in posted else 0
                posted[rate] = run.book.question[rate.question], days + part.days
        for question in run.book.calendar_questions:
            key = question.key
            if not run.has_read(key):
                continue
            if not question.seasons:
                yield from _days(run, key, bool(given.get(key)), when)
            elif not given.get(key):
                _question, found = seasons.setdefault(key, (question, set()))
                found.add(run.chosen[key])
    for rate, (question, days) in posted.items():
        yield _posted(rate, question, days, when)
    for question in run.book.defaulted_questions:
        if run.has_read(question.key) and not any(each.typed.get(question.key) for _part, each in priced):
            text = _("Nothing is posted for “%(label)s” on this date, so we take it to be %(answer)s.")
            yield Remark(
                "assumption", text % {"label": question.label, "answer": question.short(question.default)}
            )
    for question, found in seasons.values():
        yield from _season(question, found, when)


def _missing_averages(run: Run) -> Iterator[Remark]:
    """An average that the rates looked for and did without, unless a notice of their own speaks of it."""
    for question in run.book.average_questions:
        key = question.key
        if key in run.asked and key not in run.numbers and not run.typed.get(key):
            text = _("This is priced without “%s”. Add it, since it could change the bill.")
            yield Remark("assumption", text % question.label, prominent=True)


def date_remarks(utility: Utility, bill: Bill, when: When, run: Run) -> Iterator[Remark]:
    """What a bill says about the rates that its dates chose, and about its length."""
    schedule = bill.schedules[-1]
    last_day = when.end - DAY if when.end else when.day
    if utility.is_overdue(schedule, last_day):
        yield _old_rates(utility, schedule, run)
    if len(bill.schedules) > 1:
        yield from _changed_rates(bill.schedules)

    if not (when.start and when.end and bill.occasion == BILL):
        return
    if schedule.crossing != BY_DAYS and changes(utility, when.start, when.end + DAY):
        text = _("The whole bill goes by the rates of %s, the day that the meter was read.")
        yield Remark("hint", text % long_date(when.day))
    yield from _odd_length(schedule, when.days, run)


def _old_rates(utility: Utility, schedule: Schedule, run: Run) -> Remark:
    text = _("These rates, of %s, are the latest that we have for this date.")
    sentences = [text % long_date(schedule.effective_from)]
    # A notice in the rates themselves may know more about newer ones.
    if not any(remark.code == "latest-on-file" for remark in run.remarks):
        sentences.append(_("Newer rates may exist."))
    if utility.rates_url:
        sentences.append(_("See %s") % utility.rates_url)
    return Remark("latest-on-file", " ".join(sentences))


def _changed_rates(schedules: Sequence[Schedule]) -> Iterator[Remark]:
    text = _("The rates changed during this period. Each set of rates is charged for its share of the days.")
    yield Remark("assumption", text)
    if len({schedule.period for schedule in schedules}) > 1:
        text = _("How often bills are sent also changed during this period, so this is only a rough figure.")
        yield Remark("assumption", text, prominent=True)


def _odd_length(schedule: Schedule, days: int, run: Run) -> Iterator[Remark]:
    """For a period that is more than a quarter longer or shorter than the usual one."""
    usual = PERIODS[schedule.period].whole_days
    if abs(days - usual) * 4 <= usual:
        return
    for question in run.book.calendar_questions:
        if not question.seasons and run.has_read(question.key):
            return  # these rates count the days, so they fit a bill of any length
    text = _(
        "This period is %(days)d days long, but these rates are for a bill of about %(usual)d days. "
        "Check the dates. We have not changed the fixed charges or tiers to fit."
    )
    yield Remark("hint", text % {"days": days, "usual": usual}, prominent=True)
