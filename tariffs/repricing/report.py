"""What a file comes to, gathered in memory that does not grow with the file."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.tariff import SERVICES
from tariffs.formats.tables import Row

from .histogram import coarse
from .outcomes import Outcome

ERRORS_LISTED = 20
RISES_LISTED = 20
_change, _is_error = attrgetter("change"), attrgetter("is_error")


class Revenue(NamedTuple):
    name: str
    before: int
    after: int


class Rise(NamedTuple):
    number: int
    cells: Row
    before: int
    after: int


@dataclass(frozen=True)
class Report:
    """Money is in cents, and leaves out every row with an error. With one set of rates, after is before."""

    header: Row  # the file's own headings, one for each of a Rise's cells
    used_columns: list[str]
    passed_columns: list[str]
    warnings: list[str]  # columns that may not have been read as meant: show them by the figures
    notes: list[str]  # what the bills assume or leave out
    rows: int  # those with errors too
    errors: int
    first_errors: list[tuple[int, str]]
    before: int
    after: int
    by_service: list[Revenue]
    by_class: list[Revenue]
    histogram: list[tuple[str, int]]
    hardest_hit: list[Rise]


class Tally:
    def __init__(self) -> None:
        self.rows = self.errors = 0
        self.first_errors: list[tuple[int, str]] = []
        self.rises: list[Rise] = []
        self.changes: Counter[int] = Counter()
        self._services: tuple[Counter[str], ...] = (Counter(), Counter())
        self._groups: tuple[Counter[str], ...] = (Counter(), Counter())
        self._unsettled: Counter[Outcome] = Counter()

    def add(self, numbers: Sequence[int], rows: list[Row], outcomes: list[Outcome]) -> None:
        """Most batches hold nothing to list, and are counted without a loop in Python."""
        self.rows += len(rows)
        self._unsettled.update(outcomes)
        if len(self.first_errors) < ERRORS_LISTED and any(map(_is_error, outcomes)):
            found = zip(numbers, outcomes, strict=True)
            self.first_errors += [(number, each.cells[-1]) for number, each in found if each.is_error]
            del self.first_errors[ERRORS_LISTED:]
        least = self.rises[-1].after - self.rises[-1].before if len(self.rises) == RISES_LISTED else 0
        if max(map(_change, outcomes), default=0) > least:
            self.rises += [
                Rise(number, row, each.before.cents, each.after.cents)
                for number, row, each in zip(numbers, rows, outcomes, strict=True)
                if each.change > least
            ]
            self.rises.sort(key=lambda rise: rise.before - rise.after)
            del self.rises[RISES_LISTED:]

    def settle(self) -> None:
        """Adds up the outcomes counted so far, and lets go of them."""
        for outcome, bills in self._unsettled.items():
            if outcome.is_error:
                self.errors += bills
                continue
            self.changes[coarse(outcome.change)] += bills
            for side, priced in ((0, outcome.before), (-1, outcome.after)):
                self._groups[side][outcome.before.group] += priced.cents * bills
                for service, cents in priced.services.items():
                    self._services[side][service] += cents * bills
        self._unsettled.clear()

    def total(self, side: int) -> int:
        return self._groups[side].total()

    def by_service(self) -> list[Revenue]:
        return _revenues({key: _(name) for key, name in SERVICES.items()}, *self._services)

    def by_class(self, labels: Mapping[str, str]) -> list[Revenue]:
        return _revenues({**labels, "": _("All accounts")}, *self._groups)


def _revenues(names: Mapping[str, str], before: Counter[str], after: Counter[str]) -> list[Revenue]:
    return [
        Revenue(name, before[key], after[key]) for key, name in names.items() if key in before or key in after
    ]
