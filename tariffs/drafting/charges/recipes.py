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
        if self.size:
            units = f"{self.count} / {self.size}"
        else:
            units = self.count or "1"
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
        if self.use == ON_AVERAGE:
            volume = self.average
        elif self.use == CAPPED:
            volume = f"min(usage, {self.average})"
        else:
            volume = "usage"
        tests = []
        if self.season:
            tests.append(f'{self.season} = "{self.during}"')
        if self.is_optional:
            tests.append(f"given({self.average})")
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
        percent = ""
        if parts["own"]:
            percent = parts["percent"] or "100"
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
        terms = []
        if limit.indoor:
            terms.append(self.indoor.formula(limit.indoor))
        if limit.percent == "100":
            terms.append(self.own_limit)
        elif limit.percent:
            terms.append(f"{self.own_limit} * {limit.percent}%")
        terms.append(limit.amount)
        return " + ".join(term for term in terms if term)

    def written_into(self, charge: Charge) -> Charge:
        tests = []
        if self.above:
            tests.append(f"usage > {self.above}")
        if self.up_to:
            tests.append(f"usage <= {self.up_to}")
        return replace(
            charge,
            quantity=self.quantity.formula,
            limits_times=" * ".join(self.limits_times),
            condition=" and ".join(tests),
        )


def is_figure(text: str) -> bool:
    return bool(re.fullmatch(f"-?{_FIGURE}", text))


def _percent(quantity: str) -> Percent | None:
    match = _PERCENT.fullmatch(quantity)
    if match is None:
        return None
    terms, less = match["terms"].split(" + "), match["less"].split(" - ")[1:]
    return Percent(tuple(terms), tuple(less), is_never_negative=bool(match["max"]))


def _water(quantity: str) -> Water | None:
    # "min(" opens both a cap by the average and a fixed most; the pattern backtracks to tell them apart.
    match = _WATER.fullmatch(quantity)
    if match is None:
        return None
    parts = match.groupdict("")
    if parts["cap"]:
        average, use = parts["cap"], CAPPED
    elif parts["on"] != "usage":
        average, use = parts["on"], ON_AVERAGE
    else:
        average, use = "", ""
    is_optional = bool(parts["given"])
    return Water(average, use, parts["season"], parts["during"], is_optional, parts["share"], parts["most"])


def _quantity(charge: Charge) -> Quantity | None:
    if charge.per == "%":
        return _percent(charge.quantity)
    if charge.measure:
        return _water(charge.quantity)
    count = _COUNT.fullmatch(charge.quantity)
    return Each(**count.groupdict("")) if count else Each()


def _own_limit(limits: list[str]) -> str:
    """The question that gives the account's own figure, in the first limit that has one."""
    for parts in map(_limit_parts, limits):
        if parts["own"]:
            return parts["own"]
    return ""


def _indoor(limits: list[str]) -> Indoor:
    for parts in map(_limit_parts, limits):
        if parts["indoor"]:
            return Indoor(parts["days"], parts["gallons"], parts["rounding"])
    return Indoor()


def recipe_of(charge: Charge) -> Recipe | None:
    """The settings that write exactly this charge's formulas; None if it needs formulas of its own."""
    quantity = _quantity(charge)
    band = _BAND.fullmatch(charge.condition)
    if quantity is None or band is None:
        return None

    figures, limits = [], []
    for row in charge.rows:
        for tier in row.tiers:
            figures.append(tier.price)
            if tier.up_to:
                limits.append(tier.up_to)
    if charge.minimum and not charge.stops_at_zero:
        figures.append(charge.minimum)
    if not all(map(is_figure, figures)):
        return None

    recipe = Recipe(
        quantity,
        limits_times=tuple(filter(None, charge.limits_times.split(" * "))),
        own_limit=_own_limit(limits),
        indoor=_indoor(limits),
        **band.groupdict(""),
    )
    # The patterns accept more than the settings can say, so the proof is to write the formulas again.
    for stored in limits:
        if recipe.limit(Limit.of(stored)) != stored:
            return None
    if recipe.written_into(charge) != charge:
        return None
    return recipe
