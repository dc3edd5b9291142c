import os
import signal
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import current_thread, main_thread
from time import monotonic
from typing import IO, Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import dollars, percent_change, signed_dollars, signed_percent
from tariffs.engine.reading import read_date, read_unit
from tariffs.engine.utility import Utility
from tariffs.engine.words import listed, long_date
from tariffs.formats.exports import whole_file
from tariffs.management.base import SiteCommand, naming, published
from tariffs.repricing import Corrections, Rates, Report, Unclear, reprice_all
from tariffs.repricing.processes import seldom_collecting

ERRORS_SHOWN = 5
SECONDS_BETWEEN_LINES = 2


def _rates(utility: Utility, option: str, typed: str) -> Rates:
    try:
        rates = Rates(utility, read_date(typed))
        rates.schedule  # noqa: B018  # refuses a day that has no rates
    except Unreadable as error:
        raise CommandError(f"{option}: {error}") from None
    return rates


def _repeated(given: str | list[str] | None) -> list[str]:
    """The values of an option that can be repeated. `call_command` may pass a lone one as it is."""
    if isinstance(given, str):
        return [given]
    return given or []


def _corrections(columns: list[str], sheets: list[str], unit: str | None) -> Corrections:
    told = {}
    for pair in columns:
        key, _equals, heading = map(str.strip, pair.partition("="))
        if not heading:
            raise CommandError('--column: Write the answer, then the heading: "usage=Consumption (HCF)".')
        told[heading] = "" if key.lower() == "none" else key.lower()
    try:
        return Corrections(told, sheets, read_unit(unit) if unit else "")
    except Unreadable as error:
        raise CommandError(f"--unit: {error}") from None


@contextmanager
def _stoppable() -> Iterator[None]:
    """Turns a request to stop into an error, so that the unfinished output and the workers go with it."""
    usual = {}  # the handlers to put back
    if current_thread() is main_thread():  # no other thread may set them
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)  # Windows has no SIGHUP
            if number is not None and signal.getsignal(number) != signal.SIG_IGN:
                usual[number] = signal.getsignal(number)

    def stop(number: int, _frame: object) -> None:
        for each in usual:
            signal.signal(each, signal.SIG_IGN)  # a second press must not cut the tidying short
        raise KeyboardInterrupt(number)

    for number in usual:
        signal.signal(number, stop)
    try:
        yield
    except KeyboardInterrupt as stopped:
        raise CommandError(_("Stopped. Nothing was written."), returncode=128 + stopped.args[0]) from None
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)


class Command(SiteCommand):
    help = "Prices every row of an accounts file under the rates of one date, or of several."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug")
        parser.add_argument("file", type=Path, metavar="FILE", help="one row for each bill")
        parser.add_argument("--date", required=True, metavar="D", help="use the rates in force on this day")
        parser.add_argument(
            "--against",
            action="append",
            metavar="D2",
            help="compare with the rates of this day; may be repeated",
        )
        parser.add_argument("-o", "--output", required=True, type=Path, metavar="OUT.csv")
        parser.add_argument(
            "--column",
            action="append",
            metavar="ANSWER=HEADING",
            help="say which answer a column gives, or none=HEADING; may be repeated",
        )
        parser.add_argument(
            "--sheet", action="append", metavar="NAME", help="read only this sheet; may be repeated"
        )
        parser.add_argument("--unit", help="the unit of plain numbers, where the file does not name one")

    def execute(self, *args: Any, **options: Any) -> Any:
        with _stoppable():
            return super().execute(*args, **options)

    def handle(self, *args: Any, slug: str, file: Path, output: Path, verbosity: int, **options: Any) -> None:
        utility = published(slug)
        sides = [_rates(utility, "--date", options["date"])]
        for day in _repeated(options.get("against")):
            sides.append(_rates(utility, "--against", day))
        columns, sheets = _repeated(options.get("column")), _repeated(options.get("sheet"))
        corrections = _corrections(columns, sheets, options["unit"])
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
                seldom_collecting(),
            ):
                try:
                    reports = reprice_all(
                        source, sides, target.write, progress=progress, corrections=corrections
                    )
                except Unclear as error:
                    advice = _('Say where an answer is with --column "usage=HEADING", or choose a --sheet.')
                    raise CommandError(f"{file}: {error} {advice}") from None
                except Unreadable as error:
                    raise CommandError(f"{file}: {error}") from None
        if verbosity:
            self.stdout.write("\n".join(_summary(reports, sides, output)))
        for warning in (*reports[0].left_out, *reports[0].warnings):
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


def _summary(reports: list[Report], sides: list[Rates], output: Path) -> Iterator[str]:
    report = reports[0]
    counts = {"path": output, "rows": f"{report.rows:,}", "errors": f"{report.errors:,}"}
    yield _("Wrote %(path)s. Rows: %(rows)s. With errors, and left out of the revenue: %(errors)s.") % counts
    for number, message in report.first_errors[:ERRORS_SHOWN]:
        yield "  " + _("Row %(number)d: %(message)s") % {"number": number, "message": message}
    yield _("Answers: %s.") % listed(report.used_columns)
    if report.passed_columns:
        yield _("Passed through: %s.") % listed(report.passed_columns)
    revenue = _("Revenue at the rates in force on %(day)s: %(amount)s")
    yield revenue % {"day": long_date(sides[0].day), "amount": dollars(report.before)}
    for side, step in zip(sides[1:], reports, strict=False):
        yield revenue % {"day": long_date(side.day), "amount": dollars(step.after)}
        percent = signed_percent(percent_change(step.before, step.after))
        change = _("Change: %s") % signed_dollars(step.after - step.before)
        yield f"{change} ({percent})" if percent else change
        for label, count in step.histogram:
            yield f"  {label:<28}{count:>12,}"
    yield from report.notes
