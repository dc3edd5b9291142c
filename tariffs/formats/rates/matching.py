"""Which charge, size and tier each line of a table is for. Where that is in doubt, staff are asked."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from tariffs.drafting.grid import MOST_TIERS, read_choices
from tariffs.drafting.spots import Grid, Spot, value_of
from tariffs.engine.bill import PERCENT, price_basis
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.words import listed, quoted
from tariffs.formats.tables import restore_size

from .asking import OpenPoints
from .columns import Anchor
from .lines import RateRow
from .names import Names, Target
from .placing import ChargeOffer, NoFit, Placer
from .ranking import Ranker
from .tiers import number_tiers

LEAVE_OUT = "out"
_WORDS_FOR_A_RISE = {"adjustment", "overall", "service", "revenue", "across", "board"}


class Matcher:
    def __init__(self, names: Names, asking: OpenPoints, anchor: Anchor | None) -> None:
        self.names, self.asking, self.anchor = names, asking, anchor
        self.placer = Placer(names)
        self.ranker = Ranker(self.placer, anchor)

    def match(self, lines: Sequence[RateRow]) -> None:
        """For the lines of one table."""
        if self.anchor and lines and not any(line.labels or line.side for line in lines):
            self._match_in_order(lines, self.anchor.spot)
            return
        sections: dict[object, list[RateRow]] = {}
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

    def _match_exactly(self, line: RateRow) -> bool:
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

    def _spots_below(self, start: Spot, grid: Grid, lines: Sequence[RateRow]) -> list[Spot]:
        """Lines with no labels are one row after another, or one tier after another."""
        rows = list(grid.tiers)
        rows_left = rows[rows.index(start.row) :] if start.row in rows else []
        by_row = [row._replace(kind=start.kind, tier=start.tier) for row in rows_left] or [start]
        if not grid.charge.pricing.has_tiers or lines[0].has_tiers_across:
            return by_row
        if len(rows) == 1:
            return [start._replace(tier=tier) for tier in range(start.tier, MOST_TIERS + 1)]
        # A schedule's grid has its rows down the page, so only the number of lines can say otherwise.
        tiers_left = grid.tiers.get(start.row, 0) - start.tier + 1
        is_one_for_each_tier = len(lines) == tiers_left and tiers_left != len(rows_left)
        if rows and not self.names.edits.is_proposal and not is_one_for_each_tier:
            return by_row
        alike = [spot for spot in grid.spots() if spot.kind == start.kind]
        return alike[alike.index(start) :] if start in alike else [start]

    def _match_in_order(self, lines: Sequence[RateRow], start: Spot) -> None:
        """Figures with no labels go down the page from the box that they were pasted into."""
        grid = self.names.edits.grid_of(start)
        if grid is None:
            return
        spots = self._spots_below(start, grid, lines)
        for place, line in enumerate(lines):
            if place < len(spots):
                spot = spots[place].row if line.has_tiers_across else spots[place]
                line.target = Target(grid.label(spot), (spot,), grid)
            else:
                line.leave_out(_("It has no label, and “%s” has no row left for it.") % grid.title)

    # The charge for some lines that share their words

    def _match_rise(self, lines: Sequence[RateRow]) -> bool:
        """A row of percentages that names no charge is for a whole service."""
        line = lines[0]
        if not line.is_percentages or line.names_a_size_or_tier:
            return False
        own, *around = (wording.terms - _WORDS_FOR_A_RISE for wording in line.wordings)
        if own or any(terms & self.names.charge_terms for terms in around):
            return False
        target = self.names.rise_of(line.services or self.names.edits.services)
        if target.spots:
            line.target = target
        else:
            line.leave_out(_("The draft has no prices for this service."))
        return True

    def _match_section(self, lines: Sequence[RateRow]) -> None:
        if self._match_rise(lines):
            return
        candidates = self.ranker.candidates(lines)
        if candidates and self.ranker.is_sure(candidates, lines):
            for line in lines:
                self.placer.place_line(line, ChargeOffer(candidates[0].place))
            return

        offers = self.ranker.offers(candidates, lines)
        if not offers or not any(line.steps for line in lines):
            for line in lines:
                line.leave_out(self._why_not(line))
            return
        answer = self._ask_which(lines, offers)
        for line in lines:
            if answer in offers:
                self.placer.place_line(line, offers[answer])
            elif answer:
                line.leave_out(_("You chose to leave it out."))
            else:
                line.leave_out(_("Say above which charge it is for."))

    def _why_not(self, line: RateRow) -> str:
        if not line.labels:
            return _("It has no label.")
        own = line.wordings[0]
        for grid in self.names.grids:
            is_named = line.grid is grid or (own.terms and own.terms == self.names.terms[grid])
            if is_named and self.ranker.could_be(grid, line, {}):
                try:
                    self.placer.target_in(line, self.names.places[grid][0])
                except NoFit as reason:
                    return str(reason)
        return _("No charge in the draft has a line like %s.") % quoted(line.label)

    def _in_words(self, offer: ChargeOffer, lines: Sequence[RateRow]) -> str:
        """With one of its prices in our own terms, which may not be the table's."""
        targets = [self.placer.target_of(offer, line) for line in lines]
        target, grid = next(filter(None, targets), None), offer.place.grid
        title = target.title if target and offer.tier else offer.place.title
        price = self.names.current.get(target.spots[0], "") if target else ""
        if target is None or value_of(price) is None:
            return title
        price = f"{price}%" if grid.charge.per == PERCENT else f"{price} {price_basis(grid.charge)}".strip()
        part = grid.part(target.spots[0])
        part = part.removeprefix(title.removeprefix(f"{grid.title}, ")).strip(" ·,")
        if not part or offer.tier or len(list(grid.spots())) == 1:
            return _("%(charge)s (now %(price)s)") % {"charge": title, "price": price}
        return _("%(charge)s (now %(price)s for %(part)s)") % {"charge": title, "price": price, "part": part}

    def _ask_which(self, lines: Sequence[RateRow], offers: dict[str, ChargeOffer]) -> str:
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
