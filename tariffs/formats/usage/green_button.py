"""Green Button files: an Atom feed of ESPI entries, tied together by their links."""

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from fractions import Fraction
from typing import IO, NamedTuple
from zoneinfo import ZoneInfo

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError
from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY, HOUR, Interval
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number, simplest
from tariffs.engine.words import long_date, quoted

from ..labels import FileUnit
from ..sheets.markup import head_of, is_html, text_chunks
from .amounts import not_water, read_figure, settle_unit
from .decisions import MOST_METERS, ZONES, Decisions, too_many_meters
from .negatives import settle_negatives
from .readings_or_usage import guess_values, settle_values
from .register import register_intervals
from .series import READINGS, USAGE, Point, scaler, shared_day

MOST_ELEMENTS = 1_500_000
DEEPEST = 30
_UNITS = {"128": "gal", "119": "cf", "42": "m3", "134": "l"}
_ELECTRIC_UNITS, _THERMS = ("72", "38"), "169"  # of uom: watt-hours and watts, and therms
_ELECTRICITY, _GAS, _WATER = "0", "1", "2"  # of a service's kind
_GASES, _WASTEWATER = ("7", "8"), "11"  # of commodity: natural gas and propane, and wastewater
# Of accumulationBehaviour: bulk quantity, the two cumulative kinds, summation, latching and bounded.
_RUNNING_TOTALS = ("1", "2", "3", "9", "13", "14")
_EACH_INTERVAL = "4"
_WATERS = ("", "0", "9", "14")  # of commodity: none, potable and not potable
_STATISTICS = ("2", "8", "9")  # of dataQualifier: an average, a maximum or a minimum
_REVERSE = "19"  # of flowDirection
_SPLITS = ("consumptionTier", "tou", "cpp")  # one period can have a reading for each
_RESOURCES = ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock", "LocalTimeParameters")
_HOUR_SECONDS, _DAY_SECONDS = 3600, 86_400
_LAST_SECOND = 7_000_000_000  # in the year 2191

Reading = tuple[str, str, str, str]  # start, duration, value, and its tier


@dataclass(eq=False)
class _FeedEntry:
    resource: str = ""
    facts: dict[str, str] = field(default_factory=dict)
    links: dict[str, list[str]] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)


class _Feed:
    """Takes the parser's events and keeps the few facts that matter, so that no tree is ever built."""

    def __init__(self) -> None:
        self.entries: list[_FeedEntry] = []
        self.entry = _FeedEntry()
        self.reading: dict[str, str] | None = None
        self.text = ""
        self.depth = self.elements = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text = ""
        self.depth += 1
        self.elements += 1
        if self.depth > DEEPEST or self.elements > MOST_ELEMENTS:
            raise Unreadable(_("The XML is nested too deeply, or has too many parts, to be a usage file."))
        name = tag.rpartition("}")[2]
        if name == "IntervalReading":
            self.reading = {}
        elif name == "entry":
            self.entry = _FeedEntry()
        elif name == "link":
            self.entry.links.setdefault(attributes.get("rel", ""), []).append(attributes.get("href", ""))
        elif name in _RESOURCES and name != self.entry.resource:
            if self.entry.resource:
                self.entry = _FeedEntry()
            self.entry.resource = name
            self.entries.append(self.entry)

    def data(self, text: str) -> None:
        if len(self.text) < 200:
            self.text += text.strip()

    def end(self, tag: str) -> None:
        self.depth -= 1
        name = tag.rpartition("}")[2]
        if self.reading is None:
            self.entry.facts.setdefault(name, self.text)
        elif name == "IntervalReading":
            facts = self.reading
            tier = "/".join([facts.get(key, "") for key in _SPLITS])
            # These texts recur, and interning keeps one copy of each.
            duration = sys.intern(facts.get("duration", ""))
            value = sys.intern(facts.get("value", ""))
            self.entry.readings.append((facts.get("start", ""), duration, value, sys.intern(tier)))
            self.reading = None
        else:
            self.reading[name] = self.text
        self.text = ""


