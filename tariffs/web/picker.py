"""Choosing a county: a list while there are few, a search when there are many."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from django.http import HttpResponse, HttpResponseRedirect

from tariffs.catalog import Catalog
from tariffs.engine.billing import estimate
from tariffs.engine.tariff import Utility
from tariffs.engine.words import gettext as _

from .fields import Field, Options
from .visit import Visit, query_string

LONGEST_LIST = 40
MOST_MATCHES = 10


class Picker(NamedTuple):
    field: Field
    is_search: bool = False
    find: str = ""
    more_matches: int = 0


def matching(utilities: Iterable[Utility], text: str) -> list[Utility]:
    words = text.casefold().replace(",", " ").split()
    return [
        utility for utility in utilities if words and all(word in utility.name.casefold() for word in words)
    ]


def options(utilities: Iterable[Utility]) -> Options:
    return tuple((utility.slug, utility.name) for utility in utilities)


@lru_cache(maxsize=64)
def _picker(catalog: Catalog, utility: Utility, find: str, is_embedded: bool) -> Picker:
    # A county that limits who may embed it cannot be reached through another county's frame.
    others = [
        each
        for each in catalog.utilities.values()
        if each is utility or not (is_embedded and each.embed_origins)
    ]
    field = Field("utility", _("County"), utility.slug)
    if len(others) <= LONGEST_LIST:
        return Picker(field._replace(options=options(others)))
    matches = [each for each in matching(others, find) if each is not utility]
    shown = options([utility, *matches[:MOST_MATCHES]])
    return Picker(field._replace(options=shown), True, find, max(0, len(matches) - MOST_MATCHES))


def picker(visit: Visit) -> Picker:
    return _picker(visit.catalog, visit.utility, visit.given.get("find", ""), visit.page == "embed")


def switch(visit: Visit) -> HttpResponse | None:
    """If another county was picked: its page, with the answers that the resident changed and it can use."""
    other = visit.catalog.utilities.get(visit.given.get("utility", ""))
    if other is None or other is visit.utility:
        return None
    opening = estimate(visit.utility, {}, visit.today).account.chosen | visit.examples
    answers = {key: text for key, text in visit.kept.items() if text != opening.get(key) and other.knows(key)}
    if any(
        question.kind == "volume" and question.key in answers for question in visit.schedule.book.questions
    ):
        answers["unit"] = visit.unit
    account = estimate(other, answers, visit.today).account
    for problem in (*account.misspelled, *account.refused):
        answers.pop(problem.field, None)
    address = f"{visit.root}{visit.page}/{other.slug}/{query_string(answers | visit.options)}"
    return HttpResponseRedirect(address)
