"""Where a table and the draft disagree about more than the new prices, staff say which is right."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.edits import NONE, StepSpot
from tariffs.drafting.grid import MOST_TIERS
from tariffs.drafting.spots import LIMIT, PRICE, Grid, Spot, are_equal, below_zero, value_of
from tariffs.engine.bill import PERCENT, price_basis
from tariffs.engine.numbers import Number, digits, divide, grouped, magnitude
from tariffs.engine.tariff import BILL, WORKING
from tariffs.engine.units import PERIODS, UNITS, convert
from tariffs.engine.words import listed, quoted

from .asking import Asking
from .columns import PRICES
from .lines import Line
from .names import Names

EXAMPLES = 3
_KINDS_OF_UNIT = (("gal", "kgal"), ("cf", "ccf", "kcf"), ("l", "m3"))
Changes = dict[StepSpot, str]


class Mismatch(NamedTuple):
    """What the table's prices are in and what ours are in, in words, and what would convert them."""

    theirs: str
    ours: str
    factor: Number | None = None


def _period_of(line: Line) -> str:
    return next((each.period for each in [*line.wordings, *line.remarks] if each.period), "")


def _times(figure: str, factor: Number) -> str:
    value = value_of(figure)
    if value is None:
        return figure
    is_tiny = 10 * magnitude(value * factor) < 1  # such as a price per gallon
    places = max(5 if is_tiny else 2, len(figure.partition(".")[2]))
    if factor == divide(1, 100):
        places += 2  # 74.5 cents is $0.745
    return digits(value * factor, places, 2)