def is_xml(file: IO[bytes]) -> bool:
    """Any XML but a table's."""
    head = head_of(file)
    is_table = "office:spreadsheet" in head or (is_html(head) and "espi" not in head)
    return re.match(r"<[?!a-z]", head) is not None and not is_table


def _parse(file: IO[bytes]) -> list[_FeedEntry]:
    feed = _Feed()
    parser = DefusedXMLParser(target=feed, forbid_dtd=True)
    try:
        for chunk in text_chunks(file):
            parser.feed(chunk)
        parser.close()
    except DefusedXmlException:
        raise Unreadable(_("This XML has a DOCTYPE or entities. A Green Button file has neither.")) from None
    except ParseError as error:
        raise Unreadable(_("The XML is damaged at line %d. Download it again.") % error.position[0]) from None
    return feed.entries


class _Source(NamedTuple):
    """The three entries that say whose readings these are, and of what."""

    usage_point: _FeedEntry
    meter_reading: _FeedEntry
    reading_type: _FeedEntry


def _sources(entries: list[_FeedEntry]) -> dict[_Source, list[Reading]]:
    """Follows the links from each block of readings to the entries that describe it."""
    by_address = {}
    for entry in entries:
        for address in entry.links.get("self", []) + entry.links.get("related", []):
            by_address[entry.resource, address] = entry
    # Where no link leads to an entry, the last one of its kind above is meant, or else the first below.
    latest = dict.fromkeys(_RESOURCES, _FeedEntry())
    for entry in reversed(entries):
        latest[entry.resource] = entry

    def find(resource: str, entry: _FeedEntry, *relations: str) -> _FeedEntry:
        addresses = []
        for relation in relations:
            addresses += entry.links.get(relation, [])[:10]
        # A resource's address also starts with its owner's.
        owners = [re.split(rf"/{entry.resource}\b", address)[0] for address in addresses]
        for address in addresses + owners:
            if (resource, address) in by_address:
                return by_address[resource, address]
        return latest[resource]

    sources: dict[_Source, list[Reading]] = {}
    for entry in entries:
        latest[entry.resource] = entry
        if not entry.readings:
            continue
        meter_reading = find("MeterReading", entry, "up", "self")
        usage_point = find("UsagePoint", meter_reading, "up", "self")
        reading_type = find("ReadingType", meter_reading, "related")
        source = _Source(usage_point, meter_reading, reading_type)
        sources.setdefault(source, []).extend(_timed(entry, reading_type))
        if len(sources) > MOST_METERS:
            raise too_many_meters()
    return sources


