from datetime import date

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from tariffs.engine import utility as engine
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import long_date, quoted
from tariffs.review.postings import posting_with_days, refusal_of, schedules_during

from .approvals import Act, Submission
from .record import Event, Revision
from .schedule import published_rates
from .utility import Origin, Utility


class PostedRate(models.Model):
    """A pass-through rate, or a choice such as a drought stage, for a run of days."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="posted", verbose_name=_("utility"))
    question = models.CharField(_("adjustment"), max_length=100, help_text=_("Which rate you are posting."))
    value = models.CharField(_("rate"), max_length=100, help_text=_("In dollars, as it is printed on bills."))
    first_day = models.DateField(_("first day"), help_text=_("Bills from this day use the rate."))
    last_day = models.DateField(
        _("last day"), help_text=_("After this day, bills say that it is not included.")
    )
    source = models.CharField(
        _("source"), max_length=300, help_text=_("The memo or order. Residents see it.")
    )
    is_live = models.BooleanField(_("in use"), default=False, editable=False)
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.STAFF, editable=False)

    class Meta:
        ordering = ["-first_day", "-pk"]
        verbose_name = _("posted adjustment")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(last_day__gte=models.F("first_day")), name="posted_ends_after_it_starts"
            )
        ]

    def __str__(self) -> str:
        return posting_with_days(published_rates(self.utility), self.to_engine())

    def to_engine(self) -> engine.PostedRate:
        return engine.PostedRate(*(getattr(self, name) for name in engine.PostedRate._fields))

    def overlapping(self) -> "models.QuerySet[PostedRate]":
        others = self.utility.posted.filter(question=self.question).exclude(pk=self.pk)
        return others.filter(first_day__lte=self.last_day, last_day__gte=self.first_day)

    def verify(self) -> None:
        if self.last_day < self.first_day:
            raise Unreadable(gettext("The last day is before the first day."))
        if other := self.overlapping().filter(is_live=True).first():
            message = gettext("These dates clash with “%s”. End that one sooner, or withdraw it.")
            raise Unreadable(message % other)
        posting = self.to_engine()
        schedules = schedules_during(published_rates(self.utility), posting)
        question = schedules[-1].book.question.get(self.question) if schedules else None
        if question is None or not question.posted:
            named = quoted(self.question.replace("_", " "))
            raise Unreadable(gettext("The rates of those dates have no adjustment %s.") % named)
        for schedule in schedules:
            if refusal := refusal_of(posting, schedule):
                message = gettext("The rates of %(day)s cannot price this. %(why)s")
                raise Unreadable(message % {"day": long_date(schedule.effective_from), "why": refusal})

    def allows(self, act: str) -> bool:
        return self.is_live == (act in (Act.WITHDRAW, Act.MOVE_END))

    def _terms(self) -> dict[str, str]:
        return {name: str(getattr(self, name)) for name in engine.PostedRate._fields}

    def submission(self, is_live: bool) -> Submission:
        if not is_live:
            act = Act.WITHDRAW
        elif self.pk:
            act = Act.REINSTATE
        else:
            act = Act.POST
        return Submission.of(
            self.utility, act, str(self), posted=self if self.pk else None, terms=self._terms()
        )

    def submission_to_end(self, last_day: date) -> Submission:
        title = gettext("“%(posting)s” to %(day)s") % {"posting": self, "day": long_date(last_day)}
        terms = self._terms() | {"last_day": str(last_day)}
        return Submission.of(self.utility, Act.MOVE_END, title, posted=self, terms=terms)

    def set_live(self, is_live: bool, who: str, why: str, origin: str = Origin.STAFF) -> Event:
        with Revision.advancing():
            if is_live:
                self.verify()
            self.submission(is_live).authorize(who)
            self.is_live, self.origin = is_live, origin
            self.save()
            what = gettext("Posted %s") if is_live else gettext("Withdrew %s")
            return Event.objects.create(utility=self.utility, who=who, what=what % self, why=why)

    def move_end(self, last_day: date, who: str, why: str) -> Event:
        """Ends it sooner, or extends it."""
        with Revision.advancing():
            self.refresh_from_db()
            if not self.allows(Act.MOVE_END):
                raise Unreadable(gettext("This posting has been withdrawn."))
            submission = self.submission_to_end(last_day)
            self.last_day, self.origin = last_day, Origin.STAFF
            self.verify()
            submission.authorize(who)
            self.save()
            what = gettext("Changed the last day of %s") % submission.title
            return Event.objects.create(utility=self.utility, who=who, what=what, why=why)
