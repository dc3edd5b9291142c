"""Entering all the steps at once: typed, filled from percentages, pasted or uploaded."""

import json

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from tariffs.admin.access import AUDITOR, EDITOR, requires, who
from tariffs.admin.base import page
from tariffs.admin.editing import editing
from tariffs.admin.old_merging import merge, opened_values
from tariffs.engine import tariff
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import long_date
from tariffs.formats.exports import WORKBOOK, workbook_bytes
from tariffs.formats.step_sheets import MEGABYTES, step_rows
from tariffs.models import Proposal
from tariffs.models.books import rewrite_book
from tariffs.models.schedule import create_draft
from tariffs.web.tables import download

from .proposal_base import to_proposal
from .step_grid import StepGrid, typed_in

MOST_BOXES = 14_000  # under the most fields that a request may have
NOTES_SHOWN = 40


def _save(request: HttpRequest, proposal: Proposal, grid: StepGrid, steps: list[tariff.Schedule]) -> None:
    for row, old, new in zip(grid.rows, grid.steps, steps, strict=False):
        if not old.same_as(new):
            with editing(request, row, _("Changed the step of %s") % long_date(new.effective_from)) as book:
                rewrite_book(row, book, new.book)
                proposal.steps.filter(pk=row.pk).update(effective_from=new.effective_from)
    for new in steps[len(grid.rows) :]:
        row = create_draft(proposal.utility, new, proposal=proposal)
        row.record(who(request), _("Added the step of %s") % long_date(new.effective_from))
    for row in grid.rows[len(steps) :]:
        proposal.record(who(request), _("Removed the step of %s") % long_date(row.effective_from))
        row.delete()


def _catch_up(request: HttpRequest, proposal: Proposal, grid: StepGrid) -> None:
    if not proposal.is_draft:
        raise Unreadable(_("This is no longer a draft. Your figures are below, to copy into a correction."))
    opened = opened_values(request.POST.get("opened", "")) or {}
    if opened != grid.stored:
        grid.typed = merge(opened, grid.stored, grid.typed)
        message = _(
            "%s changed these rates while you were editing. Nothing of yours is saved yet. "
            "Your changes and theirs are both below: check the marked cells, then save again."
        )
        raise Unreadable(message % (proposal.last_edit.who if proposal.last_edit else _("Another window")))


def _rework(request: HttpRequest, grid: StepGrid) -> list[str] | None:
    """Does what was asked short of saving, and says what it did. None if there was nothing to do.

    A percentage, block or file is never passed over because another button was pressed.
    """
    action, upload, pasted = request.POST.get("do"), request.FILES.get("file"), request.POST.get("pasted", "")
    notes = [_("Each step was raised from the one before it.")] if grid.fill() else []
    if upload or pasted.strip():
        reader = grid.reader(request.POST.get("anchor", ""))
        if pasted.strip():
            reader.paste(pasted)
        if upload and upload.file:
            reader.upload(upload.file)
        grid.take(reader)
        notes += [_("Lines read: %d.") % len({spot for _step, spot in reader.cells}), *reader.notes]
    if action == "add":
        grid.add_step()
    elif action == "remove":
        grid.remove_step()
    elif action in ("shown", "held"):
        grid.settle(as_shown=action == "shown")
    elif not notes and action in ("save", "review"):
        return None
    elif not notes:
        raise Unreadable(_("First type a percentage, paste a block or choose a file."))
    return notes[:NOTES_SHOWN] + [_("There is more that was left out.")] * (len(notes) > NOTES_SHOWN)


@requires(EDITOR)
def edit_rates(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    notes, refusal = None, ""
    with transaction.atomic():
        grid = StepGrid(proposal.lock())
        if request.method == "POST":
            grid.typed = typed_in(request.POST)
            try:
                _catch_up(request, proposal, grid)
                if (notes := _rework(request, grid)) is None:
                    with transaction.atomic():
                        _save(request, proposal, grid, grid.read())
                    messages.success(request, _("The rates are saved in the draft."))
                    return to_proposal(proposal, "review" if request.POST["do"] == "review" else "overview")
            except Unreadable as error:
                refusal = str(error)
        elif not proposal.is_draft:
            return to_proposal(proposal)
    if len(grid.typed) > MOST_BOXES:
        messages.error(
            request, _("There are too many figures for one grid. Open each step to edit its rates.")
        )
        return to_proposal(proposal)
    return page(
        request,
        "proposals/rates",
        _("Rates for every step"),
        proposal=proposal,
        grid=grid,
        opened=json.dumps(grid.stored),
        is_unsaved=grid.typed != grid.stored,
        notes=notes,
        refusal=refusal,
        pasted=request.POST.get("pasted", "") if refusal and not request.POST.get("anchor") else "",
        megabytes=MEGABYTES,
    )


@requires(AUDITOR, to_send=EDITOR)
def download_rates(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    grid = StepGrid(proposal)
    rows = step_rows(grid.lines, grid.now, [step.effective_from for step in grid.steps], grid.figures)
    book = workbook_bytes(rows, proposal.get_status_display())
    return download(f"{proposal.utility.slug}-steps.xlsx", book, WORKBOOK)
