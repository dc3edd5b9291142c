"""What the pages for a utility's details, help and translations share."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any
from unicodedata import normalize

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import get_language_info
from django.utils.translation import gettext as _

from tariffs.admin.access import can_publish, who
from tariffs.admin.base import page
from tariffs.admin.merging import MergingForm, plain
from tariffs.models import Event, Origin, Revision, Utility
from tariffs.web import languages

Change = tuple[str, object, object]  # what, before, after


class SiteForm(MergingForm):
    stops_only_for_clashes = True

    def open_for(self, request: HttpRequest, utility: Utility, *, is_new: bool = False) -> None:
        is_locked = not can_publish(request, utility)
        for field in self.fields.values():
            field.disabled = is_locked
        self.catch_up(is_new=is_new)

    def changes(self, names: Iterable[str]) -> dict[str, Change]:
        """Those of these boxes that differ from what is stored."""
        found: dict[str, Change] = {}
        for name in names:
            # A box that was not on the page, such as one for a text added since, was not emptied.
            field = self.fields.get(name)
            if field is None or field.widget.value_omitted_from_data(self.data, self.files, name):
                continue
            before, after = self[name].initial or "", self.cleaned_data[name]
            if plain(before) != plain(after or ""):
                found[name] = (str(self[name].label), before, after)
        return found


def save(request: HttpRequest, utility: Utility, what: str, write: Callable[[], list[Change] | None]) -> bool:
    """`write` reads, checks and stores while others wait. It returns its changes, or None to refuse."""
    with Revision.advancing():
        utility.refresh_from_db()
        if changes := write():
            blank = _("(blank)")
            lines = (f"{label}: {before or blank} → {after or blank}" for label, before, after in changes)
            Event.objects.create(utility=utility, who=who(request), what=what, detail="\n".join(lines))
        else:
            transaction.set_rollback(True)
    if changes is not None:
        messages.success(
            request, _("Saved. The site shows it now.") if changes else _("Nothing had changed.")
        )
    return changes is not None


def take_over(utility: Utility, values: Mapping[str, object]) -> None:
    """Stores details as staff's own, after which `load_rates` leaves the details and help alone."""
    vars(utility).update(values, origin=Origin.STAFF)
    utility.save(update_fields=[*values, "origin"])


def other_languages() -> dict[str, str]:
    def name(code: str, own_name: str) -> str:
        try:
            return str(get_language_info(code)["name_translated"])
        except KeyError:
            return own_name

    return {code: name(code, own) for code, own in languages.offered().items() if code != languages.default()}


def is_taken(name: str, utility: Utility) -> bool:
    """Whether residents could take this for another utility's name."""
    others = Utility.objects.exclude(pk=utility.pk).values_list("name", flat=True)
    return _letters(name) in map(_letters, others)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, normalize("NFKD", name).casefold()))


def site_page(request: HttpRequest, utility: Utility, template: str, title: str, **more: Any) -> HttpResponse:
    tabs = {
        reverse("admin:tariffs_utility_change", args=[utility.pk]): _("Details"),
        reverse("admin:utility_help", args=[utility.pk]): _("Help for residents"),
    }
    for code, name in other_languages().items():
        tabs[reverse("admin:utility_translations", args=[utility.pk, code])] = name
    may_change = can_publish(request, utility)
    title = f"{utility.name}: {title}"
    return page(request, f"site/{template}", title, utility=utility, tabs=tabs, may_change=may_change, **more)