def _timed(block: _FeedEntry, reading_type: _FeedEntry) -> Iterable[Reading]:
    """Readings with no time of their own follow one another from their block's start."""
    for at, (start, duration, value, tier) in enumerate(block.readings):
        if not duration:
            duration = reading_type.facts.get("intervalLength", "")
        if not start:
            if not duration:
                block_duration = _whole(block.facts.get("duration", ""), 0, _LAST_SECOND)
                duration = str(block_duration // len(block.readings))
            block_start = _whole(block.facts.get("start", ""), 0, _LAST_SECOND)
            start = str(block_start + at * _whole(duration, 0, _LAST_SECOND))
        yield start, duration, value, tier
    block.readings = []


def _other_service(source: _Source) -> str:
    """The name of what is metered, or blank if it is water."""
    kind = source.usage_point.facts.get("kind", "")
    unit = source.reading_type.facts.get("uom", "")
    commodity = source.reading_type.facts.get("commodity", "")
    if kind == _ELECTRICITY or unit in _ELECTRIC_UNITS:
        return _("electricity")
    if kind == _GAS or unit == _THERMS or (kind != _WATER and commodity in _GASES):
        return _("gas")
    if kind == _WATER and commodity != _WASTEWATER:
        return ""
    if not kind and commodity in _WATERS:
        return ""
    return _("another service")


def _whole(text: str, least: int, most: int) -> int:
    if not re.fullmatch(r"[-+]?[0-9]{1,12}", text) or not least <= int(text) <= most:
        raise Unreadable(
            _("The file has %s where a time, a duration or a multiplier belongs.") % quoted(text)
        )
    return int(text)


def _own_zone(entries: list[_FeedEntry], site_zone: str) -> str:
    """The zone whose winter and summer offsets are the ones that the file gives."""
    facts = next((entry.facts for entry in entries if entry.resource == "LocalTimeParameters"), {})
    new_year_in_utc = datetime(2024, 1, 1, tzinfo=UTC).timestamp()
    for name in (site_zone, *ZONES[:-1]):
        new_year = datetime(2024, 1, 1, tzinfo=ZoneInfo(name)).timestamp()
        july = datetime(2024, 7, 1, tzinfo=ZoneInfo(name)).timestamp()  # 182 days later
        offset = str(int(new_year_in_utc - new_year))
        summer_shift = str(int(new_year + 182 * _DAY_SECONDS - july))
        if facts.get("tzOffset") == offset and facts.get("dstOffset", summer_shift) == summer_shift:
            return name
    return ""


def _water_sources(sources: Iterable[_Source], decisions: Decisions) -> list[_Source]:
    water, others = [], []
    for source in sources:
        facts = source.reading_type.facts
        if service := _other_service(source):
            others.append(service)
            decisions.notes.append(_("The readings for %s were left out.") % service)
        elif facts.get("dataQualifier") in _STATISTICS or facts.get("flowDirection") == _REVERSE:
            decisions.notes.append(_("Averages, peaks and water that flowed backward were left out."))
        else:
            water.append(source)
    if not water and others:
        raise not_water(others[0])
    if not water:
        raise _no_readings()
    return water


def read_feeds(files: Iterable[IO[bytes]], decisions: Decisions) -> list[Interval]:
    entries: list[_FeedEntry] = []
    sources: dict[_Source, list[Reading]] = {}
    for file in files:
        found = _parse(file)
        entries += found
        sources |= _sources(found)
        if len(sources) > MOST_METERS:
            raise too_many_meters()
    source = _settle_source(_water_sources(sources, decisions), decisions)
    if source is None:
        return []

    facts = source.reading_type.facts
    unit_key = _UNITS.get(facts.get("uom", ""))
    named_unit = FileUnit(1, unit_key) if unit_key else None
    unit = settle_unit({named_unit}, decisions, is_unnamed="uom" not in facts)
    zone = decisions.zone(_own_zone(entries, decisions.site_zone))
    if unit is None or decisions.problems:
        return []
    power = _whole(facts.get("powerOfTenMultiplier") or "0", -12, 12)
    scale = simplest(unit.gallons * Fraction(10) ** power)

    intervals = _intervals(sources.pop(source), zone, decisions)
    points = [Point(interval.end, interval.gallons, 0) for interval in intervals]
    if _are_usage(facts.get("accumulationBehaviour", ""), points, decisions):
        return _usage_in_gallons(intervals, scale, decisions)
    if decisions.problems:
        return []
    intervals.clear()  # This frees their memory.
    readings = [point for point in points if point.value >= 0]
    if len(readings) < len(points):
        decisions.notes.append(_("Readings with no figure, or a negative one, were left out."))
    return register_intervals([readings], scale, decisions)


def _settle_source(sources: list[_Source], decisions: Decisions) -> _Source | None:
    if len(sources) == 1:
        return sources[0]
    choices = []
    for number, source in enumerate(sources, 1):
        titles = [entry.facts.get("title", "")[:40] for entry in (source.usage_point, source.meter_reading)]
        title = " ".join(titles).strip() or _("Meter")
        choices.append((str(number), f"{number}. {title}"))
    question = _("The file holds more than one meter. Which one is this bill for?")
    chosen = decisions.settle("meter_id", choices, "", question)
    if not chosen:
        return None
    decisions.notes.append(_("The file's other meters were left out."))
    return sources[int(chosen) - 1]


def _are_usage(behaviour: str, points: list[Point], decisions: Decisions) -> bool:
    """`behaviour` is the file's code for whether its values add up."""
    says = READINGS if behaviour in _RUNNING_TOTALS else USAGE
    needs_no_option = says == USAGE and not decisions.given("values")
    # Any other code leaves it open, so the figures must not look like a running total.
    if needs_no_option and (behaviour == _EACH_INTERVAL or guess_values(USAGE, [points]) == USAGE):
        return True
    return settle_values(says, [points], decisions) == USAGE


def _usage_in_gallons(intervals: list[Interval], scale: Number, decisions: Decisions) -> list[Interval]:
    if any(interval.gallons < 0 for interval in intervals):
        points = [Point(interval.start, interval.gallons, 0, interval.end) for interval in intervals]
        points = settle_negatives(points, scale, decisions)
        if not points and not decisions.problems:
            raise _no_readings()
        intervals = [_interval(point.time, point.end or point.time, point.value) for point in points]
    to_gallons = scaler(scale)
    for at, interval in enumerate(intervals):
        intervals[at] = interval._replace(gallons=to_gallons(interval.gallons))
    return intervals


def _intervals(readings: list[Reading], zone: ZoneInfo, decisions: Decisions) -> list[Interval]:
    """In local time, with the values as the file gives them. `readings` is emptied, to save memory."""
    readings.sort(key=lambda reading: (_whole(reading[0], 0, _LAST_SECOND), reading[1:]), reverse=True)
    intervals: list[Interval] = []
    reading = ("", "", "", "")
    tiers: set[str] = set()  # those already counted in the last interval
    # Where the reading before ended: in seconds since 1970, and by the local clock.
    reached, clock = 0, datetime.min
    while readings:
        before, reading = reading, readings.pop()
        if reading == before:
            decisions.notes.append(_("Readings that repeat another reading were counted once."))
            continue
        start_text, duration_text, figure, tier = reading
        second = int(start_text)
        duration = _whole(duration_text, 0, 400 * _DAY_SECONDS)
        value = read_figure(figure, False) if figure and "/" not in figure else None
        follows_last_interval = bool(intervals) and intervals[-1].end == clock

        is_same_period = reading[:2] == before[:2]
        if is_same_period and tier not in tiers and follows_last_interval:
            intervals[-1] = intervals[-1]._replace(gallons=intervals[-1].gallons + (value or 0))
            tiers.add(tier)
            continue
        tiers = {tier}

        # The clock stands still through the hour that repeats, so that intervals never run backwards.
        start = max(clock, datetime.fromtimestamp(second, zone).replace(tzinfo=None))
        clock = max(start, datetime.fromtimestamp(second + duration, zone).replace(tzinfo=None))
        # Days are often all given as 24 hours long, even those with 25 or 23.
        if second == reached + _HOUR_SECONDS and duration == _DAY_SECONDS and follows_last_interval:
            intervals[-1] = intervals[-1]._replace(end=start)
        allowed_overlap = _HOUR_SECONDS if duration >= 23 * _HOUR_SECONDS else 0
        if reached - second > allowed_overlap:
            raise Unreadable(_("The file has readings that overlap, on %s.") % long_date(start))
        reached = second + duration

        if value is None:
            decisions.notes.append(_("Readings with no figure, or a negative one, were left out."))
        else:
            intervals.append(_interval(start, clock, value))
    if not intervals:
        raise _no_readings()
    return intervals


def _interval(start: datetime, end: datetime, value: Number) -> Interval:
    day = shared_day(start.date()) if end - start <= DAY + HOUR else None
    return Interval(start, end, value, day)


def _no_readings() -> Unreadable:
    return Unreadable(_("This XML file holds no Green Button readings."))
