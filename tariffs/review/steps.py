"""Several years of rates, checked together: each step against the one before it."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import reduce

from tariffs.analysis.real_bills import placed
from tariffs.engine.tariff import Schedule
from tariffs.engine.utility import Utility
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date

from .errors.schedule import errors, is_priceable
from .findings import Finding, as_one
from .real_bills import real_bill_errors, real_bill_warnings
from .warnings.schedule import warnings

MOST_STEPS = 12
FAR_AHEAD = timedelta(days=3 * 366)


def as_adopted(utility: Utility, steps: Sequence[Schedule]) -> Utility:
    return reduce(placed, steps, utility)


def preceding(utility: Utility, steps: Sequence[Schedule]) -> list[Schedule | None]:
    """For each step, the rates that it would follow."""
    adopted = as_adopted(utility, steps)
    return [adopted.in_force(step.effective_from - timedelta(1)) for step in steps]


def _of_step(number: int, finding: Finding) -> Finding:
    place = _("Step %(number)d, %(place)s") % {"number": number, "place": finding.place}
    return finding._replace(place=place, step=number)


def clashes(utility: Utility, steps: Sequence[Schedule]) -> list[Finding]:
    message = _("Step %(number)d clashes with the published rates that start on %(day)s.")
    return [
        Finding(_("Dates"), message % {"number": number, "day": long_date(other.effective_from)})
        for number, step in enumerate(steps, 1)
        for other in utility.schedules
        if step.effective_from <= other.effective_from <= (step.effective_to or step.effective_from)
    ]


def step_errors(utility: Utility, steps: Sequence[Schedule]) -> list[Finding]:
    """`utility` holds the published rates."""
    if not 0 < len(steps) <= MOST_STEPS:
        return [Finding(_("Steps"), _("There must be from 1 to %d steps.") % MOST_STEPS)]
    if not utility.schedules:
        return [Finding(_("Steps"), _("Publish the current rates first. The steps are compared with them."))]
    found = []
    for number, step in enumerate(steps, 1):
        if number > 1 and step.effective_from <= steps[number - 2].effective_from:
            found.append(Finding(_("Dates"), _("Step %d must start after the step before it.") % number))
        if step.effective_to and step.effective_to < step.effective_from:
            found.append(Finding(_("Dates"), _("Step %d would end before it starts.") % number))
        found += [_of_step(number, error) for error in errors(step)]
    if found:  # bills that differ would only repeat them
        return found
    adopted = as_adopted(utility, steps)
    return [
        _of_step(number, error)
        for number, step in enumerate(steps, 1)
        for error in real_bill_errors(adopted, step)
    ]


def _date_doubts(utility: Utility, steps: Sequence[Schedule], today: date) -> Iterator[str]:
    first = steps[0].effective_from
    if first < today:
        yield _("The first step starts on %s, which has passed.") % long_date(first)
    if first > today + FAR_AHEAD:
        yield _("The first step starts more than three years from now.")
    for other in utility.schedules:
        if other.effective_from >= first:
            yield _("Rates that start on %s are published already.") % long_date(other.effective_from)


def step_warnings(
    utility: Utility, steps: Sequence[Schedule], today: date, known: Sequence[Finding] = ()
) -> list[Finding]:
    """What a publisher must tick, less what follows from the `known` errors. All dates share one tick."""
    if not steps or not all(map(is_priceable, steps)):
        return []
    if len({step.effective_from for step in steps}) < len(steps):
        return []
    adopted, dates = as_adopted(utility, steps), _("Dates")
    doubts, found = list(_date_doubts(utility, steps, today)), []
    for number, (before, step) in enumerate(zip(preceding(utility, steps), steps, strict=True), 1):
        own = [error for error in known if error.step == number]
        each = [*warnings(before, step, own), *real_bill_warnings(adopted, before, step)]
        for finding in as_one(dates, each):
            if finding.place == dates:
                doubts.append(finding.message)
            else:
                found.append(_of_step(number, finding))
    if len(doubts) > 1:
        return [
            Finding(dates, _("Check that the steps start when they should."), details=tuple(doubts)),
            *found,
        ]
    return [*(Finding(dates, doubt) for doubt in doubts), *found]
