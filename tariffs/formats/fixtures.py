"""Reads a utility's fixture. The format is described in docs/fixtures.md.

This file reads the utility, its proposal and each schedule's dates and settings. `fixture_book.py` reads a
schedule's questions and charges, and `fixture_fields.py` reads single fields for both.
"""

import re
from collections.abc import Callable, Iterator
from datetime import date
from typing import IO, Any

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_unit
from tariffs.engine.tariff import Schedule
from tariffs.engine.utility import HelpTopic, PostedRate, Proposal, Utility
from tariffs.engine.words import quoted
from tariffs.review.warnings.calendar import posted_too_long

from .documents import Fields, Items, Located, Scalar, Value, expect, read_document, require
from .fixture_book import read_book
from .fixture_fields import (
    as_dataclass,
    as_named_texts,
    as_texts,
    date_field,
    list_field,
    only_known,
    text_field,
    yes_no_field,
)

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
# The fields that hold sentences, which a # can cut short.
_WORDING = (
    *("name", "source", "notes", "label", "help", "choices", "value", "explanation", "citation"),
    *("assumption", "text", "terms", "title", "summary", "hearing", "phone"),
)


def _translations(document: Fields) -> dict[str, dict[str, str]]:
    languages = expect(document.get("translations") or Fields(), Fields, "translations")
    translations = {}
    for language, value in languages.items():
        texts = as_named_texts(value, language)
        translations[language.strip().lower()] = {english: text for english, text in texts.items() if text}
    return translations


def _unit(given: Fields) -> str:
    text = require(given, "unit", Scalar)
    try:
        return read_unit(text)
    except Unreadable as error:
        raise Located(text.line, error) from None


def _schedule(value: Value, document: Fields) -> Schedule:
    own = only_known(expect(value, Fields, "Schedule"), (*_SCHEDULE_FIELDS, *SHARED))
    given = Fields({name: document[name] for name in SHARED if name in document} | own)
    given.line = own.line
    book = read_book(given)
    return Schedule(
        effective_from=date_field(given, "effective_from"),
        effective_to=date_field(given, "effective_to") if given.get("effective_to") else None,
        period=require(given, "period", Scalar).strip(),
        unit=_unit(given),
        load=lambda: book,
        **{name: text_field(given, name) for name in _SETTINGS if text_field(given, name)},
    )


def _posted(value: Value) -> PostedRate:
    given = only_known(expect(value, Fields, "posted"), PostedRate._fields)
    question = require(given, "question", Scalar).strip()
    figure = require(given, "value", Scalar).strip()
    source = require(given, "source", Scalar).strip()
    return PostedRate(question, figure, date_field(given, "first_day"), date_field(given, "last_day"), source)


def _schedules(items: list[Fields], document: Fields) -> tuple[Schedule, ...]:
    schedules: dict[date, Schedule] = {}
    for item in items:
        schedule = _schedule(item, document)
        if schedule.effective_from in schedules:
            raise Located(item.line, _("Two schedules start on %s.") % schedule.effective_from)
        schedules[schedule.effective_from] = schedule
    return tuple(schedules[day] for day in sorted(schedules))


def _proposal(steps: list[Fields], document: Fields) -> Proposal | None:
    if not document.get("proposal"):
        if steps:
            raise Located(steps[0].line, _("A proposed schedule needs a “proposal” at the top of the file."))
        return None
    given = only_known(
        expect(document["proposal"], Fields, "proposal"), ("title", "summary", "hearing", "url")
    )
    if not steps:
        raise Located(given.line, _("The proposal has no steps. Mark its schedules “proposed: yes”."))
    return Proposal(
        title=require(given, "title", Scalar).strip(),
        summary=text_field(given, "summary"),
        steps=_schedules(steps, document),
        hearing=date_field(given, "hearing") if given.get("hearing") else None,
        url=text_field(given, "url"),
    )


def _cut_short(value: Value, name: str = "") -> Iterator[str]:
    """YAML reads `source: Ordinance #24-7` as a word and a comment. One written `# like this` is meant."""
    if isinstance(value, Fields):
        is_all_wording = name == "translations" or name in _WORDING
        for key, each in value.items():
            yield from _cut_short(each, "text" if is_all_wording else key)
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


def _check_format(document: Fields) -> None:
    version = text_field(document, "format") or FORMAT
    if version not in FORMATS:
        message = _("Format %s needs a newer version of this site.") % quoted(version)
        raise Located(document["format"].line, message)


def _adopted_and_proposed(document: Fields) -> tuple[list[Fields], list[Fields]]:
    items = require(document, "schedules", Items)
    if len(items) > MOST_SCHEDULES:
        raise Located(items.line, _("A file can hold at most %d schedules.") % MOST_SCHEDULES)
    adopted, proposed = [], []
    for item in items:
        schedule = expect(item, Fields, "Schedule")
        if "proposed" in schedule and yes_no_field(schedule, "proposed"):
            proposed.append(schedule)
        else:
            adopted.append(schedule)
    if not adopted:
        raise Located(items.line, _("Every schedule is proposed. Give the current rates too."))
    return adopted, proposed


def _rank(document: Fields) -> int:
    rank = text_field(document, "rank") or "100"
    if not re.fullmatch(r"[0-9]{1,4}", rank):
        raise Located(document["rank"].line, _("“rank” must be a whole number below 10,000."))
    return int(rank)


def read_fixture(file: IO[bytes], warn: Callable[[str], object] | None = None) -> Utility:
    """`warn` is told of anything that loads, but may not say what its writer meant."""
    document = only_known(read_document(file, MEGABYTES), (*_UTILITY_FIELDS, *SHARED))
    if warn:
        for message in dict.fromkeys(_cut_short(document)):
            warn(message)
    _check_format(document)
    adopted, proposed = _adopted_and_proposed(document)
    rank = _rank(document)

    posted = tuple(_posted(item) for item in list_field(document, "posted"))
    if warn:
        for rate in posted:
            for message in posted_too_long(rate):
                warn(message)

    details: dict[str, Any] = {name: text_field(document, name) for name in TEXTS}
    for name in LISTS:
        details[name] = tuple(each.lower() for each in as_texts(document.get(name) or Items(), name))
    return Utility(
        slug=require(document, "slug", Scalar).strip(),
        name=require(document, "name", Scalar).strip(),
        schedules=_schedules(adopted, document),
        proposal=_proposal(proposed, document),
        posted=posted,
        rank=rank,
        help=tuple(as_dataclass(HelpTopic, item) for item in list_field(document, "help")),
        translations=_translations(document),
        **details,
    )
