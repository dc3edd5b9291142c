"""Form controls as plain values. Django's widgets would cost more than all the rest of a request."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from tariffs.engine.errors import Problem
from tariffs.engine.units import BILL_UNITS, UNITS
from tariffs.engine.words import gettext as _

Options = tuple[tuple[str, str], ...]


class Field(NamedTuple):
    name: str
    label: str
    value: str = ""
    help: str = ""
    error: str = ""
    caution: str = ""
    options: Options = ()
    is_number: bool = False
    prefix: str = ""
    suffix: str = ""
    placeholder: str = ""
    is_readonly: bool = False
    unit: str = ""  # with a value, the box has the list of units beside it
    slider: tuple[str, str] | None = None  # its top and its step

    @property
    def varying(self) -> tuple[str, ...]:
        return () if self.options else ("value",)

    @property
    def is_offered(self) -> bool:
        return any(value == self.value for value, _label in self.options)


@cache
def unit_options() -> Options:
    return tuple((key, _(UNITS[key].plural)) for key in BILL_UNITS)


def with_errors(fields: Iterable[Field], problems: Sequence[Problem]) -> tuple[Field, ...]:
    if not problems:
        return tuple(fields)

    def error(field: Field) -> str:
        names = (field.name, "unit" if field.unit else "")
        return " ".join(dict.fromkeys(problem.message for problem in problems if problem.field in names))

    return tuple(field._replace(error=error(field)) for field in fields)
