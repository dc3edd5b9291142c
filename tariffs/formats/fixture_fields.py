"""Reads one field of a fixture as text, a date, a list or one of the engine's values."""

from collections.abc import Callable, Iterable
from dataclasses import MISSING, fields
from datetime import date
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_date
from tariffs.engine.words import listed, quoted

from .documents import Fields, Items, Located, Scalar, Value, expect, require

T = TypeVar("T")
_YES_NO = {"yes": True, "true": True, "no": False, "false": False}
_NOT_IN_FILES = ("by", "rows", "entered_as")  # a table of rates gives the first two


def only_known(given: Fields, known: Iterable[str]) -> Fields:
    for name in given.keys() - set(known):
        message = _("There is no field %(name)s here. The fields are: %(known)s.")
        raise Located(given[name].line, message % {"name": quoted(name), "known": listed(known)})
    return given


def text_field(given: Fields, name: str) -> str:
    return expect(given.get(name, Scalar()), Scalar, name).strip()


def list_field(given: Fields, name: str) -> Items:
    return expect(given.get(name) or Items(), Items, name)


def as_texts(value: Value, name: str) -> tuple[str, ...]:
    """The items of a list, or a single value as a list of one."""
    items = value if isinstance(value, Items) else [value]
    return tuple(expect(item, Scalar, name).strip() for item in items)


def as_named_texts(value: Value, name: str) -> dict[str, str]:
    given = expect(value, Fields, name)
    return {key.strip(): text_field(given, key) for key in given}


def date_field(given: Fields, name: str) -> date:
    text = require(given, name, Scalar)
    try:
        return read_date(text)
    except Unreadable as error:
        raise Located(text.line, error) from None


def yes_no_field(given: Fields, name: str) -> bool:
    answer = text_field(given, name).lower()
    if answer not in _YES_NO:
        raise Located(given[name].line, _("%s must be yes or no.") % quoted(name))
    return _YES_NO[answer]


def as_dataclass(kind: type[T], value: Value, **special: Callable[[Value], Any]) -> T:
    """One of the engine's dataclasses. `special` has a reader for each field that is not text or yes/no."""
    spec = {field.name: field for field in fields(kind) if field.name not in _NOT_IN_FILES}  # type: ignore[arg-type]
    given = only_known(expect(value, Fields, kind.__name__), [*spec, *special])
    values: dict[str, Any] = {}
    for name, field in spec.items():
        is_required = field.default is MISSING and field.default_factory is MISSING
        if is_required and given.get(name, "") == "":
            raise Located(given.line, _("%s is missing.") % quoted(name))
        if name not in given:
            continue
        if name in special:
            values[name] = special[name](given[name])
        elif field.type is bool:
            values[name] = yes_no_field(given, name)
        else:
            values[name] = text_field(given, name)
    return kind(**values)
