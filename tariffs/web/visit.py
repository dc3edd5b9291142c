"""One request for a resident's page: whose rates, which answers, and the links that keep them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import Any, TypeVar
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django_htmx.middleware import HtmxDetails

from tariffs.analysis.proposed_bills import is_proposed
from tariffs.analysis.usual_account import usual_answers
from tariffs.analysis.what_ifs import WhatIf
from tariffs.catalog import Catalog
from tariffs.engine.answers import gather
from tariffs.engine.calendar import When, read_when
from tariffs.engine.errors import Problem, Unreadable
from tariffs.engine.estimate import Estimate, estimate
from tariffs.engine.numbers import grouped
from tariffs.engine.parts import deciding_day
from tariffs.engine.reading import read_unit
from tariffs.engine.tariff import BILL, Schedule
from tariffs.engine.units import convert
from tariffs.engine.utility import Utility
from tariffs.engine.words import language
from tariffs.review.errors.names import PAGE_PARAMETERS

from . import languages
from .colours import read_colour
from .spellings import respell

T = TypeVar("T")
EXAMPLE = "example:"  # before a question's name: the example that its box was given
# What residents tell one page. Like the answers that price the bill, these follow every link.
ASIDES = (
    "household_size",
    "first_reading",
    "second_reading",
    "rollover",
    "paper_total",
    "before_usage",
    "before_date",
    "before_start",
    "start_day",
)


def query_string(values: Mapping[str, Any]) -> str:
    return "?" + urlencode(values, doseq=True, safe="/,") if values else ""


@lru_cache(maxsize=1024)
def examples_of(schedule: Schedule, unit: str) -> dict[str, str]:
    """The usual account as the form shows it, with amounts of water as plain numbers in `unit`."""
    examples, own = usual_answers(schedule), schedule.unit
    for key, answer in examples.items():
        question = schedule.book.question[key]
        if question.kind == "volume":
            volume = convert(question.read_number(answer, own, own), own, unit)
            if unit == own:
                places = 6
            elif volume > 100:
                places = 0
            else:
                places = 1
            examples[key] = grouped(volume, places)
    return examples


def _one_way_of_dating(answers: dict[str, str]) -> None:
    """The form has two boxes for three names: the later reading's date, given alone, is `date`."""
    day = answers.pop("date", "")
    last = answers.pop("end", day)
    if answers.get("start"):
        answers["end"] = last
    elif last or day:
        answers["date"] = last or day


