"""The usual kinds of charge as settings, which write a charge's formulas and are read back from them.

The settings are not stored, so a charge from a fixture opens in plain words too.
"""

import re
from dataclasses import astuple, dataclass, replace
from fractions import Fraction

from tariffs.engine.tariff import Charge

ON_AVERAGE, CAPPED = "average", "capped"
WHOLE_BILL, PEOPLE = "subtotal()", "people"
# Gallons in each unit, as ordinances print them for a water budget.
GALLONS_IN = {"gal": "", "kgal": "1000", "cf": "7.48", "ccf": "748", "m3": "264.17"}
_NAME, _FIGURE = r"[a-z_][a-z0-9_]*", r"[0-9]+(?:\.[0-9]+)?"
_TERM = rf'(?:subtotal\((?:"[a-z]+")?\)|{_NAME})'
_PERCENT = re.compile(
    rf"(?P<max>max\()?(?P<terms>{_TERM}(?: \+ {_TERM})*)(?P<less>(?: - {_NAME})*)(?:, 0\))?"
)
_COUNT = re.compile(rf"(?:(?P<rounding>ceil|round|floor)\()?(?P<count>{_NAME})(?: / (?P<size>{_FIGURE}))?\)?")
_WATER = re.compile(
    rf'(?:min\()?(?:if\((?:(?P<season>{_NAME}) = "(?P<during>[^"]*)")?(?: and )?'
    rf"(?P<given>given\({_NAME}\))?, )?"
    rf"(?:min\(usage, (?P<cap>{_NAME})\)|(?P<on>{_NAME}))(?:, usage\))?"
    rf"(?: \* (?P<share>{_FIGURE})%)?(?:, (?P<most>{_FIGURE})\))?"
)
_BAND = re.compile(rf"(?:usage > (?P<above>{_FIGURE}))?(?: and )?(?:usage <= (?P<up_to>{_FIGURE}))?")
_INDOOR = rf"(?:(?P<rounding>ceil|round|floor)\()?{PEOPLE} \* (?P<days>{_NAME}) \* (?P<indoor>{_FIGURE})"
_LIMIT = re.compile(
    rf"(?:{_INDOOR}(?: / (?P<gallons>{_FIGURE}))?\)?(?: \+ |$))?"
    rf"(?:(?P<own>{_NAME})(?: \* (?P<percent>{_FIGURE})%)?(?: \+ |$))?(?P<amount>{_FIGURE})?"
)


@dataclass(frozen=True)
class Each:
    """Once a bill, or for each of what a question counts: days, dwellings, square feet."""

    count: str = ""
    size: str = ""  # how many of them make one billed unit
    rounding: str = ""

    @property
    def formula(self) -> str:
        units = f"{self.count} / {self.size}" if self.size else self.count or "1"
        return f"{self.rounding}({units})" if self.rounding else units


@dataclass(frozen=True)
class Water:
    """The water used, or a winter average in its place or as its cap."""

    average: str = ""
    use: str = ""
    season: str = ""  # with `during`, the only part of the year in which the average counts
    during: str = ""
    is_optional: bool = False  # an account with no average pays on the water used
    share: str = ""
    most: str = ""

    @property
    def formula(self) -> str:
        volume = {ON_AVERAGE: self.average, CAPPED: f"min(usage, {self.average})"}.get(self.use, "usage")
        tests = [f'{self.season} = "{self.during}"'] if self.season else []
        tests += [f"given({self.average})"] if self.is_optional else []
        if tests:
            volume = f"if({' and '.join(tests)}, {volume}, usage)"
        if self.share:
            volume = f"{volume} * {self.share}%"
        return f"min({volume}, {self.most})" if self.most else volume


@dataclass(frozen=True)
class Percent:
    """Of the whole bill, or of some services or charges."""

    terms: tuple[str, ...]
    less: tuple[str, ...] = ()  # charges that the totals among the terms take in, and should not
    is_never_negative: bool = False

    @property
    def formula(self) -> str:
        amount = " - ".join((" + ".join(self.terms), *self.less))
        return f"max({amount}, 0)" if self.is_never_negative else amount

    def means(self, other: "Percent") -> bool:
        is_same_sum = set(self.terms) == set(other.terms) and set(self.less) == set(other.less)
        return is_same_sum and self.is_never_negative == other.is_never_negative


Quantity = Each | Water | Percent


def total_of(service: str) -> str:
    return f'subtotal("{service}")'


def is_total(term: str) -> bool:
    return term.startswith("subtotal(")


