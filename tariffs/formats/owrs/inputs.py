"""What the file's classes need to know about an account, as questions."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import BILL_MONTH, DAYS, Choice, Question
from tariffs.engine.reading import fold, read_inches, size_name
from tariffs.engine.units import PERIODS, UNITS
from tariffs.engine.words import MONTHS, quoted
from tariffs.review.errors.names import check_name

from .classes import CustomerClass
from .counts import Counts
from .tables import FieldTable, Key
from .wording import is_money, label

# About what a home uses in a month.
_TYPICAL_USAGE = {"gal": 7000, "kgal": 7, "cf": 1000, "ccf": 10, "m3": 25}
_SEASONS = ("summer", "winter")
_USUAL_CHOICES = ("inside_city", "inside", "potable", "no", "false")
_MONTH_NAMES = {str(number): name for number, name in enumerate(MONTHS, 1)}


def choice_value(spelling: str) -> str:
    """Bars and commas separate the cells of our tables."""
    return " ".join(spelling.replace("|", " ").replace(",", "").split()) or "blank"


def answer_key(name: str) -> str:
    """The key of an input's question. A name that means something else to us gets a prefix."""
    try:
        check_name(name)
    except Unreadable:
        return f"account_{name}"
    # These head the columns of a rate table.
    return f"account_{name}" if re.fullmatch(r"(price|up_to)(_\d+)?", name) else name


def is_season(question: Question) -> bool:
    """Files name their seasons, but never say which days each covers."""
    is_named = "season" in question.key or any(fold(value) in _SEASONS for value in question.labels)
    return is_named and len(question.choices) > 1 and question.default != BILL_MONTH


class Inputs:
    """Includes the inputs of fields that are off the bill: those are accepted, and never asked."""

    def __init__(self, classes: Iterable[CustomerClass], period: str, unit: str) -> None:
        self.period, self.unit = PERIODS[period], unit
        customers = list(classes)
        self.counts = Counts(customers)

        # An input that a formula names is a number. The dictionary serves as a set that keeps its order.
        self.numbers = dict.fromkeys(("usage", *self.counts.numbers))
        for customer in customers:
            for names in customer.uses.values():
                for name in names:
                    if name not in customer.fields:
                        self.numbers[name] = None

        # An input that keys a map is a list of choices.
        self.values: dict[str, dict[str, str]] = {}
        self.choices: dict[str, Question] = {}
        for name, spellings in self._map_keys(customers).items():
            if name != "usage":
                self.values[name] = _values(name, list(dict.fromkeys(spellings)))
                self.choices[name] = _choice_question(name, self.values[name])

    def _map_keys(self, customers: list[CustomerClass]) -> dict[str, list[str]]:
        """For each input that keys a map, its choices as the file spells them, with repeats."""
        found: dict[str, list[str]] = {}
        for customer in customers:
            for table in customer.tables.values():
                by, rows = self.counts.applied(table)
                for place, name in enumerate(by):
                    found.setdefault(name, []).extend(key[place] for key in rows)
        return found

    def number(self, name: str) -> str:
        """The name for an input in our formulas."""
        if name in (*self.choices, "meter", "class"):
            raise Unreadable(_("%s is one of a list, and cannot be used as a number.") % quoted(label(name)))
        self.numbers[name] = None
        return answer_key(name)

    def keyed(self, table: FieldTable) -> FieldTable:
        """The table, keyed by the values of our choices."""
        if "usage" in table.by:
            raise Unreadable(_("A map that depends on usage cannot be priced."))
        table = self.counts.applied(table)
        keyed = FieldTable(table.by, {})
        for spelled, cells in table.rows.items():
            key: Key = tuple(self.values[name][part] for name, part in zip(table.by, spelled, strict=True))
            if keyed.rows.setdefault(key, cells) != cells:
                raise Unreadable(_("%s is given twice, with different values.") % quoted("|".join(spelled)))
        return keyed

    def questions(self) -> list[Question]:
        numbers = [name for name in self.numbers if name not in (*self.choices, "meter", "class")]
        questions = [*self.choices.values(), *map(self._with_rated_example, numbers)]
        return sorted(questions, key=lambda question: not question.primary)

    def _with_rated_example(self, name: str) -> Question:
        question = self._number_question(name)
        if name not in self.counts.numbers or not question.example:
            return question
        return replace(question, example=self.counts.rated_example(name, question.example))

    def _number_question(self, name: str) -> Question:
        question = Question(answer_key(name), label(name), "number")
        months = self.period.months
        usage = str(_TYPICAL_USAGE[self.unit] * months)
        recorded = _("The utility has this figure for your account. It may be printed on your bill.")
        if name == "usage":
            return replace(question, kind="volume", primary=True, example=usage)
        if name == "hhsize":
            return replace(question, example="3", help=_("The water budget grows with each person."))
        if name == "days_in_period":
            return replace(question, kind=DAYS)
        if name == "et_amount":
            weather = _("The water that plants lost to the weather in this period. The utility publishes it.")
            return replace(question, example=str(4 * months), measure=_("inches"), help=weather)
        if name.startswith("irr") and name.endswith("area"):
            watered = _("The lawn and garden that you water, as the utility has measured it.")
            return replace(question, example="2000", measure=_("square feet"), help=watered)
        if is_money(name):
            missing = _("The published rates use this amount but do not give it. Copy it from a bill.")
            return replace(question, kind="money", primary=True, example="0", help=missing)
        if name.endswith("budget") or name in ("indoor", "outdoor"):
            return replace(question, example=usage, measure=_(UNITS[self.unit].plural), help=recorded)
        return replace(question, example="6000" if name in ("lot_area", "lot_size") else "1", help=recorded)


