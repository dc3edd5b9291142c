"""Used only by the editors that have not moved to `merging` yet."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import Max
from django.http import HttpRequest

from tariffs.drafting import merging
from tariffs.engine.words import listed
from tariffs.models import Schedule

from .access import who


def last_event(schedule: Schedule) -> int:
    return int(schedule.events.changes().aggregate(last=Max("pk", default=0))["last"])


def others_since(request: HttpRequest, schedule: Schedule) -> str:
    events = schedule.events.changes().filter(pk__gt=request.POST.get("since") or 0)
    return listed(dict.fromkeys(event.who for event in events if event.who != who(request)))


def opened_values(text: str) -> Any:
    return json.loads(text or "null")


def merge(opened: Mapping[Any, Any], theirs: Mapping[Any, Any], mine: Mapping[Any, Any]) -> dict[Any, Any]:
    return merging.merge(opened, theirs, mine).values


def overtaken(changes: Iterable[str]) -> str:
    return f"Someone else saved this while you were editing ({'; '.join(changes)})."
