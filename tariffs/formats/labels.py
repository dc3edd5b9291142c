"""What a heading, a title or a cell of words means, by the vocabulary."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.numbers import Number
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.units import UNITS
from tariffs.engine.words import gettext_noop

from . import vocabulary
from .vocabulary import Idea

_LONGEST_PHRASE = 4  # words
_SIGNS = str.maketrans({"$": " usd ", "%": " percent ", "#": " number "})
_WORD_BREAK = re.compile(
    r"""
      (?<=[a-z]{2})(?=[A-Z])    # readDate, but not kWh
    | (?<=\d)(?=[a-zA-Z]{2})    # 100gal
    | (?<=\b[xX])(?=\d)         # x100
    """,
    re.VERBOSE,
)
_NO_BREAK = re.compile(
    r"""
      (?<=\d),(?=000)           # 1,000
    | (?<![a-z]{3})\.           # U.S., but not sensor.gas
    | [\^']                     # m^3 and 100's
    """,
    re.VERBOSE,
)
_SMALL_NUMBER = re.compile(r"\d\d\d?")
_ENERGY = {
    Idea.ELECTRICITY: gettext_noop("electricity"),
    Idea.WATT: gettext_noop("electricity"),
    Idea.GAS: gettext_noop("gas"),
    Idea.FUEL: gettext_noop("fuel"),
}
_ONLY_LIQUID = ("gal", "kgal", "l", "dl")  # gas is sold by the cubic foot and meter too
_TIMES = (Idea.DATE, Idea.YEAR, Idea.MONTH, Idea.DAY, Idea.HOUR, Idea.MINUTE)
_NOUNS = {*_TIMES, Idea.READING, Idea.USAGE, Idea.FLOW, Idea.MULTIPLIER, Idea.METER, Idea.ACCOUNT, Idea.ID}
_NOT_SYNONYMS = (
    None,
    Idea.ASIDE,
    Idea.SEWER,
    Idea.REMARK,
    Idea.ID,
)  # each of their words means its own thing


class FileUnit(NamedTuple):
    """A unit as a file gives it: so many of one of the engine's, such as 100 gallons."""

    times: int
    key: str

    @property
    def gallons(self) -> Number:
        return self.times * UNITS[self.key].gallons

    @property
    def name(self) -> str:
        return self.key if self.times == 1 else f"{self.times} {self.key}"

    @property
    def choice(self) -> tuple[str, str]:
        """Its value and its label in a menu."""
        plural = _(UNITS[self.key].plural)
        if self.times == 1:
            return self.name, plural
        return self.name, f"{self.times:,} {plural}"

    @property
    def simplest(self) -> "FileUnit":
        """1,000 gallons are a kgal."""
        for key, unit in UNITS.items():
            if unit.gallons == self.gallons:
                return FileUnit(1, key)
        return self


class Word(NamedTuple):
    text: str
    meaning: Idea | FileUnit | int | None  # an int is a multiple

    @property
    def is_measure(self) -> bool:
        """Whether it could be part of a unit's name, as each word of "hundreds of gallons" is."""
        return self.meaning is Idea.FILLER or isinstance(self.meaning, FileUnit | int)


class Label(NamedTuple):
    """A heading, a title or a cell, as its words and its unit."""

    words: tuple[Word, ...]  # without fillers, units and multiples
    unit: FileUnit | None
    is_measured: bool  # whether it names a unit at all, even one that we do not know

    def has(self, *ideas: Idea) -> bool:
        return any(word.meaning in ideas for word in self.words)

    @property
    def is_plain(self) -> bool:
        """Whether every word is known, as in "Natural gas usage" but not in "gas man came"."""
        return all(word.meaning for word in self.words)

    @property
    def subject(self) -> Idea | None:
        """Its last noun: a "Read date" is a date, and a "Meter reading" is a reading."""
        for word in reversed(self.words):
            if isinstance(word.meaning, Idea) and word.meaning in _NOUNS:
                return word.meaning
        return None

    @property
    def is_about_time(self) -> bool:
        return self.subject in _TIMES and not self.is_measured

    @property
    def terms(self) -> frozenset[object]:
        """Its words, with those that mean the same as one."""
        return frozenset(text if meaning in _NOT_SYNONYMS else meaning for text, meaning in self.words)

    @property
    def is_service(self) -> bool:
        """Whether it is only the name of one, such as "Water" or "Sewer usage"."""
        return self.is_plain and (self.has(Idea.WATER) or self.is_other_service)

    @property
    def is_other_service(self) -> bool:
        return bool(self.energy) or (self.has(Idea.SEWER) and not self.has(Idea.WATER))

    @property
    def energy(self) -> str:
        """The kind of energy that it names. "Water and Power" names none, but "Hot water kWh" does."""
        if self.has(Idea.WATER) and not self.has(Idea.WATT):
            return ""
        for idea, name in _ENERGY.items():
            if self.has(idea):
                return _(name)
        return ""

    @property
    def is_water(self) -> bool:
        """Whether it names water, or a unit that nothing else on a utility's bill is sold in."""
        if self.energy:
            return False
        if self.has(Idea.WATER):
            return True
        return self.unit is not None and self.unit.key in _ONLY_LIQUID and not self.has(Idea.SEWER)


def words_of(text: str) -> str:
    """A heading in lower case, with single spaces between its words."""
    spaced = _WORD_BREAK.sub(" ", text[:LONGEST_VALUE].translate(_SIGNS))
    return " ".join(re.findall(r"[^\W_]+", _NO_BREAK.sub("", spaced.casefold())))


def _all_meanings() -> dict[str, Idea | FileUnit | int]:
    meanings: dict[str, Idea | FileUnit | int] = {}
    for idea in Idea:
        for phrase in idea.value.split(", "):
            meanings[phrase] = idea
    for spelling, (times, key) in vocabulary.UNITS.items():
        meanings[words_of(spelling)] = FileUnit(times, key)
    meanings.update(vocabulary.MULTIPLES)
    return meanings


_MEANINGS = _all_meanings()


def _look_up(phrase: str) -> Word | None:
    """A plural is found by its singular."""
    if phrase in _MEANINGS:
        return Word(phrase, _MEANINGS[phrase])
    singular = phrase.removesuffix("s")
    if len(phrase) > 2 and singular in _MEANINGS:
        return Word(singular, _MEANINGS[singular])
    return None


def _longest_phrase(words: list[str]) -> Word | None:
    """The longest known phrase that the words begin with."""
    for length in range(min(len(words), _LONGEST_PHRASE), 0, -1):
        known = _look_up(" ".join(words[:length]))
        if known:
            return known
    return None


def _halves(text: str) -> list[Word]:
    """The two known words of READDATE or USgal. Any other word comes back whole, with no meaning."""
    if text.isalpha():
        for cut in range(2, len(text) - 1):
            first = text[:cut]
            if first not in _MEANINGS:
                continue
            second = _look_up(text[cut:])
            if second:
                return [Word(first, _MEANINGS[first]), second]
    return [Word(text, None)]


def _words(text: str) -> list[Word]:
    words = []
    rest = words_of(text).split()
    while rest:
        known = _longest_phrase(rest)
        if known:
            words.append(known)
            del rest[: len(known.text.split())]
        else:
            words += _halves(rest.pop(0))
    return words


@lru_cache(maxsize=1024)
def read_label(text: str) -> Label:
    """What some text says. "Usage (gallons x 100)" has the word "usage", and the unit 100 gallons."""
    units: set[FileUnit] = set()
    multiples: dict[str, int] = {}  # by how each is written
    words = []
    for word in _words(text):
        if isinstance(word.meaning, FileUnit):
            units.add(word.meaning)
        elif isinstance(word.meaning, int):
            multiples[word.text] = word.meaning
        elif word.meaning is not Idea.FILLER:
            words.append(word)
    meanings = {word.meaning for word in words}

    if not units:
        # "In thousands" and "Usage (100s)" are measured, in a unit left open. A bare 100 is only a number.
        is_spelled_out = any(written.isalpha() for written in multiples)
        is_measured = bool(multiples) and (is_spelled_out or Idea.USAGE in meanings)
        return Label(tuple(words), None, is_measured)

    # The number in "748 gallons" may be a multiple or only a remark, so the unit is unclear. Those in
    # "Tier 2" and "2024" are too short and too long to count gallons.
    counts = [word for word in words if not word.meaning and _SMALL_NUMBER.fullmatch(word.text)]
    other_words = tuple(word for word in words if word not in counts)
    factors = set(multiples.values())
    is_unclear = bool(counts) or len(units) > 1 or len(factors) > 1
    is_foreign = 0 in factors  # imperial gallons
    is_a_flow = Idea.MINUTE in meanings  # gallons per minute
    if is_unclear or is_foreign or is_a_flow:
        return Label(other_words, None, is_measured=True)

    unit = units.pop()
    if factors:
        unit = FileUnit(unit.times * factors.pop(), unit.key)
    return Label(other_words, unit, is_measured=True)


def find_unit(text: str, *, alone: bool = False) -> FileUnit | None:
    """The unit in a heading such as "Usage (gallons x 100)", or `alone` in a cell such as "10 CF"."""
    label = read_label(text)
    if alone and label.words:
        return None
    return label.unit


def stated_unit(titles: Iterable[str]) -> str:
    """The words for a unit that follow "in", "unit" or a bracket, as in "Usage in CCF"."""
    for title in titles:
        words = _words(title.replace("(", " in "))
        for place, word in enumerate(words):
            if word.text != "in" and word.meaning is not Idea.UNIT:
                continue
            following = takewhile(lambda later: later.is_measure, words[place + 1 :])
            text = " ".join(later.text for later in following)
            if len(text) > 1 and read_label(text).is_measured:  # "Unit G" is an apartment
                return text
    return ""
