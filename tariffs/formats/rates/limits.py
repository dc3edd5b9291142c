"""Where a table has other tiers or rows than the draft, staff say which are right."""

from collections.abc import Sequence
from itertools import product

from django.utils.translation import gettext as _

from tariffs.drafting.edits import NONE, StepSpot
from tariffs.drafting.grid import MOST_TIERS
from tariffs.drafting.spots import PRICE, Spot, are_equal, value_of
from tariffs.engine.numbers import Number, digits, divide, grouped
from tariffs.engine.units import PERIODS, UNITS, convert
from tariffs.engine.words import listed

from .disagreements import Changes, Disagreements
from .lines import RateRow


class LimitDisagreements(Disagreements):
    _limits_times: Number = 1  # if the table is for another billing period

    def _limit(self, line: RateRow) -> str:
        """Where the table ends the line's tier, in the draft's unit. Blank if it does not say."""
        if line.limit is None:
            return NONE if line.band is not None and line.band.is_open else ""
        unit = line.band.unit if line.band is not None else ""
        limit = line.limit * self._limits_times
        if unit and self.grid.charge.measure:
            limit = convert(limit, unit, self.schedule.unit)
        return digits(limit, 3)

    def _settle_period_of_limits(self) -> None:
        """8,000 gallons a month is not 8,000 gallons a quarter."""
        ours = self.schedule.period
        limited = [line for line in self.lines if line.limit is not None and self.grid.charge.measure]
        stated = limited[0].period if limited else ""
        if stated not in PERIODS or stated == ours:
            return
        factor = divide(PERIODS[ours].months, PERIODS[stated].months)
        facts = {"theirs": _(PERIODS[stated].name).lower(), "ours": _(PERIODS[ours].name).lower()}
        text = _("The table's limits are for %(theirs)s bills, and the draft's bills are %(ours)s.") % facts
        options = {
            "convert": _("Convert them: multiply the limits by %s") % digits(factor, 3),
            "same": _("The table is mislabeled: its limits are already %s") % facts["ours"],
        }
        if self._ask("period", text, options) == "convert":
            self._limits_times = factor

    def _limits_given(self) -> Changes:
        given: Changes = {}
        for line in self.lines:
            limit = self._limit(line)
            if limit and self.grid.charge.pricing.has_tiers:
                for spot, step in product(line.spots, line.steps):
                    given[step, spot.limit(spot.tier)] = limit
        return given

    def settle_limits(self) -> Changes:
        """The limits that the table's labels give, if staff say that they are the new ones."""
        self._settle_period_of_limits()
        given = self._limits_given()
        differing = [
            spot.row
            for (step, spot), limit in given.items()
            if not are_equal(limit, self._draft(step).get(spot, NONE))
        ]
        if not differing:
            return {}
        rows = list(dict.fromkeys(spot.row for _step, spot in given))
        if self._is_for_every_size and rows[0] not in differing:
            return {}  # one list of tiers for every size gives the usual size's limits
        chosen = self._ask_about_limits(given, rows, differing[0])
        return {(step, spot): limit for (step, spot), limit in given.items() if spot.row in chosen}

    @property
    def _is_for_every_size(self) -> bool:
        return any(len(line.spots) > 1 for line in self.lines)

    def _ask_about_limits(self, given: Changes, rows: list[Spot], example: Spot) -> list[Spot]:
        """The rows that are to take the table's limits."""
        draft = self._draft(min(step for step, _spot in given))
        ours = self._limits_of(example, draft)
        theirs = self._limits_of(example, {spot: limit for (_step, spot), limit in given.items()})
        text = _("The table's tiers end at %(theirs)s. The draft's end at %(ours)s.")
        text %= {"theirs": self._in_words(theirs), "ours": self._in_words(ours)}
        options = {"table": _("Use the table's limits")}
        alike = [row for row in rows if self._limits_of(row, draft) == ours]
        if self._is_for_every_size and len(alike) < len(rows):
            some = _("Use the table's limits for %s, and keep the other rows'")
            options = {
                "some": some % listed(map(self.grid.row_name, alike)),
                "table": _("Use the table's limits for every row"),
            }
        options["draft"] = _("Keep the draft's limits")
        return {"some": alike, "table": rows}.get(self._ask("limits", text, options), [])

    @staticmethod
    def _limits_of(row: Spot, figures: dict[Spot, str]) -> list[str]:
        limits = (figures.get(row.limit(tier), NONE) for tier in range(1, MOST_TIERS + 1))
        return [limit for limit in limits if limit != NONE]

    def _in_words(self, limits: Sequence[str]) -> str:
        values = [value_of(limit) for limit in limits]
        if not limits:
            return _("no limit")
        if None in values:
            return _("limits that are worked out for each account")
        unit = (
            _(UNITS[self.schedule.unit].plural) if self.grid.charge.measure else self.grid.charge.per_plural
        )
        return f"{'; '.join(grouped(value or 0) for value in values)} {unit}".strip()

    def _last_tiers(self, prices: Changes) -> dict[StepSpot, int]:
        """For each step and row where the table says that no tier follows."""
        highest: dict[StepSpot, int] = {}
        for (step, spot), figure in prices.items():
            if figure and spot.kind == PRICE and self.names.edits.grid_of(spot) is self.grid:
                highest[step, spot.row] = max(highest.get((step, spot.row), 0), spot.tier)
        endless = {spot for line in self.lines if self._limit(line) == NONE for spot in line.spots}
        last = {}
        for (step, row), tier in highest.items():
            is_next_blank = prices.get((step, row.price(tier + 1))) == ""
            if row.price(tier) in endless or is_next_blank:
                last[step, row] = tier
        return last

    def settle_missing_tiers(self, prices: Changes) -> Changes:
        """The draft's top tiers, where the table leaves them blank or ends its own tiers sooner."""
        missing: Changes = {}
        for (step, row), last in self._last_tiers(prices).items():
            for spot in map(row.price, range(last + 1, MOST_TIERS + 1)):
                is_priced_earlier = any(prices.get((earlier, spot)) for earlier in range(step))
                if spot in self._draft(step) or is_priced_earlier:
                    missing[step, spot] = NONE
        if not missing:
            return {}
        tiers = listed(str(tier) for tier in sorted({spot.tier for _step, spot in missing}))
        options = {
            "remove": _("Remove them, so that the last tier in the table has no limit"),
            "keep": _("Keep them, at the prices that they had"),
        }
        answer = self._ask("tiers", _("The table has no price for these tiers: %s.") % tiers, options)
        return missing if answer == "remove" else {}

    def settle_missing_rows(self) -> Changes:
        """A schedule's download lists every row of a charge, so one that is missing may have been deleted."""
        whole = [line for line in self.lines if line.grid and line.has_tiers_across and line.steps]
        if not whole:
            return {}
        step, given = whole[0].steps[0], {spot.row for line in self.lines for spot in line.spots}
        draft = self._draft(step)
        rows = [row for row in self.grid.tiers if row in draft and row not in given]
        if not rows:
            return {}
        text = _("The table does not have these rows: %s.") % "; ".join(map(self.grid.row_name, rows))
        answer = self._ask("rows", text, {"keep": _("Keep them as they are"), "remove": _("Remove them")})
        return {(step, spot): NONE for spot in draft if spot.row in rows and answer == "remove"}
