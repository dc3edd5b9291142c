"""How messages to staff name the parts of a schedule."""

from collections.abc import Mapping

from tariffs.engine.bill import general_label
from tariffs.engine.questions import Question
from tariffs.engine.tariff import SERVICES, Charge, Fee, Notice, RateBook, RealBill, Row
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, quoted


def _title(charge: Charge) -> str:
    return f"{_(SERVICES.get(charge.service, charge.service))}: {general_label(charge.label)}"


def _is_table(charge: Charge) -> bool:
    return not charge.rows or not charge.rows[0].tiers[0].price[:1].isalpha()


def place_of(rule: Charge | Notice | Question | Fee | RealBill, book: RateBook) -> str:
    """Charges with the same label are told apart by whom they apply to, or failing that by their names."""
    if isinstance(rule, Question):
        return _("Question %s") % quoted(rule.label)
    if isinstance(rule, Fee):
        return _("Fee %s") % quoted(rule.label)
    if isinstance(rule, RealBill):
        name = quoted(rule.source) if rule.source else ""
        is_unique = name and sum(quoted(other.source) == name for other in book.real_bills) == 1
        number = "" if is_unique or rule not in book.real_bills else book.real_bills.index(rule) + 1
        return _("Real bill %s") % f"{number} {name}".strip()
    if isinstance(rule, Notice):
        return _("Notice %s") % quoted(rule.text)
    twins = [
        other
        for other in book.charges
        if other.service == rule.service
        and other.key != rule.key
        and other.label.partition(",")[0] == rule.label.partition(",")[0]
        and _title(other) == _title(rule)
        and _is_table(other) >= _is_table(rule)
    ]
    if not twins:
        return _title(rule)
    for key, values in rule.applies.items():
        if key in book.question and all(other.applies.get(key) != values for other in twins):
            return f"{_title(rule)} ({listed(map(book.question[key].short, values))})"
    return f"{_title(rule)} ({rule.key})"


def row_name(charge: Charge, questions: Mapping[str, Question], row: Row) -> str:
    return " · ".join(
        ", ".join(map(questions[key].short, values) if key in questions else values)
        for key, values in zip(charge.by, row.choices, strict=True)
    )
