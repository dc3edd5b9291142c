"""Which charge, size and tier each line of a table is for. Where that is in doubt, staff are asked."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.grid import MOST_TIERS, read_choices
from tariffs.drafting.rises import has_figures
from tariffs.drafting.spots import Grid, Spot, value_of
from tariffs.engine.bill import PERCENT, price_basis
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import LONGEST_VALUE, read_inches, size_name
from tariffs.engine.tariff import BILL, WORKING
from tariffs.engine.words import listed, quoted
from tariffs.formats.tables import restore_size

from .asking import Asking
from .columns import Anchor
from .lines import Line, number_tiers
from .names import Answers, Names, Place, Target
from .wording import KINDS, USAGE, Wording

LEAVE_OUT = "out"
MOST_OFFERED = 12
_WORDS_FOR_A_RISE = {"adjustment", "overall", "service", "revenue", "across", "board"}


class NoFit(Exception):
    """Why a line cannot be for some charge."""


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
    unsaid: int  # the words of its name that the table does not have
    place: Place


class Offer(NamedTuple):
    """An answer to "Which charge is it for?". Some set aside a size, or supply a tier."""

    place: Place
    ignores_size: bool = False
    tier: int = 0

    def fitted(self, line: Line) -> Line:
        if self.ignores_size:
            line = replace(line, wordings=[wording._replace(sizes=()) for wording in line.wordings])
        return replace(line, tier=self.tier) if self.tier else line


def _shared_words(terms: frozenset[str], own: frozenset[str]) -> int:
    """The same word counts for more than another word for the same kind of charge."""
    kinds = {KINDS[word] for word in terms if word in KINDS} & {KINDS[word] for word in own if word in KINDS}
    return 2 * len((terms & own) - {"service"}) + len(kinds)


def _are_tied(best: Candidate, rival: Candidate) -> bool:
    is_other_service = rival.place.grid.charge.service != best.place.grid.charge.service
    return rival.fit == best.fit and (is_other_service or rival.unsaid == best.unsaid)


def _all_terms(line: Line) -> frozenset[str]:
    return frozenset[str]().union(*(wording.terms for wording in line.wordings))


def _services(line: Line) -> frozenset[str]:
    return next((wording.services for wording in line.wordings if wording.services), frozenset())


def _has_size(wording: Wording, value: str) -> bool:
    inches = read_inches(value)
    if inches is None:
        return False
    if wording.size_span == "up":
        return inches >= wording.sizes[0]
    if wording.size_span == "down":
        return inches <= wording.sizes[-1]
    if wording.size_span == "between":
        return wording.sizes[0] <= inches <= wording.sizes[-1]
    return inches in wording.sizes


class Matcher:
    def __init__(self, names: Names, asking: Asking, anchor: Anchor | None) -> None:
        self.names, self.asking, self.anchor = names, asking, anchor

    def match(self, lines: Sequence[Line]) -> None:
        """For the lines of one table."""
        if self.anchor and lines and not any(line.labels or line.side for line in lines):
            self._match_in_order(lines, self.anchor.spot)
            return
        sections: dict[object, list[Line]] = {}
        for line in lines:
            if not self._match_exactly(line):
                words = tuple(
                    (each.terms, each.services, str(self.names.answers_in(each))) for each in line.wordings
                )
                shape = (line.sized is None, not line.tier and line.band is None, line.is_percentages)
                key = (words, line.grid, shape) if line.names_a_size_or_tier else line
                sections.setdefault(key, []).append(line)
        for section in sections.values():
            number_tiers(section)
            self._match_section(section)

    # Lines that need no guessing

    def _match_exactly(self, line: Line) -> bool:
        """As our downloads name them."""
        if not line.has_tiers_across and (target := self.names.line_named(line.labels)):
            line.target, line.band = target, None
            return True
        grid = line.grid
        if grid is None or not set(grid.charge.by) <= set(line.answers):
            return False
        if grid.charge.pricing.has_tiers and not line.has_tiers_across:
            return False
        line.band = None
        try:
            choices = []
            for key in grid.charge.by:
                question, text = grid.book.question[key], line.answers[key]
                choices.append(
                    read_choices(
                        question, restore_size(question, text) if len(text) < LONGEST_VALUE else text
                    )
                )
            for key, text in line.answers.items():
                if text and key not in grid.charge.by:
                    message = _("This charge's price does not depend on “%s”, so leave that empty.")
                    raise Unreadable(message % self.names.questions[key].label)
        except Unreadable as error:
            line.leave_out(str(error))
        else:
            row = grid.row(tuple(choices))
            title = listed(filter(None, (grid.title, grid.row_name(row))))
            line.target = Target(title, (row,), grid)
        return True

    def _match_in_order(self, lines: Sequence[Line], start: Spot) -> None:
        """Figures with no labels go down the page from the box that they were pasted into."""
        edits = self.names.edits
        grid = edits.grid_of(start)
        if grid is None:
            return
        rows = list(grid.tiers)
        rows_left = rows[rows.index(start.row) :] if start.row in rows else []
        tiers_left = grid.tiers.get(start.row, 0) - start.tier + 1
        goes_by_tier = grid.charge.pricing.has_tiers and not lines[0].has_tiers_across
        if goes_by_tier and len(rows) > 1 and not edits.is_proposal:
            goes_by_tier = len(lines) == tiers_left != len(rows_left)
        if goes_by_tier and len(rows) == 1:
            spots = [start._replace(tier=tier) for tier in range(start.tier, MOST_TIERS + 1)]
        elif goes_by_tier:
            alike = [spot for spot in grid.spots() if spot.kind == start.kind]
            spots = alike[alike.index(start) :] if start in alike else [start]
        else:
            spots = [row._replace(kind=start.kind, tier=start.tier) for row in rows_left] or [start]
        for place, line in enumerate(lines):
            if place < len(spots):
                spot = spots[place].row if line.has_tiers_across else spots[place]
                line.target = Target(grid.label(spot), (spot,), grid)
            else:
                line.leave_out(_("It has no label, and “%s” has no row left for it.") % grid.title)

    # A line within a charge

    def _rows_of_size(self, line: Line, place: Place) -> list[Spot]:
        column, wording = self.names.size_column(place.grid), line.sized
        if wording is None:
            priced = [row for row in place.rows if place.grid.tiers[row]] or list(place.rows)
            if len({self.names.prices_of(row) for row in priced}) > 1 and not line.is_percentages:
                raise NoFit(_("“%s” has several rows, and this does not say which.") % place.title)
            return priced
        if column is None:
            raise NoFit(_("“%s” does not go by size.") % place.title)
        rows = [row for row in place.rows if any(_has_size(wording, value) for value in row.choices[column])]
        if rows:
            return [row for row in rows if place.grid.tiers[row]] or rows
        size = size_name(wording.sizes[0])
        others = {row.choices[:column] + row.choices[column + 1 :] for row in place.rows}
        if size in place.grid.book.question[place.grid.charge.by[column]].labels and len(others) == 1:
            choices = list(place.rows[0].choices)
            choices[column] = (size,)
            return [place.grid.row(tuple(choices))]
        raise NoFit(_('“%(charge)s” has no size %(size)s".') % {"charge": place.title, "size": size})

    def _tier_by_limits(self, line: Line, row: Spot) -> int:
        """For a range that is not counted from the first tier."""
        assert line.band is not None
        below = None
        for tier in range(1, MOST_TIERS + 1):
            limit = value_of(self.names.draft[0].get(row.limit(tier), ""))
            starts_alike = below is not None and line.band.low is not None and 0 <= line.band.low - below <= 1
            if starts_alike and limit == line.band.high:
                return tier
            below = limit
        raise NoFit(_("No tier has this range, and the table does not list the tiers below it."))

    def target_in(self, line: Line, place: Place) -> Target:
        grid, own = place.grid, line.wordings[0]
        if "minimum" in own.terms - self.names.terms[grid] and grid.has_minimum:
            return Target(grid.label(grid.minimum), (grid.minimum,), grid)
        rows = self._rows_of_size(line, place)
        if not rows:
            raise NoFit(_("“%s” has no rows yet.") % place.title)
        names_a_tier = bool(line.tier) or line.band is not None
        if not grid.charge.pricing.has_tiers:
            if names_a_tier and line.grid is None:
                raise NoFit(_("“%s” has no tiers.") % place.title)
            return self.names.target(place, rows)
        if line.has_tiers_across:
            return self.names.target(place, rows)
        if not names_a_tier:
            if line.is_percentages:
                spots = [row.price(tier + 1) for row in rows for tier in range(grid.tiers.get(row) or 1)]
                return self.names.target(place, spots)
            if any(grid.tiers.get(row, 0) > 1 for row in rows):
                raise NoFit(_("“%s” has tiers, and this does not say which.") % place.title)
        tier = line.tier or (self._tier_by_limits(line, rows[0]) if names_a_tier else 1)
        if tier > MOST_TIERS:
            raise NoFit(_("A charge can have at most %d tiers.") % MOST_TIERS)
        is_limit = line.band is None and ("limit" in own.words or own.words[:2] == ("up", "to"))
        return self.names.target(place, [row.limit(tier) if is_limit else row.price(tier) for row in rows])

    def place_line(self, line: Line, offer: Offer) -> None:
        try:
            line.target, line.reason = self.target_in(offer.fitted(line), offer.place), ""
        except NoFit as reason:
            line.leave_out(str(reason))

    # The charge for some lines that share their words

    def _answers(self, line: Line) -> Answers:
        answers: Answers = {}
        for wording in reversed(line.wordings):
            answers |= self.names.answers_in(wording)
        for key, text in line.answers.items():
            question = self.names.questions[key]
            if question.kind != "size" and (value := question.find(text[:LONGEST_VALUE])):
                answers[key] = {value}
        return answers

    def _places(self, grid: Grid, answers: Answers, line: Line) -> list[Place]:
        """Its parts that the answers allow. Parts that have the same prices today move together."""
        whole, *parts = self.names.places[grid]

        def is_allowed(row: Spot) -> bool:
            pairs = zip(row.by, row.choices, strict=True)
            return all(key not in answers or answers[key] & set(values) for key, values in pairs)

        allowed = [part for part in parts or [whole] if not part.rows or is_allowed(part.rows[0])]
        rows = tuple(row for part in allowed for row in part.rows)
        prices = {self.names.prices_of(row) for row in rows if grid.tiers[row]}
        if len(allowed) > 1 and (len(prices) == 1 or line.is_percentages):
            return [whole if allowed == parts else whole._replace(rows=rows, title=self._title(allowed))]
        return allowed

    @staticmethod
    def _title(parts: Sequence[Place]) -> str:
        grid = parts[0].grid
        return f"{grid.title}, " + "; ".join(part.title.removeprefix(f"{grid.title}, ") for part in parts)

    def _could_be(self, grid: Grid, line: Line, answers: Answers) -> bool:
        charge, services = grid.charge, _services(line)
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

    def _has_our_price(self, line: Line, target: Target) -> bool:
        theirs, ours = value_of(line.current), value_of(self.names.current.get(target.spots[0], ""))
        if theirs is None or ours is None:
            return False
        if line.is_cents:
            return theirs == 100 * ours
        return theirs in (ours, -ours)  # a discount is printed without its minus

    def _candidate(self, place: Place, lines: Sequence[Line], answers: Answers) -> Candidate | None:
        targets = []
        for line in lines:
            try:
                targets.append((line, self.target_in(line, place)))
            except NoFit:
                continue
        if not targets:
            return None
        grid, charge, (own, *around) = place.grid, place.grid.charge, lines[0].wordings
        terms = self.names.terms[grid] | ({USAGE} if charge.measure else set())
        if grid.has_minimum:
            terms |= {"minimum"} & own.terms
        kinds = {KINDS[word] for word in terms if word in KINDS}
        unexplained = {word for word in own.terms - terms if KINDS.get(word) not in kinds}
        unexplained -= self.names.answer_words(own)
        titles = frozenset[str]().union(*(wording.terms for wording in around))
        has_per = any(wording.per for wording in around[:2]) and charge.measure is not None
        own_answers = self.names.answers_in(own)
        is_for = set(charge.applies) | set(charge.by)
        agreeing = [line for line, target in targets if self._has_our_price(line, target)]
        fit = Fit(
            explains_labels=not unexplained or lines[0].grid is not None,
            label_words=_shared_words(own.terms, terms) + len(own_answers.keys() & is_for),
            title_words=_shared_words(titles, terms) + (1 if has_per else 0),
            current_prices=len(agreeing),
            was_pasted_into=self.anchor is not None and self.anchor.spot.row in place.rows,
            is_on_the_bill=charge.occasion in (BILL, WORKING),
        )
        unsaid = self.names.terms[grid] - own.terms - titles - set(KINDS)
        return Candidate(fit, len(unsaid), place)

    def _candidates(self, lines: Sequence[Line]) -> list[Candidate]:
        """The best first."""
        answers, candidates = self._answers(lines[0]), []
        for grid in self.names.grids:
            if self._could_be(grid, lines[0], answers):
                for place in self._places(grid, answers, lines[0]):
                    if candidate := self._candidate(place, lines, answers):
                        candidates.append(candidate)
        return sorted(candidates, key=lambda each: (each.fit, -each.unsaid), reverse=True)

    def _is_sure(self, candidates: Sequence[Candidate], lines: Sequence[Line]) -> bool:
        best, line = candidates[0], lines[0]
        if any(_are_tied(best, rival) for rival in candidates[1:]):
            return False
        if line.grid is not None:
            return True
        has_usual_twin = bool(self._usual_twins(best, line))
        if best.fit.current_prices == len(lines):
            return not (has_usual_twin and self._near_misses_by_price(lines))
        if has_usual_twin or not best.fit.explains_labels:
            return False
        if best.fit.label_words or best.fit.current_prices or best.fit.was_pasted_into:
            return True
        if best.fit.title_words:
            return line.names_a_size_or_tier or best.unsaid == 0
        # Only a size or a tier to go by.
        is_plain = best.unsaid == 0 or len(candidates) == 1
        return is_plain and line.names_a_size_or_tier and not self._has_a_strange_title(line)

    def _has_a_strange_title(self, line: Line) -> bool:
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

    def _usual_twins(self, best: Candidate, line: Line) -> list[Grid]:
        """A bare "Usage" is not for wholesale customers just because the usual charge has another shape."""
        answers, grid, said = self._answers(line), best.place.grid, _all_terms(line)
        if self._is_for_usual_account(grid, answers) or (best.fit.was_pasted_into and not said):
            return []
        twins = []
        for other in self.names.grids:
            is_usual = self._could_be(other, line, answers) and self._is_for_usual_account(other, answers)
            shared = _shared_words(said, self.names.terms[other])
            if is_usual and shared >= _shared_words(said, self.names.terms[grid]):
                twins.append(other)
        return twins

    def _target_of(self, offer: Offer, line: Line) -> Target | None:
        try:
            return self.target_in(offer.fitted(line), offer.place)
        except NoFit:
            return None

    def _near_misses(self, grids: Sequence[Grid], lines: Sequence[Line]) -> list[Offer]:
        """The charges that would fit if the lines gave no size, or said which tier."""
        line, offers = lines[0], []
        for grid in grids:
            tiers = [0]
            if len(lines) == 1 and not line.tier and grid.charge.pricing.has_tiers:
                tiers = list(range(1, max(grid.tiers.values(), default=0) + 1))
            for place in self._places(grid, self._answers(line), line):
                if self._target_of(Offer(place), line) is None:
                    offers += [Offer(place, self.names.size_column(grid) is None, tier) for tier in tiers]
        return [offer for offer in offers if self._target_of(offer, line)]

    def _near_misses_by_price(self, lines: Sequence[Line]) -> list[Offer]:
        """Those that share a word with the lines, and have their current price."""
        line, answers = lines[0], self._answers(lines[0])
        if not line.current:
            return []
        grids = []
        for grid in self.names.grids:
            if self._could_be(grid, line, answers) and _shared_words(
                _all_terms(line), self.names.terms[grid]
            ):
                grids.append(grid)
        offers = []
        for offer in self._near_misses(grids, lines):
            target = self._target_of(offer, line)
            if target and self._has_our_price(line, target):
                offers.append(offer)
        return offers

    @staticmethod
    def _likely_places(candidates: Sequence[Candidate], line: Line) -> list[Place]:
        """Where several classes have the table's current prices, all of those together come first."""
        likely = list(candidates)
        if not line.names_a_size_or_tier:
            likely = [each for each in candidates if each.fit.label_words or each.fit.current_prices]
        if not likely and not line.wordings[0].terms:
            likely = [each for each in candidates if each.fit.title_words or _services(line)]
        places = [each.place for each in likely]
        tied = [
            each.place for each in likely if each.fit == likely[0].fit and each.place.grid is places[0].grid
        ]
        if len(tied) > 1 and likely[0].fit.current_prices:
            rows = tuple(row for place in tied for row in place.rows)
            places.insert(0, Place("together", Matcher._title(tied), tied[0].grid, rows))
        return places

    def _offers(self, candidates: Sequence[Candidate], lines: Sequence[Line]) -> dict[str, Offer]:
        near = self._near_misses_by_price(lines)
        if not near and candidates and candidates[0].fit.explains_labels:
            twins = self._usual_twins(candidates[0], lines[0])
            named = [grid for grid in twins if _shared_words(_all_terms(lines[0]), self.names.terms[grid])]
            near = self._near_misses(named, lines)
        likely = [Offer(place) for place in self._likely_places(candidates, lines[0])]
        offers = {}
        for offer in near[:MOST_OFFERED] + likely[:MOST_OFFERED]:
            offers[f"{offer.place.key}/{offer.tier}" if offer.tier else offer.place.key] = offer
        return offers

    def _match_rise(self, lines: Sequence[Line]) -> bool:
        """A row of percentages that names no charge is for a whole service."""
        line = lines[0]
        if not line.is_percentages or line.names_a_size_or_tier:
            return False
        own, *around = (wording.terms - _WORDS_FOR_A_RISE for wording in line.wordings)
        if own or any(terms & self.names.charge_terms for terms in around):
            return False
        target = self.names.rise_of(_services(line) or self.names.edits.services)
        if target.spots:
            line.target = target
        else:
            line.leave_out(_("The draft has no prices for this service."))
        return True

    def _match_section(self, lines: Sequence[Line]) -> None:
        if self._match_rise(lines):
            return
        candidates = self._candidates(lines)
        if candidates and self._is_sure(candidates, lines):
            for line in lines:
                self.place_line(line, Offer(candidates[0].place))
            return

        offers = self._offers(candidates, lines)
        if not offers or not any(line.steps for line in lines):
            for line in lines:
                line.leave_out(self._why_not(line))
            return
        answer = self._ask_which(lines, offers)
        for line in lines:
            if answer in offers:
                self.place_line(line, offers[answer])
            elif answer:
                line.leave_out(_("You chose to leave it out."))
            else:
                line.leave_out(_("Say above which charge it is for."))

    def _why_not(self, line: Line) -> str:
        if not line.labels:
            return _("It has no label.")
        own = line.wordings[0]
        for grid in self.names.grids:
            is_named = line.grid is grid or (own.terms and own.terms == self.names.terms[grid])
            if is_named and self._could_be(grid, line, {}):
                try:
                    self.target_in(line, self.names.places[grid][0])
                except NoFit as reason:
                    return str(reason)
        return _("No charge in the draft has a line like %s.") % quoted(line.label)

    def _in_words(self, offer: Offer, lines: Sequence[Line]) -> str:
        """With one of its prices in our own terms, which may not be the table's."""
        targets = [self._target_of(offer, line) for line in lines]
        target, grid = next(filter(None, targets), None), offer.place.grid
        title = target.title if target and offer.tier else offer.place.title
        price = self.names.current.get(target.spots[0], "") if target else ""
        if target is None or value_of(price) is None:
            return title
        price = f"{price}%" if grid.charge.per == PERCENT else f"{price} {price_basis(grid.charge)}".strip()
        part = grid.part(target.spots[0])
        if offer.tier or title.endswith(part) or len(list(grid.spots())) == 1:
            return _("%(charge)s (now %(price)s)") % {"charge": title, "price": price}
        return _("%(charge)s (now %(price)s for %(part)s)") % {"charge": title, "price": price, "part": part}

    def _ask_which(self, lines: Sequence[Line], offers: dict[str, Offer]) -> str:
        first, last = lines[0], lines[-1]
        if all(line.name in self.asking.said for line in lines):
            return LEAVE_OUT  # each has been corrected by itself
        options = {key: self._in_words(offer, lines) for key, offer in offers.items()}
        options[LEAVE_OUT] = _("None of these: leave it out")
        if first.entry is last.entry:
            text = _("Which charge is row %(row)d, %(label)s, for?")
        else:
            text = _("Which charge are rows %(row)d to %(last)d for, starting with %(label)s?")
        label = quoted(listed(filter(None, (first.side, first.label))))
        text %= {"row": first.entry.number, "last": last.entry.number, "label": label}
        return self.asking.ask(first.name, text, options)
