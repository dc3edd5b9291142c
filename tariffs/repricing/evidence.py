"""What a column holds when its heading is not a question's name: its words and its cells must agree."""

from collections.abc import Collection, Mapping
from contextlib import suppress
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
_ADDED = read_label("account billed total water current rate code").terms
_OF_A_DATE = read_label("date month start end meter read usage").terms
_FLAGS = {"yes", "no", "true", "false", "none"}
_MOST_READINGS = 6  # columns


def _terms(text: str) -> frozenset[object]:
    label = read_label(text)
    return label.terms - _ADDED or (read_label(USAGE).terms if label.is_measured else frozenset())


def _is_about(question: Question, heading: str) -> bool:
    """Whether the heading has no word but the question's own."""
    terms = _terms(heading) - ({Idea.METER} if question.key == USAGE else set())
    return bool(terms) and terms <= _terms(question.key) | _terms(question.label)


def named(questions: Mapping[str, Question], heading: str) -> list[str]:
    """The questions that this heading names in other words, as "Billed HCF" names the usage."""
    return [
        key
        for key, question in questions.items()
        if (question.kind == "volume" or not read_label(heading).is_measured)
        and _terms(key) <= _terms(heading)
        and _is_about(question, heading)
    ]


def fits(key: str, question: Question | None, cells: Collection[str]) -> bool:
    return mostly(_could_be(key, question, cell) for cell in cells)


def _could_be(key: str, question: Question | None, cell: str) -> bool:
    if question and question.is_choice:
        return is_choice(question, cell)
    with suppress(Unreadable):
        if key == "unit":
            return find_unit(cell, alone=True) is not None
        if key in DATES:
            read_day(cell)
        else:
            read_signed(split_unit(cell)[0] if question and question.kind == "volume" else cell)
        return True
    return False


def candidates(questions: Mapping[str, Question], heading: str, cells: Collection[str]) -> list[str]:
    """The answers that this column could be, by the best evidence that it has."""
    label = read_label(heading)
    # A "G" or an "L" could be anything. Energy counts, so that each row in kWh is an error.
    is_headed = label.has(Idea.UNIT)
    if mostly(
        (find_unit(cell, alone=True) and (is_headed or _is_word(cell)))
        or (is_headed and read_label(cell).energy)
        for cell in cells
    ):
        return ["unit"]
    # One good cell bears out such a heading. Bad ones must become errors, and not cost the rest their answer.
    if keys := [
        key
        for key in named(questions, heading)
        if any(_could_be(key, questions[key], cell) for cell in cells) or (not cells and key != USAGE)
    ]:
        return keys
    if label.words and label.terms <= _OF_A_DATE | _ADDED and fits("date", None, cells):
        # A plain number is a date only under a heading that says so: it could as well be a meter reading.
        key = "start" if label.has(Idea.START) else "end" if label.has(Idea.END) else "date"
        return [key] if label.is_about_time or any(map(is_written_date, cells)) else []
    return [key for key, each in questions.items() if each.is_choice and _is_telling(each, heading, cells)]


def _is_word(cell: str) -> bool:
    return len(cell) > 2 and cell[0].isalpha() and cell.lower() not in _FLAGS


def _is_telling(question: Question, heading: str, cells: Collection[str]) -> bool:
    """Whole numbers and flags would fit too many questions, and sizes too unless the heading points here."""
    good = [cell for cell in cells if is_choice(question, cell)]
    if question.kind == "size":
        return question.primary and _is_about(question, heading) and not all(map(str.isdecimal, good))
    is_fitting = nearly_all(cell in good for cell in cells)
    return any(map(_is_word, good)) and (is_fitting or _is_about(question, heading))


def difference_of_readings(header: Row, sample: list[Row]) -> list[int]:
    """The places of the columns that equal one meter reading less another."""
    columns = zip(*(row[: len(header)] for row in sample if len(row) >= len(header)), strict=True)
    numbers = dict(enumerate(map(numbers_in, columns)))
    readings = [place for place in numbers if read_label(header[place]).has(Idea.READING)]
    steps = [less(numbers[new], numbers[old]) for old, new in permutations(readings[:_MOST_READINGS], 2)]
    others = (place for place in numbers if place not in readings)
    return [place for place in others if any(factor(numbers[place], each) == 1 for each in steps)]
