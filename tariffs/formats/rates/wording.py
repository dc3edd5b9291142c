"""What the words of a row or a title say: a service, a size, a tier, its limits, and what a price is per."""

import re
from functools import lru_cache
from typing import NamedTuple

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number
from tariffs.engine.reading import LONGEST_VALUE, read_inches, read_measure, read_number, tidy
from tariffs.engine.tariff import SERVICES
from tariffs.engine.units import UNIT_SPELLINGS, Measure

from .headings import DATE_OR_YEAR

BASE, USAGE = "base", "usage"
_PHRASES = {
    r"waste ?water|sewage|sewerage|sanitary": "sewer",
    r"(?:reclaimed|recycled|reuse)(?: water)?": "reclaimed",
    r"storm ?(?:water|drain(?:age)?)?": "stormwater",
    r"garbage|refuse|solid waste": "trash",
    r"service area": "",
    r"irrigation water": "irrigation",
    r"non[- ]?residential|business": "commercial",
    r"single[- ]family(?: residential)?|homes?|residences?": "residential",
    r"multi[- ]?family(?: residential)?": "multifamily",
    r"non[- ]?profit": "nonprofit",
    r"admin(?:istrat\w+)?": "admin",
    r"(?:ready|readiness)[- ]to[- ]serve|rts": "readiness",
    r"(?<=[a-z] )i(?= |$)": "1",
    r"ii": "2",
    r"iii": "3",
    r"iv": "4",
}
# Utilities have many names for the same two kinds of charge.
KINDS = dict.fromkeys(("base", "basic", "fixed", "service", "availability", "readiness", "capacity"), BASE)
KINDS |= dict.fromkeys(("usage", "use", "used", "volume", "volumetric", "commodity", "consumption"), USAGE)
KINDS |= dict.fromkeys(("variable", "quantity", "flow"), USAGE)
_SAYS_NOTHING = frozenset(
    """
    a above account additional adopted all amount an and annual annually appendix approved are as at
    attachment be below beyond bill billed billing bimonthly block by change charge city class county
    current customer day decrease description dollar draft each eff effective every excess exhibit
    existing fee final first for from greater hearing in inch inche increase is item larger less limit
    line meter mo month monthly more new next no notice now of on or other over pct per percent percentage
    plan plus potable present price proposal proposed public qtr quarter quarterly rate recommended
    reduction rise s schedule sheet size smaller structure study summary table than the thereafter through
    tier to town type under up utility with x year yearly
    """.split()  # noqa: SIM905
)

_SIZE = r"(?:\d{1,2}[ -]+)?\d/\d|\d{0,2}\.\d{1,3}|\d{1,2}"
_INCH = r"[ -]?(?:\"|''|inch(?:es)?\b|in\b\.?)"
_MARKED_SIZE = re.compile(
    rf"(?<![\d/,.-])({_SIZE})(?![\d/]|,\d)({_INCH}| meters?\b)?(?: ?(?:x|by) ?(?:{_SIZE})(?:{_INCH})?)?"
)
_TIER = re.compile(r"\b(?:tier|block|level)[ #]*(\d\d?)\b(?!,\d)|\b(\d)(?:st|nd|rd|th) (?:tier|block)\b")
_TIER_WORDS = {
    "one": 1,
    "two": 2,
    "three": 3,
    "four": 4,
    "five": 5,
    "six": 6,
    "i": 1,
    "first": 1,
    "second": 2,
}
_TIER_WORDS |= {"third": 3, "fourth": 4, "fifth": 5, "sixth": 6, "ii": 2, "iii": 3, "iv": 4, "v": 5, "vi": 6}

