"""Which column holds which answer."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Question
from tariffs.engine.units import BILL_UNITS, UNIT_SPELLINGS
from tariffs.engine.words import listed, quoted
from tariffs.formats.tables import Row, restore_size

_LONGEST_HEADING = 250
_MEASURES = {"size": ("in", "inch", "inches"), "money": ("dollars", "usd"), "number": ("percent",)}
_BRACKETED = re.compile(r"(.+)[(\[](.+)[)\]]")


def squash(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


_UNITS = {squash(spelling): unit for spelling, unit in UNIT_SPELLINGS.items()}
_UNITS |= {f"1000{spelling}": "kgal" for spelling in ("gal", "gals", "gallons")}


class Column(NamedTuple):
    place: int
    heading: str
    unit: str = ""  # where the heading names one


class Headings:
    """Every way to head a column of answers: by name or by label, with or without its measure."""

    def __init__(self, questions: Mapping[str, Question], others: tuple[str, ...]) -> None:
        self.questions = questions
        names = {squash(question.label): key for key, question in questions.items()}
        names |= {squash(key): key for key in (*others, *questions)}
        names.pop("", None)
        self._meanings = {
            name + suffix: (key, unit) for name, key in names.items() for suffix, unit in self._suffixes(key)
        } | {name: (key, "") for name, key in names.items()}

    def _suffixes(self, key: str) -> Iterator[tuple[str, str]]:
        if question := self.questions.get(key):
            measures = (squash(question.measure), *_MEASURES.get(question.kind, ()))
            units = _UNITS if question.kind == "volume" else dict.fromkeys(filter(None, measures), "")
            for spelling, unit in units.items():
                yield from ((spelling, unit), (f"in{spelling}", unit))

    def meaning(self, heading: str) -> tuple[str, str] | None:
        """The answer under this heading, and the unit that the heading gives it."""
        # "Meter #" is a serial number, not a size.
        return None if "#" in heading else self._meanings.get(squash(heading))

    def is_header(self, row: Row) -> bool:
        """One word such as "Service" in a title block does not make it the header."""
        keys = [meaning[0] for meaning in map(self.meaning, row) if meaning]
        return any(key in self.questions for key in keys) and not any(
            cell.endswith(":") or cell.isdecimal() for cell in row[:1]
        )

    def match(self, header: Row) -> dict[str, Column]:
        columns: dict[str, Column] = {}
        for place, heading in enumerate(header):
            if meaning := self.meaning(heading):
                key, unit = meaning
                if key in columns:
                    raise Unreadable(
                        _("The columns %(one)s and %(other)s both give %(key)s. Rename or remove one.")
                        % {"one": quoted(columns[key].heading), "other": quoted(heading), "key": key}
                    )
                columns[key] = Column(place, heading, unit)
        for heading in header:
            self._refuse_unknown_unit(heading, columns)
        if ("start" in columns) != ("end" in columns):  # alone, it is not a billing period
            columns.pop("start" if "start" in columns else "end")
        return columns

    def _refuse_unknown_unit(self, heading: str, columns: Mapping[str, Column]) -> None:
        parts = _BRACKETED.fullmatch(heading[:_LONGEST_HEADING])
        key, _unit = (parts and self.meaning(parts[1])) or ("", "")
        if key in self.questions and key not in columns and self.questions[key].kind == "volume":
            raise Unreadable(
                _("The heading %(heading)s does not name a unit we know. Use one of: %(known)s.")
                % {"heading": quoted(heading), "known": listed(BILL_UNITS)}
            )

    def resembles(self, key: str, heading: str, cells: set[str]) -> bool:
        """Whether a column that was not matched looks, by its heading or its cells, meant for this answer."""
        question, name = self.questions.get(key), squash(heading[:_LONGEST_HEADING])
        if question and question.is_choice:
            # Counts and flags would fit too many questions.
            telling = any(not cell.isdecimal() and len(cell) > 1 for cell in cells)
            if telling and 2 * sum(is_choice(question, cell) for cell in cells) > len(cells):
                return True
        elif key == "unit":
            return bool(cells) and all(squash(cell) in _UNITS for cell in cells)
        names = [squash(key), squash(question.label if question else key)]
        return squash(key) in name or bool(get_close_matches(name, names, cutoff=0.8))


def is_choice(question: Question, text: str) -> bool:
    with suppress(Unreadable):
        return question.find(restore_size(question, text)) is not None
    return False