@dataclass(frozen=True)
class Indoor:
    """How gallons for each person each day become one bill's limit."""

    days: str = ""
    gallons: str = ""  # in one of the schedule's units
    rounding: str = ""

    def formula(self, each: str) -> str:
        return Each(f"{PEOPLE} * {self.days} * {each}", self.gallons, self.rounding).formula


@dataclass(frozen=True)
class Limit:
    """Where a tier ends: the sum of these."""

    amount: str = ""
    percent: str = ""  # of the account's own figure
    indoor: str = ""  # gallons for each person each day

    @classmethod
    def of(cls, stored: str) -> "Limit":
        parts = _limit_parts(stored)
        percent = parts["own"] and (parts["percent"] or "100")
        return cls(parts["amount"], percent, parts["indoor"])

    def can_exceed(self, other: "Limit") -> bool:
        """For some account."""
        pairs = zip(astuple(self), astuple(other), strict=True)
        return any(Fraction(mine or 0) > Fraction(theirs or 0) for mine, theirs in pairs)


def _limit_parts(stored: str) -> dict[str, str]:
    """All blank for a formula of another shape."""
    match = _LIMIT.fullmatch(stored)
    return match.groupdict("") if match else dict.fromkeys(_LIMIT.groupindex, "")


@dataclass(frozen=True)
class Recipe:
    quantity: Quantity
    limits_times: tuple[str, ...] = ()
    own_limit: str = ""  # the question that gives the account's own figure
    above: str = ""  # with `up_to`, the usage of the only bills that have this charge
    up_to: str = ""
    indoor: Indoor = Indoor()

    def limit(self, limit: Limit) -> str:
        """As it is stored."""
        own, percent = self.own_limit, limit.percent
        share = own if percent == "100" else percent and f"{own} * {percent}%"
        return " + ".join(
            filter(None, (limit.indoor and self.indoor.formula(limit.indoor), share, limit.amount))
        )

    def written_into(self, charge: Charge) -> Charge:
        tests = (self.above and f"usage > {self.above}", self.up_to and f"usage <= {self.up_to}")
        return replace(
            charge,
            quantity=self.quantity.formula,
            limits_times=" * ".join(self.limits_times),
            condition=" and ".join(filter(None, tests)),
        )


def is_figure(text: str) -> bool:
    return bool(re.fullmatch(f"-?{_FIGURE}", text))


def _percent(quantity: str) -> Percent | None:
    match = _PERCENT.fullmatch(quantity)
    if match is None:
        return None
    terms, less = match["terms"].split(" + "), match["less"].split(" - ")[1:]
    return Percent(tuple(terms), tuple(less), is_never_negative=bool(match["max"]))


def _quantity(charge: Charge) -> Quantity | None:
    if charge.per == "%":
        return _percent(charge.quantity)
    if not charge.measure:
        count = _COUNT.fullmatch(charge.quantity)
        return Each(**count.groupdict("")) if count else Each()
    # "min(" opens both a cap by the average and a fixed most; the pattern backtracks to tell them apart.
    if not (match := _WATER.fullmatch(charge.quantity)):
        return None
    parts = match.groupdict("")
    average = parts["cap"] or ("" if parts["on"] == "usage" else parts["on"])
    use = CAPPED if parts["cap"] else ON_AVERAGE if average else ""
    given = bool(parts["given"])
    return Water(average, use, parts["season"], parts["during"], given, parts["share"], parts["most"])


def recipe_of(charge: Charge) -> Recipe | None:
    """The settings that write exactly this charge's formulas; None if it needs formulas of its own."""
    quantity, band = _quantity(charge), _BAND.fullmatch(charge.condition)
    if quantity is None or band is None:
        return None
    tiers = [tier for row in charge.rows for tier in row.tiers]
    limits = [tier.up_to for tier in tiers if tier.up_to]
    parts = list(map(_limit_parts, limits))
    own = next((each["own"] for each in parts if each["own"]), "")
    indoors = (Indoor(each["days"], each["gallons"], each["rounding"]) for each in parts if each["indoor"])
    times = tuple(filter(None, charge.limits_times.split(" * ")))
    recipe = Recipe(quantity, times, own, band["above"] or "", band["up_to"] or "", next(indoors, Indoor()))
    figures = [tier.price for tier in tiers]
    if charge.minimum and not charge.stops_at_zero:
        figures.append(charge.minimum)
    is_plain = all(map(is_figure, figures)) and all(recipe.limit(Limit.of(each)) == each for each in limits)
    return recipe if is_plain and recipe.written_into(charge) == charge else None
