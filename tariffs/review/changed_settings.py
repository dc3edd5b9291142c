"""Which settings differ between two versions of a schedule, a charge, a question, a notice or a fee.

Both the list of differences and the warnings about changes are made from this. It goes through every field of
the part, so a field that is added later is listed, and warned of, without being named here.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import fields
from datetime import date
from typing import Any, NamedTuple

from tariffs.analysis.charge_words import ChargeWords
from tariffs.analysis.formula_trees import MONEY, PLAIN, quantity_kind, tree_of
from tariffs.analysis.formula_words import either
from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import BILL_MONTH, KINDS, Question
from tariffs.engine.reading import read_measure, read_month, read_number, read_yearly_day
from tariffs.engine.tariff import (
    CROSSINGS,
    METHODS,
    NOTICE_CODES,
    OCCASIONS,
    REFUSAL,
    ROUNDINGS,
    SERVICES,
    STOPS_AT_ZERO,
    WORKING,
    Charge,
    Fee,
    Notice,
    RateBook,
    Schedule,
    Ticks,
)
from tariffs.engine.units import PERIODS, UNITS
from tariffs.engine.words import MONTHS, gettext_noop, listed, long_date
from tariffs.engine.words import gettext as _

Part = Schedule | Charge | Question | Notice | Fee

# A table is compared cell by cell, and the other two are no part of the rates.
NOT_COMPARED = ("rows", "load", "entered_as")
# A change to any other field draws a warning. These are only wording, or have checks of their own.
NOT_WARNED_OF: dict[type, tuple[str, ...]] = {
    Schedule: ("effective_from", "effective_to", "source", "source_url", "notes"),
    Charge: ("label", "explanation", "citation", "assumption", "by", "minimum", "has_gaps", "rises"),
    Question: ("label", "help", "example", "measure", "minimum", "maximum", "step", "primary", "choices"),
    Notice: ("text", "question", "prominent", "amount"),
    Fee: ("label", "amount", "terms", "citation"),
}
# For the fields whose own names would not do.
NAMES = {
    "effective_from": gettext_noop("first day"),
    "effective_to": gettext_noop("last day"),
    "period": gettext_noop("billing period"),
    "source_url": gettext_noop("link to the source"),
    "crossing": gettext_noop("the rule for a period that crosses a change"),
    "rounding": gettext_noop("rounding to the cent"),
    "reading_unit": gettext_noop("one count of a meter reading"),
    "occasion": gettext_noop("when it is charged or shown"),
    "applies": gettext_noop("whom it applies to"),
    "condition": gettext_noop("the condition"),
    "quantity": gettext_noop("what it is charged on"),
    "per": gettext_noop("what the price is per"),
    "method": gettext_noop("the kind of price"),
    "limits_times": gettext_noop("what multiplies the limits"),
    "has_gaps": gettext_noop("some choices have no rate"),
    "rises": gettext_noop("rises with its service"),
    "citation": gettext_noop("where it is printed"),
    "assumption": gettext_noop("what is assumed"),
    "by": gettext_noop("what the price depends on"),
    "kind": gettext_noop("the kind of answer"),
    "default": gettext_noop("the default"),
    "example": gettext_noop("typical answer"),
    "measure": gettext_noop("measured in"),
    "step": gettext_noop("in steps of"),
    "primary": gettext_noop("asked first"),
    "posted": gettext_noop("whether staff post it"),
    "average_months": gettext_noop("which months are averaged"),
    "average_drop_highest": gettext_noop("how many of the highest months are left out"),
    "average_drop_lowest": gettext_noop("how many of the lowest months are left out"),
    "average_applies_from": gettext_noop("the month in which a new average takes over"),
    "code": gettext_noop("kind"),
    "question": gettext_noop("question to change"),
    "prominent": gettext_noop("shown by the total"),
}
# For the fields that hold one of a few codes: the words for each.
OPTIONS: dict[str, Mapping[str, str]] = {
    "period": {key: period.name for key, period in PERIODS.items()},
    "unit": {key: unit.plural for key, unit in UNITS.items()},
    "crossing": CROSSINGS,
    "rounding": ROUNDINGS,
    "service": SERVICES,
    "occasion": {**OCCASIONS, WORKING: gettext_noop("A working figure"), "": gettext_noop("Every occasion")},
    "method": METHODS,
    "kind": KINDS,
    "code": {**NOTICE_CODES, REFUSAL: gettext_noop("No bill is given")},
}
FORMULAS: dict[type, tuple[str, ...]] = {
    Charge: ("condition", "quantity", "limits_times", "minimum"),
    Notice: ("condition", "amount"),
}


class ChangedSetting(NamedTuple):
    field: str
    name: str
    before: str
    after: str
    needs_warning: bool


def formula_in_words(source: str, words: ChargeWords, kind: str = PLAIN) -> str:
    """A plain figure stays as it was typed, and so does what cannot be read."""
    if source == STOPS_AT_ZERO:
        return _("the bill stops at zero")
    if not source or tree_of(source).kind in ("number", "text"):
        return source
    return words.formula(source, kind)


def _months(text: str) -> tuple[int, ...]:
    return tuple(map(read_month, text.replace(",", " ").split()))


def _meaning(part: Part, field: str) -> Hashable:
    """The same for every spelling of one setting, such as CCF and 100 cubic feet."""
    value: Any = getattr(part, field)
    if field in FORMULAS.get(type(part), ()):
        return tree_of(value) if value else None
    if field == "applies":
        return frozenset((key, frozenset(values)) for key, values in value.items())
    try:
        if field in ("per", "reading_unit"):
            measure = read_measure(value)
            return measure.name if measure else value
        if field in ("average_months", "average_applies_from"):
            return _months(value)
        if field in ("average_drop_highest", "average_drop_lowest"):
            return read_number(value or "0")
    except Unreadable:
        pass  # a draft's mistake, which its errors report
    return repr(value)


def warned_settings(part: Part) -> tuple[Hashable, ...]:
    """Equal for two parts if changing one into the other would draw no warning."""
    left_out = (*NOT_COMPARED, *NOT_WARNED_OF[type(part)])
    return tuple(_meaning(part, field.name) for field in fields(part) if field.name not in left_out)


def _label(key: str, book: RateBook) -> str:
    return book.question[key].label if key in book.question else key


def _accounts(applies: Ticks, book: RateBook) -> str:
    said = []
    for key, values in applies.items():
        choices = [book.question[key].short(value) if key in book.question else value for value in values]
        said.append(f"{_label(key, book)}: {either(choices)}")
    return "; ".join(said) or _("everyone")


def _choices(question: Question) -> str:
    said = []
    for choice in question.choices:
        label = question.labels[choice.value]
        if choice.each:
            label += " (" + _("%s each") % choice.each + ")"
        if choice.starts:
            label += " (" + _("from %s") % choice.starts + ")"
        said.append(label)
    return listed(said)


def _answer(question: Question, value: str) -> str:
    if value == BILL_MONTH and value not in question.labels:
        return _("the bill's month")
    return question.labels.get(value, value)


def _formula_setting(part: Part, field: str, words: ChargeWords) -> str:
    source = getattr(part, field)
    if isinstance(part, Charge) and field == "quantity":
        return formula_in_words(source, words, quantity_kind(part))
    if field in ("minimum", "amount"):
        return formula_in_words(source, words, MONEY)
    return formula_in_words(source, words, PLAIN)


def _months_in_words(typed: str) -> str:
    try:
        return listed(_(MONTHS[month - 1]) for month in _months(typed))
    except Unreadable:
        return typed


def _measure_in_words(typed: str) -> str:
    try:
        measure = read_measure(typed)
    except Unreadable:
        return typed
    return measure.name if measure else typed


def _in_words(part: Part, field: str, words: ChargeWords) -> str:
    """A setting's value, as staff know it from the forms."""
    value: Any = getattr(part, field)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, date):
        return long_date(value)
    if field in OPTIONS:
        return _(OPTIONS[field].get(value, value))
    if field in FORMULAS.get(type(part), ()):
        return _formula_setting(part, field, words)
    if field == "applies":
        return _accounts(value, words.book)
    if field == "by":
        return listed(_label(key, words.book) for key in value)
    if field == "question":
        return _label(value, words.book)
    if field in ("average_months", "average_applies_from"):
        return _months_in_words(value)
    if field in ("per", "reading_unit"):
        return _measure_in_words(value)
    if isinstance(part, Question):
        if field == "choices":
            return _choices(part)
        if field in ("default", "example"):
            return _answer(part, value)
    return str(value or "")


