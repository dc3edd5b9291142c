"""Writes a utility as a fixture, stating once what its schedules share."""

from dataclasses import MISSING, fields, replace
from typing import Any

import yaml

from tariffs.drafting import grid
from tariffs.engine.questions import Choice
from tariffs.engine.tariff import Charge, Schedule
from tariffs.engine.utility import Proposal, Utility

from .fixtures import FORMAT, LISTS, PARTS, SHARED, TEXTS


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(
    str,
    lambda dumper, text: dumper.represent_scalar(
        "tag:yaml.org,2002:str", text, "|" if "\n" in text else None
    ),
)


def table_text(charge: Charge) -> str:
    """A single price by itself, or else a table with a heading and bars between its columns."""
    body = grid.to_cells(charge)
    if len(body) == 1 and len(body[0]) == 1:
        return body[0][0]
    rows = [grid.header(charge), *body]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        padded = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append(" | ".join(padded).rstrip(" |") + "\n")
    return "".join(lines)


def _plain(value: Any) -> Any:
    """The engine's values as YAML's, leaving out fields that are at their defaults."""
    if isinstance(value, Choice) and value == Choice(value.value):
        return value.value
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, str | bool):
        return value
    written = {}
    for field in fields(value):
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if field.compare and getattr(value, field.name) != default:
            written[field.name] = _plain(getattr(value, field.name))
    return written


def _shareable(schedule: Schedule) -> dict[str, Any]:
    """All that one schedule could have in common with another, which is everything but dates and prices."""
    without_prices = tuple(replace(charge, by=(), rows=()) for charge in schedule.book.charges)
    book = replace(schedule.book, charges=without_prices)
    written = {}
    for name in SHARED:
        owner = book if name in PARTS else schedule
        written[name] = _plain(getattr(owner, name))
    return written


def _schedule(schedule: Schedule, shared: dict[str, Any]) -> dict[str, Any]:
    own = _shareable(schedule)
    written: dict[str, Any] = {"effective_from": schedule.effective_from}
    if schedule.effective_to:
        written["effective_to"] = schedule.effective_to

    # A schedule that only lacks some of the shared charges names those, and does not repeat the rest.
    kept, lacking = [], []
    for charge in shared["charges"]:
        if charge["key"] in schedule.book.charge:
            kept.append(charge)
        else:
            lacking.append(charge["key"])
    if own["charges"] == kept:
        del own["charges"]
        if lacking:
            written["without"] = lacking

    written |= {name: value for name, value in own.items() if value != shared[name]}
    if schedule.book.real_bills:
        written["examples"] = _plain(schedule.book.real_bills)
    return written | {"rates": {charge.key: table_text(charge) for charge in schedule.book.charges}}


def _proposal(proposal: Proposal) -> dict[str, Any]:
    return {name: value for name, value in vars(proposal).items() if value and name != "steps"}


def write_fixture(utility: Utility) -> str:
    shared = _shareable(utility.schedules[-1])
    steps = utility.proposal.steps if utility.proposal else ()
    document = {
        "format": int(FORMAT),
        "slug": utility.slug,
        "name": utility.name,
        "rank": utility.rank,
        **{name: _plain(getattr(utility, name)) for name in (*TEXTS, *LISTS, "help")},
        **shared,
        "proposal": _proposal(utility.proposal) if utility.proposal else {},
        "schedules": [
            *(_schedule(schedule, shared) for schedule in utility.schedules),
            *({"proposed": True} | _schedule(step, shared) for step in steps),
        ],
        "posted": [rate._asdict() for rate in utility.posted],
        "translations": _plain(utility.translations),
    }
    document = {name: value for name, value in document.items() if value not in ("", [], {})}
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=110)
