"""The published rates as the engine's values, kept in each worker and checked with one query a request."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache, partial
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection
from django.utils import timezone

from . import models
from .engine.tariff import Schedule
from .engine.utility import HelpTopic, Proposal, Utility
from .models.books import frozen_book, to_value
from .models.proposal import WORDING
from .models.schedule import HEADING
from .models.utility import DETAILS, LISTED_DETAILS


@dataclass(frozen=True, eq=False)
class Catalog:
    revision: str | None
    utilities: Mapping[str, Utility]  # by slug, in order of name
    hosts: Mapping[str, str] = field(default_factory=dict)  # the slug that each host name belongs to
    is_one_utilitys: bool = False

    @cached_property
    def ranked(self) -> list[Utility]:
        return sorted(self.utilities.values(), key=lambda utility: utility.rank)

    def at(self, host: str) -> "Catalog":
        """What a visitor to this host name sees: on a utility's own, that utility alone."""
        if (slug := self.hosts.get(host)) is None:
            return self
        own = {slug: self.utilities[slug]} if slug in self.utilities else {}
        return Catalog(self.revision, own, is_one_utilitys=True)


@lru_cache(maxsize=20_000)
def _schedule(schedule_id: int, stamp: str, *heading: Any) -> Schedule:
    """The same object across revisions, because the engine's caches are keyed by it."""
    return Schedule(load=partial(frozen_book, schedule_id, stamp), **dict(zip(HEADING, heading, strict=True)))


def _proposals(**which: int) -> dict[int, Proposal]:
    found = {}
    for row in models.Proposal.objects.filter(status=models.ProposalStatus.PUBLIC, **which):
        steps = tuple(_schedule(*step) for step in row.in_order().values_list("pk", "stamp", *HEADING))
        found[row.utility_id] = Proposal(steps=steps, **{name: getattr(row, name) for name in WORDING})
    return found


def _utilities(schedules: Mapping[int, list[Schedule]], **which: int) -> dict[str, Utility]:
    """Those that are keys of `schedules`. `which` narrows the queries to one."""
    posted, topics = defaultdict(list), defaultdict(list)
    translations: dict[int, dict[str, dict[str, str]]] = defaultdict(dict)
    for rate in models.PostedRate.objects.filter(is_live=True, **which).order_by("first_day", "question"):
        posted[rate.utility_id].append(rate.to_engine())
    for topic in models.HelpTopic.objects.filter(**which):
        topics[topic.utility_id].append(to_value(HelpTopic, topic))
    wording = models.Translation.objects.filter(**which).values_list("utility", "language", "english", "text")
    for utility_id, language, english, text in wording:
        translations[utility_id].setdefault(language, {})[english] = text
    logos = dict(models.Logo.objects.filter(**which).values_list("utility", "digest"))
    proposals = _proposals(**which)

    def utility(row: models.Utility) -> Utility:
        details = {name: getattr(row, name) for name in DETAILS}
        details |= {name: tuple(getattr(row, name).split()) for name in LISTED_DETAILS}
        return Utility(
            row.slug,
            schedules=tuple(schedules[row.pk]),
            posted=tuple(posted[row.pk]),
            help=tuple(topics[row.pk]),
            logo=logos.get(row.pk, ""),
            translations=translations[row.pk],
            proposal=proposals.get(row.pk),
            **details,
        )

    rows = sorted(models.Utility.objects.all(), key=lambda row: row.name.casefold())
    return {row.slug: utility(row) for row in rows if row.pk in schedules}


def _load(revision: str | None) -> Catalog:
    schedules = defaultdict(list)
    published = models.Schedule.objects.filter(status=models.Status.PUBLISHED).order_by("effective_from")
    for utility_id, *identity in published.values_list("utility", "pk", "stamp", *HEADING):
        schedules[utility_id].append(_schedule(*identity))
    named = models.Utility.objects.exclude(hosts="").values_list("slug", "hosts")
    hosts = {host: slug for slug, names in named for host in names.split()}
    return Catalog(revision, _utilities(schedules), hosts)


def time_zone(utility: Utility | models.Utility) -> str:
    return utility.time_zone or settings.TIME_ZONE


def today(utility: Utility | models.Utility) -> date:
    return timezone.localdate(timezone=ZoneInfo(time_zone(utility)))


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
    utility = current().utilities.get(row.slug) or _utilities({row.pk: []}, utility=row.pk)[row.slug]
    displaced = {schedule.effective_from, *(rival.effective_from for rival in draft.rivals())}
    kept = [other for other in utility.schedules if other.effective_from not in displaced]
    return replace(utility, schedules=tuple(sorted([*kept, schedule], key=lambda each: each.effective_from)))
