"""Reads a utility's fixture. The format is described in docs/fixtures.md."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import MISSING, fields, replace
from datetime import date
from typing import IO, Any, TypeVar

from django.utils.translation import gettext as _

from tariffs.drafting import grid
from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Choice, Question
from tariffs.engine.reading import fold, read_date, read_unit
from tariffs.engine.tariff import Charge, Fee, Notice, RateBook, RealBill, Schedule
from tariffs.engine.utility import HelpTopic, PostedRate, Proposal, Utility
from tariffs.engine.words import listed, quoted
from tariffs.review.warnings.calendar import posted_too_long

from .documents import Fields, Items, Located, Text, Value, expect, read_document, require

FORMAT = "2"
FORMATS = ("1", FORMAT)
MEGABYTES = 5
MOST_SCHEDULES = 200
PARTS = ("questions", "charges", "notices", "fees")
TEXTS = ("rates_url", "kind", "phone", "website", "pay_url", "accent", "time_zone")
LISTS = ("embed_origins", "hosts", "reviewed")
_UTILITY_FIELDS = (
    "format",
    "slug",
    "name",
    "rank",
    *TEXTS,
    *LISTS,
    "help",
    "schedules",
    "proposal",
    "posted",
    "translations",
)
_SCHEDULE_FIELDS = ("effective_from", "effective_to", "proposed", "rates", "without", "examples")
_SETTINGS = ("source", "source_url", "notes", "crossing", "rounding", "reading_unit")
# A schedule may give any of these itself; otherwise it takes the one at the top of the file.
SHARED = ("period", "unit", *_SETTINGS, *PARTS)
_WORDING = (
    *("name", "source", "notes", "label", "help", "choices", "value", "explanation", "citation"),
    *("assumption", "text", "terms", "title", "summary", "hearing", "phone"),
)
_YES_NO = {"yes": True, "true": True, "no": False, "false": False}

T = TypeVar("T")
_NOT_IN_FILES = ("by", "rows", "entered_as")  # a table of rates gives the first two


def _only(given: Fields, known: Iterable[str]) -> Fields:
    for name in given.keys() - set(known):
        message = _("There is no field %(name)s here. The fields are: %(known)s.")
        raise Located(given[name].line, message % {"name": quoted(name), "known": listed(known)})
    return given


def _text(given: Fields, name: str) -> str:
    return expect(given.get(name, Text()), Text, name).strip()


def _items(given: Fields, name: str) -> Items:
    return expect(given.get(name) or Items(), Items, name)


def _texts(value: Value, name: str) -> tuple[str, ...]:
    return tuple(
        expect(item, Text, name).strip() for item in (value if isinstance(value, Items) else [value])
    )


def _date(given: Fields, name: str) -> date:
    text = require(given, name, Text)
    try:
        return read_date(text)
    except Unreadable as error:
        raise Located(text.line, error) from None


def _is_yes(given: Fields, name: str) -> bool:
    if (answer := _text(given, name).lower()) not in _YES_NO:
        raise Located(given[name].line, _("%s must be yes or no.") % quoted(name))
    return _YES_NO[answer]


def _build(kind: type[T], value: Value, **special: Callable[[Value], Any]) -> T:
    """One of the engine's dataclasses. Its fields are text or yes/no, apart from the special ones."""
    spec = {field.name: field for field in fields(kind) if field.name not in _NOT_IN_FILES}  # type: ignore[arg-type]
    given = _only(expect(value, Fields, kind.__name__), [*spec, *special])
    values: dict[str, Any] = {}
    for name, field in spec.items():
        if field.default is field.default_factory is MISSING and given.get(name, "") == "":
            raise Located(given.line, _("%s is missing.") % quoted(name))
        if name not in given:
            continue
        if name in special:
            values[name] = special[name](given[name])
        else:
            values[name] = _is_yes(given, name) if field.type is bool else _text(given, name)
    return kind(**values)


def _choices(value: Value) -> tuple[Choice, ...]:
    return tuple(
        Choice(item.strip()) if isinstance(item, Text) else _build(Choice, item)
        for item in expect(value, Items, "choices")
    )


def _ticks(value: Value) -> dict[str, tuple[str, ...]]:
    return {str(key): _texts(values, key) for key, values in expect(value, Fields, "applies").items()}


