"""A priced bill, and the words for its lines. Words are made on demand: bulk pricing needs none."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import NamedTuple

from .numbers import Number, digits, divide, grouped, magnitude, to_cents, unit_price
from .tariff import BILL, SERVICES, WORKING, Charge, Schedule
from .units import PERIODS, Measure, volume_number, volume_text
from .words import gettext as _
from .words import short_date

PLACEHOLDER = re.compile(r"\{(\w+)\}")
EFFECTIVE = "effective_from"
PERCENT = "%"
_HUNDREDTH = divide(1, 100)


@cache
def _scale(measure: Measure, unit: str) -> Number:
    return divide(1, measure.size(unit))


def follows_its_service(charge: Charge) -> bool:
    """A tax or discount already grows with what it is taken on, and one-time charges are set apart."""
    return charge.rises and charge.occasion in (BILL, WORKING) and charge.per != PERCENT


def price_scale(charge: Charge, unit: str) -> Number:
    """What turns a quantity, as formulas give it, into the number of times that the price is paid."""
    if charge.measure:
        return _scale(charge.measure, unit)
    return _HUNDREDTH if charge.per == PERCENT else 1


def fill(text: str, schedule: Schedule, chosen: Mapping[str, str]) -> str:
    """Text with its {placeholders} filled in. One with no answer to show is left out."""
    if "{" not in text:
        return text

    def value(match: re.Match[str]) -> str:
        name = match[1]
        if name == EFFECTIVE:
            return short_date(schedule.effective_from)
        if name in chosen:
            return schedule.book.question[name].short(chosen[name])
        return ""

    return PLACEHOLDER.sub(value, text)


def general_label(label: str) -> str:
    """A charge's name without one account's particulars: "Base charge, {meter} meter" is "Base charge"."""
    return re.sub(r",[^,]*\{\w+\}[^,]*", "", label)


def measured(quantity: Number, charge: Charge, unit: str) -> str:
    if charge.measure:
        return volume_text(quantity, unit)
    return f"{grouped(quantity)} {charge.per if quantity == 1 else charge.per_plural}".strip()


def band(charge: Charge, unit: str, above: Number, up_to: Number | None) -> str:
    if up_to is None:
        return _("over %s") % measured(above, charge, unit) if above else ""
    upper = measured(up_to, charge, unit)
    if not above:
        return _("up to %s") % upper if charge.is_one_tier else _("first %s") % upper
    return _("%(above)s to %(up_to)s") % {"above": volume_number(above, unit), "up_to": upper}


def price_basis(charge: Charge) -> str:
    """What a price is for, such as "per 1,000 gallons"; blank where the price is the whole amount."""
    if charge.pricing.is_lump_sum or charge.per in ("", PERCENT):
        return ""
    return _("per %s") % (charge.measure.name if charge.measure else charge.per)


def price_text(charge: Charge, price: Number) -> str:
    if charge.per == PERCENT and not charge.pricing.is_lump_sum:
        return f"{digits(price)}%"
    return unit_price(price)


class Share(NamedTuple):
    """The part of a billing period that a line is charged for."""

    days: int
    of: int


@dataclass(slots=True)
class Line:
    schedule: Schedule
    chosen: Mapping[str, str]
    charge: Charge
    volume: Number  # the quantity as the formula gave it; for a tier, the part inside it
    price: Number
    scale: Number | None  # None where the price is the whole amount: a block or a minimum
    cents: int
    tier: int = 0
    above: Number = 0
    up_to: Number | None = None
    is_minimum: bool = False
    share: Share | None = None
    first_day: date | None = None  # of its share
    spans_schedule: bool = False  # its share is exactly the bill's days under its schedule

    def overlaps(self, other: "Line") -> bool:
        """Whether both are charged for some of the same days."""
        if not (self.share and self.first_day and other.share and other.first_day):
            return True
        days_later = (other.first_day - self.first_day).days
        return -other.share.days < days_later < self.share.days

    @property
    def exact(self) -> Number:
        return self.price if self.scale is None else self.volume * self.scale * self.price

    @property
    def owed(self) -> Number:
        """In dollars, before rounding."""
        return self.exact * divide(*self.share) if self.share else self.exact

    @property
    def quantity(self) -> Number:
        return 1 if self.scale is None else self.volume * self.scale

    @property
    def unit(self) -> str:
        if self.scale is None:
            return "each"
        if self.charge.measure:
            return self.charge.measure.key
        if self.charge.per == PERCENT:
            return "hundred dollars"
        return self.charge.per or "each"

    @property
    def band(self) -> str:
        """Which tier or block this is; blank if the charge has only one."""
        return band(self.charge, self.schedule.unit, self.above, self.up_to)

    @property
    def label(self) -> str:
        label = fill(self.charge.label, self.schedule, self.chosen)
        band = self.band
        if self.is_minimum and not self.charge.stops_at_zero:
            band = _("minimum")
        return f"{label}, {band}" if band else label

    @property
    def arithmetic(self) -> str:
        """How the amount comes about; blank for a charge that is simply its price."""
        charge, unit, price = self.charge, self.schedule.unit, unit_price(self.price)
        if self.is_minimum and charge.stops_at_zero:
            text = _("Limited to what was left to pay")
        elif self.is_minimum:
            text = _("The charge would come to less than the minimum")
        elif self.scale is None:
            text = _("One amount for this block. Yours: %s") % measured(self.volume, charge, unit)
        elif charge.measure and not self.price:
            text = _("%s included at no extra charge") % volume_text(self.volume, unit)
        elif charge.measure:
            text = _("%(volume)s at %(price)s per %(unit)s") % {
                "volume": volume_text(self.volume, unit),
                "price": price,
                "unit": charge.measure.name,
            }
        elif charge.per == PERCENT:
            text = _("%(percent)s%% of %(base)s") % {
                "percent": digits(magnitude(self.price)),
                "base": unit_price(self.volume),
            }
        elif self.share and charge.per and self.volume == self.share.of:  # by the day
            return f"{measured(self.share.days, charge, unit)} × {price}"
        else:
            text = "" if self.volume == 1 else f"{measured(self.volume, charge, unit)} × {price}"
        if self.share:
            return _("%(charge)s, for %(days)d of %(of)d days") % {
                "charge": text or price,
                **self.share._asdict(),
            }
        return text

    @property
    def explanation(self) -> str:
        return fill(self.charge.explanation, self.schedule, self.chosen)

    @property
    def citation(self) -> str:
        return fill(self.charge.citation, self.schedule, self.chosen) or self.schedule.source


class Remark(NamedTuple):
    """A notice, as it appears on one bill."""

    code: str
    text: str
    prominent: bool = False


class Group(NamedTuple):
    service: str
    lines: list[Line]
    cents: int

    @property
    def name(self) -> str:
        return _(SERVICES[self.service])


@dataclass(slots=True)
class Bill:
    occasion: str
    day: date
    schedules: list[Schedule]
    lines: list[Line]
    remarks: list[Remark]
    cents: int
    # The cents that a left-out item would add, where that is known.
    extras: dict[Remark, int] = field(default_factory=dict)
    days: int = 0  # as it was priced, or between its two readings; 0 if neither is known

    @property
    def period(self) -> str:
        return self.schedules[-1].period

    @property
    def monthly_cents(self) -> int | None:
        if self.occasion != BILL:
            return None
        return to_cents(divide(self.cents, 100 * PERIODS[self.period].months))

    @property
    def cents_with_extras(self) -> int:
        return self.cents + sum(self.extras.values())

    @property
    def by_service(self) -> dict[str, int]:
        return {group.service: group.cents for group in self.groups}

    def remarked(self, code: str) -> list[Remark]:
        return [remark for remark in self.remarks if remark.code == code]

    @property
    def groups(self) -> list[Group]:
        by_service: dict[str, list[Line]] = {service: [] for service in SERVICES}
        for line in self.lines:
            by_service[line.charge.service].append(line)
        return [
            Group(service, lines, sum(line.cents for line in lines))
            for service, lines in by_service.items()
            if lines
        ]
