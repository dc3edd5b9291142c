"""What a resident is asked, and how an answer is read."""

from dataclasses import dataclass
from functools import cached_property

from .errors import Unreadable
from .numbers import Number, grouped
from .reading import fold, read_inches, read_number, read_volume, size_name, tidy
from .words import gettext as _
from .words import gettext_noop, listed, quoted

KINDS = {
    "choice": gettext_noop("One of a list"),
    "size": gettext_noop("A meter or pipe size"),
    "volume": gettext_noop("An amount of water"),
    "number": gettext_noop("A number"),
    "money": gettext_noop("Dollars"),
}
# As a choice's default: the number of the bill's month.
BILL_MONTH = "month"
_SYNONYMS = {"true": "yes", "y": "yes", "false": "no", "n": "no", "yes": "true", "no": "false"}


@dataclass(frozen=True, slots=True)
class Choice:
    value: str
    label: str = ""
    # On a number question, choices are a worksheet: the answer is the sum of counts times `each`.
    each: str = ""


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

    @cached_property
    def is_choice(self) -> bool:
        return self.kind in ("choice", "size")

    @cached_property
    def labels(self) -> dict[str, str]:
        return {choice.value: choice.label or self.short(choice.value) for choice in self.choices}

    @cached_property
    def _spellings(self) -> dict[str, str]:
        by_label = {fold(label): value for value, label in self.labels.items()}
        return by_label | {fold(value): value for value in self.labels}

    @cached_property
    def months(self) -> tuple[int, ...]:
        """The months, in order, whose average usage answers this question."""
        months = [read_number(word) for word in self.average_months.replace(",", " ").split()]
        if any(month not in range(1, 13) for month in months):
            raise Unreadable(_("List months by their numbers, as in 12, 1, 2."))
        return tuple(map(int, months))

    def short(self, value: str) -> str:
        """A choice as it reads inside a sentence or a table."""
        if self.kind == "size" and (inches := read_inches(value)) and size_name(inches) == value:
            return f'{value}"'
        return next((choice.label for choice in self.choices if choice.value == value), "") or value

    def find(self, text: str) -> str | None:
        if text in self.labels:
            return text
        spelling = fold(tidy(text))
        if found := self._spellings.get(spelling) or self._spellings.get(_SYNONYMS.get(spelling, "")):
            return found
        if self.kind == "size":
            inches = read_inches(text)
            return self._spellings.get(fold(size_name(inches))) if inches else None
        # A spreadsheet turns zone 1 into 1.0.
        return self._spellings.get(spelling.removesuffix(".0"))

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

    def read_number(self, text: str, unit: str, into: str) -> Number:
        """`unit` is the one that a volume was typed in, `into` the one that the rates use."""
        if self.kind == "volume":
            value = read_volume(text, unit, into)
        else:
            value = read_number(text.strip().removesuffix(self.measure))
        if self.minimum and value < read_number(self.minimum):
            raise Unreadable(_("This must be at least %s.") % grouped(read_number(self.minimum)))
        if self.maximum and value > read_number(self.maximum):
            raise Unreadable(_("This can be at most %s.") % grouped(read_number(self.maximum)))
        if self.step and (step := read_number(self.step)) and value % step:
            raise Unreadable(
                _("This must be a whole number.")
                if step == 1
                else _("This goes in steps of %s.") % grouped(step)
            )
        return value
