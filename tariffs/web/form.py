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


def _questions(results: Sequence[Estimate]) -> list[tuple[Question, list[Estimate]]]:
    """Each question that was asked, with the results that asked it, in the schedule's order.

    Where two schedules word a question differently, the form has the first one's.
    """
    by_key: dict[str, tuple[Question, list[Estimate]]] = {}
    for result in results:
        for question in result.schedule.book.questions:
            first, asking = by_key.setdefault(question.key, (question, []))
            # `is` only saves the time of comparing a question with itself, field by field.
            if question.key in result.asked and (first is question or first == question):
                asking.append(result)
    return [(question, asking) for question, asking in by_key.values() if asking]


def _goes_by_dates(question: Question) -> bool:
    """A posted price is not among these: it stays in the form, since a resident's bill may show another."""
    return question.follows_calendar or (question.posted and question.is_choice)


def _is_told_by_dates(visit: Visit, question: Question, result: Estimate) -> bool:
    if not _goes_by_dates(question) or visit.answers.get(question.key):
        return False
    return bool(result.run.typed.get(question.key))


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
    for result in results:
        for question in result.schedule.book.questions:
            if question.key in result.asked and _goes_by_dates(question):
                return True
    return False


def _more(visit: Visit, fields: list[Field]) -> Fold:
    """Its summary keeps in sight each answer and example that the bill rests on."""
    kept = visit.kept
    summary = []
    for field in fields:
        answer = f"{field.label}: {dict(field.options).get(field.value, field.value)}"
        if field.name in visit.examples and field.name not in kept:
            summary.append(_("%s (an example)") % answer)
        elif field.name in kept and field.name not in DATES and field.value:
            summary.append(answer)
    dates = [field.value for field in fields if field.name in DATES and field.value]
    if dates:
        summary.append(" – ".join(dates))
    is_open = any(field.remark for field in fields)
    return Fold("more", _("More about your account"), tuple(fields), is_open, " · ".join(summary))


def _problems(visit: Visit, results: Sequence[Estimate], fields: list[Field]) -> tuple[Problem, ...]:
    """Each problem once, under the name of the box that shows it."""
    problems = list(visit.problems)
    for result in results:
        problems += result.problems
    if any(field.name == "end" for field in fields):  # that box also takes `date`
        problems = [each._replace(field="end") if each.field == "date" else each for each in problems]
    return tuple(dict.fromkeys(problems))


def _hidden(visit: Visit, fields: list[Field], problems: Sequence[Problem]) -> tuple[tuple[str, str], ...]:
    """The hidden inputs, which carry along whatever the resident has said that has no box here."""
    left_out = {field.name for field in fields}
    if any(field.unit for field in fields):
        left_out.add("unit")
    if "end" in left_out:
        left_out.add("date")
    # With no box to mend it in, a bad answer would come back for ever.
    left_out.update(problem.field for problem in problems)

    values = visit.carried | visit.options
    # A box that comes back with its example unchanged is no answer, so the next request needs the example.
    for key, text in visit.examples.items():
        if key in left_out and key not in visit.answers:
            values[EXAMPLE + key] = text
    return tuple(
        [(name, value) for name, value in values.items() if name not in left_out and isinstance(value, str)]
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
    """The form for these results.

    `own` are the page's own fields, which follow the first questions. `without` names questions to leave
    out, and `up_front` those to show first though they would usually be folded away.
    """
    first: list[Field] = []
    more: list[Field] = []
    for question, field in _question_fields(visit, results):
        if question.key in without:
            continue
        if question.primary or question.key in up_front:
            first.append(field)
        else:
            more.append(field)

    date_fields = [date_field(visit, key) for key in dates]
    if _dates_matter(results):
        first += date_fields
    else:
        more += date_fields
    first += own
    if not any(field.unit for field in first):
        _attach_unit(visit, first, more)

    folds = [fold for fold in (*folds, _more(visit, more)) if fold.fields]
    fields = list(first)
    for fold in folds:
        fields += fold.fields
    problems = _problems(visit, results, fields)
    return Form(
        picker=picker(visit) if has_picker else None,
        first=with_errors(first, problems),
        folds=tuple(fold._replace(fields=with_errors(fold.fields, problems)) for fold in folds),
        hidden=_hidden(visit, fields, problems),
        problems=problems,
        examples=tuple([field for field in fields if visit.rests_on_example(field.name, results)]),
    )


def _attach_unit(visit: Visit, *groups: list[Field]) -> None:
    """One unit serves every volume, so only the first volume has the list."""
    questions = visit.schedule.book.question
    for fields in groups:
        for index, field in enumerate(fields):
            if field.name in questions and questions[field.name].kind == "volume":
                fields[index] = field._replace(unit=visit.unit, suffix="")
                return