def _as_typed(part: Part, field: str) -> str:
    if isinstance(part, Question) and field == "choices":
        return listed(choice.value for choice in part.choices)
    value = getattr(part, field)
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {listed(values)}" for key, values in value.items())
    return listed(value) if isinstance(value, tuple) else str(value or "")


def _first_days(question: Question) -> dict[str, object]:
    try:
        return {choice.value: read_yearly_day(choice.starts) for choice in question.choices if choice.starts}
    except Unreadable:
        return {choice.value: choice.starts for choice in question.choices}


def _changed_choices(old: Question, new: Question) -> Iterator[ChangedSetting]:
    """What in a question's choices changes a bill. A choice that comes or goes shows in the tables."""
    amounts = {choice.value: choice.each for choice in old.choices}
    for choice in new.choices:
        if choice.value in amounts and amounts[choice.value] != choice.each:
            name = _("the amount for “%s”") % new.labels[choice.value]
            yield ChangedSetting("choices", name, amounts[choice.value], choice.each, needs_warning=True)
    if _first_days(old) != _first_days(new):
        name = _("when each season starts")
        yield ChangedSetting("choices", name, _choices(old), _choices(new), needs_warning=True)


def _have_same_choices(old: Question, new: Question) -> bool:
    return list(old.labels.items()) == list(new.labels.items())


def changed_settings(old: Part, new: Part, before: Schedule, after: Schedule) -> list[ChangedSetting]:
    """`old` is a part of `before`, or that schedule itself. `new` is the same part in `after`."""
    old_words, new_words = ChargeWords(before), ChargeWords(after)
    found: list[ChangedSetting] = []
    for field in (each.name for each in fields(new)):
        if field in NOT_COMPARED or getattr(old, field) == getattr(new, field):
            continue
        if field == "choices" and isinstance(old, Question) and isinstance(new, Question):
            in_choices = list(_changed_choices(old, new))
            found += in_choices
            if in_choices and _have_same_choices(old, new):
                continue

        is_respelled = _meaning(old, field) == _meaning(new, field)
        if is_respelled and field == "applies":
            continue  # only the order of the ticks
        was, now = _in_words(old, field, old_words), _in_words(new, field, new_words)
        if was == now:  # what differs is too fine for the words to show
            was, now = _as_typed(old, field), _as_typed(new, field)
        name = _(NAMES[field]) if field in NAMES else field.replace("_", " ")
        needs_warning = not is_respelled and field not in NOT_WARNED_OF[type(new)]
        found.append(ChangedSetting(field, name, was, now, needs_warning))
    return found
