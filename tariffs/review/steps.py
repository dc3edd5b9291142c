"""Several years of rates, checked together: each step against the one before it."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import date, timedelta
from functools import reduce
from itertools import pairwise

from tariffs.analysis.real_bills import placed
from tariffs.engine.tariff import Schedule
from tariffs.engine.utility import Utility
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, long_date

from .checks import DATES
from .errors.schedule import errors, is_priceable
from .findings import Finding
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


def _steps_named(numbers: Sequence[int]) -> str:
    first, last = numbers[0], numbers[-1]
    if first == last:
        return _("Step %d") % first
    if len(numbers) > 2 and len(numbers) == last - first + 1:
        return _("Steps %(first)d to %(last)d") % {"first": first, "last": last}
    return _("Steps %(others)s and %(last)d") % {"others": listed(map(str, numbers[:-1])), "last": last}


def _matter(finding: Finding) -> Hashable:
    """What is the same about one mistake in every step. A warning's figures rise from step to step."""
    words = finding.message if finding.is_error else ""
    return finding.code, finding.place, finding.charge, finding.figures, words


def _for_all_steps(same: Sequence[Finding]) -> Finding:
    """One finding that says all that these say. Its link leads to the first step that has it."""
    first = same[0]
    numbers = sorted({finding.step for finding in same})
    merged = first._replace(place=f"{_steps_named(numbers)}, {first.place}")
    if all(str(finding) == str(first) for finding in same):
        return merged
    if all(finding.message == first.message for finding in same):
        lines = [f"{_steps_named([each.step])}, {detail}" for each in same for detail in each.details]
        return merged._replace(details=tuple(lines))
    lines = []
    for finding in same:
        step = _steps_named([finding.step])
        lines.append(f"{step}: {finding.message}")
        lines += [f"{step}, {detail}" for detail in finding.details]
    return merged._replace(message=_("This comes up in each of these steps."), details=tuple(lines))


def _once_each(found: Sequence[Finding]) -> list[Finding]:
    """Each has its step. What is found in several steps becomes one finding, to fix or accept once."""
    by_matter: dict[Hashable, list[Finding]] = defaultdict(list)
    for finding in found:
        by_matter[_matter(finding)].append(finding)
    merged = []
    for same in by_matter.values():
        if len({finding.step for finding in same}) > 1:
            merged.append(_for_all_steps(same))
        else:
            merged += [_for_all_steps([finding]) for finding in same]
    return merged


def clashes(utility: Utility, steps: Sequence[Schedule]) -> list[Finding]:
    found = []
    for number, step in enumerate(steps, 1):
        for other in utility.schedules:
            if step.effective_from <= other.effective_from <= (step.effective_to or step.effective_from):
                message = _("Step %(number)d clashes with the published rates that start on %(day)s.")
                message %= {"number": number, "day": long_date(other.effective_from)}
                found.append(Finding(_("Dates"), message, code="date-clash"))
    return found


def _date_errors(steps: Sequence[Schedule]) -> Iterator[Finding]:
    for number, (earlier, step) in enumerate(pairwise(steps), 2):
        if step.effective_from <= earlier.effective_from:
            message = _("Step %d must start after the step before it.") % number
            yield Finding(_("Dates"), message, code="steps-out-of-order")


def step_errors(utility: Utility, steps: Sequence[Schedule]) -> list[Finding]:
    """`utility` holds the published rates."""
    if not 0 < len(steps) <= MOST_STEPS:
        message = _("There must be from 1 to %d steps.") % MOST_STEPS
        return [Finding(_("Steps"), message, code="step-count")]
    if not utility.schedules:
        message = _("Publish the current rates first. The steps are compared with them.")
        return [Finding(_("Steps"), message, code="no-current-rates")]

    in_dates, in_steps = list(_date_errors(steps)), []
    for number, step in enumerate(steps, 1):
        in_steps += [error._replace(step=number) for error in errors(step)]
    if not in_dates and not in_steps:  # or else bills that differ would only repeat them
        adopted = as_adopted(utility, steps)
        for number, step in enumerate(steps, 1):
            in_steps += [error._replace(step=number) for error in real_bill_errors(adopted, step)]
    return [*in_dates, *_once_each(in_steps)]


def _first_day_warnings(utility: Utility, first: date, today: date) -> Iterator[Finding]:
    place = _("Dates")
    if first < today:
        message = _("The first step starts on %s, which has passed.") % long_date(first)
        yield Finding(place, message, code="first-step-passed")
    if first > today + FAR_AHEAD:
        yield Finding(place, _("The first step starts more than three years from now."), code="far-ahead")
    for other in utility.schedules:
        if other.effective_from >= first:
            message = _("Rates that start on %s are published already.") % long_date(other.effective_from)
            yield Finding(place, message, code="not-newest")


def step_warnings(
    utility: Utility, steps: Sequence[Schedule], today: date, known: Sequence[Finding] = ()
) -> list[Finding]:
    """What a publisher must accept, less what follows from the `known` errors. All dates are one warning."""
    if not steps or not all(map(is_priceable, steps)):
        return []
    if len({step.effective_from for step in steps}) < len(steps):
        return []
    adopted = as_adopted(utility, steps)
    dates = list(_first_day_warnings(utility, steps[0].effective_from, today))
    others = []
    for number, (before, step) in enumerate(zip(preceding(utility, steps), steps, strict=True), 1):
        # One known error may stand for several steps, so each step's own are found again.
        own_errors = errors(step) if any(error.step for error in known) else []
        for warning in [*warnings(before, step, own_errors), *real_bill_warnings(adopted, before, step)]:
            if warning.code in DATES:
                dates.append(warning)
            else:
                others.append(warning._replace(step=number))
    if len(dates) > 1:
        message = _("Check that the steps start when they should.")
        dates = [Finding(_("Dates"), message, details=tuple(each.message for each in dates), code="dates")]
    return [*dates, *_once_each(others)]
