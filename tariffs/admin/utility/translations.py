"""One table for a language: every text in the utility's own words, with what is missing first."""

from dataclasses import replace
from hashlib import sha256
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from tariffs.admin.access import AUDITOR, PUBLISHER, requires
from tariffs.admin.merging import Opened, plain
from tariffs.analysis.wording import texts_of
from tariffs.engine import utility as engine
from tariffs.engine.bill import PLACEHOLDER
from tariffs.models import Origin, ProposalStatus, Status, Translation, Utility
from tariffs.models.books import to_value
from tariffs.models.schedule import published_rates
from tariffs.web import languages

from .site_pages import Change, SiteForm, is_taken, other_languages, save, site_page, take_over

LONGEST = 6000
_LINE = 55  # about how many letters fit across a box


def _texts(utility: Utility) -> list[str]:
    """Drafts' too, so that a translation can be ready before they are published."""
    rates = published_rates(utility)
    drafts = (row.to_engine() for row in utility.schedules.filter(status=Status.DRAFT))
    topics = tuple(to_value(engine.HelpTopic, row) for row in utility.help.all())
    texts = texts_of(replace(rates, kind=utility.kind, help=topics, schedules=(*rates.schedules, *drafts)))
    for proposal in utility.proposals.filter(status__in=[ProposalStatus.DRAFT, ProposalStatus.PUBLIC]):
        texts += texts_of(replace(rates, schedules=(), proposal=proposal.to_engine()))
    return [text for text in dict.fromkeys(texts) if text]


def box_name(english: str) -> str:
    """Not a row's number, which would mean another text once someone else has saved."""
    return "text_" + sha256(english.encode()).hexdigest()[:16]


class TranslationField(forms.CharField):
    def __init__(self, english: str, stored: str) -> None:
        rows = 1 + max(len(stored), len(english) * 5 // 4) // _LINE
        widget = forms.Textarea({"rows": min(rows, 12), "cols": _LINE})
        super().__init__(label=english, initial=stored, required=False, max_length=LONGEST, widget=widget)

    def to_python(self, value: Any) -> str:
        return str(plain(super().to_python(value)))

    def validate(self, value: str) -> None:
        wanted, given = (set(PLACEHOLDER.findall(text)) for text in (str(self.label), value))
        if value == self.initial or not value:
            return
        if lost := wanted - given:
            raise forms.ValidationError(_("Keep {%s} just as it is: the site fills it in.") % min(lost))
        if added := given - wanted:
            raise forms.ValidationError(_("Take out {%s}: the original does not have it.") % min(added))


class TranslationsForm(SiteForm, forms.Form):
    def __init__(self, utility: Utility, language: str, texts: list[str], *data: Any) -> None:
        super().__init__(*data)
        self.utility, self.language = utility, language
        self.stored = utility.translations.filter(language=language)
        known = dict(self.stored.values_list("english", "text"))
        self.english = {box_name(text): text for text in texts}
        for name, text in self.english.items():
            self.fields[name] = TranslationField(text, known.get(text, ""))
            self.fields[name].widget.attrs["lang"] = language
        self.fields["reviewed"] = forms.BooleanField(
            label=_("We have reviewed the pages in %s") % other_languages()[language],
            help_text=_("This removes the note which tells residents that the translation is automatic."),
            initial=language in utility.reviewed.split(),
            required=False,
        )

    def clean(self) -> dict[str, Any] | None:
        name = box_name(self.utility.name)
        if name in self.changed_data and is_taken(self.cleaned_data.get(name, ""), self.utility):
            self.add_error(name, _("There is already a utility with this name."))
        self._hand_back_orphans()
        return super().clean()

    def _hand_back_orphans(self) -> None:
        """What was typed for an original that a colleague has since reworded or removed."""
        earlier = Opened.sent_with(self.data)
        if earlier is None:
            return
        message = _(
            "Nothing is saved yet. Someone changed or removed “%(original)s” while you were translating it. "
            "You typed: “%(typed)s”. Copy that into another box if it still fits, then save again."
        )
        for name, was in earlier.values.items():
            typed = plain(self.data.get(name))
            if name not in self.fields and typed and typed != was:
                self.add_error(None, message % {"original": earlier.labels.get(name, ""), "typed": typed})

    def is_missing(self, box: forms.BoundField) -> bool:
        """Most utilities' names need no translation."""
        return not box.initial and box.label != self.utility.name

    def rows(self) -> list[tuple[forms.BoundField, bool]]:
        rows = ((self[name], self.is_missing(self[name])) for name in self.english)
        return sorted(rows, key=lambda row: (not row[0].errors, not row[1]))

    def write(self) -> list[Change] | None:
        if not self.is_valid():
            return None
        changes = self.changes(self.english)
        for name in changes:
            # A blank is kept as a row, or `load_rates` would bring the old words back.
            self.stored.filter(english=self.english[name]).delete()
            Translation.objects.create(
                utility=self.utility,
                language=self.language,
                english=self.english[name],
                text=self.cleaned_data[name],
                origin=Origin.STAFF,
            )
        if not self.changes(["reviewed"]):
            return list(changes.values())
        codes = set(self.utility.reviewed.split()) ^ {self.language}
        take_over(self.utility, {"reviewed": "\n".join(sorted(codes))})
        answers = (_("No"), _("Yes")) if self.language in codes else (_("Yes"), _("No"))
        return [*changes.values(), (str(self["reviewed"].label), *answers)]


@requires(AUDITOR, to_send=PUBLISHER)
def translations(request: HttpRequest, utility: Utility, language: str) -> HttpResponse:
    if not (name := other_languages().get(language)):
        raise Http404
    texts = _texts(utility)

    def opened(*data: Any) -> TranslationsForm:
        form = TranslationsForm(utility, language, texts, *data)
        form.open_for(request, utility)
        return form

    form = opened()

    def write() -> list[Change] | None:
        nonlocal form
        return (form := opened(request.POST)).write()

    if request.method == "POST" and save(request, utility, _("Changed the wording in %s") % name, write):
        return redirect(request.path)
    rows = form.rows()
    return site_page(
        request,
        utility,
        "translations",
        _("translation into %s") % name,
        form=form,
        rows=rows,
        missing=sum(is_missing for _box, is_missing in rows),
        language=name,
        public=f"{languages.root(language)}estimate/{utility.slug}/",
        is_public=utility.schedules.filter(status=Status.PUBLISHED).exists(),
    )
