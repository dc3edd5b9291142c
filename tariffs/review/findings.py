"""An error or a warning about a schedule, and where it is."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from .checks import CHECKS, ERROR

REAL_BILLS = "real-bills"


class Finding(NamedTuple):
    place: str
    message: str
    charge: str = ""  # the key, for a link to the table
    page: str = ""  # where else it is put right
    details: tuple[str, ...] = ()  # everything that is accepted with it
    step: int = 0  # which of a proposal's steps, from 1
    code: str = ""  # one of CHECKS. It has a default only because the first release had no codes.
    # What it rests on, from which hiding.py tells whether another finding has already said it.
    figures: frozenset[str] = frozenset()  # the names of a table's cells, or of ordinary accounts
    involves: frozenset[str] = frozenset()  # the keys of charges

    def __str__(self) -> str:
        return " ".join([f"{self.place}: {self.message}", *self.details])

    @property
    def key(self) -> str:
        """What a publisher accepts. It changes with the figures, so it never covers what nobody has read."""
        return hashlib.sha256(str(self).encode()).hexdigest()[:16]

    @property
    def is_error(self) -> bool:
        return self.code in CHECKS and CHECKS[self.code].level == ERROR


def stopping_a_file(errors: Sequence[Finding]) -> list[Finding]:
    """Those that keep rates from being loaded from a file, as well as from being published by staff."""
    return [error for error in errors if error.code not in CHECKS or CHECKS[error.code].stops_a_file]


def as_one(place: str, found: list[Finding]) -> list[Finding]:
    """One wrong date can look wrong in several ways. Those are one finding, and it comes first."""
    here = [finding for finding in found if finding.place == place]
    elsewhere = [finding for finding in found if finding.place != place]
    if len(here) > 1:
        here = [Finding(place, " ".join(finding.message for finding in here), code="dates")]
    return here + elsewhere
