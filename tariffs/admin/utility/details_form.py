"""A utility's name, look, contacts and addresses, read as people type them."""

from contextlib import suppress
from functools import cache
from typing import Any
from urllib.parse import urlsplit
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from tariffs.admin.fields import read_address
from tariffs.admin.merging import Opened
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import listed
from tariffs.formats import logos
from tariffs.models import Utility
from tariffs.web.colours import read_colour

from .site_pages import SiteForm, is_taken

US_ZONES = {
    "America/New_York": _("Eastern"),
    "America/Chicago": _("Central"),
    "America/Denver": _("Mountain"),
    "America/Phoenix": _("Arizona (no daylight saving)"),
    "America/Los_Angeles": _("Pacific"),
    "America/Anchorage": _("Alaska"),
    "America/Adak": _("Aleutian Islands"),
    "Pacific/Honolulu": _("Hawaii"),
    "America/Puerto_Rico": _("Puerto Rico and the Virgin Islands"),
    "Pacific/Guam": _("Guam and the Northern Marianas"),
    "Pacific/Pago_Pago": _("American Samoa"),
}
SECTIONS = {
    _("Name and look"): ("name", "kind", "logo", "remove_logo", "accent"),
    _("Reaching you"): ("phone", "website", "pay_url", "rates_url", "time_zone"),
    _("Where it appears"): ("embed_origins", "hosts", "hides_others", "rank"),
}
_NOT_STORED = ("logo", "remove_logo", "hides_others")


@cache
def _other_zones() -> list[str]:
    return sorted(name for name in available_timezones() - US_ZONES.keys() if "/" in name)


def _entries(text: str) -> list[str]:
    return text.lower().replace(",", " ").replace(";", " ").split()


def _host(typed: str) -> str:
    """What cannot be read is left as typed, for the model to refuse by name."""
    with suppress(ValueError):
        name = urlsplit(typed if "//" in typed else f"//{typed}").hostname or ""
        return name.rstrip(".").encode("idna").decode() or typed
    return typed


def _shared_hosts(request: HttpRequest) -> set[str]:
    """The names by which people are known to reach the site that all the utilities share."""
    return {_host(address) for address in (request.get_host(), settings.SITE_URL, *settings.ALLOWED_HOSTS)}


class DetailsForm(SiteForm, forms.ModelForm):  # type: ignore[type-arg]
    logo = forms.FileField(
        label=_("Logo"),
        required=False,
        widget=forms.FileInput({"accept": ",".join(f"image/{kind.lower()}" for kind in logos.FORMATS)}),
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)

    class Meta:
        model = Utility
        fields = [name for names in SECTIONS.values() for name in names if name not in _NOT_STORED]
        widgets = {
            "embed_origins": forms.Textarea({"rows": 3}),
            "hosts": forms.Textarea({"rows": 3}),
            "accent": forms.TextInput({"size": 9}),
            "time_zone": forms.Select,
        }

    def __init__(self, *args: Any, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.request = request
        self.fields["logo"].help_text = gettext(
            "PNG, JPEG, GIF, WebP or BMP, up to %(megabytes)d MB and %(megapixels)d million pixels. "
            "It is shown small, so a simple mark works best."
        ) % {"megabytes": logos.MEGABYTES, "megapixels": logos.MEGAPIXELS}
        del self.fields["accent"].widget.attrs["maxlength"]  # which would cut a color pasted with a space
        others = dict.fromkeys([*_other_zones(), self.instance.time_zone])
        self.fields["time_zone"].widget.choices = [
            (
                "",
                gettext("The same as this site (%s)") % US_ZONES.get(settings.TIME_ZONE, settings.TIME_ZONE),
            ),
            (gettext("United States"), list(US_ZONES.items())),
            (gettext("All others"), [(z, z.replace("_", " ")) for z in others if z and z not in US_ZONES]),
        ]
        if not getattr(request.user, "is_superuser", False):
            del self.fields["hosts"], self.fields["rank"]
        if not hasattr(self.instance, "logo"):
            del self.fields["remove_logo"]
        self.open_for(request, self.instance)
        # A file has no box to merge, so the page carries the stored one's digest.
        self.opened.values["stored_logo"] = self.instance.logo.digest if "remove_logo" in self.fields else ""

    def sections(self) -> dict[Any, list[forms.BoundField]]:
        return {
            title: [self[name] for name in names if name in self.fields] for title, names in SECTIONS.items()
        }

    def clean(self) -> dict[str, Any] | None:
        self._ask_about_a_newer_logo()
        self._ask_about_a_shared_host()
        return super().clean()

    def _ask_about_a_newer_logo(self) -> None:
        earlier, stored = Opened.sent_with(self.data), self.opened.values["stored_logo"]
        if earlier is None or earlier.values.get("stored_logo", stored) == stored:
            return
        if self.cleaned_data.get("logo") or self.cleaned_data.get("remove_logo"):
            message = gettext(
                "Someone else changed the logo while you were editing. "
                "To replace theirs, choose your file again. To remove it, save again."
            )
            self.add_error("logo", message)

    def _ask_about_a_shared_host(self) -> None:
        added = set(self.cleaned_data.get("hosts", "").split()) - set(self.instance.hosts.split())
        shared = sorted(added & _shared_hosts(self.request))
        if not shared or not Utility.objects.exclude(pk=self.instance.pk).exists():
            return
        label = gettext("Yes, show only this utility at %s") % listed(shared)
        self.fields["hides_others"] = forms.BooleanField(label=label, required=False)
        if not self["hides_others"].data:
            message = gettext(
                "%s is this site's own name. Residents who go there would no longer find any other utility. "
                "Give this utility a name of its own, or tick the box below."
            )
            self.add_error("hosts", message % shared[0])

    def clean_name(self) -> str:
        name = " ".join(self.cleaned_data["name"].split())
        if name != self.instance.name and is_taken(name, self.instance):
            raise forms.ValidationError(gettext("There is already a utility with this name."))
        return name

    def clean_kind(self) -> str:
        kind: str = self.cleaned_data["kind"]
        return kind.lower() if kind.istitle() else kind

    def clean_logo(self) -> bytes | None:
        upload = self.cleaned_data["logo"]
        try:
            return logos.read_logo(upload.file) if upload else None
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None

    def clean_accent(self) -> str:
        typed: str = self.cleaned_data["accent"]
        try:
            return typed and f"#{read_colour(typed)}"
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None

    def clean_website(self) -> str:
        return read_address(self.cleaned_data["website"])

    def clean_pay_url(self) -> str:
        return read_address(self.cleaned_data["pay_url"])

    def clean_rates_url(self) -> str:
        return read_address(self.cleaned_data["rates_url"])

    def clean_hosts(self) -> str:
        return "\n".join(dict.fromkeys(map(_host, _entries(self.cleaned_data["hosts"]))))

    def clean_embed_origins(self) -> str:
        """People paste a page's address, or a bare name. A browser compares only the site."""
        typed = _entries(self.cleaned_data["embed_origins"])
        addresses = (each if "://" in each else f"https://{each}" for each in typed)
        return "\n".join(dict.fromkeys("/".join(each.split("/")[:3]) for each in addresses))
