"""Reads the rate book of one schedule in a fixture: its questions, charges, notices, fees and real bills."""

import re
from dataclasses import replace

from django.utils.translation import gettext as _

from tariffs.drafting import grid
from tariffs.engine.questions import Choice, Question
from tariffs.engine.reading import fold
from tariffs.engine.tariff import Charge, Fee, Notice, RateBook, RealBill
from tariffs.engine.words import listed, quoted

from .documents import Fields, Items, Located, Scalar, Value, expect, require
from .fixture_fields import as_dataclass, as_named_texts, as_texts, list_field, only_known, text_field


def read_book(given: Fields) -> RateBook:
    questions = tuple(
        as_dataclass(Question, item, choices=_choices) for item in list_field(given, "questions")
    )
    charges = _charges(given, {question.key: question for question in questions})
    notices = tuple(as_dataclass(Notice, item, applies=_applies) for item in list_field(given, "notices"))
    fees = tuple(as_dataclass(Fee, item) for item in list_field(given, "fees"))
    real_bills = tuple(
        as_dataclass(RealBill, item, answers=_answers) for item in list_field(given, "examples")
    )
    return RateBook(questions, charges, notices, fees, real_bills)


def _charges(given: Fields, questions: dict[str, Question]) -> tuple[Charge, ...]:
    """A charge's table is under the schedule's `rates`, or else under the charge's own."""
    items = [expect(item, Fields, "Charge") for item in list_field(given, "charges")]
    keys = [text_field(item, "key") for item in items]
    rates = only_known(expect(given.get("rates") or Fields(), Fields, "rates"), keys)
    without = list_field(given, "without")
    for key in as_texts(without, "without"):
        if key not in keys:
            raise Located(without.line, _("There is no charge %s.") % quoted(key))

    charges = []
    for item in items:
        # Naming `rates` here only allows the field. It is read below.
        charge = as_dataclass(Charge, item, applies=_applies, rates=str)
        if charge.key in without:
            continue
        if charge.key in rates:
            table = require(rates, charge.key, Scalar)
        elif "rates" in item:
            table = require(item, "rates", Scalar)
        else:
            raise Located(given.line, _("This schedule has no rates for %s.") % quoted(charge.key))
        charges.append(_with_rates(charge, table, questions))
    return tuple(charges)


def _choices(value: Value) -> tuple[Choice, ...]:
    return tuple(
        Choice(item.strip()) if isinstance(item, Scalar) else as_dataclass(Choice, item)
        for item in expect(value, Items, "choices")
    )


def _applies(value: Value) -> dict[str, tuple[str, ...]]:
    return {str(key): as_texts(values, key) for key, values in expect(value, Fields, "applies").items()}


def _answers(value: Value) -> dict[str, str]:
    return {key.lower(): text for key, text in as_named_texts(value, "answers").items()}


def _with_rates(charge: Charge, table: Scalar, questions: dict[str, Question]) -> Charge:
    """The charge with its table of rates, whose cells are separated by bars. The headings are optional."""
    rows = []
    for line in table.splitlines():
        rows.append([cell.strip() for cell in line.split("|")])
    first_row = [fold(cell) for cell in rows[0]] if rows else []
    first_line = table.line

    if "price" in first_row or "price_1" in first_row:  # the first row is the headings
        if "up_to_1" in first_row:
            _require_method(charge, table.line)
        charge = _with_columns(charge, first_row, questions, table.line)
        rows = rows[1:]
        first_line += 1
    elif len(first_row) > 2 and re.match(r"[$.\d]", rows[0][0]):  # a price, a limit and another price
        _require_method(charge, table.line)

    try:
        return grid.from_cells(charge, questions, rows)
    except grid.BadCells as error:
        row, column = next(iter(error.messages))
        message = _("%(charge)s, column %(column)d: %(error)s")
        message %= {"charge": charge.key, "column": column + 1, "error": error}
        raise Located(first_line + row, message) from None


def _require_method(charge: Charge, line: int) -> None:
    """A table with tiers can be priced in several ways, so its charge must say which."""
    if not charge.pricing.has_tiers:
        message = _(
            "The table of %s has tiers, so the charge needs a method. Add “method: graduated” if each tier "
            "prices only the part inside it, “all-units” if one tier prices it all, “block” for one amount."
        )
        raise Located(line, message % quoted(charge.key))


def _with_columns(charge: Charge, headings: list[str], questions: dict[str, Question], line: int) -> Charge:
    """Each heading that is not a price or a limit names a question that the prices depend on."""
    by = tuple(name for name in headings if not re.fullmatch(r"(price|up_to)(_\d+)?", name))
    for key in by:
        if key not in questions or not questions[key].is_choice:
            raise Located(line, _("The column %s is not a question with choices.") % quoted(key))
    charge = replace(charge, by=by)
    expected = grid.header(charge, grid.MOST_TIERS)[: len(headings)]
    if headings != [fold(name) for name in expected]:
        message = _("In the table of %(charge)s, the columns must be: %(columns)s.")
        raise Located(line, message % {"charge": quoted(charge.key), "columns": listed(expected)})
    return charge
