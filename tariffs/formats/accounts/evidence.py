"""What a column holds when its heading is not a question's name: its words and its cells must agree."""

from collections.abc import Collection, Mapping
from itertools import permutations

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_signed, split_unit
from tariffs.engine.tariff import DATES
from tariffs.formats.labels import find_unit, read_label
from tariffs.formats.tables import Row
from tariffs.formats.tables.evidence import factor, less, mostly, nearly_all
from tariffs.formats.usage.amounts import numbers_in
from tariffs.formats.usage.stamps import is_written_date
from tariffs.formats.vocabulary import Idea

from .cells import is_choice, read_day

USAGE = "usage"
# What billing systems add to a heading without changing what it means.
_ADDED_TERMS = read_label("account billed total water current rate code").terms
DATE_TERMS = read_label("date month start end meter read usage").terms | _ADDED_TERMS
_FLAGS = {"yes", "no", "true", "false", "none"}
MOST_READING_COLUMNS = 6


def possible_answers(questions: Mapping[str, Question], heading: str, cells: Collection[str]) -> list[str]:
    """The answers that this column could give. The kinds of evidence are tried from the strongest down."""
    if _holds_units(heading, cells):
        return ["unit"]

    named = []
    for key in questions_named(questions, heading):
        # One good cell is enough. Bad cells must become errors, and not cost the other rows their answer.
        has_good_cell = any(_could_answer(key, questions[key], cell) for cell in cells)
        may_be_filled_later = not cells and key != USAGE
        if has_good_cell or may_be_filled_later:
            named.append(key)
    if named:
        return named

    label = read_label(heading)
    if label.words and label.terms <= DATE_TERMS and cells_fit("date", None, cells):
        # A plain number is a date only under a heading that says so: it could as well be a meter reading.
        if label.is_about_time or any(map(is_written_date, cells)):
            return [which_date(heading)]
        return []

    return [key for key, question in questions.items() if _holds_choices(question, heading, cells)]


def questions_named(questions: Mapping[str, Question], heading: str) -> list[str]:
    """The questions that this heading names in other words, as "Billed HCF" names the usage."""
    has_unit = read_label(heading).is_measured
    keys = []
    for key, question in questions.items():
        if has_unit and question.kind != "volume":
            continue
        if _terms(key) <= _terms(heading) and _is_about(question, heading):
            keys.append(key)
    return keys


def which_date(heading: str) -> str:
    """Whether a column of dates holds a period's "start", its "end", or just its "date"."""
    label = read_label(heading)
    if label.has(Idea.START):
        return "start"
    if label.has(Idea.END):
        return "end"
    return "date"


def cells_fit(key: str, question: Question | None, cells: Collection[str]) -> bool:
    """Whether most of the cells could be this answer. The unit and the dates have no question."""
    return mostly(_could_answer(key, question, cell) for cell in cells)


def differences_of_readings(header: Row, sample: list[Row]) -> list[int]:
    """The places of the columns that equal one meter reading less another."""
    full_rows = [row for row in sample if len(row) >= len(header)]
    if not full_rows:
        return []
    readings, others = [], {}
    for place, heading in enumerate(header):
        numbers = numbers_in(row[place] for row in full_rows)
        if read_label(heading).has(Idea.READING):
            readings.append(numbers)
        else:
            others[place] = numbers
    differences = [less(new, old) for old, new in permutations(readings[:MOST_READING_COLUMNS], 2)]
    places = []
    for place, numbers in others.items():
        if any(factor(numbers, difference) == 1 for difference in differences):
            places.append(place)
    return places


def _terms(text: str) -> frozenset[object]:
    """The words that carry a heading's meaning. A unit alone, such as "Gallons", means the usage."""
    label = read_label(text)
    terms = label.terms - _ADDED_TERMS
    if not terms and label.is_measured:
        return read_label(USAGE).terms
    return terms


def _is_about(question: Question, heading: str) -> bool:
    """Whether the heading has no word but the question's own."""
    terms = _terms(heading)
    if question.key == USAGE:
        terms -= {Idea.METER}
    return bool(terms) and terms <= _terms(question.key) | _terms(question.label)


def _could_answer(key: str, question: Question | None, cell: str) -> bool:
    if question and question.is_choice:
        return is_choice(question, cell)
    if key == "unit":
        return find_unit(cell, alone=True) is not None
    try:
        if key in DATES:
            read_day(cell)
        elif question and question.kind == "volume":
            number, _unit = split_unit(cell)
            read_signed(number)
        else:
            read_signed(cell)
    except Unreadable:
        return False
    return True


def _holds_units(heading: str, cells: Collection[str]) -> bool:
    if read_label(heading).has(Idea.UNIT):
        # Units of energy count too, so that each row in kWh gets an error.
        return mostly(find_unit(cell, alone=True) or read_label(cell).energy for cell in cells)
    # Under any other heading, a "G" or an "L" could be anything.
    return mostly(find_unit(cell, alone=True) and _is_word(cell) for cell in cells)


def _holds_choices(question: Question, heading: str, cells: Collection[str]) -> bool:
    """Whole numbers and flags would fit too many questions, and sizes too unless the heading points here."""
    if not question.is_choice:
        return False
    choices = [cell for cell in cells if is_choice(question, cell)]
    if question.kind == "size":
        return question.primary and _is_about(question, heading) and not all(map(str.isdecimal, choices))
    if not any(map(_is_word, choices)):
        return False
    return nearly_all(cell in choices for cell in cells) or _is_about(question, heading)


def _is_word(cell: str) -> bool:
    return len(cell) > 2 and cell[0].isalpha() and cell.lower() not in _FLAGS
