"""What staff are asked about a table, and what they have said about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils.translation import gettext as _

MOST_NAMED = 8


def first_few(names: Sequence[str]) -> str:
    if len(names) > MOST_NAMED:
        names = [*names[:MOST_NAMED], _("and %d more") % (len(names) - MOST_NAMED)]
    return "; ".join(names)


class OpenPoint(NamedTuple):
    """Something that only staff can settle."""

    name: str
    text: str
    options: dict[str, str]
    answer: str  # blank until they have


@dataclass
class OpenPoints:
    said: Mapping[str, str]  # each answer and correction, by the name of its box
    points: dict[str, OpenPoint] = field(default_factory=dict)

    def ask(self, key: str, text: str, options: dict[str, str], default: str = "") -> str:
        name = f"answer-{key}"
        answer = self.said.get(name, "")
        point = OpenPoint(name, text, options, answer if answer in options else default)
        return self.points.setdefault(name, point).answer
