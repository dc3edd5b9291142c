"""How well each charge fits a rate table's rows that share their words, and whether to ask about the best."""

from collections.abc import Sequence
from typing import NamedTuple

from tariffs.drafting.rises import has_figures
from tariffs.drafting.spots import Grid, Spot
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.tariff import BILL, WORKING

from .columns import Anchor
from .lines import RateRow
from .names import Answers, Place
from .placing import ChargeOffer, Placer
from .wording import KINDS, USAGE, Wording

MOST_OFFERED = 12


class Fit(NamedTuple):
    """How well a charge fits some lines. Each field counts for more than all those below it."""

    explains_labels: bool  # it accounts for every word of the lines' own labels
    label_words: int
    title_words: int
    current_prices: int
    was_pasted_into: bool
    is_on_the_bill: bool


class Candidate(NamedTuple):
    fit: Fit
    unsaid: int  # how many words of its name are in neither the row nor its titles, generic ones apart
    place: Place


def _shared_words(terms: frozenset[str], own: frozenset[str]) -> int:
    """The same word counts for more than another word for the same kind of charge."""
    kinds = {KINDS[word] for word in terms if word in KINDS} & {KINDS[word] for word in own if word in KINDS}
    return 2 * len((terms & own) - {"service"}) + len(kinds)


def _are_tied(best: Candidate, rival: Candidate) -> bool:
    is_other_service = rival.place.grid.charge.service != best.place.grid.charge.service
    return rival.fit == best.fit and (is_other_service or rival.unsaid == best.unsaid)


def _title_of(parts: Sequence[Place]) -> str:
    grid = parts[0].grid
    return f"{grid.title}, " + "; ".join(part.title.removeprefix(f"{grid.title}, ") for part in parts)


def _likely(candidates: Sequence[Candidate], line: RateRow) -> list[Candidate]:
    if line.names_a_size_or_tier:
        return list(candidates)
    likely = [each for each in candidates if each.fit.label_words or each.fit.current_prices]
    if likely or line.wordings[0].terms:
        return likely
    return [each for each in candidates if each.fit.title_words or line.services]


def _places_to_offer(likely: Sequence[Candidate]) -> list[Place]:
    """Where several classes have the table's current prices, all of those together come first."""
    places = [each.place for each in likely]
    tied = [each.place for each in likely if each.fit == likely[0].fit and each.place.grid is places[0].grid]
    if len(tied) > 1 and likely[0].fit.current_prices:
        rows = tuple(row for place in tied for row in place.rows)
        places.insert(0, Place("together", _title_of(tied), tied[0].grid, rows))
    return places


