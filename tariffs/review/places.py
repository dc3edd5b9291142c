"""How messages to staff name the parts of a schedule."""

from collections.abc import Mapping

from tariffs.analysis.formula_trees import tree_of
from tariffs.engine.bill import PLACEHOLDER, general_label
from tariffs.engine.questions import Question
from tariffs.engine.tariff import SERVICES, Charge, Fee, Notice, RateBook, RealBill, Row
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, quoted


def _title(charge: Charge) -> str:
    return f"{_(SERVICES.get(charge.service, charge.service))}: {general_label(charge.label)}"


def _has_own_prices(charge: Charge) -> bool:
    """False for one that borrows another charge's."""
    return not charge.rows or not charge.rows[0].tiers[0].price[:1].isalpha()


def _namesakes(charge: Charge, book: RateBook) -> list[Charge]:
    """The charges that this one must be told from. One with its own prices keeps the plain name."""
    found = []
    for other in book.charges:
        if other.key == charge.key or other.service != charge.service:
            continue
        if other.label.partition(",")[0] != charge.label.partition(",")[0] or _title(other) != _title(charge):
            continue
        if _has_own_prices(other) or not _has_own_prices(charge):
            found.append(other)
    return found


def _questions_shown(charge: Charge, book: RateBook) -> list[str]:
    """The labels of those whose answers its own label shows, as "Base charge, {meter} meter" does."""
    return [book.question[key].label for key in PLACEHOLDER.findall(charge.label) if key in book.question]


def _questions_tested(charge: Charge, book: RateBook) -> list[str]:
    names = [node.text for node in tree_of(charge.condition or "1").walk() if node.kind == "name"]
    return [book.question[name].label for name in names if name in book.question]


def _what_sets_apart(charge: Charge, namesakes: list[Charge], book: RateBook) -> str:
    """Whom it applies to; or a question that only it goes by; or else its place among them."""
    for key, values in charge.applies.items():
        if key in book.question and all(other.applies.get(key) != values for other in namesakes):
            return listed(map(book.question[key].short, values))

    for questions_of in (_questions_shown, _questions_tested):
        theirs = {label for other in namesakes for label in questions_of(other, book)}
        for label in questions_of(charge, book):
            if label not in theirs:
                return label

    number = 1
    for other in book.charges:
        if other.key == charge.key:
            break
        if _title(other) == _title(charge):
            number += 1
    return _("no. %d") % number


def _real_bill_place(real: RealBill, book: RateBook) -> str:
    """By which bill it is, and by its number where that does not tell."""
    name = quoted(real.source) if real.source else ""
    same_name = [other for other in book.real_bills if quoted(other.source) == name]
    if len(same_name) != 1 and real in book.real_bills:
        name = f"{book.real_bills.index(real) + 1} {name}".strip()
    return _("Real bill %s") % name


def place_of(rule: Charge | Notice | Question | Fee | RealBill, book: RateBook) -> str:
    if isinstance(rule, Question):
        return _("Question %s") % quoted(rule.label)
    if isinstance(rule, Fee):
        return _("Fee %s") % quoted(rule.label)
    if isinstance(rule, RealBill):
        return _real_bill_place(rule, book)
    if isinstance(rule, Notice):
        return _("Notice %s") % quoted(rule.text)
    namesakes = _namesakes(rule, book)
    if not namesakes:
        return _title(rule)
    return f"{_title(rule)} ({_what_sets_apart(rule, namesakes, book)})"


def row_name(charge: Charge, questions: Mapping[str, Question], row: Row) -> str:
    return " · ".join(
        ", ".join(map(questions[key].short, values) if key in questions else values)
        for key, values in zip(charge.by, row.choices, strict=True)
    )
