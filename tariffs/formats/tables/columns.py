"""A table's columns: what each is called, what its heading means, and what its first cells hold."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from ..labels import Label, read_label, words_of
from ..sheets.cells import Row

_LONGEST_NAME = 60


class Column(NamedTuple):
    place: int  # counted from zero
    name: str  # by which a person can choose it
    words: str  # of its heading
    sample: list[str]  # its cells in the first rows of data, blank ones too

    @property
    def label(self) -> Label:
        return read_label(self.words)

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.sample if cell]

    @property
    def repeats(self) -> bool:
        """Whether its cells repeat, as names and codes do and readings do not."""
        filled = self.filled
        return 2 * len(set(filled)) <= len(filled)


def columns_of(header: Row, sample: Sequence[Row]) -> list[Column]:
    """A column whose heading is blank or repeated has its number in its name, as in "Usage Column 3"."""
    columns = []
    names = set()
    for place, heading in enumerate(header):
        name = " ".join(heading.split())[:_LONGEST_NAME]
        if not name or name in names:
            numbered = _("Column %d") % (place + 1)
            name = f"{name} {numbered}".strip()
        names.add(name)
        columns.append(Column(place, name, words_of(heading), [row[place] for row in sample]))
    return columns


def column_names(header: Sequence[str]) -> list[str]:
    """The names that an accounts file's corrections use, such as "Usage #3" for a repeated heading."""
    headings = [" ".join(heading.split()) for heading in header]  # a browser alters a form's line breaks
    names = []
    for number, heading in enumerate(headings, 1):
        if heading and headings.count(heading) == 1:
            names.append(heading)
        else:
            names.append(f"{heading} #{number}".strip())
    return names
