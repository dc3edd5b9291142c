"""What a resident is asked, and how an answer is read."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from .errors import Unreadable
from .numbers import Number, divide, grouped
from .reading import fold, read_inches, read_month, read_number, read_volume, read_yearly_day, size_name, tidy
from .units import LONGEST_PERIOD
from .words import gettext as _
from .words import gettext_noop, listed, quoted

DAYS = "days"
KINDS = {
    "choice": gettext_noop("One of a list"),
    "size": gettext_noop("A meter or pipe size"),
    "volume": gettext_noop("An amount of water"),
    "number": gettext_noop("A number"),
    "money": gettext_noop("Dollars"),
    DAYS: gettext_noop("The days between the two meter readings"),
}
# As a choice's default: the number of the bill's month.
BILL_MONTH = "month"
_SYNONYMS = {
    "true": "yes",
    "y": "yes",
    "false": "no",
    "n": "no",
    "yes": "true",
    "no": "false",
    "sí": "yes",
    "si": "yes",
}


@dataclass(frozen=True, slots=True)
class Choice:
    value: str
    label: str = ""
    # On a number question, choices are a worksheet: the answer is the sum of counts times `each`.
    each: str = ""
    # Makes the question a season: each choice runs from its day until the next one's, every year.
    starts: str = ""


@dataclass(frozen=True)
class Question:
    key: str
    label: str
    kind: str = "choice"
    help: str = ""
    default: str = ""
    example: str = ""
    measure: str = ""
    minimum: str = ""
    maximum: str = ""
    step: str = ""
    primary: bool = False
    posted: bool = False
    average_months: str = ""
    choices: tuple[Choice, ...] = ()
    average_drop_highest: str = ""
    average_drop_lowest: str = ""
    average_applies_from: str = ""

    @cached_property
    def is_choice(self) -> bool:
        return self.kind in ("choice", "size")

    @cached_property
    def labels(self) -> dict[str, str]:
        return {choice.value: choice.label or self.short(choice.value) for choice in self.choices}

    @cached_property
    def spellings(self) -> dict[str, str]:
        by_label = {fold(label): value for value, label in self.labels.items()}
        # A label can go without its remark in brackets, if it is still that choice's alone.
        bare = {value: fold(label.partition("(")[0]) for value, label in self.labels.items()}
        counts = Counter(bare.values())
        by_label = {name: value for value, name in bare.items() if name and counts[name] == 1} | by_label
        return by_label | {fold(value): value for value in self.labels}

    @cached_property
    def months(self) -> tuple[int, ...]:
        """The months, in order, whose average usage answers this question."""
        return tuple(map(read_month, self.average_months.replace(",", " ").split()))

    @cached_property
    def dropped(self) -> tuple[int, int]:
        """How many of the lowest and of the highest months the average leaves out."""
        lowest, highest = (
            read_number(text or "0") for text in (self.average_drop_lowest, self.average_drop_highest)
        )
        if lowest % 1 or highest % 1 or lowest + highest >= max(len(self.months), 1):
            raise Unreadable(_("An average can leave out only whole months, and must keep at least one."))
        return int(lowest), int(highest)

    def average(self, volumes: Sequence[Number]) -> Number:
        lowest, highest = self.dropped
        kept = sorted(volumes)[lowest : len(volumes) - highest]
        return divide(sum(kept), len(kept))

    @cached_property
    def seasons(self) -> dict[tuple[int, int], str]:
        """Each choice by the month and day that it starts on, in the year's order."""
        starts = ((read_yearly_day(each.starts), each.value) for each in self.choices if each.starts)
        return dict(sorted(starts))

    def season_on(self, day: date) -> str:
        begun = [start for start in self.seasons if start <= (day.month, day.day)]
        # Until the year's first season begins, the last one of the year before runs on.
        return self.seasons[max(begun or self.seasons)]

    @cached_property
    def follows_calendar(self) -> bool:
        """Whether the bill's dates answer it."""
        return self.kind == DAYS or any(choice.starts for choice in self.choices)

    @property
    def is_dated(self) -> bool:
        """Whether its answer can go by the date: by the calendar, or by what staff have posted."""
        return self.follows_calendar or self.posted

    def short(self, value: str) -> str:
        """A choice as it reads inside a sentence or a table."""
        if self.kind == "size" and (inches := read_inches(value)) and size_name(inches) == value:
            return f'{value}"'
        return next((choice.label for choice in self.choices if choice.value == value), "") or value

    def find(self, text: str) -> str | None:
        if text in self.labels:
            return text
        spelling = fold(tidy(text))
        if found := self.spellings.get(spelling) or self.spellings.get(_SYNONYMS.get(spelling, "")):
            return found
        if self.kind == "size":
            inches = read_inches(text)
            return self.spellings.get(fold(size_name(inches))) if inches else None
        # A spreadsheet turns zone 1 into 1.0.
        return self.spellings.get(spelling.removesuffix(".0"))

    def read_choice(self, text: str) -> str:
        value = self.find(text)
        if value is None:
            raise Unreadable(self.unknown(text, tuple(self.labels)))
        return value

    def unknown(self, text: str, known: tuple[str, ...]) -> str:
        if self.kind == "size":
            message = _("There is no rate for the size %(typed)s. The sizes are: %(known)s.")
        else:
            message = _("%(typed)s is not one of the choices: %(known)s.")
        return message % {"typed": quoted(text), "known": listed(known)}

    def _read_volume(self, text: str, unit: str, into: str) -> Number:
        """An average can be typed as the amounts of its months: 12,000; 18,000; 11,000."""
        amounts = re.split(r";|,? and |, (?!0\d)", text.strip()) if self.months else []
        if len(amounts) == len(self.months) > 1:
            return self.average([read_volume(each.strip(), unit, into) for each in amounts])
        if len(amounts) > 1:
            raise Unreadable(
                _("Enter the average, or one amount for each of its %d months.") % len(self.months)
            )
        return read_volume(text, unit, into)

    def read_number(self, text: str, unit: str, into: str) -> Number:
        """`unit` is the one that a volume was typed in, `into` the one that the rates use."""
        if self.kind == "volume":
            value = self._read_volume(text, unit, into)
        elif self.kind == DAYS:
            value = read_number(re.sub(r"(?i)\s*d(ays?|ías?|ias?)\s*$", "", text))
            if not 1 <= value <= LONGEST_PERIOD:
                raise Unreadable(_("Enter from 1 to %s days.") % grouped(LONGEST_PERIOD))
        else:
            value = read_number(text.strip().removesuffix(tidy(self.measure)))
        if self.minimum and value < read_number(self.minimum):
            raise Unreadable(_("This must be at least %s.") % grouped(read_number(self.minimum)))
        if self.maximum and value > read_number(self.maximum):
            raise Unreadable(_("This can be at most %s.") % grouped(read_number(self.maximum)))
        step = read_number(self.step) if self.step else 0
        if step and value % step:
            if step == 1:
                raise Unreadable(_("This must be a whole number."))
            raise Unreadable(_("This goes in steps of %s.") % grouped(step))
        return value


def choice_named(label: str) -> Choice:
    return Choice("-".join(re.findall(r"\w+", label.casefold()))[:90] or "other", label)
