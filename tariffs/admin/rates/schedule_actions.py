"""Publishing a schedule, withdrawing it and bringing it back."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import catalog
from tariffs.admin.access import AUDITOR
from tariffs.admin.actions import Action
from tariffs.analysis.real_bills import proofs
from tariffs.engine.tariff import REFUSAL
from tariffs.engine.words import listed, long_date
from tariffs.models import Act, Event, NotAllowed, Schedule, Submission
from tariffs.review.errors.schedule import is_priceable
from tariffs.review.findings import Finding
from tariffs.review.schedule_diff import differences
from tariffs.review.typical_bills import typical_bills


class ScheduleAction(Action):
    act: Act
    subject: Schedule
    evidence = "admin/actions/schedule.html"
    # What prices bills for the schedule's dates now, and what would. Either may be nothing.
    before: Schedule | None
    after: Schedule | None

    def submission(self) -> Submission:
        return self.subject.submission(self.act)

    def stamp(self) -> str:
        return " ".join(str(each.pk) for each in (self.before, self.after) if each)

    def errors(self) -> list[Finding]:
        return self.subject.posting_errors(self.act)

    def warnings(self, errors: Sequence[Finding]) -> list[Finding]:
        return self.subject.knock_on_warnings(self.act)

    def changes(self) -> list[Any]:
        if self.before is None or self.after is None:
            return []
        return differences(self.before.to_engine(), self.after.to_engine())

    def context(self) -> dict[str, Any]:
        before = self.before.to_engine() if self.before else None
        after = self.after.to_engine() if self.after else None
        return {
            "schedule": self.subject,
            "baseline": self.before if after else None,
            "differences": self.changes(),
            "bills": typical_bills(before, after) if after and is_priceable(after) else [],
        }


class Publish(ScheduleAction):
    act = Act.PUBLISH
    title = gettext_lazy("Check and publish")
    button = gettext_lazy("Publish")
    least_role = AUDITOR
    must_be_reviewed = True

    def __init__(self, request: HttpRequest, subject: Schedule) -> None:
        super().__init__(request, subject)
        if not subject.is_draft:
            raise NotAllowed(_("This schedule is no longer a draft, so you have changed nothing."))
        self.before, self.after = subject.baseline(), subject
        self.rates = subject.to_engine()
        self.can_price = is_priceable(self.rates)
        self.reviewed = subject.stamp

    @staticmethod
    def elsewhere(subject: Schedule) -> str:
        return subject.proposal.address("review") if subject.proposal else ""

    def stamp(self) -> str:
        return str(self.reviewed)

    def explanation(self) -> list[str]:
        text = _(
            "Once it is published, residents can see it, and bills from %s will use it. "
            "It can then be corrected or withdrawn, but not edited."
        )
        return [text % long_date(self.subject.effective_from)]

    def errors(self) -> list[Finding]:
        return self.subject.errors()

    def warnings(self, errors: Sequence[Finding]) -> list[Finding]:
        if not self.can_price:
            return []
        return self.subject.warnings(catalog.today(self.subject.utility), errors)

    def context(self) -> dict[str, Any]:
        schedule = self.subject
        return super().context() | {
            "proofs": proofs(schedule.surroundings(self.rates), self.rates) if self.can_price else [],
            "notices": schedule.notices.exclude(code=REFUSAL),
        }

    def carry_out(self, who: str, why: str) -> Event:
        changes = "\n".join(str(change) for change in self.changes())
        return self.subject.publish(who, why, stamp=self.reviewed, detail=changes)

    def announcement(self) -> str:
        first_day = self.subject.effective_from
        if first_day > catalog.today(self.subject.utility):
            return _("Published. Residents see it as upcoming, and bills use it from %s.") % long_date(
                first_day
            )
        return _("Published. Residents' bills use it now.")


def _in_force_without(schedule: Schedule) -> Schedule | None:
    return schedule.published_siblings().filter(effective_from__lte=schedule.effective_from).first()


class Withdraw(ScheduleAction):
    act = Act.WITHDRAW
    title = gettext_lazy("Withdraw this schedule")
    example_reason = gettext_lazy("Repealed on May 6")

    def __init__(self, request: HttpRequest, subject: Schedule) -> None:
        super().__init__(request, subject)
        if not subject.allows(self.act):
            raise NotAllowed(_("Only a published schedule can be withdrawn, so you have changed nothing."))
        self.before, self.after = subject, _in_force_without(subject)

    def explanation(self) -> list[str]:
        if self.after:
            day = long_date(self.after.effective_from)
            effect = _("Bills for these dates will go back to the rates of %s.") % day
        else:
            effect = _("No earlier rates are published, so residents will get no bill for these dates.")
        return [effect, _("The schedule stays on record, and you can bring it back.")]

    def carry_out(self, who: str, why: str) -> Event:
        return self.subject.withdraw(who, why)


class Reinstate(ScheduleAction):
    act = Act.REINSTATE
    title = gettext_lazy("Bring this schedule back")
    example_reason = gettext_lazy("The correction was a mistake")

    def __init__(self, request: HttpRequest, subject: Schedule) -> None:
        super().__init__(request, subject)
        if not subject.allows(self.act):
            raise NotAllowed(_("These rates are not withdrawn or replaced, so you have changed nothing."))
        self.rivals = subject.rivals()
        self.before = self.rivals[0] if self.rivals else _in_force_without(subject)
        self.after = subject

    def explanation(self) -> list[str]:
        lines = [_("Residents' bills will use these rates again.")]
        if self.rivals:
            lines.append(_("They take the place of: %s.") % listed(map(str, self.rivals)))
        return lines

    def carry_out(self, who: str, why: str) -> Event:
        return self.subject.reinstate(who, why)