@dataclass
class Visit:
    request: HttpRequest
    page: str
    utility: Utility
    catalog: Catalog
    today: date
    root: str = "/"  # a draft's preview has the same pages under the admin
    banner: str = ""  # HTML
    is_embedded: bool = False
    # The page's own parameters, such as a table's order: they stay in its address, and go no further.
    options: dict[str, Any] = field(default_factory=dict)
    looks: dict[str, str] = field(default_factory=dict)  # a widget's, which last from page to page
    onward: dict[str, str] = field(default_factory=dict)  # answers that this page works out for the others
    # Choices that an earlier answer left without a rate, and that were put back to their defaults.
    reset: set[str] = field(default_factory=set)
    suggested: set[str] = field(default_factory=set)  # examples that a page made from other answers
    worked_out: set[str] = field(default_factory=set)  # answers that a worksheet gave

    def __post_init__(self) -> None:
        source = self.request.POST if self.request.method == "POST" else self.request.GET
        self.given, repeats = gather((key, value) for key, values in source.lists() for value in values)
        ambiguous = respell(self.given, self.utility)
        self.answers = {
            key: text
            for key, text in self.given.items()
            if key not in PAGE_PARAMETERS and (self.utility.knows(key) or is_proposed(self.utility, key))
        }
        for key, text in self.given.items():
            # A form sends every box. One that still holds the example that it opened with is no answer.
            if key.startswith(EXAMPLE) and self.answers.get(key.removeprefix(EXAMPLE)) == text:
                del self.answers[key.removeprefix(EXAMPLE)]
        _one_way_of_dating(self.answers)
        # Answers that could mean two things, and trouble with the page's own parameters.
        self.unclear = [problem for problem in (*repeats, *ambiguous) if problem.field in self.answers]
        self.problems: list[Problem] = []
        self._ambiguous = dict(ambiguous)

    @cached_property
    def when(self) -> When:
        return read_when(self.answers, self.today, BILL, [])

    @cached_property
    def schedule(self) -> Schedule:
        return self.utility.nearest(deciding_day(self.utility, self.when, None) or self.when.day)

    @cached_property
    def unit(self) -> str:
        try:
            return read_unit(self.answers.get("unit") or self.schedule.unit)
        except Unreadable:
            return self.schedule.unit

    @cached_property
    def examples(self) -> dict[str, str]:
        """What the page opens with. An answer that is present but blank is an error, never an example."""
        return examples_of(self.schedule, self.unit)

    @property
    def filled(self) -> dict[str, str]:
        return self.examples | self.answers

    def price(self, occasion: str = BILL, **instead: str) -> Estimate:
        result = estimate(self.utility, self.filled | instead, self.today, occasion)
        if result.problems and (stranded := self._stranded(result)):
            self.reset.add(stranded)
            del self.answers[stranded]
            return self.price(occasion, **instead)
        if self.unclear:
            return replace(result, bill=None, problems=[*self.unclear, *result.problems])
        return result

    def rests_on_example(self, key: str, results: Sequence[Estimate]) -> bool:
        """Whether a bill used the utility's example, because nothing has been typed."""
        is_unanswered = key in self.examples and key not in self.answers and key not in self.suggested
        return is_unanswered and any(key in result.numbers for result in results)

    @property
    def undated(self) -> dict[str, str]:
        """Blanks for what was said of one bill's days and season, which is not true of another bill."""
        return {question.key: "" for question in self.schedule.book.calendar_questions}

    def what_if(self, result: Estimate, **instead: str) -> WhatIf:
        return WhatIf(self.utility, self.filled | instead, self.today, result)

    def _stranded(self, result: Estimate) -> str | None:
        """A later answer that has no rate now that the resident has changed an earlier one."""
        keys = list(result.account.chosen)
        changed = self.given.get("changed", "")
        later = keys[keys.index(changed) + 1 :] if changed in keys else []
        refused = (problem.field for problem in result.account.refused)
        return next((key for key in refused if key in later and key in self.answers), None)

    def option(self, name: str, read: Callable[[str], T]) -> T | None:
        """One of the page's own parameters. None if it is blank or, with a problem on record, unreadable."""
        if not (text := self.given.get(name)):
            return None
        self.options[name] = text
        try:
            if name in self._ambiguous:
                raise Unreadable(self._ambiguous[name])
            return read(text)
        except Unreadable as error:
            self.problems.append(Problem(name, str(error)))
            return None

    def _goes_without_saying(self, key: str, text: str) -> bool:
        if key in self.examples:
            return False
        if not text:
            return True
        question = self.schedule.book.question.get(key)
        if question is None:
            return key == "unit" and text == self.schedule.unit
        # The calendar may have another answer, and a default volume is in the utility's own unit.
        is_other_unit = question.kind == "volume" and self.unit != self.schedule.unit
        return text == question.default and not (question.is_dated or is_other_unit)

    @property
    def kept(self) -> dict[str, str]:
        """The answers that price the bill, without those that go without saying."""
        return {key: text for key, text in self.answers.items() if not self._goes_without_saying(key, text)}

    @property
    def asides(self) -> dict[str, str]:
        """What the resident has told a page, apart from the answers that price the bill."""
        asides = {}
        for key, text in self.given.items():
            # A worksheet's rows are named after its question, as in `flow.use1`.
            is_worksheet_row = "." in key and self.utility.knows(key.partition(".")[0])
            if text and (key in ASIDES or is_worksheet_row):
                asides[key] = text
        return asides | self.looks

    @property
    def carried(self) -> dict[str, str]:
        """All that the resident has said. Every link, form and address is made from this."""
        return self.kept | self.asides

    def path(self, page: str = "") -> str:
        page, slug = page or self.page, self.utility.slug
        if self.is_embedded and page == "estimate":
            return f"{self.root}embed/{slug}/"
        if self.is_embedded:
            return f"{self.root}embed/{slug}/{page}/"
        if page in ("compare", "counties"):
            return f"{self.root}{page}/"
        return f"{self.root}{page}/{slug}/"

    def link(self, page: str, **instead: str) -> str:
        """Another page with these answers, or with some of them replaced. A blank one is dropped."""
        if page == "compare":
            instead |= {"utility": self.utility.slug, "per": self.schedule.period}
        elif page == "counties":
            instead |= {"utility": self.utility.slug}
        if not instead:
            return self.path(page) + self._query
        if instead.get("date"):
            instead = {"start": "", "end": ""} | instead
        answers = (self.carried | self.onward | instead).items()
        return self.path(page) + query_string(
            {key: text for key, text in answers if text or key not in instead}
        )

    @cached_property
    def _query(self) -> str:
        return query_string(self.carried | self.onward)

    @property
    def address(self) -> str:
        return self.address_with() if self.options or self.onward else self.path() + self._query

    def address_with(self, **last: str) -> str:
        """`last` goes at the end, where a template can complete its value."""
        options = {name: value for name, value in self.options.items() if name not in last}
        return self.path() + query_string(self.carried | options | last)

    def address_in(self, code: str) -> str:
        return languages.root(code) + self.address.removeprefix(self.root)

    @property
    def other_languages(self) -> dict[str, str]:
        is_preview = bool(self.banner)
        return {
            code: name for code, name in languages.offered().items() if code != language() and not is_preview
        }

    @property
    def is_unreviewed(self) -> bool:
        """Whether the page is a translation that the utility's staff have not checked."""
        return language() not in (languages.default(), *self.utility.reviewed)

    @property
    def accent(self) -> str:
        return self.looks.get("accent") or (self.utility.accent and read_colour(self.utility.accent))

    @property
    def is_update(self) -> bool:
        """Whether htmx asks, and so needs only the part of the page that can change."""
        htmx: HtmxDetails = self.request.htmx  # type: ignore[attr-defined]
        return bool(htmx) and not htmx.history_restore_request

    def render(self, template: str = "", /, **context: Any) -> HttpResponse:
        """The page's template. layouts/answers.html needs a `form`, and announces any `bill`."""
        context = {"visit": self, "bill": None, **context}
        return HttpResponse(render_to_string(f"pages/{template or self.page}.html", context))
