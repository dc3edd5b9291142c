"""What the first release's `tariffs.repricing` offered, and repricing itself no longer uses."""

from collections.abc import Iterator, Sequence

from tariffs.engine.tariff import DATES
from tariffs.formats.accounts.columns import choose_columns
from tariffs.formats.accounts.headings import Headings
from tariffs.formats.accounts.layout import AnswerColumn, Corrections, Layout
from tariffs.formats.accounts.warnings import points_for_thousands, unused_columns
from tariffs.formats.tables import Row
from tariffs.repricing.biller import BillCache, BillTotal, Cells, Choices
from tariffs.repricing.notes import assumed, unanswered_questions
from tariffs.repricing.outcomes import Month, Outcome, RowPricer


class MatchingHeadings(Headings):
    def match(self, header: Row) -> dict[str, AnswerColumn]:
        """The columns, going by their headings alone."""
        layout = Layout("", header, [], 2)
        choose_columns(layout, self, Corrections())
        return layout.columns


class Biller(BillCache):
    def price(self, choices: Choices, numbers: dict[str, str], unit: str, month: int | None) -> BillTotal:
        cells = tuple(numbers.get(key, "") for key in self.numbers)
        return self.similar_bills(choices, unit, month).price(cells)


class Pricer(RowPricer):
    @property
    def keys(self) -> list[str]:
        return [key for key in self.columns if key not in DATES]

    def outcome(self, cells: Cells, month: Month) -> Outcome:
        """For one row, whose `cells` are in the order of `keys`."""
        answers = dict(zip(self.keys, cells, strict=True))
        setting = self._setting(tuple(answers[key] for key in self._choices), month)
        return self._price(setting, tuple(answers[key] for key in self._numbers))

    def failure(self, message: str, totals: Sequence[str] = ()) -> Outcome:
        return self.error(message, totals)


def _asked(pricer: Pricer) -> set[str]:
    return set().union(*(cache.asked for cache in pricer.caches))


def near_misses(pricer: Pricer, headings: Headings, header: Row, sample: list[Row]) -> Iterator[str]:
    layout = Layout("", header, sample, 2, dict(pricer.columns))
    return unused_columns(layout, headings, unanswered_questions(headings, _asked(pricer), pricer.columns))


def doubtful_points(pricer: Pricer, headings: Headings, sample: list[Row]) -> Iterator[str]:
    return points_for_thousands(pricer.columns, headings, sample, pricer.unit)


def assumptions(pricer: Pricer, headings: Headings, header: Row) -> Iterator[str]:
    layout = Layout("", header, [], 2, dict(pricer.columns))
    yield from assumed(pricer.sides, headings, layout, pricer.unit, _asked(pricer))
    for cache in pricer.caches:
        yield from cache.remarks
