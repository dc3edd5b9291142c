from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.core.management import CommandError
from django.urls import reverse
from django.utils.translation import gettext as _

from tariffs import catalog, mail
from tariffs.drafting.rises import a_year_after
from tariffs.engine import utility as engine
from tariffs.engine.words import long_date
from tariffs.management.base import SiteCommand, one_at_a_time
from tariffs.models import Event, Role, Utility

WHO = "remind_staff"
DAY, WEEK, MONTH = timedelta(1), timedelta(7), timedelta(30)


def _endings(rates: engine.Utility, today: date) -> Iterator[tuple[date, str]]:
    """The last day of each thing that nothing follows, and a sentence about it."""
    current = rates.schedules.index(rates.nearest(today))
    for schedule in rates.schedules[current:]:
        following = rates.following(schedule)
        began, end = long_date(schedule.effective_from), schedule.effective_to
        if end and (following is None or following.effective_from > end + DAY):
            text = _("The last day of the rates of %(began)s is %(day)s, and none follow at once.")
            yield end, text % {"began": began, "day": long_date(end)}
        elif not following:
            due = a_year_after(schedule.effective_from)
            text = _("The rates of %(began)s are due for an update on %(day)s. No later ones are published.")
            yield due, text % {"began": began, "day": long_date(due)}
    for rate in rates.posted:
        after = max(rate.last_day + DAY, today)
        question = rates.nearest(after).book.question.get(rate.question)
        is_followed = any(other.question == rate.question for other in rates.posted_on(after))
        if question and question.posted and not is_followed and rate.last_day >= today - MONTH:
            text = _("“%(name)s” is posted through %(day)s, and not for the day after.")
            yield rate.last_day, text % {"name": question.label, "day": long_date(rate.last_day)}


def _reminders(rates: engine.Utility, today: date) -> Iterator[str]:
    """The words change twice as the day nears, and the same words are never sent again."""
    for end, text in _endings(rates, today):
        if end < today:
            yield _("Past its date: %s") % text
        elif end <= today + WEEK:
            yield _("Within a week: %s") % text
        elif end <= today + MONTH:
            yield _("Within 30 days: %s") % text


class Command(SiteCommand):
    help = "Mails staff whose rates or posted answers are about to run out. Run it once a day."

    def handle(self, *args: Any, **options: Any) -> None:
        unsent, is_quiet = [], True
        with one_at_a_time():
            for slug, rates in catalog.current().utilities.items():
                utility = Utility.objects.get(slug=slug)
                told = utility.events.filter(kind=Event.Kind.REMINDER).values_list("what", flat=True)
                lines = [line for line in _reminders(rates, catalog.today(rates)) if line not in told]
                if lines:
                    is_quiet = False
                    if not self._tell(utility, lines):
                        unsent.append(utility.name)
        if unsent:
            raise CommandError(f"Could not mail the staff of {'; '.join(unsent)}. The next run tries again.")
        if is_quiet and options["verbosity"]:
            self.stdout.write("Nothing new is about to run out.")

    def _tell(self, utility: Utility, lines: list[str]) -> bool:
        staff = utility.staff(Role.Level.EDITOR, Role.Level.PUBLISHER).exclude(email="")
        people = staff or User.objects.filter(is_superuser=True, is_active=True).exclude(email="")
        subject = _("%s: rates need your attention") % utility
        body = "\n\n".join([*lines, mail.link(reverse("admin:index"))]) + "\n"
        is_done = True
        if not mail.is_set_up():
            outcome = _("Not mailed: this site has no mail server.")
        elif not people:
            outcome = _("Not mailed: nobody has an email address.")
        elif mail.send(people, subject, body):
            outcome = _("Mailed %s.") % ", ".join(sorted(map(str, people)))
        else:
            outcome, is_done = _("The mail could not be sent."), False
        self.stdout.write("\n  ".join([f"{utility}. {outcome}", *lines]))
        if is_done:
            for line in lines:
                utility.events.create(kind=Event.Kind.REMINDER, who=WHO, what=line, detail=outcome)
        return is_done
