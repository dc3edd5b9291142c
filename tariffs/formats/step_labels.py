"""Which line of the grid a row of someone else's table is for."""

import re
from collections.abc import Sequence

from tariffs.drafting.step_grid import LIMIT, MINIMUM, PRICE, Figures, Line, value_of
from tariffs.engine.questions import Question
from tariffs.engine.reading import LONGEST_VALUE, fold
from tariffs.engine.tariff import SERVICES

from .tables import restore_size

_TIER = re.compile(r"\b(?:tier|block) ?(\d\d?)\b", re.I)
_SAME = {"wastewater": "sewer", "sewage": "sewer", "recycled": "reclaimed", "storm": "stormwater"}
_SAME |= dict.fromkeys(("fixed", "base", "service", "meter"), "base")
_SAME |= dict.fromkeys(("volume", "volumetric", "commodity", "consumption"), "usage")
_EMPTY = {"a", "and", "by", "for", "of", "per", "the", "charge", "rate", "fee", "price", "tier", "other"}


def words_in(*texts: str) -> set[str]:
    found = (word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", " ".join(texts).casefold()))
    return {_SAME.get(word, word) for word in found} - _EMPTY - {""}


def services_in(*texts: str) -> set[str]:
    return words_in(*texts) & SERVICES.keys()


def _size(question: Question, label: str) -> str | None:
    text = restore_size(question, label[:LONGEST_VALUE])
    return question.find(text) or question.find(re.split(r"(?i),|\(|\bmeters?\b", text)[0])


class Matcher:
    def __init__(self, lines: Sequence[Line], now: Figures) -> None:
        self.lines, self.now = lines, now
        self.named = {fold(line.name): line for line in lines}
        self.words = {line.spot: words_in(line.place, line.part) for line in lines}
        asked = ((key, line.book.question.get(key)) for line in lines for key in line.spot.by)
        self.sizes = {key: each for key, each in asked if each and each.kind == "size"}

    def _sizes_in(self, labels: Sequence[str]) -> set[tuple[str, str]]:
        found = ((key, _size(question, label)) for key, question in self.sizes.items() for label in labels)
        return {(key, size) for key, size in found if size}

    def is_a_row(self, labels: Sequence[str]) -> bool:
        """Whether it is a tier, a size or one of our own lines, and so no title, though it has no figures."""
        text = ", ".join(labels)
        return bool(_TIER.match(text) or self._sizes_in(labels) or fold(text) in self.named)

    def are_one(self, lines: Sequence[Line]) -> bool:
        """Whether they are one figure, repeated for each size because the limits differ."""
        return bool(lines) and all(
            line.spot.charge == lines[0].spot.charge
            and self.sizes.keys() >= set(line.spot.by)
            and self.now.get(line.spot) == self.now.get(lines[0].spot)
            for line in lines
        )

    def find(self, labels: Sequence[str], titles: Sequence[str], now: str, near: str) -> list[Line]:
        """The best fits. `now` is its figure under the current rates; `near` is the charge pasted into."""
        text = ", ".join(labels)
        if own := self.named.get(fold(text)):
            return [own]
        tier, sizes, said = _TIER.search(text), self._sizes_in(labels), words_in(text)
        kind = LIMIT if "limit" in said else MINIMUM if said == {"minimum"} else PRICE
        services = next(filter(None, map(services_in, (text, *reversed(titles)))), set())
        around, current = words_in(*titles), value_of(now)

        def fits(line: Line) -> bool:
            spot = line.spot
            held = {(key, each) for key, values in zip(spot.by, spot.choices, strict=True) for each in values}
            if spot.kind != kind or spot.tier != (int(tier[1]) if tier else 1):
                return False
            if services and line.charge.service not in (*services, "other"):
                return False
            if bool(tier) == (not line.charge.pricing.has_tiers) and kind != MINIMUM:
                return False
            if sizes and not sizes & held:
                return False
            if not (sizes or tier) and self.sizes.keys() & set(spot.by):
                return False
            return bool(tier or sizes or (said - services) & self.words[spot])

        def score(line: Line) -> tuple[int, ...]:
            words = self.words[line.spot]
            is_same = current is not None and current == value_of(self.now.get(line.spot, ""))
            is_named = words_in(line.place) <= said | around
            return is_same, len(said & words), len(around & words), line.spot.charge == near, is_named

        scores = [(score(line), line) for line in self.lines if fits(line)]
        best = max((each for each, _line in scores), default=None)
        return [line for each, line in scores if each == best]