def _is_size(name: str, spellings: Iterable[str]) -> bool:
    return name == "meter" or any('"' in spelling and read_inches(spelling) for spelling in spellings)


def _values(name: str, spellings: list[str]) -> dict[str, str]:
    """Our value for each of the file's spellings. Spellings of one choice share a value."""
    sizes = {}
    if _is_size(name, spellings):
        sizes = {spelling: read_inches(spelling) for spelling in spellings}
    spellings_of_size = Counter(sizes.values())
    first_seen: dict[str, str] = {}
    values = {}
    for spelling in spellings:
        value = choice_value(spelling)
        inches = sizes.get(spelling)
        if inches:
            # A 5/8" by 3/4" meter is a 5/8" meter, unless the file has both.
            has_two_sides = "x" in value.lower() or "by" in value.lower()
            if not has_two_sides or spellings_of_size[inches] == 1:
                value = size_name(inches)
        values[spelling] = first_seen.setdefault(fold(value), value)
    return values


def _choice_question(name: str, values: dict[str, str]) -> Question:
    question = Question(answer_key(name), label(name), primary=name == "meter")
    labels: dict[str, str] = {}
    for spelling, value in values.items():
        if value not in labels:
            labels[value] = label(spelling)
    found = list(labels)

    if _is_size(name, values):
        # Sizes come smallest first, and need no labels. Any other choices follow them.
        sizes = sorted(filter(read_inches, found), key=lambda value: read_inches(value) or 0)
        choices = [Choice(value) for value in sizes]
        choices += [Choice(value, labels[value]) for value in found if value not in sizes]
        return replace(question, kind="size", choices=tuple(choices))

    if all(value.isdecimal() for value in found):
        found.sort(key=int)
    if "month" in name and set(found) == set(_MONTH_NAMES):
        choices = [Choice(value, _(_MONTH_NAMES[value])) for value in found]
        return replace(question, default=BILL_MONTH, choices=tuple(choices))

    # With no default, a question starts at its first choice that has a rate: make that the usual one.
    found.sort(key=lambda value: fold(value) not in _USUAL_CHOICES)
    return replace(question, choices=tuple(Choice(value, labels[value]) for value in found))
