"""What a question or a charge may be called."""

import re

from tariffs.engine.errors import Unreadable
from tariffs.engine.formula_syntax import STRENGTH
from tariffs.engine.tariff import CALENDAR_NAMES, COMMON_ANSWERS
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, quoted

NAME = re.compile(r"[a-z_][a-z0-9_]*")

# Pages use these in their addresses, beside the answers.
PAGE_PARAMETERS = frozenset(
    [
        "utility",
        "changed",
        "find",
        "sort",
        "format",
        "accent",
        "theme",
        "picker",
        "per",
        "with",
        "before_date",
        "before_usage",
        "paper_total",
        "first_reading",
        "second_reading",
        "rollover",
        "household_size",
        "start_day",
        "file",
        "time_column",
        "value_column",
        "values",
        "file_unit",
        "time_zone",
        "meter_id",
    ]
)

RESERVED = frozenset((*COMMON_ANSWERS, *PAGE_PARAMETERS, *STRENGTH, *CALENDAR_NAMES[1:]))


def check_name(name: str) -> None:
    if not NAME.fullmatch(name):
        raise Unreadable(_("The name %s must be small letters, digits and underscores.") % quoted(name))
    if name in RESERVED:
        raise Unreadable(_("The name %s is reserved. Choose another.") % quoted(name))


def require_one_of(value: str, known: list[str]) -> None:
    if value not in known:
        raise Unreadable(
            _("%(value)s must be one of: %(known)s.") % {"value": quoted(value), "known": listed(known)}
        )