_UNIT = "|".join(sorted((re.escape(each) for each in UNIT_SPELLINGS if len(each) > 1), key=len, reverse=True))
_MEASURE = rf"(?:(?:\d[\d,]*'?s?|one|a) ?)?(?:(?:thousand|hundred|million|k)s? ?)?(?:of )?(?:{_UNIT})\b"
_PER = re.compile(rf"(?:\bper |/ ?|\beach |\ba (?=ccf|hcf|kgal|thousand))({_MEASURE})")
_AMOUNT = rf"(\d[\d,]*(?:\.\d+)?(?: ?k\b)?)(?: ?({_UNIT})\b)?"
_BETWEEN = re.compile(
    rf"{_AMOUNT} ?(?:-|—|to|through|thru|(?:but |and )?(?:up to|not over|under|<=?)) ?{_AMOUNT}"
)
_NEXT = re.compile(rf"\bnext {_AMOUNT}")
_UP_TO = re.compile(
    rf"(?:\b(?:first|1st|up to|under|below|less than|not over|through)|<=?|≤) ?{_AMOUNT}"
    rf"|{_AMOUNT} (?:or|and) (?:less|under|below|fewer)"
)
_OVER = re.compile(
    rf"(?:\b(?:over|above|more than|greater than|in excess of|beyond|exceeding|from)|>=?|≥) ?{_AMOUNT}"
    rf"|{_AMOUNT} ?(?:\+|(?:or|and|&) (?:more|over|above|up|greater)|plus|-$)"
)
_YEARS_AND_REFERENCES = re.compile(
    r"\b(?:(?:fy ?)?20[2-9]\d ?(?:-|to|through) ?(?:fy ?)?20[2-9]\d|(?:from|through|up to) 20[2-9]\d)\b"
    r"|\b(?:table|exhibit|schedule|section|resolution|ordinance)(?: no)? #?\w{1,4}[-.]\d[-.\d]*"
)
_THE_REST = re.compile(r"\b(all (additional|other|remaining)|thereafter|remainder|excess)\b")
_PERIODS = {
    "two-months": r"bi-?monthly|every (?:two|2) months",
    "half-year": r"semi-?annual(?:ly)?|every six months",
    "month": r"monthly|(?:per |a |each |/ ?)mo(?:nth)?\b",
    "quarter": r"quarterly|(?:per |a |each |/ ?)(?:quarter|qtr)\b",
    "year": r"annual(?:ly)?(?! (?:rate )?(?:incr|adj|chang))|yearly|(?:per |a |/ ?)(?:year|yr|annum)\b",
    "day": r"daily|(?:per |a |/ ?)day\b",
}
_BILLED = re.compile(r"\b(?:billed|payable|paid|invoiced) (?:every \w+ months|(?:per |each )?[\w-]+)")
_CENTS = re.compile(r"(?<!dollars and )\bcents\b|¢")
# "A 4% increase" tells of one percentage. Only a bare "%" says that a table's figures are percentages.
_A_PERCENTAGE = re.compile(
    r"(?:\d|\b(?:one|two|three|four|five|six|seven|eight|nine|ten))[ -]?(?:%|per ?cent)"
)
_PERCENT = re.compile(r"%|\bper ?cent|\bpct\b")
_RISES = frozenset(("increase", "rise", "change", "hike", "escalation"))
_CUTS = frozenset(("decrease", "reduction", "cut"))


class Band(NamedTuple):
    """The usage that a tier covers, as far as its label says."""

    low: Number | None = None
    high: Number | None = None
    width: Number | None = None  # "Next 4,000"
    unit: str = ""

    @property
    def is_open(self) -> bool:
        return self.high is None and self.width is None


class Wording(NamedTuple):
    words: tuple[str, ...]  # without its sizes, tier, limits and units
    sizes: tuple[Number, ...] = ()
    size_span: str = ""  # "up", "down" or "between", for `2" and larger` and the like
    tier: int = 0
    band: Band | None = None
    per: Measure | None = None
    period: str = ""
    unit: str = ""  # any that it mentions, as "Usage (CCF)" does
    is_cents: bool = False
    is_percent: bool = False

    @property
    def speaks_of_a_cut(self) -> bool:
        return not _CUTS.isdisjoint(self.words) and _RISES.isdisjoint(self.words)

    @property
    def speaks_of_a_change(self) -> bool:
        return not (_RISES | _CUTS).isdisjoint(self.words)

    @property
    def services(self) -> frozenset[str]:
        return frozenset(word for word in self.words if word in SERVICES and word != "other")

    @property
    def terms(self) -> frozenset[str]:
        """The words that could tell one charge from another."""
        return frozenset(word for word in self.words if word.isalpha()) - _SAYS_NOTHING - self.services

    @property
    def names_a_line(self) -> bool:
        return bool(self.sizes or self.tier or self.band)


def _plain(text: str) -> str:
    """With plain dashes, inch marks and fractions. Words past the first few dozen say nothing more."""
    return " ".join(tidy(word[:LONGEST_VALUE]) for word in text.split()[:50])


def words_in(text: str) -> tuple[str, ...]:
    plain = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    for pattern, word in _PHRASES.items():
        plain = re.sub(rf"\b(?:{pattern})\b", word, plain)
    return tuple(
        word.removesuffix("s") if word[-2:] != "ss" and len(word) > 3 else word for word in plain.split()
    )


def _amount(text: str) -> Number:
    number = read_number(text.removesuffix("k").strip(" ,"))
    return number * 1000 if text.endswith("k") else number


def _band_in(found: re.Match[str]) -> Band | None:
    amounts, unit = [], ""
    for part in filter(None, found.groups()):
        if part in UNIT_SPELLINGS:
            unit = UNIT_SPELLINGS[part]
            continue
        try:
            amounts.append(_amount(part))
        except Unreadable:
            return None
    if found.re is _BETWEEN:
        return Band(amounts[0], amounts[1], unit=unit) if amounts[0] < amounts[1] else None
    if found.re is _NEXT:
        return Band(width=amounts[0], unit=unit)
    if found.re is _UP_TO:
        return Band(high=amounts[0], unit=unit)
    return Band(low=amounts[0], unit=unit)


