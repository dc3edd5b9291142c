"""What a utility tells residents about leaks, trouble paying, disputes and moving."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from tariffs.admin.access import AUDITOR, PUBLISHER, requires
from tariffs.admin.fields import read_address
from tariffs.admin.merging import Opened, plain
from tariffs.engine.utility import HELP_TOPICS
from tariffs.models import HelpTopic, Utility

from .site_pages import Change, SiteForm, save, site_page, take_over

MOST_ENTRIES = 50


class HelpForm(SiteForm, forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = HelpTopic
        fields = ["topic", "title", "text", "url"]
        widgets = {"text": forms.Textarea({"rows": 8, "cols": 70})}

    def clean_text(self) -> str:
        return str(plain(self.cleaned_data["text"]))

    def clean_url(self) -> str:
        return read_address(self.cleaned_data["url"])


@requires(AUDITOR)
def help_topics(request: HttpRequest, utility: Utility) -> HttpResponse:
    entries = list(utility.help.all())
    topics = [
        (key, _(title), [each for each in entries if each.topic == key]) for key, title in HELP_TOPICS.items()
    ]
    return site_page(request, utility, "help", _("help for residents"), topics=topics)


def _write(utility: Utility, form: HelpForm) -> list[Change] | None:
    entry = form.instance
    if not entry.pk and utility.help.count() >= MOST_ENTRIES:
        form.add_error(None, _("A utility can have at most %d help entries.") % MOST_ENTRIES)
    earlier = Opened.sent_with(form.data)
    if not entry.pk and earlier and earlier.values.get("title"):
        message = _(
            "Someone deleted this entry while you were editing. Save again to bring it back as below."
        )
        form.add_error(None, message)
    if not form.is_valid():
        return None
    if entry.pk:
        changes = form.changes(form.fields)
        entry.save(update_fields=list(changes))
        return [(f"{entry.title}, {label}", before, after) for label, before, after in changes.values()]
    entry.save()
    return [(str(box.label), "", form.cleaned_data[box.name]) for box in form]


def _delete(form: HelpForm) -> list[Change] | None:
    if not form.instance.pk:
        return []
    earlier = Opened.sent_with(form.data)
    if earlier and earlier.values != form.opened.values:
        message = _("Someone changed this entry while you had it open. Read it before you delete it.")
        form.add_error(None, message)
        return None
    changes: list[Change] = [(str(box.label), box.initial, "") for box in form]
    form.instance.delete()
    return changes


@requires(PUBLISHER)
def help_entry(request: HttpRequest, utility: Utility, number: int = 0) -> HttpResponse:
    """Words typed for an entry that someone has since deleted can be saved as a new one."""

    def opened(data: QueryDict | None = None) -> HelpForm:
        entry = utility.help.filter(pk=number).first()
        form = HelpForm(
            data, instance=entry or HelpTopic(utility=utility, topic=request.GET.get("topic", ""))
        )
        form.open_for(request, utility, is_new=entry is None)
        return form

    form = opened()

    def write() -> list[Change] | None:
        nonlocal form
        form = opened(request.POST)
        changes = _delete(form) if "delete" in request.POST else _write(utility, form)
        if changes:
            take_over(utility, {})
        return changes

    if request.method == "POST":
        what = _("Deleted help for residents") if "delete" in request.POST else _("Wrote help for residents")
        if save(request, utility, what, write):
            return redirect("admin:utility_help", utility.pk)
    elif number and not form.instance.pk:
        messages.warning(request, _("That entry has been deleted."))
        return redirect("admin:utility_help", utility.pk)
    title = _("change help") if form.instance.pk else _("add help")
    return site_page(request, utility, "help_entry", title, form=form)
