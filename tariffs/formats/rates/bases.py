"""Where a table's prices are on another basis than ours, or its current prices differ, staff are asked."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.spots import LIMIT, PRICE, are_equal, below_zero, value_of
from tariffs.engine.bill import PERCENT, price_basis
from tariffs.engine.numbers import Number, digits, divide, magnitude
from tariffs.engine.tariff import BILL, WORKING
from tariffs.engine.units import PERIODS, UNITS
from tariffs.engine.words import quoted

from .columns import PRICES
from .disagreements import Disagreements
from .lines import RateRow

EXAMPLES = 3
_KINDS_OF_UNIT = (("gal", "kgal"), ("cf", "ccf", "kcf"), ("l", "m3"))


class Mismatch(NamedTuple):
    """What the table's prices are in and what ours are in, in words, and what would convert them."""

    theirs: str
    ours: str
    factor: Number | None = None


def _times(figure: str, factor: Number) -> str:
    value = value_of(figure)
    if value is None:
        return figure
    is_tiny = 10 * magnitude(value * factor) < 1  # such as a price per gallon
    places = max(5 if is_tiny else 2, len(figure.partition(".")[2]))
    if factor == divide(1, 100):
        places += 2  # 74.5 cents is $0.745
    return digits(value * factor, places, 2)


class BasisDisagreements(Disagreements):
    def settle(self) -> None:
        """The current prices come last, so that they are compared on our basis."""
        self._settle_cents()
        self._settle_units()
        self._settle_signs()
        self._settle_current_prices()

    def _settle_current_prices(self) -> None:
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
    def _lines_of_prices(self) -> list[RateRow]:
        return [
            line for line in self.lines if line.spots[0].kind != LIMIT and line.steps and not line.is_rise
        ]

    def _settle_signs(self) -> None:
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

    def _changes_sign(self, line: RateRow) -> bool:
        if line.has_tiers_across or self.names.line_named(line.labels):
            return False  # our downloads have their signs
        ours = value_of(self._draft(0).get(line.spots[0], "")) or 0
        return ours < 0 and all((value_of(figure) or 0) > 0 for figure in line.figures.values() if figure)

    def _settle_cents(self) -> None:
        lines = [line for line in self._lines_of_prices if line.is_cents and not line.is_percentages]
        if lines:
            self._ask_to_convert("cents", Mismatch(_("in cents"), _("in dollars"), divide(1, 100)), lines)

    def _settle_units(self) -> None:
        """What a price is per: an amount of water, or a length of time."""
        differing: dict[Mismatch, list[RateRow]] = {}
        for line in self._lines_of_prices:
            if line.spots[0].kind == PRICE and not line.is_percentages:
                if mismatch := self._other_unit(line) or self._other_period(line):
                    differing.setdefault(mismatch, []).append(line)
        for number, (mismatch, lines) in enumerate(differing.items()):
            self._ask_to_convert(f"unit-{number}", mismatch, lines)

    def _ask_to_convert(self, about: str, mismatch: Mismatch, lines: Sequence[RateRow]) -> None:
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

    def _converted_current(self, line: RateRow, factor: Number) -> str:
        """A table that converts our price rounds it, so it does not convert back to the cent."""
        ours = self.names.current.get(line.spots[0], "")
        is_ours = are_equal(line.current, ours) or are_equal(line.current, _times(ours, divide(1, factor)))
        return ours if is_ours else _times(line.current, factor)

    def _other_unit(self, line: RateRow) -> Mismatch | None:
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

    def _other_kind_of_unit(self, line: RateRow) -> Mismatch | None:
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

    def _other_period(self, line: RateRow) -> Mismatch | None:
        charge = self.grid.charge
        stated = line.period
        is_by_volume = charge.measure is not None and not charge.pricing.is_lump_sum
        if not stated or is_by_volume or charge.per == PERCENT or charge.occasion not in (BILL, WORKING):
            return None
        ours = charge.per if charge.per in ("day", *PERIODS) else self.schedule.period
        stated = next((period for period in line.own_periods if period not in ("", ours)), stated)
        if stated == ours:
            return None
        names = {key: _(period.name).lower() for key, period in PERIODS.items()} | {"day": _("daily")}
        factor = None if "day" in (stated, ours) else divide(PERIODS[ours].months, PERIODS[stated].months)
        return Mismatch(names[stated], names[ours], factor)
