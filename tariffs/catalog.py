"""The published rates as the engine's values, kept in each worker and checked with one query a request."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

from django.db import InterfaceError, OperationalError, connection

from . import models
from .engine.tariff import RateBook, Schedule, Utility
from .models.books import read_book
from .models.schedule import HEADING

BOOKS_IN_MEMORY = 600


@dataclass(frozen=True, eq=False)
class Catalog:
    revision: str | None
    utilities: Mapping[str, Utility]  # by slug, in order of name

    @cached_property
    def ranked(self) -> list[Utility]:
        return sorted(self.utilities.values(), key=lambda utility: utility.rank)


@lru_cache(maxsize=BOOKS_IN_MEMORY)
def _book(schedule_id: int, stamp: str) -> RateBook:
    """A published schedule's rows never change, so reading them late cannot mix two sets of rates."""
    return read_book(schedule_id)


@lru_cache(maxsize=20_000)
def _schedule(schedule_id: int, stamp: str, *heading: Any) -> Schedule:
    """The same object across revisions, because the engine's caches are keyed by it."""
    return Schedule(load=partial(_book, schedule_id, stamp), **dict(zip(HEADING, heading, strict=True)))


def _utility(row: models.Utility, schedules: list[Schedule], posted: list[models.PostedRate]) -> Utility:
    rates = tuple(rate.to_engine() for rate in posted)
    origins = tuple(row.embed_origins.split())
    return Utility(row.slug, row.name, tuple(schedules), rates, row.rates_url, row.rank, origins)


def _load(revision: str | None) -> Catalog:
    schedules, posted = defaultdict(list), defaultdict(list)
    published = models.Schedule.objects.filter(status=models.Status.PUBLISHED).order_by("effective_from")
    for utility_id, *identity in published.values_list("utility", "pk", "stamp", *HEADING):
        schedules[utility_id].append(_schedule(*identity))
    for rate in models.PostedRate.objects.filter(is_live=True).order_by("first_day", "question"):
        posted[rate.utility_id].append(rate)
    rows = sorted(models.Utility.objects.all(), key=lambda row: row.name.casefold())
    return Catalog(
        revision,
        {row.slug: _utility(row, schedules[row.pk], posted[row.pk]) for row in rows if schedules[row.pk]},
    )


def revision() -> str | None:
    try:
        return _token()
    except (InterfaceError, OperationalError):
        if connection.in_atomic_block:
            raise
        connection.close()  # a kept connection dies when the database restarts
        return _token()


def _token() -> str | None:
    # Plain SQL: building this query with the ORM would cost more than pricing the bill.
    with connection.cursor() as cursor:
        cursor.execute("SELECT token FROM tariffs_revision")
        row = cursor.fetchone()
    return row[0] if row else None


_current = Catalog(None, {})


def current() -> Catalog:
    global _current
    catalog, latest = _current, revision()
    if catalog.revision != latest:
        _current = catalog = _load(latest)
    return catalog


def as_if_published(draft: models.Schedule, schedule: Schedule) -> Utility:
    """The draft's utility, with `schedule` (the draft's contents) in place. Never cached."""
    row = draft.utility
    utility = current().utilities.get(row.slug) or _utility(row, [], [])
    displaced = {schedule.effective_from, *(rival.effective_from for rival in draft.rivals())}
    kept = [other for other in utility.schedules if other.effective_from not in displaced]
    return replace(utility, schedules=tuple(sorted([*kept, schedule], key=lambda each: each.effective_from)))
