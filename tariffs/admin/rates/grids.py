"""Editing tables as tables: every charge's grid on one page, or one charge's."""

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from tariffs.admin.access import AUDITOR, EDITOR, can_edit, requires
from tariffs.admin.base import page, to_schedule
from tariffs.admin.editing import editing
from tariffs.admin.old_merging import last_event, others_since
from tariffs.drafting.grid import to_cells
from tariffs.drafting.rises import has_figures
from tariffs.engine import tariff
from tariffs.engine.units import UNITS
from tariffs.models import Schedule
from tariffs.models.books import read_book, write_rates

from .grid_form import GridForm, typed_cells

MOST_CELLS_ON_A_PAGE = 5000


def save_rates(request: HttpRequest, schedule: Schedule, charges: list[tariff.Charge], what: str) -> None:
    with editing(request, schedule, what) as stored:
        for charge in charges:
            if charge.rows != stored.charge[charge.key].rows:
                write_rates(schedule.charges.get(key=charge.key), charge)


def _shown(request: HttpRequest, book: tariff.RateBook) -> list[tariff.Charge]:
    if key := request.GET.get("charge"):
        if key not in book.charge:
            raise Http404
        return [book.charge[key]]
    charges = [charge for charge in book.charges if has_figures(charge)]
    cells = sum(len(row) + 2 for charge in charges for row in to_cells(charge))
    return charges if cells <= MOST_CELLS_ON_A_PAGE else []


def _refusal(request: HttpRequest, schedule: Schedule, grids: list[GridForm], removed: list[str]) -> str:
    if not schedule.is_draft:
        return _("This is no longer a draft. Your figures are below, to copy into a correction.")
    if any(grid.is_overtaken for grid in grids):
        message = _(
            "%s changed these rates while you were editing. Nothing of yours is saved yet. "
            "Your changes and theirs are both below: check the marked cells, then save again."
        )
        return message % (others_since(request, schedule) or _("Another window"))
    if removed:
        return _(
            "Someone removed these charges while you were editing: %s. Save again to keep the rest."
        ) % ", ".join(removed)
    return _("Nothing is saved yet. Fix the marked cells.") if any(grid.errors for grid in grids) else ""


@requires(AUDITOR, to_send=EDITOR)
def edit_rates(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    baseline = schedule.baseline()
    last = read_book(baseline.pk) if baseline else None
    refusal = ""
    if request.method == "POST":
        with transaction.atomic():
            book, typed = read_book(schedule.lock().pk), typed_cells(request.POST)
            grids = [GridForm(charge, book, last) for charge in book.charges if charge.key in typed]
            for grid in grids:
                grid.bind(request.POST, typed[grid.charge.key])
            refusal = _refusal(request, schedule, grids, [key for key in typed if key not in book.charge])
            if not refusal:
                save_rates(request, schedule, [grid.result for grid in grids], _("Changed rates"))
                messages.success(request, _("The rates are saved in the draft."))
                return to_schedule(schedule, "review" if "review" in request.POST else "overview")
    else:
        book = read_book(schedule.pk)
        grids = [GridForm(charge, book, last) for charge in _shown(request, book)]
        if not grids:
            messages.info(request, _("Open a charge's rates from the list, or use a spreadsheet."))
            return to_schedule(schedule)
    response = page(
        request,
        "grids",
        _("Edit the rates") if schedule.is_draft and can_edit(request, schedule.utility) else _("The rates"),
        schedule=schedule,
        baseline=baseline,
        grids=grids,
        questions=book.choice_questions,
        unit=_(UNITS[schedule.unit].plural),
        refusal=refusal,
        since=last_event(schedule),
    )
    response.status_code = 403 if refusal and not schedule.is_draft else 200
    return response
