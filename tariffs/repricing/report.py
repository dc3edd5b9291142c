"""What a file comes to, gathered in memory that does not grow with the file."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from heapq import nlargest
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.tariff import SERVICES
from tariffs.formats.accounts.layout import Layout
from tariffs.formats.tables import Row

from .biller import BillTotal
from .histogram import coarse
from .outcomes import Outcome

ERRORS_LISTED = 20
RISES_LISTED = 20


class Revenue(NamedTuple):
    name: str
    before: int
    after: int


class BillRise(NamedTuple):
    number: int  # of its row
    cells: Row
    before: int
    after: int


@dataclass(frozen=True)
class Report:
    """Money is in cents, and leaves out every row with an error. With one set of rates, after is before."""

    header: Row  # the file's own headings, one for each of a BillRise's cells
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
    hardest_hit: list[BillRise]
    left_out: list[str] = field(default_factory=list)  # sheets and rows that are not accounts, with reasons
    layouts: list[Layout] = field(default_factory=list)  # how each sheet was read
    # Those of the warnings that say that some bills are probably wrong. Keep them with the priced rows.
    warnings_about_bills: list[str] = field(default_factory=list)


class Tally:
    """Of a batch of rows, or of many merged. Each side is compared with the first, side 0."""

    def __init__(self, sides: int = 2) -> None:
        self.rows = 0
        self.errors = 0
        self.first_errors: list[tuple[int, str]] = []
        # Each of these has an item for every side.
        self.rises: list[list[BillRise]] = [[] for _side in range(sides)]
        self.changes: list[Counter[int]] = [Counter() for _side in range(sides)]  # bills, by their change
        self._services: list[Counter[str]] = [Counter() for _side in range(sides)]  # cents, by service
        self._groups: list[Counter[str]] = [Counter() for _side in range(sides)]  # cents, by class

    def add(self, numbers: Sequence[int], rows: list[Row], outcomes: list[Outcome]) -> None:
        self.rows += len(rows)
        billed = [index for index, outcome in enumerate(outcomes) if not outcome.is_error]
        if len(billed) < len(rows):
            for number, outcome in zip(numbers, outcomes, strict=True):
                if outcome.is_error:
                    self.errors += 1
                    self.first_errors.append((number, outcome.cells[-1]))

        bills_by_row = [outcomes[index].bills for index in billed]
        first_bills = [bills[0] for bills in bills_by_row]
        self._add_revenue(0, first_bills, first_bills)
        for side in range(1, len(self._groups)):
            bills = [bills[side] for bills in bills_by_row]
            self._add_revenue(side, first_bills, bills)
            changes = [after.cents - before.cents for before, after in zip(first_bills, bills, strict=True)]
            for cents, count in Counter(changes).items():
                self.changes[side][coarse(cents)] += count
            for position in nlargest(RISES_LISTED, range(len(changes)), key=changes.__getitem__):
                if changes[position] > 0:
                    index = billed[position]
                    before, after = first_bills[position].cents, bills[position].cents
                    self.rises[side].append(BillRise(numbers[index], rows[index], before, after))
        self.settle()

    def _add_revenue(self, side: int, first_bills: list[BillTotal], bills: list[BillTotal]) -> None:
        """An account stays in the class that it has on the first side."""
        groups: dict[str, int] = defaultdict(int)
        for first, bill in zip(first_bills, bills, strict=True):
            groups[first.group] += bill.cents
        self._groups[side].update(groups)
        by_service = [bill.services for bill in bills]
        for service in set[str]().union(*by_service):
            self._services[side][service] += sum([cents.get(service, 0) for cents in by_service])

    def merge(self, later: "Tally") -> None:
        self.rows += later.rows
        self.errors += later.errors
        self.first_errors += later.first_errors
        for side, rises in enumerate(later.rises):
            self.rises[side] += rises
            self.changes[side].update(later.changes[side])
            self._services[side].update(later._services[side])
            self._groups[side].update(later._groups[side])
        self.settle()

    def settle(self) -> None:
        """Lets go of the rows that will not be listed."""
        del self.first_errors[ERRORS_LISTED:]
        for rises in self.rises:
            rises.sort(key=lambda rise: rise.before - rise.after)
            del rises[RISES_LISTED:]

    def total(self, side: int) -> int:
        return self._groups[side].total()

    def by_service(self, side: int = -1) -> list[Revenue]:
        names = {key: _(name) for key, name in SERVICES.items()}
        return _revenues(names, self._services[0], self._services[side])

    def by_class(self, labels: Mapping[str, str], side: int = -1) -> list[Revenue]:
        return _revenues({**labels, "": _("All accounts")}, self._groups[0], self._groups[side])


def _revenues(names: Mapping[str, str], before: Counter[str], after: Counter[str]) -> list[Revenue]:
    return [
        Revenue(name, before[key], after[key]) for key, name in names.items() if key in before or key in after
    ]
