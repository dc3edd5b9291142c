"""Form controls as plain values. Django's widgets would cost more than all the rest of a request."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tariffs.engine.errors import Problem
from tariffs.engine.units import BILL_UNITS, UNITS
from tariffs.engine.words import gettext as _

Options = tuple[tuple[str, str], ...]


class Slider(NamedTuple):
    top: str
    step: str


class Field(NamedTuple):
    name: str
    label: str
    value: str = ""
    help: str = ""
    error: str = ""
    remark: str = ""
    options: Options = ()
    is_number: bool = False
    prefix: str = ""
    suffix: str = ""
    placeholder: str = ""
    is_readonly: bool = False
    unit: str = ""  # with a value, the box has the list of units beside it
    slider: Slider | None = None
    echo: str = ""  # how the value was read, where that could be in doubt
    is_half: bool = False  # it shares a row with the next

    @property
    def is_offered(self) -> bool:
        return any(value == self.value for value, _label in self.options)

    @property
    def described_by(self) -> str:
        notes = (("error", self.error), ("help", self.help))
        return " ".join([f"{kind}-{self.name}" for kind, text in notes if text])

    @property
    def unit_options(self) -> Options:
        return tuple([(key, _(UNITS[key].plural)) for key in BILL_UNITS])


def with_errors(fields: Iterable[Field], problems: Sequence[Problem]) -> tuple[Field, ...]:
    if not problems:
        return tuple(fields)

    def error(field: Field) -> str:
        names = (field.name, "unit" if field.unit else "")
        return " ".join(dict.fromkeys(problem.message for problem in problems if problem.field in names))

    return tuple(field._replace(error=error(field)) for field in fields)
