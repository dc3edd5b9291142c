"""The form beside every result. It asks what the engine read while pricing, and nothing else."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from tariffs.engine.errors import Problem
from tariffs.engine.estimate import Estimate
from tariffs.engine.questions import Question
from tariffs.engine.tariff import DATES
from tariffs.engine.words import gettext as _

from .fields import Field, with_errors
from .picker import Picker, picker
from .questions import READING_DATES, choice_field, date_field, number_field
from .visit import EXAMPLE, Visit


class Fold(NamedTuple):
    """Fields that show on request, or when one of them has an error."""

    name: str
    title: str
    fields: tuple[Field, ...]
    is_open: bool
    summary: str = ""  # its answers, so that they are in sight while it is shut

    @property
    def has_error(self) -> bool:
        return any(field.error for field in self.fields)


class Form(NamedTuple):
    picker: Picker | None
    first: tuple[Field, ...]
    folds: tuple[Fold, ...]
    hidden: tuple[tuple[str, str], ...]
    problems: tuple[Problem, ...]
    examples: tuple[Field, ...] = ()  # those that the result rests on


def _questions(results: Sequence[Estimate]) -> Iterable[tuple[Question, list[Estimate]]]:
    """Each question that was asked, with the results that asked it, in the schedule's order."""
    asked: dict[str, tuple[Question, list[Estimate]]] = {}
    for result in results:
        for question in result.schedule.book.questions:
            first, asking = asked.setdefault(question.key, (question, []))
            if question.key in result.asked and (first is question or first == question):
                asking.append(result)
    return [each for each in asked.values() if each[1]]


def _is_told_by_dates(visit: Visit, question: Question, result: Estimate) -> bool:
    """A posted rate stays in the form, since a resident may have another on their bill."""
    is_dated = question.follows_calendar or (question.posted and question.is_choice)
    return is_dated and not visit.answers.get(question.key) and bool(result.run.typed.get(question.key))


def _question_fields(visit: Visit, results: Sequence[Estimate]) -> Iterator[tuple[Question, Field]]:
    for question, asking in _questions(results):
        if _is_told_by_dates(visit, question, asking[0]):
            continue
        if not question.is_choice:
            yield question, number_field(visit, question, asking[0])
            continue
        field = choice_field(visit, question, asking)
        if len(field.options) > 1 or not field.is_offered or question.primary:
            yield question, field


def _dates_matter(results: Sequence[Estimate]) -> bool:
    return any(
        question.key in result.asked
        and (question.follows_calendar or (question.posted and question.is_choice))
        for result in results
        for question in result.schedule.book.questions
    )


def _more(visit: Visit, fields: list[Field]) -> Fold:
    """Its summary keeps in sight each answer and example that the bill rests on."""
    kept, said = visit.kept, []
    for field in fields:
        answer = f"{field.label}: {dict(field.options).get(field.value, field.value)}"
        if field.name in visit.examples.keys() - kept.keys():
            said.append(_("%s (an example)") % answer)
        elif field.name in kept and field.name not in DATES and field.value:
            said.append(answer)
    days = " – ".join(field.value for field in fields if field.name in DATES and field.value)
    is_open = any(field.remark for field in fields)
    return Fold(
        "more", _("More about your account"), tuple(fields), is_open, " · ".join(filter(None, (*said, days)))
    )


def build_form(
    visit: Visit,
    results: Sequence[Estimate] = (),
    *,
    own: Iterable[Field] = (),
    folds: Sequence[Fold] = (),
    dates: Sequence[str] = READING_DATES,
    without: Sequence[str] = (),
    up_front: Collection[str] = (),
    has_picker: bool = True,
) -> Form:
    """`own` are the page's own fields, after the first questions. Answers not shown ride along hidden."""
    first, more = list[Field](), list[Field]()
    for question, field in _question_fields(visit, results):
        if question.key not in without:
            (first if question.primary or question.key in up_front else more).append(field)
    (first if _dates_matter(results) else more).extend(date_field(visit, key) for key in dates)
    first += own
    if not any(field.unit for field in first):
        _attach_unit(visit, first, more)
    folds = [*folds, _more(visit, more)]

    fields = first + [field for fold in folds for field in fold.fields]
    shown = {field.name for field in fields} | {"unit" for field in fields if field.unit}
    found = [*visit.problems, *(each for result in results for each in result.problems)]
    if "end" in shown:
        shown.add("date")
        found = [each._replace(field="end") if each.field == "date" else each for each in found]
    problems = tuple(dict.fromkeys(found))
    shown.update(problem.field for problem in problems)  # with no box to fix it in, a bad answer must go
    untouched = {
        EXAMPLE + key: text for key, text in visit.examples.items() if key in shown - visit.answers.keys()
    }
    riding = (visit.carried | visit.options | untouched).items()
    return Form(
        picker(visit) if has_picker else None,
        with_errors(first, problems),
        tuple(fold._replace(fields=with_errors(fold.fields, problems)) for fold in folds if fold.fields),
        tuple([(name, value) for name, value in riding if name not in shown and isinstance(value, str)]),
        problems,
        tuple([field for field in fields if visit.rests_on_example(field.name, results)]),
    )


def _attach_unit(visit: Visit, *groups: list[Field]) -> None:
    """One unit serves every volume, so only the first volume has the list."""
    questions = visit.schedule.book.question
    for fields in groups:
        for index, field in enumerate(fields):
            if field.name in questions and questions[field.name].kind == "volume":
                fields[index] = field._replace(unit=visit.unit, suffix="")
                return
