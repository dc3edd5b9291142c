"""The only mapping between a schedule's rows and the engine's values. Their fields share names."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from functools import cache, lru_cache
from itertools import groupby
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models

from tariffs.engine import questions, tariff
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import quoted

from .charges import Charge, Rate
from .parts import Fee, Notice, RealBill, SchedulePart
from .questions import Choice, Question

BOOKS_IN_MEMORY = 600

P = TypeVar("P", bound=SchedulePart)
T = TypeVar("T")


def _stored_fields(kind: Any) -> list[str]:
    return [field.name for field in fields(kind) if field.name not in ("choices", "rows")]


_names: Callable[[Any], list[str]] = cache(_stored_fields)  # asked for every row that is read


@lru_cache(maxsize=4096, typed=True)
def _shared(value: T) -> T:
    """One copy of what repeats, such as a row's choices. It halves the memory that a schedule takes."""
    return value


def _frozen(value: Any) -> Any:
    """Stored JSON as the engine holds it."""
    if isinstance(value, dict):
        return {_shared(key): _frozen(ticked) for key, ticked in value.items()}
    return _shared(tuple(map(_frozen, value)) if isinstance(value, list) else value)


def to_value(kind: type[T], row: models.Model, **children: object) -> T:
    return kind(**{name: _frozen(getattr(row, name)) for name in _names(kind)}, **children)


def read_book(schedule_id: int) -> tariff.RateBook:
    choices = defaultdict(list)
    for choice in Choice.objects.filter(question__schedule=schedule_id):
        choices[choice.question_id].append(to_value(questions.Choice, choice))
    rows = defaultdict(list)
    rates = Rate.objects.filter(charge__schedule=schedule_id)
    cells = rates.values_list("charge", "position", "choices", "up_to", "price")
    for (charge_id, _position, keys), tiers in groupby(cells, key=lambda cell: cell[:3]):
        prices = tuple(_shared(tariff.Tier(*map(_shared, cell[3:]))) for cell in tiers)
        rows[charge_id].append(tariff.Row(_frozen(keys), prices))
    return tariff.RateBook(
        tuple(
            to_value(questions.Question, row, choices=tuple(choices[row.pk]))
            for row in Question.objects.filter(schedule=schedule_id)
        ),
        tuple(
            to_value(tariff.Charge, row, rows=tuple(rows[row.pk]))
            for row in Charge.objects.filter(schedule=schedule_id)
        ),
        tuple(to_value(tariff.Notice, row) for row in Notice.objects.filter(schedule=schedule_id)),
        tuple(to_value(tariff.Fee, row) for row in Fee.objects.filter(schedule=schedule_id)),
        tuple(to_value(tariff.RealBill, row) for row in RealBill.objects.filter(schedule=schedule_id)),
    )


@lru_cache(maxsize=BOOKS_IN_MEMORY)
def frozen_book(schedule_id: int, stamp: str) -> tariff.RateBook:
    """For a schedule that is not a draft. Its rows never change, so they are read once, however late."""
    return read_book(schedule_id)


def validate(row: models.Model) -> None:
    """SQLite does not enforce lengths, and PostgreSQL's refusal would not name the field."""
    try:
        row.clean_fields(exclude=[field.name for field in row._meta.fields if field.is_relation])
        row.clean()
    except ValidationError as error:
        if not hasattr(error, "error_dict"):
            raise Unreadable(error.messages[0]) from None
        name, messages = next(iter(error.message_dict.items()))
        raise Unreadable(f"{name} {quoted(str(getattr(row, name)))}: {messages[0]}") from None


def _create(model: type[P], rows: Iterable[P]) -> list[P]:
    created = list(rows)
    for row in created:
        validate(row)
    return model._base_manager.bulk_create(created)


def _rows(model: type[P], values: Iterable[Any], **parent: models.Model) -> Iterator[P]:
    for position, value in enumerate(values, 1):
        # Spaced out, so that staff can put a new one between two others.
        yield model(
            position=position * 10, **parent, **{name: getattr(value, name) for name in _names(type(value))}
        )


def _rates(row: Charge, charge: tariff.Charge) -> Iterator[Rate]:
    for position, line in enumerate(charge.rows):
        for number, tier in enumerate(line.tiers, 1):
            yield Rate(charge=row, position=position, choices=line.choices, tier=number, **tier._asdict())


def write_rates(row: Charge, charge: tariff.Charge) -> None:
    row.schedule.require_draft()
    row.rates.all().delete()
    _create(Rate, _rates(row, charge))


def write_choices(row: Question, choices: Iterable[questions.Choice]) -> None:
    row.schedule.require_draft()
    row.choices.all().delete()
    _create(Choice, _rows(Choice, choices, question=row))


def write_book(schedule: models.Model, book: tariff.RateBook) -> None:
    asked = zip(
        _create(Question, _rows(Question, book.questions, schedule=schedule)), book.questions, strict=True
    )
    _create(
        Choice,
        (choice for row, question in asked for choice in _rows(Choice, question.choices, question=row)),
    )
    charges = zip(_create(Charge, _rows(Charge, book.charges, schedule=schedule)), book.charges, strict=True)
    _create(Rate, (rate for row, charge in charges for rate in _rates(row, charge)))
    _create(Notice, _rows(Notice, book.notices, schedule=schedule))
    _create(Fee, _rows(Fee, book.fees, schedule=schedule))
    _create(RealBill, _rows(RealBill, book.real_bills, schedule=schedule))


def _rewrite(
    model: Any, schedule: models.Model, before: Mapping[str, Any], after: Mapping[str, Any]
) -> Iterator[Any]:
    """Yields the rows that changed. The others keep their addresses, which open pages may hold."""
    rows = model.objects.filter(schedule=schedule)
    rows.filter(key__in=before.keys() - after.keys()).delete()
    for key, value in after.items():
        if value != before.get(key):
            row = rows.filter(key=key).first() or model(schedule=schedule)
            for name in _names(type(value)):
                setattr(row, name, getattr(value, name))
            validate(row)
            row.save()
            yield row
    if list(before) != list(after):
        for position, key in enumerate(after, 1):
            rows.filter(key=key).update(position=position * 10)


def rewrite_book(schedule: models.Model, before: tariff.RateBook, after: tariff.RateBook) -> None:
    """Stores what differs in a draft's questions and charges."""
    for question in _rewrite(Question, schedule, before.question, after.question):
        write_choices(question, after.question[question.key].choices)
    for charge in _rewrite(Charge, schedule, before.charge, after.charge):
        write_rates(charge, after.charge[charge.key])