class Ranker:
    def __init__(self, placer: Placer, anchor: Anchor | None) -> None:
        self.placer, self.names, self.anchor = placer, placer.names, anchor

    def candidates(self, lines: Sequence[RateRow]) -> list[Candidate]:
        """The best first."""
        answers, candidates = self._answers(lines[0]), []
        for grid in self.names.grids:
            if self.could_be(grid, lines[0], answers):
                for place in self._places(grid, answers, lines[0]):
                    if candidate := self._candidate(place, lines):
                        candidates.append(candidate)
        return sorted(candidates, key=lambda each: (each.fit, -each.unsaid), reverse=True)

    def _answers(self, line: RateRow) -> Answers:
        answers: Answers = {}
        for wording in reversed(line.wordings):
            answers |= self.names.answers_in(wording)
        for key, text in line.answers.items():
            question = self.names.questions[key]
            if question.kind != "size" and (value := question.find(text[:LONGEST_VALUE])):
                answers[key] = {value}
        return answers

    def could_be(self, grid: Grid, line: RateRow, answers: Answers) -> bool:
        charge, services = grid.charge, line.services
        if line.grid is not None:
            return grid is line.grid
        if not has_figures(charge):
            return False
        if services and charge.service not in services:
            is_named_outright = self.names.terms[grid] and self.names.terms[grid] <= line.wordings[0].terms
            if not (charge.service == "other" and is_named_outright):
                return False
        if line.wordings[0].per and not charge.measure:
            return False
        return all(key not in answers or answers[key] & set(values) for key, values in charge.applies.items())

    def _places(self, grid: Grid, answers: Answers, line: RateRow) -> list[Place]:
        """The groups of its rows that the answers allow. Groups with the same prices today move together."""
        whole, *parts = self.names.places[grid]

        def is_allowed(row: Spot) -> bool:
            pairs = zip(row.by, row.choices, strict=True)
            return all(key not in answers or answers[key] & set(values) for key, values in pairs)

        allowed = [part for part in parts or [whole] if not part.rows or is_allowed(part.rows[0])]
        rows = tuple(row for part in allowed for row in part.rows)
        prices = {self.names.prices_of(row) for row in rows if grid.tiers[row]}
        if len(allowed) > 1 and (len(prices) == 1 or line.is_percentages):
            return [whole if allowed == parts else whole._replace(rows=rows, title=_title_of(allowed))]
        return allowed

    def _terms_of(self, grid: Grid, own: Wording) -> frozenset[str]:
        """The words of the charge's name, with "usage" if it is on water and "minimum" if it has one."""
        terms = self.names.terms[grid]
        if grid.charge.measure:
            terms |= {USAGE}
        if grid.has_minimum and "minimum" in own.terms:
            terms |= {"minimum"}
        return terms

    def _explains(self, terms: frozenset[str], own: Wording) -> bool:
        kinds = {KINDS[word] for word in terms if word in KINDS}
        return all(KINDS.get(word) in kinds for word in own.terms - terms - self.names.answer_words(own))

    def _candidate(self, place: Place, lines: Sequence[RateRow]) -> Candidate | None:
        targets = {line: self.placer.target_of(ChargeOffer(place), line) for line in lines}
        if not any(targets.values()):
            return None
        grid, charge = place.grid, place.grid.charge
        own, *around = lines[0].wordings
        terms = self._terms_of(grid, own)
        titles = frozenset[str]().union(*(wording.terms for wording in around))
        title_words = _shared_words(titles, terms)
        if charge.measure and any(wording.per for wording in around[:2]):
            title_words += 1
        answers_named = self.names.answers_in(own).keys() & {*charge.applies, *charge.by}
        agreeing = [
            line for line, target in targets.items() if target and self.placer.has_our_price(line, target)
        ]
        fit = Fit(
            explains_labels=lines[0].grid is not None or self._explains(terms, own),
            label_words=_shared_words(own.terms, terms) + len(answers_named),
            title_words=title_words,
            current_prices=len(agreeing),
            was_pasted_into=self.anchor is not None and self.anchor.spot.row in place.rows,
            is_on_the_bill=charge.occasion in (BILL, WORKING),
        )
        unsaid = self.names.terms[grid] - own.terms - titles - set(KINDS)
        return Candidate(fit, len(unsaid), place)

    def is_sure(self, candidates: Sequence[Candidate], lines: Sequence[RateRow]) -> bool:
        """Whether to take the best without asking. The kinds of evidence are tried from the strongest."""
        best, line = candidates[0], lines[0]
        if any(_are_tied(best, rival) for rival in candidates[1:]):
            return False
        # The row names its charge exactly, as our own downloads do.
        if line.grid is not None:
            return True
        # Every current price in the table is this charge's.
        has_usual_twin = bool(self._usual_twins(best, line))
        if best.fit.current_prices == len(lines):
            return not (has_usual_twin and self._near_misses_by_price(lines))
        # The usual account's charge may be meant instead, or the row has words that this charge lacks.
        if has_usual_twin or not best.fit.explains_labels:
            return False
        # The row's own words, some current prices or the box that it was pasted into point to this charge.
        if best.fit.label_words or best.fit.current_prices or best.fit.was_pasted_into:
            return True
        # Only a title above the row does.
        if best.fit.title_words:
            return line.names_a_size_or_tier or best.unsaid == 0
        # There is only a size or a tier to go by.
        is_plain = best.unsaid == 0 or len(candidates) == 1
        return is_plain and line.names_a_size_or_tier and not self._has_a_strange_title(line)

    def _has_a_strange_title(self, line: RateRow) -> bool:
        """A title that we do not understand may be about a charge that we do not have."""
        for wording in line.wordings[1:]:
            if wording.services:
                return False
            if wording.terms:
                return not self.names.names_only_answers(wording)
        return False

    def _is_for_usual_account(self, grid: Grid, answers: Answers) -> bool:
        for key, values in grid.charge.applies.items():
            default = grid.book.question[key].default if key in grid.book.question else ""
            if default and key not in answers and default not in values:
                return False
        return True

    def _usual_twins(self, best: Candidate, line: RateRow) -> list[Grid]:
        """If the best is for a special class: the usual account's charges that match at least as well.

        A bare "Usage" is not for wholesale customers just because the usual charge has other tiers.
        """
        answers, grid, said = self._answers(line), best.place.grid, line.terms
        if self._is_for_usual_account(grid, answers) or (best.fit.was_pasted_into and not said):
            return []
        twins = []
        for other in self.names.grids:
            is_usual = self.could_be(other, line, answers) and self._is_for_usual_account(other, answers)
            shared = _shared_words(said, self.names.terms[other])
            if is_usual and shared >= _shared_words(said, self.names.terms[grid]):
                twins.append(other)
        return twins

    def offers(self, candidates: Sequence[Candidate], lines: Sequence[RateRow]) -> dict[str, ChargeOffer]:
        near = self._near_misses_by_price(lines)
        if not near and candidates and candidates[0].fit.explains_labels:
            twins = self._usual_twins(candidates[0], lines[0])
            named = [grid for grid in twins if _shared_words(lines[0].terms, self.names.terms[grid])]
            near = self._near_misses(named, lines)
        likely = [ChargeOffer(place) for place in _places_to_offer(_likely(candidates, lines[0]))]
        offers = {}
        for offer in near[:MOST_OFFERED] + likely[:MOST_OFFERED]:
            offers[f"{offer.place.key}/{offer.tier}" if offer.tier else offer.place.key] = offer
        return offers

    def _near_misses(self, grids: Sequence[Grid], lines: Sequence[RateRow]) -> list[ChargeOffer]:
        """The charges that would fit if the lines gave no size, or said which tier."""
        line, offers = lines[0], []
        for grid in grids:
            tiers = [0]
            if len(lines) == 1 and not line.tier and grid.charge.pricing.has_tiers:
                tiers = list(range(1, max(grid.tiers.values(), default=0) + 1))
            for place in self._places(grid, self._answers(line), line):
                if self.placer.target_of(ChargeOffer(place), line) is None:
                    offers += [
                        ChargeOffer(place, self.names.size_column(grid) is None, tier) for tier in tiers
                    ]
        return [offer for offer in offers if self.placer.target_of(offer, line)]

    def _near_misses_by_price(self, lines: Sequence[RateRow]) -> list[ChargeOffer]:
        """Those that share a word with the lines, and have their current price."""
        line, answers = lines[0], self._answers(lines[0])
        if not line.current:
            return []
        grids = []
        for grid in self.names.grids:
            if self.could_be(grid, line, answers) and _shared_words(line.terms, self.names.terms[grid]):
                grids.append(grid)
        offers = []
        for offer in self._near_misses(grids, lines):
            target = self.placer.target_of(offer, line)
            if target and self.placer.has_our_price(line, target):
                offers.append(offer)
        return offers
