from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from datetime import date
from functools import partial
from uuid import uuid4

from django.db import models, transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from tariffs.analysis.real_bills import placed
from tariffs.engine import tariff
from tariffs.engine import utility as engine
from tariffs.engine.units import BILL_UNITS, PERIODS, UNITS
from tariffs.engine.words import long_date
from tariffs.review.errors.schedule import errors as schedule_errors
from tariffs.review.findings import Finding, as_one
from tariffs.review.later_rates import uncorrected_warnings
from tariffs.review.postings import posting_errors, posting_warnings
from tariffs.review.real_bills import real_bill_errors, real_bill_warnings
from tariffs.review.steps import FAR_AHEAD
from tariffs.review.warnings.schedule import warnings as schedule_warnings

from .approvals import Act, Submission
from .books import frozen_book, read_book, validate, write_book
from .draft import Draft, refuse
from .fields import one_of, options
from .record import Event, Revision
from .status import NotAllowed, Status
from .utility import WEB_ADDRESS, Origin, Utility

PERIOD_OPTIONS = options({key: period.name for key, period in PERIODS.items()})
UNIT_OPTIONS = options({key: UNITS[key].plural for key in BILL_UNITS})
HEADING = tuple(field.name for field in fields(tariff.Schedule) if field.name != "load")


def new_stamp() -> str:
    return uuid4().hex


