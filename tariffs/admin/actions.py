"""What every page that changes the public rates shares: do it, or submit it for someone else to approve."""

from collections.abc import Callable

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from tariffs import mail
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import listed
from tariffs.models import Role, Submission, Utility

from .access import AUDITOR, EDITOR, PUBLISHER, can_edit, can_publish, require_role, requires, who
from .base import page
from .fields import ReasonForm


def _mail(request: HttpRequest, people: list[User], about: Submission, news: str, path: str) -> bool:
    body = f"{about.utility}: {about}\n\n{news}\n\n{mail.link(path, request)}\n"
    return mail.send(people, f"{about.utility}: {news.splitlines()[0]}", body)


def _tell_submitter(request: HttpRequest, about: Submission, news: str, path: str) -> None:
    if about.who != who(request):
        _mail(request, list(User.objects.filter(username=about.who)), about, news, path)


class Decision:
    """One person's part in one act. `components/decision.html` offers the buttons that it allows."""

    def __init__(self, request: HttpRequest, wanted: Submission) -> None:
        self.request, self.wanted = request, wanted
        self.is_submitting = "submit" in request.POST
        self.obstacle = wanted.obstacle(request.user)
        self.earlier, self.asked = wanted.earlier(), wanted.asked()
        self.may_act = not self.obstacle
        self.may_submit = can_edit(request, wanted.utility) and not self.asked

    def goes_ahead(self) -> bool:
        """Whether a button was pressed that this person may press."""
        if self.request.method != "POST":
            return False
        require_role(self.request, self.wanted.utility, EDITOR)
        if self.is_submitting:
            return True
        require_role(self.request, self.wanted.utility, PUBLISHER)
        if self.obstacle:
            messages.error(self.request, self.obstacle)
        return self.may_act

    def carry_out(self, why: str, act: Callable[[], None], done: str) -> None:
        if self.is_submitting:
            self._submit(why)
            return
        act()
        messages.success(self.request, done)
        if self.asked:
            news = _("%s approved what you submitted") % who(self.request)
            _tell_submitter(self.request, self.asked, f"{news}\n{done}", "/admin/")

    def _submit(self, why: str) -> None:
        request, wanted = self.request, self.wanted
        if self.asked:
            messages.info(request, _("This is already waiting for approval."))
            return
        wanted.submit(who(request), why)
        if not (people := wanted.approvers()):
            text = _("Submitted, but nobody else can approve it. Tell the site's administrator.")
            messages.warning(request, text)
            return
        news = _("%s asks for your approval") % who(request)
        text = _("Submitted. It is on the front page of %s.") % listed(map(str, people))
        if not _mail(request, people, wanted, f"{news}\n{why}", wanted.address):
            text += " " + _("No mail was sent, so let them know.")
        elif unreached := [str(person) for person in people if not person.email]:
            text += " " + _("They were mailed, except %s.") % listed(unreached)
        else:
            text += " " + _("They were mailed too.")
        messages.success(request, text)

    def reason_form(self) -> ReasonForm:
        return ReasonForm(self.request.POST or None, initial=self.reason)

    @property
    def reason(self) -> dict[str, str]:
        """The approver starts from the submitter's words."""
        return {"why": self.earlier.why} if self.earlier and self.earlier.act == self.wanted.act else {}


def _gone(request: HttpRequest) -> HttpResponse:
    messages.info(request, _("This is no longer waiting for approval."))
    return redirect("admin:index")


@requires(PUBLISHER)
def send_back(request: HttpRequest, utility: Utility, number: int) -> HttpResponse:
    if (asked := utility.submissions.filter(pk=number, sent_back_by="").first()) is None:
        return _gone(request)
    form = ReasonForm(request.POST or None)
    form.fields["why"].label = _("Note")
    form.fields["why"].help_text = _("Tell %s what to change. It goes on record.") % asked.who
    if not form.is_valid():
        title = _("Send it back")
        return page(request, "confirm", title, form=form, text=f"{utility}: {asked}.", button=title)
    try:
        asked.send_back(who(request), form.cleaned_data["why"])
    except Unreadable:
        return _gone(request)
    news = _("%s sent back what you submitted") % who(request)
    _tell_submitter(request, asked, f"{news}\n{form.cleaned_data['why']}", asked.address)
    messages.success(request, _("Sent back. Your note is on the front page of %s.") % asked.who)
    return redirect("admin:index")


@requires(EDITOR)
def take_back(request: HttpRequest, utility: Utility, number: int) -> HttpResponse:
    if (asked := utility.submissions.filter(pk=number).first()) is None:
        return _gone(request)
    if asked.who != who(request):
        require_role(request, utility, PUBLISHER)
    if request.method != "POST":
        title, text = _("Take it back"), _("“%s” will no longer wait for anyone. No draft is deleted.")
        return page(request, "confirm", title, text=text % asked, button=title)
    asked.take_back(who(request))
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
