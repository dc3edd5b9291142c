"""What a charge's form opens with: a new charge's usual answers, or a stored charge in plain words."""

from typing import Any

from tariffs.admin.fields import ticked
from tariffs.drafting.charges import stages
from tariffs.drafting.charges.asking import OwnQuestions, own_questions, season_of
from tariffs.drafting.charges.building import AS_STORED
from tariffs.drafting.charges.kinds import FORMULA, KINDS, SEASONS, STAGES
from tariffs.drafting.charges.order import basis_of, takes_off
from tariffs.drafting.charges.recipes import (
    ON_AVERAGE,
    PEOPLE,
    WHOLE_BILL,
    Each,
    Limit,
    Percent,
    Recipe,
    Water,
)
from tariffs.drafting.charges.wording import DWELLINGS, NO_STAGE, day_name, days_later, phrase, stage_name
from tariffs.engine.questions import DAYS, Question
from tariffs.engine.reading import fold, read_measure, read_month
from tariffs.engine.tariff import BILL, Charge, RateBook, Schedule

from .limits import typed_own_limit
from .prices import cell_names, row_id

_USUALLY_PER = {"gal": "kgal", "cf": "ccf"}
_USUAL_LABELS = {"usage": "usage", "seasonal": "usage", "sewer": "usage", "drought": "drought", "tax": "tax"}


def _seasons(question: Question) -> dict[str, str]:
    values = {}
    for slot, choice in enumerate(question.choices):
        values[f"season_name_{slot}"] = question.labels[choice.value]
        values[f"season_start_{slot}"] = choice.starts
    return values


def _average(question: Question) -> dict[str, str]:
    takes_over = question.average_applies_from
    return {
        "first_month": str(question.months[0]),
        "last_month": str(question.months[-1]),
        "drop_lowest": str(question.dropped[0] or ""),
        "drop_highest": str(question.dropped[1] or ""),
        "takes_over": takes_over and str(read_month(takes_over)),
        "average_example": question.example,
    }


def _stage_list(question: Question, values: list[str]) -> str:
    """Staff who began their list with "None" get it back."""
    labels = [question.labels[value] for value in values]
    none = next(choice.label for choice in question.choices if choice.value == question.default)
    if fold(none) == NO_STAGE:
        labels.insert(0, none)
    return "\n".join(labels)


def new_values(schedule: Schedule, kind: str) -> dict[str, Any]:
    """A second charge most often shares the first one's unit, seasons, average and stages."""
    book = schedule.book
    measures = [each.measure for each in book.charges if each.measure]
    measure = measures[-1] if measures else read_measure(_USUALLY_PER.get(schedule.unit, schedule.unit))
    values: dict[str, Any] = {
        "kind": kind,
        "label": phrase(_USUAL_LABELS[kind]) if kind in _USUAL_LABELS else "",
        "service": KINDS[kind].service,
        "occasion": BILL,
        "rises": True,
        "has_gaps": False,
        "method": "fixed",
        "per": measure.name if measure else "",
        "limits": "",
        "own_figure": "other",
        "off": "percent",
        "is_credit": False,
        "average_use": ON_AVERAGE,
        "first_month": "12",
        "last_month": "2",
        "no_average": "ask",
        "count_label": phrase("area") if kind == "area" else "",
        "count_word": phrase("unit"),
        "stages": stage_name(1),
        "list_label": phrase("class"),
        "depends_on": [],
        "ticks": [],
        "of": [WHOLE_BILL] if kind == "discount" else [],
        "left_out": [],
    }
    if seasons := next(filter(None, (season_of(each, book) for each in book.charges)), None):
        values |= _seasons(seasons)
    else:
        values |= {"season_name_0": phrase("summer"), "season_name_1": phrase("winter")}
    if average := next((each for each in book.questions if each.months), None):
        values |= _average(average) | {"own_figure": "average"}
    if people := book.question.get(PEOPLE):
        values["people"] = people.default
    if drought := stages.drought_question(book):
        values["stages"] = _stage_list(drought, stages.stages_in(drought))
    return values


def _kind_by_shape(charge: Charge, recipe: Recipe, book: RateBook) -> str:
    own = own_questions(charge, book)
    if takes_off(charge):
        return "discount"
    if isinstance(recipe.quantity, Percent):
        return "tax"
    if isinstance(recipe.quantity, Water):
        if recipe.quantity.average:
            return "sewer"
        if own.stages:
            return "drought"
        return "seasonal" if own.seasons else "usage"
    if own.counted:
        return "area"
    counted = book.question.get(recipe.quantity.count)
    if counted is None:
        return "fixed"
    return "daily" if counted.kind == DAYS else "dwelling"


