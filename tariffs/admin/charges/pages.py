"""The pages for a charge with no formulas: its kind, then its form."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from tariffs.admin.base import page, to_schedule
from tariffs.admin.editing import editing
from tariffs.admin.merging import Opened, choices_of, note_on, overtaken, plain
from tariffs.admin.sending import too_late
from tariffs.drafting.charges.kinds import KINDS
from tariffs.drafting.merging import Merged, merge
from tariffs.engine import tariff
from tariffs.engine.bill import general_label
from tariffs.engine.errors import Unreadable
from tariffs.models import Charge, Schedule
from tariffs.models.books import rewrite_book
from tariffs.review.places import place_of

from .fields import all_fields
from .form import LISTS, RecipeForm, plain_values, posted_values
from .opening import new_values
from .saving import tell_of_questions, translate_our_words
from .trial import try_bill

_OPENS_A_FOLD = ("asks", "ticks", "above", "up_to", "share", "most", "minimum", "left_out")


def choose_kind(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    return page(request, "charge_kinds", _("Add a charge"), schedule=schedule, kinds=KINDS)


@transaction.atomic
def add_charge(request: HttpRequest, schedule: Schedule, kind: str) -> HttpResponse:
    rates = _rates(request, schedule)
    return _form_page(request, schedule, rates, None, new_values(rates, kind))


@transaction.atomic
def change_charge(request: HttpRequest, row: Charge) -> HttpResponse | None:
    """None for a charge that needs the form with formulas."""
    rates = _rates(request, row.schedule)
    if row.key not in rates.book.charge:
        raise Http404
    if values := plain_values(rates, rates.book.charge[row.key]):
        return _form_page(request, row.schedule, rates, row, values)
    if "kind" not in request.POST:
        return None
    reason = _("Someone gave this charge a formula while you were editing. Open it again to see that.")
    return too_late(request, Opened.sent_with(request.POST) or Opened.now({}), reason, 409)


def _is_saving(request: HttpRequest) -> bool:
    return request.method == "POST" and "update" not in request.POST


def _rates(request: HttpRequest, schedule: Schedule) -> tariff.Schedule:
    if _is_saving(request):
        schedule.lock().require_draft()
    return schedule.to_engine()


def _filled(values: Mapping[str, Any]) -> dict[str, Any]:
    """Without blanks, which a page sends for every box that it shows."""
    return {name: plain(value) for name, value in values.items() if value}


def _merge(earlier: Opened, stored: Mapping[str, Any], posted: Mapping[str, Any]) -> Merged[str, Any]:
    typed = {**earlier.values, **posted}  # a box that the page did not show is as it opened
    return merge(_filled(earlier.values), _filled(stored), _filled(typed))


def _with_theirs(
    posted: dict[str, Any], stored: Mapping[str, Any], merged: Merged[str, Any]
) -> dict[str, Any]:
    return posted | {name: stored.get(name, "") for name in merged.theirs}


def _mark_theirs(form: RecipeForm, merged: Merged[str, Any], earlier: Opened, schedule: Schedule) -> None:
    form.add_error(None, overtaken(earlier.editors_since(schedule)))
    for name in (*merged.clashes, *merged.theirs):
        if name in form.fields:
            form.add_error(name, note_on(merged, name, choices_of(form.fields[name])))
        elif name in earlier.labels and name in merged.clashes:  # their own change took the box away
            message = _("With their change, there is no box for “%(label)s”. You typed “%(typed)s” there.")
            form.add_error(
                None, message % {"label": earlier.labels[name], "typed": merged.values.get(name, "")}
            )


def _quieten(form: RecipeForm, typing_in: str) -> None:
    """Until Save, the bill's panel lists what is missing. Only what was typed is refused by its box."""
    for name in list(form.errors):
        is_finished = name != typing_in or name in LISTS
        if name != "shared" and not (form.data.get(name) and is_finished):
            del form.errors[name]


