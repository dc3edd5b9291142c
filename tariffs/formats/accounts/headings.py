"""Which heading names which answer."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from tariffs.engine.questions import Question
from tariffs.formats.labels import find_unit, words_of
from tariffs.formats.tables import Row

from .evidence import cells_fit, questions_named

CLASS = "class"  # the question by which revenue is grouped
_LONGEST_HEADING = 250
# What may follow the name of each kind of question, as in "Meter size (inches)".
_MEASURES = {"size": ("in", "inch", "inches"), "money": ("dollars", "usd"), "number": ("percent",)}
_BRACKETED = re.compile(r"(.+)[(\[](.+)[)\]]")


def squash(name: str) -> str:
    """Only its letters and digits, in lower case."""
    return "".join(filter(str.isalnum, name.casefold()))


def spelling(name: str) -> str:
    """In lower case and with single spaces, for comparing a name that someone typed with the file's."""
    return " ".join(name.casefold().split())


class Headings:
    """Every way to head a column of answers: by name or by label, with or without its measure."""

    def __init__(self, questions: Mapping[str, Question], others: tuple[str, ...]) -> None:
        """`others` are the answers that have no question: the unit, and the dates if the rates use them."""
        self.questions = questions
        self.keys = (*questions, *others)
        # Keys come last, so that a key wins over another question's label with the same words.
        names = {question.label: key for key, question in questions.items()}
        names |= {key: key for key in (*others, *questions)}
        self._keys_by_name = {squash(words_of(name)): key for name, key in names.items()}

    def is_volume(self, key: str) -> bool:
        return key in self.questions and self.questions[key].kind == "volume"

    def meaning(self, heading: str) -> tuple[str, str] | None:
        """The answer under this heading, and the unit that the heading gives it."""
        words = words_of(heading)
        if words and squash(words) in self._keys_by_name:
            return self._keys_by_name[squash(words)], ""

        # Try each beginning of the heading as a name, with the rest as its measure: "usage" and "ccf".
        for cut in range(1, len(words) + 1):
            key = self._keys_by_name.get(words[:cut].replace(" ", ""), "")
            question = self.questions.get(key)
            if question is None:
                continue
            rest = words[cut:].strip()
            unit = find_unit(rest, alone=True) if question.kind == "volume" else None
            if unit:
                return question.key, unit.simplest.name
            measures = (words_of(question.measure), *_MEASURES.get(question.kind, ()))
            if rest.removeprefix("in ") in measures:
                return question.key, ""
        return None

    def key_named(self, heading: str) -> str:
        """The answer under this heading, or blank."""
        meaning = self.meaning(heading)
        return meaning[0] if meaning else ""

    def key_before_brackets(self, heading: str) -> str:
        """The answer that a heading such as "Usage (barrels)" would name without its brackets, or blank."""
        parts = _BRACKETED.fullmatch(heading[:_LONGEST_HEADING])
        return self.key_named(parts[1]) if parts else ""

    def is_header(self, row: Row) -> bool:
        """One word such as "Service" in a title block does not make it the header."""
        if row and (row[0].endswith(":") or row[0].isdecimal()):
            return False
        if any(self.key_named(cell) in self.questions for cell in row):
            return True
        different_cells = {cell for cell in row if cell}
        is_title = len(row) > 1 and len(different_cells) < 2
        return not is_title and any(questions_named(self.questions, cell) for cell in row)

    def resembles(self, key: str, heading: str, cells: set[str]) -> bool:
        """Whether a column that was not matched looks, by its heading or its cells, meant for this answer."""
        question = self.questions.get(key)
        if question and question.is_choice:
            # Counts and flags would fit too many questions.
            has_words = any(not cell.isdecimal() and len(cell) > 1 for cell in cells)
            if has_words and cells_fit(key, question, cells):
                return True
        elif key == "unit":
            return bool(cells) and all(find_unit(cell, alone=True) for cell in cells)
        name = squash(heading[:_LONGEST_HEADING])
        right_names = [squash(key), squash(question.label if question else key)]
        return squash(key) in name or bool(get_close_matches(name, right_names, cutoff=0.8))