def likely_kinds(charge: Charge, recipe: Recipe, book: RateBook) -> list[str]:
    """The kind that it was entered as. A charge from a fixture has none, so its shape has to tell."""
    if charge.entered_as == FORMULA:
        return []
    by_shape = _kind_by_shape(charge, recipe, book)
    likely = [charge.entered_as, by_shape]
    if by_shape == "drought":
        likely.append("usage")  # with the stages as ticks
    return [kind for kind in dict.fromkeys(likely) if kind in KINDS]


def _each(quantity: Each, charge: Charge, own: OwnQuestions) -> dict[str, Any]:
    values = {"off": "amount"}
    if own.counted:
        values["count_label"], values["count_example"] = own.counted.label, own.counted.example
        values["count_size"], values["count_rounding"] = quantity.size, quantity.rounding
        values["count_word"] = charge.per
    return values


def _water(quantity: Water, charge: Charge, own: OwnQuestions) -> dict[str, Any]:
    per = charge.measure.name if charge.measure else ""
    values = {"off": "water", "per": per, "share": quantity.share, "most": quantity.most}
    if quantity.average:
        values["average_use"] = quantity.use
        values["no_average"] = "usage" if quantity.is_optional else "ask"
    if own.part_of_year:
        for start, value in own.part_of_year.seasons.items():
            if value == quantity.during:
                values["first_day"] = day_name(start)
            else:
                values["last_day"] = day_name(days_later(start, -1))
    return values


def _percent(charge: Charge, book: RateBook) -> dict[str, Any]:
    basis = basis_of(charge, book)
    return {"of": list(basis.terms), "left_out": list(basis.left_out)} if basis else {}


def _limits(recipe: Recipe, own: OwnQuestions) -> dict[str, Any]:
    if figure := own.own_limit:
        return {
            "limits": "own",
            "own_figure": "other",
            "own_label": figure.label,
            "own_example": figure.example,
        }
    if recipe.own_limit:
        return {"limits": "own", "own_figure": "average"}
    if recipe.indoor.days:
        return {"limits": "own", "own_figure": "none"}
    if len(recipe.limits_times) > 1:
        return {"limits": "both"}
    if recipe.limits_times:
        return {"limits": "dwelling" if DWELLINGS in recipe.limits_times else "day"}
    return {}


def _prices(schedule: Schedule, charge: Charge, own: OwnQuestions, values: dict[str, Any]) -> dict[str, Any]:
    """What the price depends on, and the boxes of each row."""
    drought = own.stages if values["kind"] == "drought" else None
    axes = {key: key for key in charge.by}
    if own.seasons:
        axes[own.seasons.key] = SEASONS
    if drought and drought.key in axes:
        axes[drought.key] = STAGES
    implied = (STAGES, SEASONS) if values["kind"] == "seasonal" else (STAGES,)
    found: dict[str, Any] = {"depends_on": [axis for axis in axes.values() if axis not in implied]}

    slots = {value: str(slot) for slot, value in enumerate(own.seasons.labels)} if own.seasons else {}
    for answers, tiers in charge.table.items():
        pairs = zip(axes.values(), answers, strict=True)
        row = row_id((axis, slots[value] if axis == SEASONS else value) for axis, value in pairs)
        for (price_box, limit_box), tier in zip(cell_names(row), tiers, strict=False):
            found[price_box], found[limit_box] = tier.price.removeprefix("-"), tier.up_to
            if values["limits"] == "own":
                found[limit_box] = typed_own_limit(schedule.unit, Limit.of(tier.up_to))
    return found


def stored_values(schedule: Schedule, charge: Charge, recipe: Recipe, kind: str) -> dict[str, Any]:
    book, quantity = schedule.book, recipe.quantity
    own = own_questions(charge, book)
    values = new_values(schedule, kind) | _limits(recipe, own)
    values |= {name: getattr(charge, name) for name in (*AS_STORED, "occasion", "method")}
    values |= {"above": recipe.above, "up_to": recipe.up_to, "indoor_rounding": recipe.indoor.rounding}
    values["minimum"] = "" if charge.stops_at_zero else charge.minimum
    values["is_credit"] = kind == "discount" and not charge.stops_at_zero
    if isinstance(quantity, Percent):
        values |= _percent(charge, book)
    elif isinstance(quantity, Water):
        values |= _water(quantity, charge, own)
    else:
        values |= _each(quantity, charge, own)

    applies = dict(charge.applies)
    if own.yes_or_no:
        values["asks"] = own.yes_or_no.label
        del applies[own.yes_or_no.key]
    if own.stages and kind == "drought":
        values["stages"] = _stage_list(own.stages, stages.values_used(charge, own.stages))
        del applies[own.stages.key]
    values["ticks"] = ticked(applies)
    if own.average:
        values |= _average(own.average)
    if own.seasons:
        values = {name: value for name, value in values.items() if not name.startswith("season_")}
        values |= _seasons(own.seasons)
    return values | _prices(schedule, charge, own, values)