def _save(request: HttpRequest, schedule: Schedule, form: RecipeForm, opened_as: str) -> HttpResponse:
    book, charge = form.result.book, form.charge
    assert charge is not None
    name = place_of(charge, book)
    # Looking at a charge and pressing Save must not count as having edited the draft.
    if book != form.schedule.book or charge.entered_as != opened_as:
        what = _("Changed “%s”") if form.stored else _("Added “%s”")
        with editing(request, schedule, what % name) as before:
            rewrite_book(schedule, before, book)
            schedule.charges.filter(key=charge.key).update(entered_as=charge.entered_as)
            translate_our_words(schedule)
    messages.success(request, _("Saved “%s”.") % name)
    tell_of_questions(request, form.schedule.book, book)
    if "another" in request.POST:
        return redirect(f"{reverse('admin:tariffs_charge_add')}?schedule={schedule.pk}")
    return to_schedule(schedule)


def _as_opened(
    form: RecipeForm, opening: dict[str, Any], earlier: Opened | None, merged: Merged[str, Any] | None
) -> Opened:
    """What the page sends back as its starting point, by which a colleague's changes are later noticed."""
    opened = Opened.now({name: plain(value) for name, value in opening.items()}, form)
    if earlier and not merged:  # the boxes may be new, but nothing of a colleague's has been shown yet
        return replace(opened, values=earlier.values, since=earlier.since)
    return opened


def _is_ready_to_save(
    form: RecipeForm,
    is_sound: bool,
    schedule: Schedule,
    earlier: Opened | None,
    merged: Merged[str, Any] | None,
) -> bool:
    """Whether the person has seen all that would be saved. If not, the form says what to look at."""
    if earlier and merged and merged.needs_a_look:
        _mark_theirs(form, merged, earlier, schedule)
        return False
    if not is_sound:
        return False
    has_their_changes = merged is not None and bool(merged.theirs)
    if form.unseen and not has_their_changes:
        form.add_error(None, _("Your answers brought up more boxes. Check them, then save again."))
        return False
    return True


def _form_page(
    request: HttpRequest,
    schedule: Schedule,
    rates: tariff.Schedule,
    row: Charge | None,
    opening: dict[str, Any],
) -> HttpResponse:
    stored = rates.book.charge[row.key] if row else None
    posted = posted_values(request.POST, all_fields(rates, stored)) if request.POST else {}
    earlier, merged = Opened.sent_with(request.POST), None
    if earlier and stored and _is_saving(request):
        merged = _merge(earlier, opening, posted)
        posted = _with_theirs(posted, opening, merged)

    form = RecipeForm(rates, stored, opening, posted)
    is_sound = form.check()
    trial = try_bill(form.result, form.charge if is_sound else None, request.POST)
    trial.problems = form.problems() or trial.problems
    if not _is_saving(request):
        _quieten(form, request.POST.get("typing_in", ""))
    elif _is_ready_to_save(form, is_sound, schedule, earlier, merged):
        try:
            return _save(request, schedule, form, opening["kind"])
        except Unreadable as error:
            form.add_error(None, str(error))

    opened = _as_opened(form, opening, earlier, merged)
    title = _("Change “%s”") % general_label(stored.label) if stored else _("Add a charge")
    context = {"form": form, "sections": _drawn(form), "trial": trial, "opened": opened, "row": row}
    return page(request, "charge", title, schedule=schedule, is_saving=_is_saving(request), **context)


def _drawn(form: RecipeForm) -> list[tuple[Any, list[Any], bool]]:
    """Each section that has anything to show, its boxes, and whether its fold starts open."""
    drawn = []
    for section in form.sections:
        boxes = [form[name] for name in section.names if name in form.fields]
        is_open = any(box.errors or (box.data and box.name in _OPENS_A_FOLD) for box in boxes)
        if boxes or section.key == "prices":
            drawn.append((section, boxes, is_open))
    return drawn
