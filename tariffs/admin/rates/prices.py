"""Typing, pasting, uploading and downloading the prices of a schedule or a proposal."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from tariffs.admin.access import AUDITOR, EDITOR, requires, rights
from tariffs.admin.base import page
from tariffs.admin.merging import Opened
from tariffs.drafting.rises import has_figures
from tariffs.drafting.spots import Grid
from tariffs.engine.errors import Unreadable
from tariffs.formats.exports import WORKBOOK, csv_text, workbook_bytes
from tariffs.formats.rates import sources
from tariffs.formats.rates.downloads import rows_of
from tariffs.models import Draft, Proposal, Schedule
from tariffs.web.tables import download

from .price_boxes import box_values
from .price_form import PriceForm, edits_of
from .price_page import MOST_BOXES, PricePage, count_boxes
from .table_preview import TablePreview


@requires(AUDITOR, to_send=EDITOR)
def edit_rates(request: HttpRequest, draft: Draft) -> HttpResponse:
    if request.method == "POST":
        return _receive(request, draft)
    return _editor(request, PriceForm(draft))


@requires(EDITOR)
def upload_rates(request: HttpRequest, draft: Draft) -> HttpResponse:
    if request.method == "POST":
        return _receive(request, draft)
    draft.require_draft()
    edits = edits_of(draft)
    is_small = count_boxes(edits.grids, edits.count) <= MOST_BOXES
    opened = Opened.now(box_values(edits.grids if is_small else [], edits.stored))
    opened.labels["pasted"] = _("Pasted table")
    return _upload_page(request, draft, opened)


@requires(AUDITOR, to_send=EDITOR)
def download_rates(request: HttpRequest, draft: Draft) -> HttpResponse:
    version = Opened.now({}).since
    edits = edits_of(draft)
    rows = rows_of(edits, version, draft.address())
    name = f"{draft.utility.slug}-{'steps' if edits.is_proposal else edits.steps[0].effective_from}"
    if request.GET.get("format") == "csv":
        return download(f"{name}.csv", csv_text(rows))
    title = draft.get_status_display() if isinstance(draft, Proposal) else _("Rates")
    return download(f"{name}.xlsx", workbook_bytes(rows, title), WORKBOOK)


def _receive(request: HttpRequest, draft: Draft) -> HttpResponse:
    """The editor, the upload page and a table's preview all send their forms here."""
    with transaction.atomic():
        if isinstance(draft, Schedule) and draft.proposal:
            draft.proposal.lock()
        draft.lock().require_draft()
        form, action = PriceForm(draft), request.POST.get("do", "")
        form.take(request.POST)
        try:
            preview = None if action == "cancel" else _table_sent(request, form)
        except Unreadable as error:
            if not form.steps:
                return _upload_page(request, draft, form.opened, errors=str(error).splitlines())
            return _editor(
                request, form, " ".join(filter(None, (str(error), form.catch_up()))), keeps_paste=True
            )
        if preview and not _is_confirmed(request, preview):
            return _page(
                request, draft, "preview", _("Check how the table was read"), preview=preview, form=form
            )

        refusal = form.catch_up()
        try:
            if not _rework(form, action) and not refusal:
                with transaction.atomic():
                    form.save(request)
                messages.success(request, _("The rates are saved in the draft."))
                return redirect(draft.address("review" if action == "review" else "overview"))
        except Unreadable as error:
            refusal = " ".join(filter(None, (refusal, str(error))))
    return _editor(request, form, refusal)


def _table_sent(request: HttpRequest, form: PriceForm) -> TablePreview | None:
    """A block or a file is never passed over because another button was pressed."""
    upload, pasted = request.FILES.get("file"), request.POST.get("pasted", "")
    if "table" in request.POST:
        pages, name = sources.from_text(request.POST["table"]), request.POST.get("name", "")
    elif upload or pasted.strip():
        pages, name = sources.from_paste(pasted) if pasted.strip() else [], ""
        if upload and upload.file:
            pages, name = pages + sources.from_file(upload.file), upload.name or ""
    elif request.POST.get("do") == "read":
        raise Unreadable(_("Choose a file, or paste a table."))
    else:
        return None
    return TablePreview(form, pages, request.POST, name)


def _is_confirmed(request: HttpRequest, preview: TablePreview) -> bool:
    is_as_seen = request.POST.get("seen") == preview.fingerprint
    return request.POST.get("do") == "confirm" and is_as_seen and preview.reading.is_settled


def _rework(form: PriceForm, action: str) -> bool:
    """Does what was asked short of saving. False if there was nothing of that kind to do."""
    is_filled = form.fill.is_due or (action == "fill" and bool(form.fill.percents))
    if is_filled:
        form.notes += form.fill.run()
    if action == "add" and form.edits.is_proposal:
        form.edits.add_step()
    elif action == "remove":
        form.edits.remove_step()
    elif action == "fill" and not is_filled:
        raise Unreadable(_("First type a percentage."))
    return is_filled or action in ("add", "remove", "cancel")


def _grids_shown(request: HttpRequest, form: PriceForm) -> list[Grid]:
    edits = form.edits
    if key := request.GET.get("charge"):
        asked_for = [grid for grid in edits.grids if grid.charge.key == key]
        if not asked_for and request.method != "POST":
            raise Http404
    else:
        asked_for = [grid for grid in edits.grids if has_figures(grid.charge)]
        if count_boxes(asked_for, edits.count) > MOST_BOXES:
            asked_for = []
    edited = [key for key, _text in edits.typed.items() ^ edits.stored.items()]
    needed = {edits.grid_of(spot) for _step, spot in [*edited, *form.marks, *edits.errors]}
    return [grid for grid in edits.grids if grid in asked_for or grid in needed]


def _editor(
    request: HttpRequest, form: PriceForm, refusal: str = "", *, keeps_paste: bool = False
) -> HttpResponse:
    edits = form.edits
    if not rights(request, form.draft)["is_editable"]:
        title = _("The rates")
    else:
        title = _("Rates for every step") if edits.is_proposal else _("Edit the rates")
    return _page(
        request,
        form.draft,
        "edit",
        title,
        prices=PricePage(form, _grids_shown(request, form)),
        charges=[grid for grid in edits.grids if has_figures(grid.charge)],
        is_unsaved=edits.typed != edits.stored,
        notes=form.notes,
        refusal=refusal,
        pasted=request.POST.get("pasted", "") if keeps_paste else "",
    )


def _upload_page(request: HttpRequest, draft: Draft, opened: Opened, **context: Any) -> HttpResponse:
    pasted = request.POST.get("pasted", "")
    return _page(
        request, draft, "upload", _("Upload or paste rates"), opened=opened, pasted=pasted, **context
    )


def _page(request: HttpRequest, draft: Draft, template: str, title: str, **context: Any) -> HttpResponse:
    context["proposal" if isinstance(draft, Proposal) else "schedule"] = draft
    context |= {
        "download": draft.address("download"),
        "overview": draft.address(),
        "megabytes": sources.MEGABYTES,
    }
    return page(request, f"prices/{template}", title, **context)
