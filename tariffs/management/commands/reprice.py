import gc
import os
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import IO, Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import dollars, percent_change, signed_dollars, signed_percent
from tariffs.engine.reading import read_date
from tariffs.engine.tariff import Utility
from tariffs.engine.words import listed, long_date
from tariffs.formats.exports import whole_file
from tariffs.management.base import SiteCommand, naming, published
from tariffs.repricing import Rates, Report, reprice

ERRORS_SHOWN = 5
SECONDS_BETWEEN_LINES = 2


def _rates(utility: Utility, option: str, typed: str) -> Rates:
    try:
        rates = Rates(utility, read_date(typed))
        rates.schedule  # noqa: B018  # refuses a day that has no rates
    except Unreadable as error:
        raise CommandError(f"{option}: {error}") from None
    return rates


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Rows hold no cycles, yet their number keeps sending the garbage collector through all of memory."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Command(SiteCommand):
    help = "Prices every row of an accounts file (CSV or xlsx) under the rates of one date, or of two."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug")
        parser.add_argument("file", type=Path, metavar="FILE", help="one row for each bill")
        parser.add_argument("--date", required=True, metavar="D", help="use the rates in force on this day")
        parser.add_argument("--against", metavar="D2", help="compare with the rates in force on this day")
        parser.add_argument("-o", "--output", required=True, type=Path, metavar="OUT.csv")

    def handle(self, *args: Any, slug: str, file: Path, output: Path, verbosity: int, **options: Any) -> None:
        utility = published(slug)
        first = _rates(utility, "--date", options["date"])
        second = None if options["against"] is None else _rates(utility, "--against", options["against"])
        with naming(file):
            if file.exists() and not file.is_file():
                raise Unreadable(_("This is a folder or a pipe. Give the name of a file."))
            source = file.open("rb")
        with source, naming(output):
            if output.exists() and output.samefile(file):
                raise Unreadable(_("This is the input file. Give the output another name."))
            if output.suffix.lower() in (".xlsx", ".xls"):
                raise Unreadable(_("The output is CSV. Give it a name that ends in .csv."))
            with (
                whole_file(output) as target,
                self._progress(source, verbosity) as progress,
                _seldom_collecting(),
            ):
                try:
                    report = reprice(source, first, second, target.write, progress=progress)
                except Unreadable as error:
                    raise CommandError(f"{file}: {error}") from None
        if verbosity:
            self.stdout.write("\n".join(_summary(report, first, second, output)))
        for warning in report.warnings:
            self.stderr.write(_("Warning: %s") % warning)

    @contextmanager
    def _progress(self, source: IO[bytes], verbosity: int) -> Iterator[Callable[[int], None] | None]:
        """A bar on a terminal. In a log, a line now and then."""
        size = os.fstat(source.fileno()).st_size
        if not verbosity:
            yield None
        elif self.stderr.isatty():
            from rich.console import Console  # slow to import, and no other command needs it
            from rich.progress import Progress

            with Progress(console=Console(stderr=True), transient=True) as bar:
                task = bar.add_task(_("Reading"), total=size)
                yield lambda rows: bar.update(task, completed=source.tell(), description=_priced(rows))
        else:
            due = 0.0

            def log(rows: int) -> None:
                nonlocal due
                if monotonic() >= due:
                    due = monotonic() + SECONDS_BETWEEN_LINES
                    self.stderr.write(f"{_priced(rows)} ({100 * source.tell() // size}%)")

            yield log


def _priced(rows: int) -> str:
    return _("Rows done: %s") % f"{rows:,}"


def _summary(report: Report, first: Rates, second: Rates | None, output: Path) -> Iterator[str]:
    counts = {"path": output, "rows": f"{report.rows:,}", "errors": f"{report.errors:,}"}
    yield _("Wrote %(path)s. Rows: %(rows)s. With errors, and left out of the revenue: %(errors)s.") % counts
    for number, message in report.first_errors[:ERRORS_SHOWN]:
        yield "  " + _("Row %(number)d: %(message)s") % {"number": number, "message": message}
    yield _("Answers: %s.") % listed(report.used_columns)
    if report.passed_columns:
        yield _("Passed through: %s.") % listed(report.passed_columns)
    revenue = _("Revenue at the rates in force on %(day)s: %(amount)s")
    yield revenue % {"day": long_date(first.day), "amount": dollars(report.before)}
    if second:
        yield revenue % {"day": long_date(second.day), "amount": dollars(report.after)}
        percent = signed_percent(percent_change(report.before, report.after))
        yield _("Change: %s") % signed_dollars(report.after - report.before) + (percent and f" ({percent})")
    yield from report.notes
