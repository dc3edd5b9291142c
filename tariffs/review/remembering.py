"""A draft is checked for its own page, for the review and again as it is published. Once is enough."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from hashlib import sha256

from tariffs.engine.tariff import Schedule
from tariffs.engine.words import language

from .findings import Finding

SCHEDULES_REMEMBERED = 32


@dataclass(frozen=True)
class _Contents:
    """Equal for schedules that say the same, though they were read from the database at different times."""

    digest: str
    schedule: Schedule = field(compare=False)


def _contents(schedule: Schedule) -> _Contents:
    everything = vars(schedule) | {"load": schedule.book, "language": language()}
    return _Contents(sha256(repr(everything).encode()).hexdigest(), schedule)


def remembered(check: Callable[[Schedule], Iterable[Finding]]) -> Callable[[Schedule], list[Finding]]:
    """For a check that depends on nothing but the schedule."""

    @lru_cache(maxsize=SCHEDULES_REMEMBERED)
    def findings(contents: _Contents) -> tuple[Finding, ...]:
        return tuple(check(contents.schedule))

    @wraps(check)
    def remembering(schedule: Schedule) -> list[Finding]:
        return list(findings(_contents(schedule)))

    return remembering