def _band(text: str) -> tuple[Band | None, str]:
    """The band, and the text without it."""
    for pattern in (_BETWEEN, _NEXT, _UP_TO, _OVER):
        if found := pattern.search(text):
            band = _band_in(found)
            return band, text if band is None else text.replace(found[0], " ")
    if _THE_REST.search(text):
        return Band(), _THE_REST.sub(" ", text)
    return None, text


def _sizes(text: str) -> tuple[tuple[Number, ...], str]:
    """A number is a size if it has an inch mark or a fraction, or is listed beside one that has."""
    found = list(_MARKED_SIZE.finditer(text))
    is_only_numbers = not re.sub(r"[\s,&]|\band\b|\bor\b", "", _MARKED_SIZE.sub("", text))
    sizes: list[Number] = []
    rest = text
    for each in reversed(found):
        is_listed = bool(sizes) and re.match(r" ?(,|&|and|or|to|-) ?\0", rest[each.end() :])
        inches = read_inches(each[1])
        if inches and (each[2] or "/" in each[1] or is_only_numbers or is_listed):
            sizes.append(inches)
            rest = rest[: each.start()] + "\0" + rest[each.end() :]
    return tuple(reversed(sizes)), rest


def _tier(text: str) -> tuple[int, str]:
    if found := _TIER.search(text):
        return int(found[1] or found[2]), text.replace(found[0], " ")
    names = "|".join(_TIER_WORDS)
    if found := re.search(rf"\b(?:tier|block) ({names})\b(?! \d)|\b({names}) (?:tier|block)\b", text):
        return _TIER_WORDS[found[1] or found[2]], text.replace(found[0], " ")
    return 0, text


def _period(text: str) -> str:
    return next((key for key, pattern in _PERIODS.items() if re.search(pattern, text)), "")


@lru_cache(maxsize=4096)
def read_wording(text: str) -> Wording:
    rest = re.sub(r"(?<=[a-z])\.(?!\d)|\(\d\)", "", _plain(text).casefold())
    rest = _YEARS_AND_REFERENCES.sub(" ", rest)
    # A bare 2000 may be gallons.
    rest = re.sub(DATE_OR_YEAR, lambda found: found[0] if found[0].isdecimal() else " ", rest)

    per = None
    if found := _PER.search(rest):
        per = read_measure(found[1])
        rest = rest.replace(found[0], " ")
    # In "per quarter, billed monthly", the price is for a quarter.
    period = _period(_BILLED.sub(" ", rest)) or _period(rest)
    is_cents = bool(_CENTS.search(rest))
    is_percent = bool(_PERCENT.search(_A_PERCENTAGE.sub(" ", text.casefold())))
    rest = _CENTS.sub(" ", rest)

    mentioned = re.search(rf"(?<![a-z])({_UNIT})\b", rest)
    unit = UNIT_SPELLINGS[mentioned[1]] if mentioned else ""

    tier, rest = _tier(rest)
    sizes, rest = _sizes(rest.strip())
    span = ""
    if re.search(r"\0 ?(to|through|-) ?\0", rest):
        span = "between"
    elif re.search(r"\0[ a-z]*(\+|(and|or|&) (larger|greater|above|over|up|more))", rest):
        span = "up"
    elif re.search(r"\0[ a-z]*(and|or|&) (smaller|less|under|below)|up to \0", rest):
        span = "down"
    band, rest = _band(rest.strip())
    words = words_in(re.sub(rf"(?<![a-z]){_MEASURE}", " ", rest))
    return Wording(words, sizes, span, tier, band, per, period, unit, is_cents, is_percent)


def with_per(cell: str, heading: str) -> str:
    """A cell that says only "month", or "100 gal" under "Unit", says what a price is per."""
    plain = cell.casefold().rstrip(".")
    is_period = re.fullmatch(r"day|mo|month|qtr|quarter|yr|year", plain)
    is_under_units = re.fullmatch(r"(billing )?(units?|per|basis|uom)( of measure)?\W*", heading, re.I)
    return f"per {cell}" if is_period or (is_under_units and re.fullmatch(_MEASURE, plain)) else cell


def unit_named(text: str) -> Measure | None:
    """The unit of a heading such as "Usage (CCF)". What a price is per is not the unit of its limits."""
    rest = _PER.sub(" ", _plain(text).casefold().replace(".", ""))
    found = re.search(rf"(?:^|\(|\bin |usage )({_MEASURE})", rest)
    return read_measure(found[1]) if found else None
