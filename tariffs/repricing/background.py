"""Repricing for a web server: a large file goes to low-priority processes, and only news comes back."""

import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass
from tempfile import TemporaryFile
from threading import Lock
from time import monotonic
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.formats.accounts.layout import Corrections
from tariffs.formats.text import MEGABYTE

from .batch import reprice_all
from .processes import Pipe, Process
from .rates import Rates
from .report import Report

SMALL_BYTES = 100_000  # priced sooner than a process could start
SECONDS_BETWEEN_NEWS = 1
_NICENESS = 10
_one_at_a_time = Lock()


class Progress(NamedTuple):
    rows: int = 0
    percent: int = 0  # of the file's bytes; a workbook is all read before its first row


# Progress, pieces of the output, and last of all the reports.
News = Progress | str | list[Report]


@dataclass(frozen=True)
class Order:
    """A request to price a file."""

    sides: Sequence[Rates]  # portable ones
    corrections: Corrections
    megabytes: int
    wants_rows: bool

    def carry_out(self, file: IO[bytes], tell: Callable[[News], object]) -> None:
        size = file.seek(0, os.SEEK_END)
        due = 0.0

        def progress(rows: int) -> None:
            nonlocal due
            if monotonic() >= due:
                due = monotonic() + SECONDS_BETWEEN_NEWS / 2
                tell(Progress(rows, 100 * file.tell() // size))

        def write(text: str) -> None:
            if self.wants_rows:
                tell(text)

        reports = reprice_all(
            file, self.sides, write, megabytes=self.megabytes, progress=progress, corrections=self.corrections
        )
        tell(reports)

    def __call__(self, pipe: Pipe) -> None:
        """What the background process runs. It is sent the file, and sends back the news."""
        if hasattr(os, "nice"):
            os.nice(_NICENESS)  # its workers inherit this
        with TemporaryFile() as file:  # it has no name, so nothing stays if the process is killed
            file.writelines(iter(pipe.receive, b""))
            self.carry_out(file, pipe.send)

    def at_once(self, file: IO[bytes]) -> list[News]:
        news: list[News] = []
        self.carry_out(file, news.append)
        return news

    def in_background(self, file: IO[bytes]) -> Generator[News, None, None]:
        """Never silent for long, so that no proxy gives up. Closing it stops the work."""
        if not _one_at_a_time.acquire(timeout=3 * SECONDS_BETWEEN_NEWS):  # one just abandoned ends by then
            raise Unreadable(_("Another large file is being priced. Try again in a minute."))
        try:
            with ThreadPoolExecutor(1) as listener, closing(Process()) as process:
                listener.submit(self._send, process, file)
                latest, news = Progress(), None
                while not isinstance(news, list):
                    coming = listener.submit(process.receive)
                    while not wait([coming], SECONDS_BETWEEN_NEWS).done:
                        yield latest
                    news = coming.result()
                    if isinstance(news, Progress):
                        latest = news
                    yield news
        except OSError as error:
            raise Unreadable(f"{error.strerror or error}.") from error
        finally:
            _one_at_a_time.release()

    def _send(self, process: Process, file: IO[bytes]) -> None:
        process.send(self)
        file.seek(0)
        while chunk := file.read(MEGABYTE):
            process.send(chunk)
        process.send(b"")
