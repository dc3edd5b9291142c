"""A page's unsaved prices: taken from its boxes, merged with a colleague's, and saved."""

from collections.abc import Mapping

from django.http import HttpRequest
from django.utils.translation import gettext as _

from tariffs.admin.access import who
from tariffs.admin.editing import editing
from tariffs.admin.merging import Opened, note_on, overtaken
from tariffs.drafting.edits import DAY, PriceEdits, StepSpot
from tariffs.drafting.merging import merge
from tariffs.drafting.spots import Grid, has_room
from tariffs.engine import tariff
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import long_date
from tariffs.models import Draft, Proposal, Schedule
from tariffs.models.books import rewrite_book
from tariffs.models.schedule import create_draft
from tariffs.review.steps import MOST_STEPS

from .price_boxes import box_values, is_a_box, read_boxes
from .price_fill import Fill
from .proposal_base import rates_before


def edits_of(draft: Draft) -> PriceEdits:
    steps = tuple(row.to_engine() for row in draft.in_order())
    if isinstance(draft, Proposal):
        return PriceEdits(steps, rates_before(draft, steps), is_proposal=True)
    assert isinstance(draft, Schedule)
    baseline = draft.baseline()
    return PriceEdits(steps, baseline.to_engine() if baseline else None, is_proposal=False)


def _save(request: HttpRequest, draft: Draft, edits: PriceEdits, steps: list[tariff.Schedule]) -> None:
    rows = list(draft.in_order())
    for row, old, new in zip(rows, edits.steps, steps, strict=False):
        if not old.same_as(new):
            with editing(request, row, _("Changed rates")) as book:
                rewrite_book(row, book, new.book)
                Schedule.objects.filter(pk=row.pk).update(effective_from=new.effective_from)
    for new in steps[len(rows) :]:
        row = create_draft(draft.utility, new, proposal=draft)
        row.record(who(request), _("Added the step of %s") % long_date(new.effective_from))
    for row in rows[len(steps) :]:
        draft.record(who(request), _("Removed the step of %s") % long_date(row.effective_from))
        row.delete()


class PriceForm:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.edits = edits_of(draft)
        self.boxes: dict[str, str] = {}  # as they were sent
        self.grids: list[Grid] = []  # those that were on the page
        self.notes: list[str] = []
        self.marks: dict[StepSpot, str] = {}  # what a colleague did
        self.fill = Fill(self.edits)

    def take(self, data: Mapping[str, object]) -> None:
        """Puts the edits as the page had them, whatever has been saved since. A box not sent is unchanged."""
        edits = self.edits
        self.opened = Opened.sent_with(data) or Opened.now(box_values(edits.grids, edits.stored))
        opened_boxes = {name: str(value) for name, value in self.opened.values.items()}
        self.boxes = {name: str(data[name]).strip() for name in data if is_a_box(name)}
        anchor = str(data.get("anchor", ""))
        if is_a_box(anchor):
            self.boxes.setdefault(anchor, opened_boxes.get(anchor, ""))
        self.steps = str(data.get("steps", ""))
        count = int(self.steps) if self.steps in map(str, range(1, MOST_STEPS + 1)) else MOST_STEPS

        was = read_boxes(opened_boxes, edits)
        typed = read_boxes(opened_boxes | self.boxes, edits, count if edits.is_proposal else 1)
        self.grids, self.spots = typed.grids, typed.spots
        self.filled = str(data.get("filled", ""))
        self.fill.take(self.boxes, self.filled, typed.spots)
        changed = self.changed_boxes()
        self._stranded = [name for name in typed.strays if changed.get(name)]
        self._was, edits.typed = was.values, typed.values
        for (step, spot), text in edits.stored.items():
            is_on_the_page = (spot == DAY and edits.is_proposal) or edits.grid_of(spot) in typed.grids
            is_in_my_steps = spot == DAY or (step, DAY) in edits.typed
            if is_in_my_steps and not is_on_the_page:
                self._was[step, spot] = edits.typed[step, spot] = text
        self.make_room()

    def changed_boxes(self) -> dict[str, str]:
        return {name: text for name, text in self.boxes.items() if text != self.opened.values.get(name, "")}

    def make_room(self) -> None:
        for _step, spot in self.edits.typed:
            if grid := self.edits.grid_of(spot):
                grid.make_room(spot)

    def catch_up(self) -> str:
        """Merges in what has been saved since. Says why the result must be seen before it is saved, if so."""
        edits, was = self.edits, self._was
        edited = [key[0] for key in {*was, *edits.typed} if was.get(key) != edits.typed.get(key)]
        last_edited = max((step for step in edited if step < edits.count), default=0)
        gone = range(len(edits.steps), last_edited + 1)
        if any((step, DAY) in was for step in gone):
            self.notes.append(_("They removed a step that you changed. Saving again brings it back."))
            was = {(step, spot): text for (step, spot), text in was.items() if step not in gone}

        merged = merge(was, edits.stored, edits.typed)
        edits.typed = merged.values
        for key in {**merged.theirs, **merged.clashes}:
            self.marks[key] = note_on(merged, key)
        if any(step >= edits.count and edits.stored.get((step, spot)) for step, spot in self.marks):
            self.notes.append(_("They changed a step that you removed. Saving again removes it."))
        edits.typed = {
            (step, spot): text
            for (step, spot), text in edits.typed.items()
            if step < edits.count and (spot == DAY or has_room(edits.base(step).book, spot))
        }
        for name in self._stranded:
            message = _(
                "This charge was deleted or rearranged, so your figure has no box now. %(box)s: %(figure)s"
            )
            self.notes.append(message % {"box": self.opened.labels.get(name, ""), "figure": self.boxes[name]})
        if merged.needs_a_look or self.notes:
            return overtaken(self.opened.editors_since(self.draft))
        return ""

    def save(self, request: HttpRequest) -> None:
        draft, edits = self.draft, self.edits
        steps = edits.read()
        if isinstance(draft, Schedule) and draft.proposal:
            # One step, opened by itself. The later steps that kept its figures keep its new ones.
            place = list(draft.proposal.in_order()).index(draft)
            draft = draft.proposal
            edits = edits_of(draft)
            edits.replace_step(place, steps[0].book)
            try:
                steps = edits.read()
            except Unreadable:
                message = _("Nothing is saved: a later step would go wrong. Edit all the steps together. %s")
                raise Unreadable(message % next(iter(edits.errors.values()))) from None
        _save(request, draft, edits, steps)