def _named_texts(value: Value, name: str) -> dict[str, str]:
    given = expect(value, Fields, name)
    return {key.strip(): _text(given, key) for key in given}


def _answers(value: Value) -> dict[str, str]:
    return {key.lower(): text for key, text in _named_texts(value, "answers").items()}


def _translations(document: Fields) -> dict[str, dict[str, str]]:
    languages = expect(document.get("translations") or Fields(), Fields, "translations")
    return {
        language.strip().lower(): {
            english: text for english, text in _named_texts(texts, language).items() if text
        }
        for language, texts in languages.items()
    }


def _unit(given: Fields) -> str:
    text = require(given, "unit", Text)
    try:
        return read_unit(text)
    except Unreadable as error:
        raise Located(text.line, error) from None


def _with_rates(charge: Charge, table: Text, questions: dict[str, Question]) -> Charge:
    lines = [[cell.strip() for cell in line.split("|")] for line in table.splitlines()]
    names = [fold(name) for name in lines[0]] if lines else []
    has_header = any(re.fullmatch(r"price(_1)?", name) for name in names)
    has_tiers = (
        "up_to_1" in names if has_header else len(names) > 2 and bool(re.match(r"[$.\d]", lines[0][0]))
    )
    if has_tiers and not charge.pricing.has_tiers:
        message = _(
            "The table of %s has tiers, so the charge needs a method. Add “method: graduated” if each tier "
            "prices only the part inside it, “all-units” if one tier prices it all, “block” for one amount."
        )
        raise Located(table.line, message % quoted(charge.key))
    if has_header:
        charge = replace(
            charge, by=tuple(name for name in names if not re.fullmatch(r"(price|up_to)(_\d+)?", name))
        )
        for key in charge.by:
            if key not in questions or not questions[key].is_choice:
                raise Located(table.line, _("The column %s is not a question with choices.") % quoted(key))
        expected = grid.header(charge, grid.MOST_TIERS)[: len(names)]
        if names != [fold(name) for name in expected]:
            message = _("In the table of %(charge)s, the columns must be: %(columns)s.")
            raise Located(table.line, message % {"charge": quoted(charge.key), "columns": listed(expected)})
    try:
        return grid.from_cells(charge, questions, lines[has_header:])
    except grid.BadCells as error:
        row, column = next(iter(error.messages))
        message = _("%(charge)s, column %(column)d: %(error)s")
        message %= {"charge": charge.key, "column": column + 1, "error": error}
        raise Located(table.line + has_header + row, message) from None


def _book(given: Fields) -> RateBook:
    questions = tuple(_build(Question, item, choices=_choices) for item in _items(given, "questions"))
    items = [expect(item, Fields, "Charge") for item in _items(given, "charges")]
    keys = [_text(item, "key") for item in items]
    rates, without = (
        _only(expect(given.get("rates") or Fields(), Fields, "rates"), keys),
        _items(given, "without"),
    )
    for key in _texts(without, "without"):
        if key not in keys:
            raise Located(without.line, _("There is no charge %s.") % quoted(key))
    charges = []
    for item in items:
        charge = _build(Charge, item, applies=_ticks, rates=str)
        if charge.key not in without:
            if charge.key not in rates and "rates" not in item:
                raise Located(given.line, _("This schedule has no rates for %s.") % quoted(charge.key))
            table = require(rates, charge.key, Text) if charge.key in rates else require(item, "rates", Text)
            charges.append(_with_rates(charge, table, {question.key: question for question in questions}))
    notices = tuple(_build(Notice, item, applies=_ticks) for item in _items(given, "notices"))
    fees = tuple(_build(Fee, item) for item in _items(given, "fees"))
    real_bills = tuple(_build(RealBill, item, answers=_answers) for item in _items(given, "examples"))
    return RateBook(questions, tuple(charges), notices, fees, real_bills)


def _schedule(value: Value, document: Fields) -> Schedule:
    own = _only(expect(value, Fields, "Schedule"), (*_SCHEDULE_FIELDS, *SHARED))
    given = Fields({name: document[name] for name in SHARED if name in document} | own)
    given.line = own.line
    book = _book(given)
    return Schedule(
        effective_from=_date(given, "effective_from"),
        effective_to=_date(given, "effective_to") if given.get("effective_to") else None,
        period=require(given, "period", Text).strip(),
        unit=_unit(given),
        load=lambda: book,
        **{name: _text(given, name) for name in _SETTINGS if _text(given, name)},
    )


