"""Later rates start as copies of earlier ones, so a change to the earlier ones does not reach them."""

from collections.abc import Sequence

from tariffs.engine.tariff import Schedule
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, long_date

from .findings import Finding
from .schedule_diff import differences

MOST_LISTED = 20


def uncorrected_warnings(old: Schedule, new: Schedule, later: Sequence[Schedule]) -> list[Finding]:
    """`new` is to take the place of `old`, and `later` are the published schedules after them."""
    if not later or old.book == new.book:
        return []
    corrected = {(change.place, change.part, change.before) for change in differences(old, new)}
    still_old = []
    for schedule in later:
        for change in differences(new, schedule):
            if (change.place, change.part, change.after) in corrected:
                line = _("%(day)s still has %(old)s for %(place)s.")
                place = listed(filter(None, (change.place, change.part)))
                day = long_date(schedule.effective_from)
                still_old.append(line % {"day": day, "old": change.after or _("nothing"), "place": place})
    message = _(
        "This does not change the later rates, of %s. If they need it too, correct each of them next."
    )
    days = "; ".join(long_date(schedule.effective_from) for schedule in later)
    details = tuple(still_old[:MOST_LISTED])
    return [Finding(_("Later rates"), message % days, details=details, code="later-rates-uncorrected")]
