"""The two-person rule's switch, a submission's other fates, and telling people about them."""

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from tariffs import mail
from tariffs.engine.words import listed
from tariffs.models import Event, NotAllowed, Role, Submission, Utility

from .access import AUDITOR, EDITOR, PUBLISHER, can_publish, require_role, requires, who
from .base import page
from .fields import ReasonForm


def _mail(request: HttpRequest, people: list[User], about: Submission, news: str, path: str) -> bool:
    body = f"{about.utility}: {about}\n\n{news}\n\n{mail.link(path, request)}\n"
    return mail.send(people, f"{about.utility}: {news.splitlines()[0]}", body)


def tell_submitter(request: HttpRequest, submission: Submission, news: str, path: str) -> None:
    if submission.account and not submission.is_from(request.user):
        _mail(request, [submission.account], submission, news, path)


def tell_approvers(request: HttpRequest, submission: Submission) -> None:
    """And tells the submitter who they are."""
    people = submission.approvers()
    if not people:
        text = _("Submitted, but nobody else can approve it. Tell the site's administrator.")
        messages.warning(request, text)
        return
    news = _("%s asks for your approval") % who(request)
    text = _("Submitted. It is on the front page of %s.") % listed(map(str, people))
    without_email = [str(person) for person in people if not person.email]
    if not _mail(request, people, submission, f"{news}\n{submission.why}", submission.address):
        text += " " + _("No mail was sent, so let them know.")
    elif without_email:
        text += " " + _("They were mailed, except %s.") % listed(without_email)
    else:
        text += " " + _("They were mailed too.")
    messages.success(request, text)


def _gone(request: HttpRequest, utility: Utility) -> HttpResponse:
    """A colleague got there first."""
    text = _("This is no longer waiting for approval, so you have changed nothing.")
    if latest := utility.events.filter(kind=Event.Kind.APPROVAL).first():
        text += " " + _("The latest decision was by %(who)s: %(what)s.") % vars(latest)
    if note := request.POST.get("why"):
        text += " " + _("Your note was “%s”.") % note[:1000]
    messages.warning(request, text)
    return redirect("admin:index")


@requires(PUBLISHER)
def send_back(request: HttpRequest, utility: Utility, number: int) -> HttpResponse:
    asked = utility.submissions.filter(pk=number, sent_back_by="").first()
    if asked is None:
        return _gone(request, utility)
    form = ReasonForm(request.POST or None)
    form.fields["why"].label = _("Note")
    form.fields["why"].help_text = _("Tell %s what to change. It goes on record.") % asked.who
    if not form.is_valid():
        title = _("Send it back")
        return page(request, "confirm", title, form=form, text=f"{utility}: {asked}.", button=title)
    try:
        asked.send_back(who(request), form.cleaned_data["why"])
    except NotAllowed:
        return _gone(request, utility)
    news = _("%s sent back what you submitted") % who(request)
    tell_submitter(request, asked, f"{news}\n{form.cleaned_data['why']}", asked.address)
    messages.success(request, _("Sent back. Your note is on the front page of %s.") % asked.who)
    return redirect("admin:index")


@requires(EDITOR)
def take_back(request: HttpRequest, utility: Utility, number: int) -> HttpResponse:
    asked = utility.submissions.filter(pk=number).first()
    if asked is None:
        return _gone(request, utility)
    if not asked.is_from(request.user):
        require_role(request, utility, PUBLISHER)
    if request.method != "POST":
        title, text = _("Take it back"), _("“%s” will no longer wait for anyone. No draft is deleted.")
        return page(request, "confirm", title, text=text % asked, button=title)
    try:
        asked.take_back(who(request))
    except NotAllowed:
        return _gone(request, utility)
    messages.success(request, _("Taken back."))
    return redirect("admin:index")


@requires(AUDITOR, to_send=PUBLISHER)
def two_person_rule(request: HttpRequest, utility: Utility) -> HttpResponse:
    is_on = utility.needs_two_people
    may_switch = bool(request.user.is_superuser) if is_on else can_publish(request, utility)
    form = ReasonForm(request.POST or None)
    form.fields["why"].help_text = _("A few words for the record. The utility's publishers are told.")
    publishers = list(utility.staff(Role.Level.PUBLISHER))
    if request.method == "POST" and not may_switch:
        raise PermissionDenied
    if not form.is_valid():
        context = {"utility": utility, "form": form, "may_switch": may_switch, "publishers": publishers}
        return page(request, "two_people", _("%s: the two-person rule") % utility, **context)
    # The button says which, so that a form sent twice does not undo itself.
    if event := utility.set_two_person_rule(
        "off" not in request.POST, request.user, form.cleaned_data["why"]
    ):
        body = f"{event.who}: {event.what}\n{event.why}\n\n{mail.link(request.path, request)}\n"
        mail.send(publishers, f"{utility}: {event.what}", body)
        messages.success(request, f"{event.what}.")
    return redirect(request.path)
