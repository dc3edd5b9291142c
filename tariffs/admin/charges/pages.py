"""The pages for a charge with no formulas: its kind, then its form."""

import json
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from tariffs.admin.base import page, to_schedule
from tariffs.admin.editing import editing
from tariffs.admin.old_merging import last_event, merge, opened_values, overtaken
from tariffs.engine import tariff
from tariffs.engine.bill import general_label
from tariffs.engine.errors import Unreadable
from tariffs.models import Charge, Schedule
from tariffs.models.books import rewrite_book
from tariffs.review.places import place_of

from .fields import all_fields
from .form import RecipeForm, plain_values, posted_values
from .kinds import KINDS
from .opening import new_values
from .trial import try_bill

_OPENS_A_FOLD = ("asks", "ticks", "above", "up_to", "share", "most", "minimum")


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
    charge = rates.book.charge.get(row.key)
    if charge and (values := plain_values(rates, charge)):
        return _form_page(request, row.schedule, rates, row, values)
    if "kind" not in request.POST:
        return None
    message = _("Someone gave this charge a formula while you were editing, so your changes are not saved.")
    messages.error(request, message)
    return redirect(request.path)


def _is_saving(request: HttpRequest) -> bool:
    return request.method == "POST" and "update" not in request.POST


def _rates(request: HttpRequest, schedule: Schedule) -> tariff.Schedule:
    return (schedule.lock() if _is_saving(request) else schedule).to_engine()


def _comparable(values: dict[str, Any]) -> dict[str, Any]:
    """Without blanks, which a page sends for every box that it shows."""
    lists = {name: sorted(value) for name, value in values.items() if isinstance(value, list)}
    return {name: value for name, value in (values | lists).items() if value}


def _merged(opened: dict[str, Any], theirs: dict[str, Any], posted: dict[str, Any]) -> dict[str, Any]:
    blanks = {name: type(value)() for name, value in (theirs | posted).items()}
    unshown = {name: value for name, value in opened.items() if name not in posted}
    both = merge(opened, theirs, unshown | _comparable(posted))
    return blanks | {name: value for name, value in both.items() if name in blanks}


def _save(request: HttpRequest, schedule: Schedule, form: RecipeForm) -> HttpResponse:
    book = form.result.book
    name = place_of(form.charge, book) if form.charge else ""
    with editing(request, schedule, (_("Changed “%s”") if form.stored else _("Added “%s”")) % name) as before:
        rewrite_book(schedule, before, book)
    messages.success(request, _("Saved “%s”.") % name)
    for key in book.question:
        if key not in before.question:
            messages.info(
                request, _("It needed the question “%s”, which is added.") % book.question[key].label
            )
    if "another" in request.POST:
        return redirect(f"{reverse('admin:tariffs_charge_add')}?schedule={schedule.pk}")
    return to_schedule(schedule)


def _form_page(
    request: HttpRequest,
    schedule: Schedule,
    rates: tariff.Schedule,
    row: Charge | None,
    opening: dict[str, Any],
) -> HttpResponse:
    stored = rates.book.charge[row.key] if row else None
    posted = posted_values(request.POST, all_fields(rates, row.key if row else "")) if request.POST else {}
    theirs, opened = _comparable(opening), opened_values(request.POST.get("opened", ""))
    current = {"opened": json.dumps(theirs), "since": str(last_event(schedule))}
    hidden = {name: request.POST.get(name, value) for name, value in current.items()}
    is_overtaken = bool(stored) and _is_saving(request) and opened not in (None, theirs)
    if is_overtaken:
        posted, hidden = _merged(opened or {}, theirs, posted), current
    form = RecipeForm(rates, stored, opening, posted)
    is_sound = form.check()
    trial = try_bill(form.result, form.charge if is_sound else None, request.POST)
    trial.problems = form.problems() or trial.problems
    if not _is_saving(request):
        form.errors.clear()  # the bill's panel says what is missing, while boxes are still being filled
    elif is_overtaken:
        changed = [name for name in form.fields if theirs.get(name) != (opened or {}).get(name)]
        form.add_error(None, overtaken(f"{form[name].label}: “{theirs.get(name, '')}”" for name in changed))
    elif is_sound and form.unseen:
        form.add_error(None, _("Your answers brought up more boxes. Check them, then save again."))
    elif is_sound:
        try:
            return _save(request, schedule, form)
        except Unreadable as error:
            form.add_error(None, str(error))
    sections = [
        (section, fields, any(each.errors or (each.data and each.name in _OPENS_A_FOLD) for each in fields))
        for section in form.sections
        for fields in [[form[name] for name in section.names if name in form.fields]]
    ]
    title = _("Change “%s”") % general_label(stored.label) if stored else _("Add a charge")
    context = {"form": form, "sections": sections, "trial": trial, "hidden": hidden, "row": row}
    return page(request, "charge", title, schedule=schedule, **context)
