"""Names rows in a message, however many there are."""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from tariffs.engine.words import listed

_ROWS_NAMED = 20


@dataclass
class RowNumbers:
    """Some rows of a sheet: how many, and the numbers of the first of them."""

    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, number: int) -> None:
        self.count += 1
        if self.count <= _ROWS_NAMED:
            self.first.append(number)

    def merge(self, other: "RowNumbers") -> None:
        self.count += other.count
        self.first = sorted(self.first + other.first)[:_ROWS_NAMED]

    def __str__(self) -> str:
        named = listed(map(str, self.first))
        more = self.count - len(self.first)
        if more:
            return _("%(rows)s and %(more)s more") % {"rows": named, "more": f"{more:,}"}
        return named
