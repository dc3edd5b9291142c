"""A page carries what it opened with, so that saving it never undoes a colleague's change unseen."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from django import forms
from django.db.models import Max
from django.utils.translation import gettext as _

from tariffs.drafting.merging import Merged, merge
from tariffs.engine.words import listed
from tariffs.models import Draft, Event

MOST_CHOICES_CARRIED = 60


@dataclass
class Opened:
    """What a page opened with. As text, it is the value of the page's hidden field "opened"."""

    values: dict[str, Any]
    since: int = 0  # the latest entry in the record at the time
    # For handing back what was typed, if the thing being edited is gone by the time that it is saved.
    labels: dict[str, str] = field(default_factory=dict)
    choices: dict[str, dict[str, str]] = field(default_factory=dict)

    def __str__(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def now(cls, values: Mapping[str, Any], boxes: Iterable[forms.BoundField] = ()) -> "Opened":
        opened = cls(dict(values), Event.objects.aggregate(last=Max("pk", default=0))["last"])
        for box in boxes:
            opened.labels[box.html_name] = str(box.label)
            choices = choices_of(box.field)
            if 0 < len(choices) <= MOST_CHOICES_CARRIED:
                opened.choices[box.html_name] = choices
        return opened

    @classmethod
    def sent_with(cls, data: Mapping[str, Any]) -> "Opened | None":
        try:
            opened = cls(**json.loads(data.get("opened", "")))
        except (ValueError, TypeError, RecursionError):
            return None
        parts = (opened.values, opened.labels, opened.choices)
        if not all(isinstance(part, dict) for part in parts) or not isinstance(opened.since, int):
            return None
        return opened

    def editors_since(self, draft: Draft) -> str:
        """Who has changed the draft since. That can be the same person, in another window."""
        names = draft.events.changes().filter(pk__gt=self.since).values_list("who", flat=True)
        return listed(sorted(set(names)))


def choices_of(field: forms.Field) -> dict[str, str]:
    """Each choice's label by its value, whether or not they are in groups."""
    labels = {}
    for value, label in getattr(field.widget, "choices", ()):
        is_group = isinstance(label, list | tuple)
        for each_value, each_label in label if is_group else [(value, label)]:
            labels[str(each_value)] = str(each_label)
    return labels


def plain(value: Any) -> Any:
    """A box's value in one spelling, whether it comes from the database or from a browser."""
    if isinstance(value, bool):
        return value
    if isinstance(value, list | tuple):
        return sorted(str(each) for each in value)
    if value is None:
        return ""
    return str(value).replace("\r\n", "\n").strip()


def in_words(value: Any, choices: Mapping[str, str]) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        return listed(in_words(each, choices) for each in value) or _("(blank)")
    text = plain(value)
    return str(choices.get(text) or text or _("(blank)"))


def overtaken(editors: str = "") -> str:
    """What to say at the top of a page that comes back merged."""
    message = _(
        "%s saved this while you were editing. Nothing of yours is saved yet. "
        "Your changes and theirs are both below: check the marked boxes, then save again."
    )
    return message % (editors or _("Someone else"))


def note_on(merged: Merged[Any, Any], key: Any, choices: Mapping[str, str] | None = None) -> str:
    """What to say beside one box of such a page. Blank if the colleague left it alone."""
    if key in merged.clashes:
        message = _("They entered “%s”. This box has yours, and saving again keeps yours.")
        return message % in_words(merged.clashes[key], choices or {})
    if key in merged.theirs:
        return _("They changed this to “%s”.") % in_words(merged.theirs[key], choices or {})
    return ""


class MergingForm(forms.BaseForm):
    """Call `catch_up` once the fields are final, and put `form.opened` in the page's hidden field."""

    # A draft's boxes bear on one another, so any change of a colleague's is shown before saving.
    # Where each box stands alone, such as a phone number, only a clash is.
    stops_only_for_clashes = False
    opened: Opened
    _merged: Merged[str, Any] | None = None
    _editors = ""

    def catch_up(self, draft: Draft | None = None, *, is_new: bool = False) -> None:
        """Replaces what was typed with the merge of that and what is stored now."""
        boxes = [self[name] for name, each in self.fields.items() if not isinstance(each, forms.FileField)]
        stored = {}
        for box in boxes:
            if isinstance(box.field, forms.BooleanField):
                stored[box.html_name] = bool(box.initial)
            elif isinstance(box.field, forms.MultipleChoiceField):
                stored[box.html_name] = plain(box.initial or [])
            else:
                stored[box.html_name] = plain(box.field.prepare_value(box.initial))
        self.opened = Opened.now(stored, boxes)
        earlier = Opened.sent_with(self.data)
        if earlier is None or is_new:
            return

        was, typed = dict(stored), dict(stored)
        for box in boxes:
            # A box that the page did not have yet keeps what is stored.
            if box.html_name in earlier.values:
                was[box.html_name] = earlier.values[box.html_name]
                typed[box.html_name] = plain(box.data)
        if was == stored:
            return
        self._merged = merge(was, stored, typed)
        self._editors = earlier.editors_since(draft) if draft else ""
        data: Any = self.data.copy()  # type: ignore[attr-defined]
        for name, value in self._merged.theirs.items():
            if value is False:
                data.pop(name, None)
            else:
                data.setlist(name, value if isinstance(value, list) else [value])
        self.data = data

    def full_clean(self) -> None:
        super().full_clean()
        merged = self._merged
        if merged is None or not merged.needs_a_look:
            return
        if self.stops_only_for_clashes and not merged.clashes:
            return
        self.add_error(None, overtaken(self._editors))
        for box in self:
            if note := note_on(merged, box.html_name, choices_of(box.field)):
                self.add_error(box.name, note)
