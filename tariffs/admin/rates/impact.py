"""What rates would do to real customers, from a file of their accounts.

`accounts_page` is the whole page, for any list of sides. An address for it must end in "/impact/", which is
how `web.limits` knows to let a large file through.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import IO, Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from tariffs import catalog
from tariffs.admin.access import AUDITOR, requires
from tariffs.engine.errors import Refusal, Unreadable
from tariffs.engine.units import BILL_UNITS
from tariffs.engine.words import long_date
from tariffs.formats.exports import csv_text
from tariffs.models import Schedule
from tariffs.repricing import Corrections, Rates, Report, background
from tariffs.repricing.background import News, Order, Progress
from tariffs.review.errors.schedule import is_priceable
from tariffs.web.limits import ACCOUNTS_MEGABYTES
from tariffs.web.tables import download

from .file_page import around_report, roles_said
from .impact_report import figures, refusal

# Either gzip or nginx would otherwise hold the progress back until the end.
_UNBUFFERED = {"Content-Encoding": "identity", "X-Accel-Buffering": "no"}


def _sides(schedule: Schedule) -> list[Rates]:
    """Both on the draft's first day, so that the season is the same and only the rates differ."""
    value, baseline = schedule.to_engine(), schedule.baseline()
    if not is_priceable(value):
        raise Unreadable(_("The draft has errors. Fix them first, under “Check and publish”."))
    utility = catalog.as_if_published(schedule, value)
    after = Rates(utility, value.effective_from)
    if baseline is None:
        return [after]
    last = baseline.to_engine()
    before = Rates(replace(utility, schedules=(last,)), max(value.effective_from, last.effective_from))
    return [before, after]


@requires(AUDITOR)
def impact(request: HttpRequest, schedule: Schedule) -> HttpResponseBase:
    baseline = schedule.baseline()
    if baseline:
        purpose = _("Every row is priced under the rates of %s and under this schedule.")
        purpose %= long_date(baseline.effective_from)
    else:
        purpose = _("Every row is priced under this schedule. There are no earlier rates to compare with.")
    return accounts_page(request, lambda: _sides(schedule), purpose, schedule=schedule)


def accounts_page(
    request: HttpRequest, sides: Callable[[], Sequence[Rates]], purpose: str, **context: Any
) -> HttpResponseBase:
    """Each side after the first is compared with the first, under its `name`. `sides` may raise Unreadable.

    `purpose` is the page's first sentence, and `context` is for its breadcrumbs.
    """
    context |= {"purpose": purpose, "megabytes": ACCOUNTS_MEGABYTES}
    before, after = around_report(request, "impact", _("The effect on real customers"), **context)
    if request.method != "POST":
        return HttpResponse(before + after)
    order, upload = None, request.FILES.get("file")
    try:
        if upload is None or upload.file is None:
            raise Unreadable(_("Choose a file."))
        portable = [side.portable() for side in sides()]
        order = Order(portable, _corrections(request), ACCOUNTS_MEGABYTES, "download" in request.POST)
        if (upload.size or 0) <= background.SMALL_BYTES:
            return _answer_at_once(order, upload.file, before, after)
        return _answer_in_background(order, upload.file, before, after)
    except (Unreadable, Refusal) as error:
        return HttpResponse(before + _report(refusal(error, order)) + after)


def _answer_at_once(order: Order, file: IO[bytes], before: str, after: str) -> HttpResponseBase:
    """`before` and `after` are the page on either side of the report."""
    *news, reports = order.at_once(file)
    assert isinstance(reports, list)
    has_bills = reports[0].rows > reports[0].errors
    if order.wants_rows and has_bills:
        rows = "".join(each for each in news if isinstance(each, str))
        return download(_download_name(order), rows + _warning_rows(reports[0]))
    return HttpResponse(before + _report(figures(reports, order)) + after)


def _answer_in_background(order: Order, file: IO[bytes], before: str, after: str) -> HttpResponseBase:
    news = order.in_background(file)
    if not order.wants_rows:
        parts = _progress_and_report(news, order, before, after, translation.get_language())
        return StreamingHttpResponse(parts, headers=_UNBUFFERED)
    # Wait for the headings, since a refusal comes before them and needs a page, not a download.
    headings = next(each for each in news if isinstance(each, str))
    disposition = download(_download_name(order), "")["Content-Disposition"]
    headers = _UNBUFFERED | {"Content-Disposition": disposition}
    return StreamingHttpResponse(_rows(headings, news), "text/csv; charset=utf-8", headers=headers)


def _download_name(order: Order) -> str:
    return f"{order.sides[0].utility.slug}-repriced.csv"


def _warning_rows(report: Report) -> str:
    """Someone who only downloads the rows never sees the report, so the gravest warnings end the file."""
    return csv_text([[_("WARNING: %s") % warning] for warning in report.warnings_about_bills])


def _corrections(request: HttpRequest) -> Corrections:
    unit = request.POST.get("unit", "")
    return Corrections(roles_said(request), request.POST.getlist("sheet"), unit if unit in BILL_UNITS else "")


def _report(context: dict[str, Any]) -> str:
    return render_to_string("admin/impact_report.html", context)


def _progress_and_report(
    news: Generator[News, None, None], order: Order, before: str, after: str, language: str | None
) -> Iterator[str]:
    """Each line of progress hides the one before it, and the report hides the last, with no script."""
    with translation.override(language), closing(news):
        yield before + _progress(Progress())
        try:
            for each in news:
                if isinstance(each, Progress):
                    yield _progress(each)
                elif isinstance(each, list):
                    yield _report(figures(each, order))
        except Unreadable as error:
            yield _report(refusal(error, order))
        yield after


def _progress(progress: Progress) -> str:
    return render_to_string("admin/impact_progress.html", progress._asdict())


def _rows(headings: str, news: Generator[News, None, None]) -> Iterable[str]:
    with closing(news):
        yield "\ufeff" + headings  # the mark is how Excel knows that the file is UTF-8
        try:
            for each in news:
                if isinstance(each, str):
                    yield each
                elif isinstance(each, list):
                    yield _warning_rows(each[0])
        except Unreadable as error:
            # The rows above have gone, and must not pass for the whole file.
            yield csv_text([[_("THIS FILE IS NOT COMPLETE. %s") % error]])
