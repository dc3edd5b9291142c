"""The draft's charges, rows and answers, by the names that a table might give them."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.edits import PriceEdits
from tariffs.drafting.grid import MOST_TIERS
from tariffs.drafting.spots import Choices, Grid, Spot
from tariffs.engine.bill import general_label
from tariffs.engine.questions import Question
from tariffs.engine.reading import fold
from tariffs.engine.tariff import SERVICES
from tariffs.engine.words import listed

from .wording import KINDS, Wording, read_wording, words_in

# For each question, the answers that some words name.
Answers = dict[str, set[str]]


class Place(NamedTuple):
    """A charge, or the part of it for one class or area. Its rows differ only by size."""

    key: str
    title: str
    grid: Grid
    rows: tuple[Spot, ...]


class Target(NamedTuple):
    """What one row of a table is taken for."""

    title: str
    spots: tuple[Spot, ...]
    grid: Grid | None = None  # None for all the prices of a service


def _has_phrase(words: Sequence[str], phrase: Sequence[str]) -> bool:
    return f" {' '.join(phrase)} " in f" {' '.join(words)} "


class Names:
    def __init__(self, edits: PriceEdits) -> None:
        self.edits, self.grids = edits, edits.grids
        self.draft = edits.figures()
        self.current = edits.now or self.draft[0]
        self.questions: dict[str, Question] = {}
        for grid in self.grids:
            self.questions |= {question.key: question for question in grid.book.choice_questions}
        self.terms = {grid: read_wording(general_label(grid.charge.label)).terms for grid in self.grids}
        self._by_title = {fold(grid.title): grid for grid in self.grids}
        for grid in self.grids:  # as earlier releases told namesakes apart
            self._by_title[fold(f"{grid.title.rpartition(' (')[0]} ({grid.charge.key})")] = grid
        self._by_key = {grid.name: grid for grid in self.grids}

    # Exact names, as our downloads have them

    def grid_named(self, cells: Iterable[str]) -> Grid | None:
        """By its title or its key. "Water" and "Water base" are everyday words, whatever the keys are."""
        for cell in filter(None, cells):
            key = cell.lower() if cell.isupper() and cell.lower() not in SERVICES else cell
            if grid := self._by_title.get(fold(cell)) or self._by_key.get(key):
                return grid
        return None

    @cached_property
    def _by_label(self) -> dict[str, Target]:
        labels = {}
        for grid in self.grids:
            for spot in self._spots_with_room(grid):
                labels[fold(grid.label(spot))] = Target(grid.label(spot), (spot,), grid)
        return labels

    def line_named(self, labels: Sequence[str]) -> Target | None:
        return self._by_label.get(fold(", ".join(labels)))

    def question_headed(self, heading: str) -> Question | None:
        questions = self.questions.values()
        named = [each for each in questions if fold(heading) in (each.key, fold(each.label))]
        return named[0] if len(named) == 1 else self.questions.get(heading)

    # Loose names

    def wording(self, text: str) -> Wording:
        """A class named "Large (over 500,000 gal)" is no tier."""
        for remark in self._remarks:
            text = text.replace(remark, "")
        return read_wording(text)

    @cached_property
    def _remarks(self) -> set[str]:
        labels = (label for question in self.questions.values() for label in question.labels.values())
        return {remark for label in labels for remark in re.findall(r"\(.*\d.*\)", label)}

    @cached_property
    def _phrases(self) -> list[tuple[str, str, tuple[str, ...]]]:
        """Each question, one of its answers, and some words that name that answer."""
        phrases = []
        for question in self.questions.values():
            for value, label in question.labels.items() if question.kind != "size" else ():
                names = [words_in(value), words_in(re.split(r"[(:]", label)[0])]
                if names[0][-1:] and names[0][-1].isdecimal():
                    names.append(names[0][:-1])  # "Commercial" is any of Commercial 1 to 4
                for words in names:
                    if Wording(words).terms - {"yes", "none", "both", "only"}:
                        phrases.append((question.key, value, words))
        return phrases

    def answers_in(self, wording: Wording) -> Answers:
        found = [each for each in self._phrases if _has_phrase(wording.words, each[2])]
        answers: Answers = {}
        for key, value, words in found:
            longest = max(len(other) for other_key, _value, other in found if other_key == key)
            if len(words) == longest:
                answers.setdefault(key, set()).add(value)
        return answers

    def answer_words(self, wording: Wording) -> set[str]:
        found = (words for _key, _value, words in self._phrases if _has_phrase(wording.words, words))
        return {word for words in found for word in words}

    @cached_property
    def charge_terms(self) -> frozenset[str]:
        return frozenset(KINDS).union(*self.terms.values())

    def names_a_charge(self, wording: Wording) -> bool:
        return bool((wording.terms - self.answer_words(wording)) & self.charge_terms)

    def names_only_answers(self, wording: Wording) -> bool:
        return bool(wording.terms) and wording.terms <= self.answer_words(wording)

    def known_words(self, wording: Wording) -> frozenset[str]:
        return wording.services | (wording.terms & self.charge_terms) | self.answer_words(wording)

    # Places and targets

    def size_column(self, grid: Grid) -> int | None:
        """Which of the questions that its rows go by is a size."""
        kinds = [grid.book.question[key].kind for key in grid.charge.by]
        return kinds.index("size") if "size" in kinds else None

    def prices_of(self, row: Spot) -> tuple[str, ...]:
        prices = (self.current.get(row.price(tier)) for tier in range(1, MOST_TIERS + 1))
        return tuple(price for price in prices if price)

    @cached_property
    def places(self) -> dict[Grid, list[Place]]:
        """For each charge: the whole of it first, then each of its parts if it has several."""
        return {grid: self._places_in(grid) for grid in self.grids}

    def _places_in(self, grid: Grid) -> list[Place]:
        size_column = self.size_column(grid)
        parts: dict[Choices, list[Spot]] = {}
        for row in grid.tiers:
            others = tuple(() if at == size_column else values for at, values in enumerate(row.choices))
            parts.setdefault(others, []).append(row)
        if len(parts) < 2:
            return [Place(grid.name, grid.title, grid, tuple(grid.tiers))]
        whole = _("%s, every row") % grid.title
        places = [Place(grid.name, whole, grid, tuple(grid.tiers))]
        for number, (choices, rows) in enumerate(parts.items()):
            name = grid.row_name(grid.row(choices)).strip(" ·")
            places.append(Place(f"{grid.name}:{number}", f"{grid.title}, {name}", grid, tuple(rows)))
        return places

    @cached_property
    def all_places(self) -> dict[str, Place]:
        return {place.key: place for grid in self.grids for place in self.places[grid]}

    def target(self, place: Place, spots: Sequence[Spot]) -> Target:
        grid, first = place.grid, spots[0]
        if len(spots) == 1:
            return Target(grid.label(first), (first,), grid)
        rows = {spot.row for spot in spots}
        if len(rows) == len(place.rows) > 1:
            title = place.title if place.title != grid.title else _("%s, every size") % grid.title
        else:
            title = listed([grid.title, " and ".join(filter(None, map(grid.row_name, sorted(rows))))])
        if grid.charge.pricing.has_tiers and len({spot.tier for spot in spots}) == 1:
            title = listed([title, _("Tier %d") % first.tier])
        return Target(title.strip(", "), tuple(spots), grid)

    @staticmethod
    def _spots_with_room(grid: Grid) -> list[Spot]:
        spots = []
        for row, tiers in grid.tiers.items():
            spots += grid.spots_of(row, min(tiers + 1, MOST_TIERS))
        return [*spots, grid.minimum] if grid.has_minimum else spots

    def targets(self, grid: Grid) -> dict[str, Target]:
        """All that staff can choose for a row, within one charge."""
        targets = {}
        for place in self.places[grid]:
            if len(place.rows) > 1 and grid.charge.pricing.has_tiers:
                for tier in range(1, max(grid.tiers[row] for row in place.rows) + 1):
                    spots = [row.price(tier) for row in place.rows]
                    targets[f"{place.key}/tier-{tier}"] = self.target(place, spots)
        for number, spot in enumerate(self._spots_with_room(grid)):
            targets[f"{grid.name}/{number}"] = Target(grid.label(spot), (spot,), grid)
        return targets

    def rise_of(self, services: Iterable[str]) -> Target:
        wanted = [key for key in self.edits.services if key in services]
        charges = {charge for key in wanted for charge in self.edits.charges_of(key)}
        spots = [spot for grid in self.grids if grid.charge.key in charges for spot in grid.spots()]
        title = _("A rise in every price of: %s") % listed(self.edits.services[key] for key in wanted)
        return Target(title, tuple(spots))
