"""Decides which column of a sheet gives which answer. A tie is never broken: it is refused, or warned of."""

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.tariff import DATES
from tariffs.engine.units import BILL_UNITS
from tariffs.engine.words import listed, quoted
from tariffs.formats.labels import read_label, stated_unit
from tariffs.formats.usage.stamps import DAY_FIRST, date_order

from .evidence import USAGE, cells_fit, differences_of_readings, possible_answers
from .headings import Headings, spelling
from .layout import AnswerColumn, Corrections, Layout
from .multipliers import refuse_unmultiplied_usage


def choose_columns(layout: Layout, headings: Headings, corrections: Corrections) -> None:
    """Fills in `layout.columns`: first as corrected, then by name, then by evidence."""
    _take_corrected(layout, headings, corrections)
    corrected_keys = set(layout.columns)

    undecided = []  # places
    named_but_unfit = {}  # keys, by place
    for place, heading in enumerate(layout.header):
        key = headings.key_named(heading)
        if place in layout.corrected or key in corrected_keys:
            continue
        # A heading that is an answer's name is believed, unless its cells say otherwise.
        cells = layout.cells(place)
        if key and (not cells or cells_fit(key, headings.questions.get(key), cells)):
            _take(layout, headings, key, place)
            continue
        undecided.append(place)
        if key:
            named_but_unfit[place] = key

    _take_by_evidence(layout, headings, undecided)

    # Where nothing better was found, the name stands. Each row's error will say what is wrong with its cell.
    for place, key in named_but_unfit.items():
        if key not in layout.columns and not layout.key_at(place):
            _take(layout, headings, key, place)

    _refuse_unknown_units(layout, headings)
    _pair_dates(layout)
    usage = layout.columns.get(USAGE)
    if usage and not (usage.unit or corrections.unit or "unit" in layout.columns):
        _look_for_unit(layout, usage)
    layout.columns = dict(sorted(layout.columns.items(), key=lambda item: item[1].place))


def _take(layout: Layout, headings: Headings, key: str, place: int) -> None:
    heading = layout.header[place]
    if key in layout.columns:
        raise _tie(key, layout.columns[key].heading, heading)
    unit = _unit_in(heading) if headings.is_volume(key) else ""
    layout.columns[key] = AnswerColumn(place, heading, unit)


def _take_corrected(layout: Layout, headings: Headings, corrections: Corrections) -> None:
    keys_by_name = {spelling(name): key for name, key in corrections.columns.items()}
    for place, name in enumerate(layout.names):
        if spelling(name) in keys_by_name:
            layout.corrected[place] = keys_by_name[spelling(name)]
    for place, key in layout.corrected.items():
        if key in headings.keys:
            _take(layout, headings, key, place)


def _take_by_evidence(layout: Layout, headings: Headings, undecided: list[int]) -> None:
    places_by_key: dict[str, list[int]] = {}
    for place in undecided:
        possible = possible_answers(headings.questions, layout.header[place], layout.cells(place))
        missing = [key for key in possible if key in headings.keys and key not in layout.columns]
        if len(missing) == 1:
            places_by_key.setdefault(missing[0], []).append(place)

    # Where no column or several look like the usage, the meter readings may prove which one it is.
    needs_usage = USAGE in headings.questions and USAGE not in layout.columns
    if needs_usage and len(places_by_key.get(USAGE, [])) != 1:
        differences = differences_of_readings(layout.header, layout.sample)
        proved = [place for place in differences if place in undecided]
        if len(proved) == 1 or USAGE not in places_by_key:
            places_by_key[USAGE] = proved

    for key, places in places_by_key.items():
        if len(places) == 1 and not layout.key_at(places[0]):
            _take(layout, headings, key, places[0])
            layout.inferred.add(places[0])
        elif len(places) > 1:
            names = [layout.header[place] for place in places]
            if key in (USAGE, "unit"):
                raise _tie(key, names[0], names[1])
            message = _("Any of %(headings)s could give %(key)s, so none was used. Say which one does.")
            layout.warnings.append(message % {"headings": listed(map(quoted, names)), "key": key})


def _refuse_unknown_units(layout: Layout, headings: Headings) -> None:
    """Passing over "Usage (barrels)" would hide the real reason why the file has no usage."""
    for place, heading in enumerate(layout.header):
        if place in layout.corrected:
            continue
        key = headings.key_before_brackets(heading)
        if headings.is_volume(key) and key not in layout.columns:
            raise _unknown_unit(heading)


def _pair_dates(layout: Layout) -> None:
    columns = layout.columns
    if "end" in columns and "start" not in columns:
        end = columns.pop("end")
        columns.setdefault("date", end)  # alone, an end still tells the time of year
    elif "start" in columns and "end" not in columns:
        del columns["start"]  # alone, a start could be the day on which the account opened

    date_keys = [key for key in columns if key in DATES]
    cells = []
    for key in date_keys:
        cells += layout.cells(columns[key].place)
    order, _could_be_either = date_order(cells)
    if order == DAY_FIRST:
        for key in date_keys:
            columns[key] = columns[key]._replace(day_first=True)


def _look_for_unit(layout: Layout, usage: AnswerColumn) -> None:
    """Plain numbers are in the rates' unit, unless a title, a note or a multiplier tells against it."""
    texts = list(layout.titles)
    if len(layout.header) > 1:
        for row in layout.sample:
            filled = [cell for cell in row if cell]
            if len(filled) == 1:  # a note among the rows
                texts.append(filled[0])
    stated = stated_unit(texts)
    if stated:
        layout.columns[USAGE] = usage._replace(unit=_unit_in(stated))
    elif usage.place not in layout.corrected:
        refuse_unmultiplied_usage(layout)


def _unit_in(heading: str) -> str:
    label = read_label(heading)
    if label.unit:
        return label.unit.simplest.name
    if label.is_measured:
        raise _unknown_unit(heading)
    return ""


def _unknown_unit(heading: str) -> Unreadable:
    message = _("The heading %(heading)s does not name a unit we know. Use “100 gal”, or one of: %(known)s.")
    return Unreadable(message % {"heading": quoted(heading), "known": listed(BILL_UNITS)})


def _tie(key: str, one: str, other: str) -> Unreadable:
    message = _("The columns %(one)s and %(other)s both give %(key)s. Say which one to use.")
    return Unreadable(message % {"one": quoted(one), "other": quoted(other), "key": key})