def _posted(value: Value) -> PostedRate:
    given = _only(expect(value, Fields, "posted"), PostedRate._fields)
    question, figure, source = (
        require(given, name, Text).strip() for name in ("question", "value", "source")
    )
    return PostedRate(question, figure, _date(given, "first_day"), _date(given, "last_day"), source)


def _schedules(items: list[Fields], document: Fields) -> tuple[Schedule, ...]:
    schedules: dict[date, Schedule] = {}
    for item in items:
        schedule = _schedule(item, document)
        if schedules.setdefault(schedule.effective_from, schedule) is not schedule:
            raise Located(item.line, _("Two schedules start on %s.") % schedule.effective_from)
    return tuple(schedules[day] for day in sorted(schedules))


def _proposal(steps: list[Fields], document: Fields) -> Proposal | None:
    if not document.get("proposal"):
        if steps:
            raise Located(steps[0].line, _("A proposed schedule needs a “proposal” at the top of the file."))
        return None
    given = _only(expect(document["proposal"], Fields, "proposal"), ("title", "summary", "hearing", "url"))
    if not steps:
        raise Located(given.line, _("The proposal has no steps. Mark its schedules “proposed: yes”."))
    return Proposal(
        title=require(given, "title", Text).strip(),
        summary=_text(given, "summary"),
        steps=_schedules(steps, document),
        hearing=_date(given, "hearing") if given.get("hearing") else None,
        url=_text(given, "url"),
    )


def _cut_short(value: Value, name: str = "") -> Iterator[str]:
    """YAML reads `source: Ordinance #24-7` as a word and a comment. One written `# like this` is meant."""
    if isinstance(value, Fields):
        for key, each in value.items():
            yield from _cut_short(each, "text" if name == "translations" or name in _WORDING else key)
    elif isinstance(value, Items):
        for each in value:
            yield from _cut_short(each, name)
    elif name in _WORDING and re.match(r"\s+#[^\s#]|\s# ?\d", value.comment):
        message = _(
            "Line %(line)d: “%(name)s” is read as %(kept)s, without %(lost)s, because a # starts a comment. "
            "To keep it all, put the text in quotation marks."
        )
        lost = quoted(value.comment.strip())
        yield message % {"line": value.line, "name": name, "kept": quoted(value), "lost": lost}


def read_fixture(file: IO[bytes], warn: Callable[[str], object] | None = None) -> Utility:
    """`warn` is told of anything that loads, but may not say what its writer meant."""
    document = _only(read_document(file, MEGABYTES), (*_UTILITY_FIELDS, *SHARED))
    if warn:
        for message in dict.fromkeys(_cut_short(document)):
            warn(message)
    if (version := _text(document, "format") or FORMAT) not in FORMATS:
        raise Located(
            document["format"].line, _("Format %s needs a newer version of this site.") % quoted(version)
        )
    items = require(document, "schedules", Items)
    if len(items) > MOST_SCHEDULES:
        raise Located(items.line, _("A file can hold at most %d schedules.") % MOST_SCHEDULES)
    adopted: list[Fields] = []
    steps: list[Fields] = []
    for item in (expect(each, Fields, "Schedule") for each in items):
        (steps if "proposed" in item and _is_yes(item, "proposed") else adopted).append(item)
    if not adopted:
        raise Located(items.line, _("Every schedule is proposed. Give the current rates too."))
    if not re.fullmatch(r"[0-9]{1,4}", rank := _text(document, "rank") or "100"):
        raise Located(document["rank"].line, _("“rank” must be a whole number below 10,000."))
    posted = tuple(map(_posted, _items(document, "posted")))
    if warn:
        for message in (text for rate in posted for text in posted_too_long(rate)):
            warn(message)
    details: dict[str, Any] = {name: _text(document, name) for name in TEXTS}
    for name in LISTS:
        details[name] = tuple(each.lower() for each in _texts(document.get(name) or Items(), name))
    return Utility(
        slug=require(document, "slug", Text).strip(),
        name=require(document, "name", Text).strip(),
        schedules=_schedules(adopted, document),
        proposal=_proposal(steps, document),
        posted=posted,
        rank=int(rank),
        help=tuple(_build(HelpTopic, item) for item in _items(document, "help")),
        translations=_translations(document),
        **details,
    )