class Disagreements:
    """For the lines that were taken for one charge."""

    def __init__(self, grid: Grid, lines: Sequence[Line], names: Names, asking: Asking) -> None:
        self.grid, self.all_lines, self.names, self.asking = grid, lines, names, asking
        self.schedule = names.edits.base(0)
        self._limits_times: Number = 1

    @property
    def lines(self) -> list[Line]:
        return [line for line in self.all_lines if line.target]

    def _draft(self, step: int) -> dict[Spot, str]:
        return self.names.draft[min(step, len(self.names.draft) - 1)]

    def _ask(self, about: str, text: str, options: dict[str, str]) -> str:
        return self.asking.ask(f"{about}-{self.grid.name}", f"{self.grid.title}. {text}", options)

    def settle_current_prices(self) -> None:
        differing, examples = [], []
        for line in self.lines:
            ours = [self.names.current.get(spot, "") for spot in line.spots]
            if value_of(line.current) is None or value_of(ours[0]) is None:
                continue
            if line.is_rise and line.current.endswith("%"):
                continue  # last year's rise
            # One rise can be for several prices, of which the table shows one.
            if any(are_equal(line.current, price) for price in (ours if line.is_rise else ours[:1])):
                continue
            differing.append(line)
            facts = {"row": quoted(line.label), "theirs": line.current, "ours": ours[0]}
            examples.append(_("%(theirs)s for %(row)s, where we have %(ours)s") % facts)
        if not differing:
            return
        text = _("The table's current prices are not ours: %s. Its rows may be for another charge.")
        options = {"use": _("They are for this charge: use the new prices"), "out": _("Leave those rows out")}
        if all(line.is_rise for line in differing):
            options["use"] = _("They are for this charge: raise our prices by the percentages")
        if self._ask("current", text % "; ".join(examples[:EXAMPLES]), options) == "out":
            for line in differing:
                line.leave_out(_("Its current price is not ours."))

    @property
    def _lines_of_prices(self) -> list[Line]:
        return [
            line for line in self.lines if line.spots[0].kind != LIMIT and line.steps and not line.is_rise
        ]

    def settle_signs(self) -> None:
        """Tables print a discount of 15% as 15%, and we store it below zero."""
        lines = self._lines_of_prices
        if not self.grid.is_discount:
            lines = [line for line in lines if self._changes_sign(line)]
            text = _("Our prices take money off the bill, and the table's have no minus sign.")
            options = {"off": _("They are amounts off"), "add": _("They now add to the bill")}
            if not lines or self._ask("sign", text, options) == "add":
                return
        for line in lines:
            line.current = below_zero(line.current)
            for column, figure in line.figures.items():
                if column.role == PRICES and line.spots[0].kind == PRICE:
                    line.figures[column] = below_zero(figure)

    def _changes_sign(self, line: Line) -> bool:
        if line.has_tiers_across or self.names.line_named(line.labels):
            return False  # our downloads have their signs
        ours = value_of(self._draft(0).get(line.spots[0], "")) or 0
        return ours < 0 and all((value_of(figure) or 0) > 0 for figure in line.figures.values() if figure)

    def settle_cents(self) -> None:
        lines = [line for line in self._lines_of_prices if line.is_cents and not line.is_percentages]
        if lines:
            self._ask_to_convert("cents", Mismatch(_("in cents"), _("in dollars"), divide(1, 100)), lines)

    def settle_units(self) -> None:
        """What a price is per: an amount of water, or a length of time."""
        differing: dict[Mismatch, list[Line]] = {}
        for line in self._lines_of_prices:
            if line.spots[0].kind == PRICE and not line.is_percentages:
                if mismatch := self._other_unit(line) or self._other_period(line):
                    differing.setdefault(mismatch, []).append(line)
        for number, (mismatch, lines) in enumerate(differing.items()):
            self._ask_to_convert(f"unit-{number}", mismatch, lines)

    def _ask_to_convert(self, about: str, mismatch: Mismatch, lines: Sequence[Line]) -> None:
        theirs, ours, factor = mismatch
        options = {}
        if factor is not None:
            sample = next(figure for figure in lines[0].figures.values() if figure)
            facts = {"before": sample, "after": _times(sample, factor)}
            options["convert"] = _("Convert them, so that %(before)s becomes %(after)s") % facts
        options["same"] = _("The table is mislabeled: its figures are already %s") % ours
        options["out"] = _("Leave those rows out")
        text = _("The table's prices are %(theirs)s, and the draft's are %(ours)s.")
        answer = self._ask(about, text % {"theirs": theirs, "ours": ours}, options)
        for line in lines:
            if answer == "out":
                line.leave_out(_("Its prices are %s.") % theirs)
            elif answer == "convert" and factor is not None:
                for column, figure in line.figures.items():
                    if column.role == PRICES:
                        line.figures[column] = _times(figure, factor)
                line.current = self._converted_current(line, factor)

    def _converted_current(self, line: Line, factor: Number) -> str:
        """A table that converts our price rounds it, so it does not convert back to the cent."""
        ours = self.names.current.get(line.spots[0], "")
        is_ours = are_equal(line.current, ours) or are_equal(line.current, _times(ours, divide(1, factor)))
        return ours if is_ours else _times(line.current, factor)

    def _other_unit(self, line: Line) -> Mismatch | None:
        charge = self.grid.charge
        stated = next((each.per for each in [*line.wordings, *line.remarks] if each.per), None)
        if stated is None:
            return self._other_kind_of_unit(line)
        theirs = _("per %s") % stated.name
        if charge.measure is None or charge.pricing.is_lump_sum:
            is_about_this_row = any(each.per for each in line.wordings[:1])
            return Mismatch(theirs, price_basis(charge) or _("per bill"), None) if is_about_this_row else None
        factor = divide(charge.measure.size("gal"), stated.size("gal"))
        return None if factor == 1 else Mismatch(theirs, price_basis(charge), factor)

    def _other_kind_of_unit(self, line: Line) -> Mismatch | None:
        """A table that speaks of CCF is unlikely to have prices per 1,000 gallons, though it does not say."""
        charge = self.grid.charge
        unit = next((each.unit for each in [*line.wordings, *line.remarks] if each.unit), "")
        if not unit or charge.measure is None or charge.pricing.is_lump_sum:
            return None
        if any(unit in kind and charge.measure.unit in kind for kind in _KINDS_OF_UNIT):
            return None
        theirs = _("in %s") % _(UNITS[unit].plural)
        if unit in ("gal", "cf", "l"):  # nobody prices by the one, so the multiple is unknown
            return Mismatch(theirs, price_basis(charge))
        factor = divide(charge.measure.size("gal"), UNITS[unit].gallons)
        return None if factor == 1 else Mismatch(theirs, price_basis(charge), factor)

    def _other_period(self, line: Line) -> Mismatch | None:
        charge = self.grid.charge
        stated = _period_of(line)
        is_by_volume = charge.measure is not None and not charge.pricing.is_lump_sum
        if not stated or is_by_volume or charge.per == PERCENT or charge.occasion not in (BILL, WORKING):
            return None
        ours = charge.per if charge.per in ("day", *PERIODS) else self.schedule.period
        if stated == ours:
            return None
        names = {key: _(period.name).lower() for key, period in PERIODS.items()} | {"day": _("daily")}
        factor = None if "day" in (stated, ours) else divide(PERIODS[ours].months, PERIODS[stated].months)
        return Mismatch(names[stated], names[ours], factor)

    def _limit(self, line: Line) -> str:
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
        stated = _period_of(limited[0]) if limited else ""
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

    def settle_limits(self) -> Changes:
        """The limits that the table's labels give, if staff say that they are the new ones."""
        self._settle_period_of_limits()
        theirs: Changes = {}
        for line in self.lines:
            for spot in line.spots if self.grid.charge.pricing.has_tiers and self._limit(line) else ():
                for step in line.steps:
                    theirs[step, spot.limit(spot.tier)] = self._limit(line)
        rows = list(dict.fromkeys(spot.row for _step, spot in theirs))
        differing = []
        for (step, spot), limit in theirs.items():
            if not are_equal(limit, self._draft(step).get(spot, NONE)) and spot.row not in differing:
                differing.append(spot.row)
        # One list of tiers for every size gives the usual size's limits.
        is_for_every_size = any(len(line.spots) > 1 for line in self.lines)
        if not differing or (is_for_every_size and rows[0] not in differing):
            return {}

        row, step = differing[0], min(step for step, _spot in theirs)
        ours = self._limits_of(row, self._draft(step))
        given = {spot: limit for (_step, spot), limit in theirs.items()}
        text = _("The table's tiers end at %(theirs)s. The draft's end at %(ours)s.")
        text %= {"theirs": self._in_words(self._limits_of(row, given)), "ours": self._in_words(ours)}
        options = {"table": _("Use the table's limits")}
        alike = [each for each in rows if self._limits_of(each, self._draft(step)) == ours]
        if is_for_every_size and len(alike) < len(rows):
            some = _("Use the table's limits for %s, and keep the other rows'") % listed(
                map(self.grid.row_name, alike)
            )
            options = {"some": some, "table": _("Use the table's limits for every row")}
        options["draft"] = _("Keep the draft's limits")
        answer = self._ask("limits", text, options)
        if answer == "some":
            return {(step, spot): limit for (step, spot), limit in theirs.items() if spot.row in alike}
        return theirs if answer == "table" else {}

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

    def settle_missing_tiers(self, prices: Changes) -> Changes:
        """The draft's top tiers, where the table leaves them blank or ends its own tiers sooner."""
        highest: dict[StepSpot, int] = {}
        for (step, spot), figure in prices.items():
            if figure and spot.kind == PRICE and self.names.edits.grid_of(spot) is self.grid:
                highest[step, spot.row] = max(highest.get((step, spot.row), 0), spot.tier)
        ends = {spot for line in self.lines if self._limit(line) == NONE for spot in line.spots}
        missing: Changes = {}
        for (step, row), last in highest.items():
            if row.price(last) in ends or prices.get((step, row.price(last + 1))) == "":
                for tier in range(last + 1, MOST_TIERS + 1):
                    is_priced_earlier = any(prices.get((each, row.price(tier))) for each in range(step))
                    if row.price(tier) in self._draft(step) or is_priced_earlier:
                        missing[step, row.price(tier)] = NONE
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
