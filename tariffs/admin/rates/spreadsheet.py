"""A schedule's rates out to a spreadsheet, and back in after a review."""

import io
import re
from collections.abc import Iterable
from dataclasses import replace

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from tariffs.admin.access import AUDITOR, EDITOR, requires
from tariffs.admin.base import to_schedule
from tariffs.admin.old_merging import last_event
from tariffs.engine.errors import Unreadable
from tariffs.engine.tariff import Charge, RateBook
from tariffs.formats.exports import WORKBOOK, csv_text, workbook_bytes
from tariffs.formats.rate_sheets import read_rates, sheet_rows
from tariffs.formats.rate_tables import MEGABYTES, RateTable, RateTables
from tariffs.models import Event, Frozen, Schedule
from tariffs.models.books import read_book
from tariffs.review.errors.schedule import errors as schedule_errors
from tariffs.review.schedule_diff import differences
from tariffs.web.tables import download

from .file_page import TableRead, around_report, roles_said, with_menus
from .grids import save_rates


@requires(AUDITOR, to_send=EDITOR)
def download_rates(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    rows = sheet_rows(read_book(schedule.pk))
    name = f"{schedule.utility.slug}-{schedule.effective_from}-v{last_event(schedule)}"
    if request.GET.get("format") == "csv":
        return download(f"{name}.csv", csv_text(rows))
    return download(f"{name}.xlsx", workbook_bytes(rows, _("Rates")), WORKBOOK)


def _changed_since(schedule: Schedule, file_name: str) -> list[Event]:
    """A download's name says how recent it is. Uploading an older one would undo these edits."""
    version = re.search(r"-v([0-9]{1,9})\b", file_name)
    return list(schedule.events.changes().filter(pk__gt=version[1]).exclude(detail="")[:5]) if version else []


def _carried(book: RateBook, charges: Iterable[Charge]) -> str:
    return csv_text(sheet_rows(replace(book, charges=tuple(charges))))


def _with_menus(reader: RateTables, tables: list[RateTable]) -> list[SafeString]:
    """The menus leave out the questions that no price depends on, unless a column is headed with one."""
    wanted = {key for charge in reader.book.charges for key in charge.by}
    wanted.update(*(table.roles for table in tables))
    idle = reader.book.question.keys() - wanted
    labels = {role: label for role, label in reader.labels.items() if role not in idle}
    read = (TableRead(table.sheet, table.names, table.roles, table.rows) for table in tables)
    return with_menus(read, labels, reader.said)


def _review(request: HttpRequest, schedule: Schedule, report: dict[str, object]) -> bool:
    """Fills in `report`, and says whether the rates were saved. Reviewed rates come back in the form."""
    upload, reviewed = request.FILES.get("file"), request.POST.get("reviewed", "")
    if upload is None and not reviewed:
        raise Unreadable(_("Choose a file."))
    before = schedule.to_engine()
    reader = RateTables(before.book, roles_said(request))
    tables, notes = reader.read(upload.file if upload and upload.file else io.BytesIO(reviewed.encode()))
    if upload:
        report |= {"tables": _with_menus(reader, tables), "notes": notes}
    file = read_rates(reader, tables, notes)
    name = upload.name or "" if upload else request.POST.get("name", "")
    if file.questions:
        readings = [(each.label, _carried(before.book, each.charges)) for each in file.readings]
        report |= {"name": name, "questions": file.questions, "readings": readings}
        return False
    read = file.readings[0].charges
    changed = {charge.key: charge for charge in read if charge != before.book.charge[charge.key]}
    if upload is None and request.POST.get("stamp") == schedule.stamp:
        save_rates(request, schedule, list(changed.values()), _("Uploaded rates"))
        return True
    book = replace(before.book, charges=tuple(changed.get(each.key, each) for each in before.book.charges))
    after = replace(before, load=lambda: book)
    report |= {
        "is_read": True,
        "newer_edits": _changed_since(schedule, name),
        "is_overtaken": upload is None and "stamp" in request.POST,
        "differences": differences(before, after),
        "findings": [finding for finding in schedule_errors(after) if finding.charge in changed],
        "untouched": len(book.charges) - len(read),
        "reviewed": _carried(book, changed.values()),
    }
    return False


@requires(EDITOR)
def upload_rates(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    report: dict[str, object] = {"schedule": schedule}
    with transaction.atomic():
        if not schedule.lock().is_draft:
            raise Frozen
        try:
            if request.method == "POST" and _review(request, schedule, report):
                messages.success(request, _("The file's rates are saved in the draft."))
                return to_schedule(schedule)
        except Unreadable as error:
            report["errors"] = str(error).splitlines()
    title = _("Upload rates")
    before, after = around_report(request, "upload", title, schedule=schedule, megabytes=MEGABYTES)
    return HttpResponse(before + render_to_string("admin/upload_report.html", report, request) + after)