class Schedule(Draft):
    utility = models.ForeignKey(Utility, models.PROTECT, related_name="schedules", verbose_name=_("utility"))
    status = models.CharField(
        _("status"), max_length=10, choices=Status, default=Status.DRAFT, editable=False
    )
    effective_from = models.DateField(
        _("first day"), help_text=_("Bills use these rates from this day. It may be in the future.")
    )
    effective_to = models.DateField(
        _("last day"), null=True, blank=True, help_text=_("Only if the document states one. Most do not.")
    )
    period = models.CharField(
        _("billed"), max_length=12, choices=PERIOD_OPTIONS, help_text=_("How often a customer gets a bill.")
    )
    unit = models.CharField(
        _("unit"), max_length=4, choices=UNIT_OPTIONS, help_text=_("The unit of usage and of tier limits.")
    )
    source = models.CharField(
        _("source"),
        max_length=300,
        blank=True,
        help_text=_("The ordinance, order or rate sheet. Residents see it on every bill."),
    )
    source_url = models.CharField(
        _("link to the source"),
        max_length=500,
        blank=True,
        validators=[WEB_ADDRESS],
        help_text=_("Where residents can read it, if it is online."),
    )
    notes = models.TextField(
        _("notes on the source"),
        max_length=4000,
        blank=True,
        help_text=_("Shown to residents with the source: anything unclear in it, and how you read that."),
    )
    crossing = models.CharField(
        _("when rates or a season change inside a period"),
        max_length=10,
        choices=options(tariff.CROSSINGS),
        default=tariff.BY_DAYS,
        help_text=_(
            "The same goes for a posted rate or drought stage. Your billing system's vendor will know."
        ),
    )
    rounding = models.CharField(
        _("round to the cent"),
        max_length=10,
        choices=options(tariff.ROUNDINGS),
        default=tariff.BY_LINE,
        help_text=_("If real bills come out a cent off, try another of these."),
    )
    reading_unit = models.CharField(
        _("one count of a meter reading is"),
        max_length=30,
        blank=True,
        help_text=_(
            "Only if bills print readings in tens or hundreds, such as 10 cubic feet or 100 gallons."
        ),
    )
    replaces = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )
    proposal = models.ForeignKey(
        "Proposal", models.CASCADE, null=True, blank=True, editable=False, related_name="steps"
    )
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.STAFF, editable=False)
    # Changes with every edit. It tells two editors apart, and keys each worker's cache of the contents.
    stamp = models.CharField(max_length=32, default=new_stamp, editable=False)

    class Meta:
        ordering = ["utility__name", "-effective_from", "-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["utility", "effective_from"],
                condition=models.Q(status="published"),
                name="one_per_day",
            ),
            models.CheckConstraint(
                condition=models.Q(effective_to=None)
                | models.Q(effective_to__gte=models.F("effective_from")),
                name="ends_after_it_starts",
                violation_error_message=_("The last day is before the first day."),
            ),
            models.CheckConstraint(
                condition=models.Q(status="draft") | ~models.Q(source=""), name="has_a_source"
            ),
            models.CheckConstraint(
                condition=models.Q(proposal=None) | ~models.Q(status="published"), name="no_step_is_law"
            ),
            one_of("known_period", "period", PERIODS),
            one_of("known_unit", "unit", dict(UNIT_OPTIONS)),
        ]

    def __str__(self) -> str:
        return f"{self.utility}, {long_date(self.effective_from)}"

    @property
    def is_public(self) -> bool:
        return self.status == Status.PUBLISHED

    def in_order(self) -> "models.QuerySet[Schedule]":
        return self._stored()

    def _copy_as_correction(self) -> "Schedule":
        return create_draft(self.utility, self.to_engine(), replaces=self)

    def to_engine(self) -> tariff.Schedule:
        book = read_book(self.pk) if self.is_draft else frozen_book(self.pk, self.stamp)
        return tariff.Schedule(load=lambda: book, **{name: getattr(self, name) for name in HEADING})

    def published_siblings(self) -> "models.QuerySet[Schedule]":
        return Schedule.objects.filter(utility=self.utility_id, status=Status.PUBLISHED).exclude(pk=self.pk)

    def baseline(self) -> "Schedule | None":
        """What to compare this with: the schedule that it replaces, or else the one in force before it."""
        earlier = self.published_siblings()
        if self.proposal:
            earlier |= self.proposal.steps.exclude(pk=self.pk)
        return self.replaces or earlier.filter(effective_from__lte=self.effective_from).first()

    def surroundings(self, value: tariff.Schedule) -> engine.Utility:
        """What prices a real bill: `value`, the published rates around it, and what is posted."""
        return placed(published_rates(self.utility, without=(self.pk, self.replaces_id or 0)), value)

    def rates_if(self, act: str) -> engine.Utility:
        """The published rates as they would be after publishing, withdrawing or bringing back this one."""
        if act == Act.WITHDRAW:
            return published_rates(self.utility, without=(self.pk,))
        if act == Act.REINSTATE:
            rivals = tuple(rival.pk for rival in self.rivals())
            return placed(published_rates(self.utility, without=rivals), self.to_engine())
        return self.surroundings(self.to_engine())

    def posting_errors(self, act: str) -> list[Finding]:
        return posting_errors(published_rates(self.utility), self.rates_if(act))

    def knock_on_warnings(self, act: str) -> list[Finding]:
        """About what rests on the published rates: postings, later rates and a public proposal."""
        rates = self.rates_if(act)
        found = posting_warnings(published_rates(self.utility), rates)

        replaced = self.rivals() if act != Act.WITHDRAW else []
        if replaced:
            later = [each for each in rates.schedules if each.effective_from > self.effective_from]
            found += uncorrected_warnings(replaced[0].to_engine(), self.to_engine(), later)

        steps = self.utility.schedules.filter(status=Status.PROPOSED, effective_from__gt=self.effective_from)
        if step := steps.first():
            message = gettext(
                "“%s” is public, and its steps do not follow a change to the rates before them. "
                "Check it next, and correct it if it should."
            )
            found.append(Finding(gettext("Proposal"), message % step.proposal, code="proposal-overtaken"))
        return found

    def errors(self, *, alone: bool = True) -> list[Finding]:
        """Real bills and postings span schedules, so are checked only for one that is published `alone`."""
        value = self.to_engine()
        found = schedule_errors(value)
        if alone and not found:
            found = self.posting_errors(Act.PUBLISH)
        # With an error in the rates, bills that differ would only repeat it.
        if alone and value.book.real_bills and not found:
            found = real_bill_errors(self.surroundings(value), value)
        return [*self._date_errors(), *found]

    def _date_errors(self) -> Iterator[Finding]:
        place = gettext("Dates")
        if self.replaces and self.replaces.status == Status.REPLACED:
            message = gettext("The schedule that this corrects has since been replaced.")
            yield Finding(place, message, code="corrected-replaced")
        for other in self.published_siblings().exclude(pk=self.replaces_id or 0):
            if self.effective_from <= other.effective_from <= (self.effective_to or self.effective_from):
                message = gettext("These dates clash with the published schedule that starts on %s.")
                yield Finding(place, message % long_date(other.effective_from), code="date-clash")

    def warnings(self, today: date, errors: Sequence[Finding] = (), *, alone: bool = True) -> list[Finding]:
        """What a publisher must tick, less what follows from `errors`. The schedule must be priceable."""
        baseline, after = self.baseline(), self.to_engine()
        before = baseline.to_engine() if baseline else None
        found = [*self._date_warnings(baseline, today), *schedule_warnings(before, after, errors)]
        if alone:
            found += real_bill_warnings(self.surroundings(after), before, after)
            found += self.knock_on_warnings(Act.PUBLISH)
        return as_one(gettext("Dates"), found)

    def _date_warnings(self, baseline: "Schedule | None", today: date) -> Iterator[Finding]:
        began, place = self.effective_from, gettext("Dates")
        later = self.published_siblings().filter(effective_from__gt=began).last()
        if self.replaces and self.replaces.effective_from != began:
            message = gettext("The schedule that this corrects starts on %s.")
            yield Finding(
                place, message % long_date(self.replaces.effective_from), code="correction-date-differs"
            )
        elif later and not self.replaces:
            message = gettext("These are not the newest rates: they end when those of %s start.")
            yield Finding(place, message % long_date(later.effective_from), code="not-newest")
        yield from self._corrected_baseline_warnings(baseline)
        if began > today + FAR_AHEAD:
            yield Finding(
                place, gettext("These rates start more than three years from now."), code="far-ahead"
            )

    def record(self, who: str, what: str, why: str = "", detail: str = "") -> Event:
        return Event.objects.create(
            utility=self.utility,
            schedule=self,
            proposal=self.proposal,
            who=who,
            what=what,
            why=why,
            detail=detail,
        )

    @contextmanager
    def editing(self) -> Iterator[None]:
        with super().editing():
            yield
            self._set(stamp=new_stamp())

    def _move(self, status: str, origin: str, who: str, what: str, why: str, detail: str = "") -> Event:
        return super()._move(status, origin, who, what % long_date(self.effective_from), why, detail)

    def allows(self, act: str) -> bool:
        if act == Act.PUBLISH:
            return self.is_draft and not self.proposal_id
        if act == Act.WITHDRAW:
            return self.status == Status.PUBLISHED
        return self.status in (Status.REPLACED, Status.WITHDRAWN)

    def submission(self, act: Act) -> Submission:
        title = gettext("the rates of %s") % long_date(self.effective_from)
        return Submission.of(self.utility, act, title, schedule=self)

    def publish(
        self, who: str, why: str, *, stamp: str | None = None, detail: str = "", alone: bool = True
    ) -> Event:
        """A caller that publishes several checks real bills and postings itself, when all are in place."""
        with Revision.advancing():
            if not self.lock().is_draft:
                raise NotAllowed(gettext("This schedule is no longer a draft."))
            if self.proposal_id:
                raise NotAllowed(gettext("This is one step of several. They are published together."))
            self._require_unchanged(stamp)
            self.submission(Act.PUBLISH).authorize(who)
            return self._publish(who, why, detail, alone)

    def _publish(self, who: str, why: str, detail: str, alone: bool) -> Event:
        refuse(self.errors(alone=alone), self.origin)
        if self.replaces:
            self.replaces._move(Status.REPLACED, self.origin, who, gettext("Replaced the rates of %s"), why)
        what = gettext("Published the rates of %s")
        return self._move(Status.PUBLISHED, self.origin, who, what, why, detail)

    def withdraw(self, who: str, why: str) -> Event:
        with Revision.advancing():
            if not self.lock().allows(Act.WITHDRAW):
                raise NotAllowed(gettext("Only a published schedule can be withdrawn."))
            refuse(self.posting_errors(Act.WITHDRAW))
            self.submission(Act.WITHDRAW).authorize(who)
            return self._move(Status.WITHDRAWN, Origin.STAFF, who, gettext("Withdrew the rates of %s"), why)

    def rivals(self) -> "list[Schedule]":
        """The published schedules that would give way if this one came back."""
        return [
            other
            for other in self.published_siblings()
            if other.effective_from == self.effective_from or other._original() == self._original()
        ]

    def versions(self) -> "list[Schedule]":
        """This one, those that it corrects and those that correct it, oldest first."""
        original = self._original()
        others = self.utility.schedules.filter(proposal=None).select_related("replaces").order_by("pk")
        return [other for other in others if other._original() == original]

    def _original(self) -> "Schedule":
        schedule = self
        while schedule.replaces:
            schedule = schedule.replaces
        return schedule

    def reinstate(self, who: str, why: str) -> Event:
        """Undoes a withdrawal or a replacement."""
        with Revision.advancing():
            if not self.lock().allows(Act.REINSTATE):
                raise NotAllowed(gettext("Only a withdrawn or replaced schedule can be brought back."))
            refuse(self.posting_errors(Act.REINSTATE))
            self.submission(Act.REINSTATE).authorize(who)
            for rival in self.rivals():
                rival._move(Status.REPLACED, Origin.STAFF, who, gettext("Replaced the rates of %s"), why)
            what = gettext("Brought back the rates of %s")
            return self._move(Status.PUBLISHED, Origin.STAFF, who, what, why)


def published_rates(utility: Utility, without: tuple[int, ...] = ()) -> engine.Utility:
    """As this transaction sees them. A schedule's contents are read only if they are needed."""
    rows = (
        utility.schedules.filter(status=Status.PUBLISHED).exclude(pk__in=without).order_by("effective_from")
    )
    schedules = (
        tariff.Schedule(load=partial(frozen_book, pk, stamp), **dict(zip(HEADING, heading, strict=True)))
        for pk, stamp, *heading in rows.values_list("pk", "stamp", *HEADING)
    )
    posted = (rate.to_engine() for rate in utility.posted.filter(is_live=True))
    return engine.Utility(utility.slug, utility.name, tuple(schedules), tuple(posted))


@transaction.atomic
def create_draft(utility: Utility, value: tariff.Schedule, **extra: object) -> Schedule:
    schedule = Schedule(utility=utility, **{name: getattr(value, name) for name in HEADING}, **extra)
    validate(schedule)
    schedule.save()
    write_book(schedule, value.book)
    return schedule
