"""An error or a warning about a schedule, and where it is."""

import hashlib
from typing import NamedTuple

REAL_BILLS = "real-bills"


class Finding(NamedTuple):
    place: str
    message: str
    charge: str = ""  # the key, for a link to the table
    page: str = ""  # where else it is put right
    details: tuple[str, ...] = ()  # everything that its one tick accepts
    step: int = 0  # which of a proposal's steps, from 1

    def __str__(self) -> str:
        return " ".join([f"{self.place}: {self.message}", *self.details])

    @property
    def key(self) -> str:
        """What a tick accepts. It changes with the figures, so no tick covers what nobody has read."""
        return hashlib.sha256(str(self).encode()).hexdigest()[:16]


def as_one(place: str, found: list[Finding]) -> list[Finding]:
    """One wrong date can look wrong in several ways. Those are one finding, and it comes first."""
    said = " ".join(finding.message for finding in found if finding.place == place)
    return [Finding(place, said)] * bool(said) + [finding for finding in found if finding.place != place]
