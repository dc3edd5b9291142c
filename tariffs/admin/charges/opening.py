"""What a charge's form opens with: a new charge's usual answers, or a stored charge in plain words."""

from typing import Any

from django.utils.translation import gettext as _

from tariffs.admin.fields import ticked
from tariffs.drafting.needs import DWELLINGS, day_name, days_later
from tariffs.drafting.recipes import ON_AVERAGE, PEOPLE, Each, Limit, Percent, Recipe, Water
from tariffs.engine.questions import DAYS, Question
from tariffs.engine.reading import read_measure, read_month
from tariffs.engine.tariff import BILL, Charge, RateBook, Schedule

from .fields import AS_STORED
from .kinds import KINDS, SEASONS
from .limits import typed_own_limit
from .prices import cell_names, row_id

_USUALLY_PER = {"gal": "kgal", "cf": "ccf"}


def season_of(charge: Charge, book: RateBook) -> Question | None:
    return next((book.question[key] for key in charge.by if book.question[key].seasons), None)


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


def new_values(schedule: Schedule, kind: str) -> dict[str, Any]:
    """A second charge most often shares the first one's unit, seasons and average."""
    book = schedule.book
    measures = [each.measure for each in book.charges if each.measure]
    measure = measures[-1] if measures else read_measure(_USUALLY_PER.get(schedule.unit, schedule.unit))
    values: dict[str, Any] = {
        "kind": kind,
        "service": "water",
        "occasion": BILL,
        "rises": True,
        "has_gaps": False,
        "method": "fixed",
        "per": measure.name if measure else "",
        "limits": "",
        "own_figure": "other",
        "off": "percent",
        "average_use": ON_AVERAGE,
        "first_month": "12",
        "last_month": "2",
        "no_average": "ask",
        "count_word": _("unit"),
        "stages": _("Stage 1"),
        "list_label": _("Type of account"),
        "depends_on": [],
        "ticks": [],
        "of": [],
    }
    seasons = next(filter(None, (season_of(each, book) for each in book.charges)), None)
    values |= _seasons(seasons) if seasons else {"season_name_0": _("Summer"), "season_name_1": _("Winter")}
    if average := next((each for each in book.questions if each.months), None):
        values |= _average(average) | {"own_figure": "average"}
    if people := book.question.get(PEOPLE):
        values["people"] = people.default
    if (drought := book.question.get("drought")) and drought.posted:
        values["stages"] = "\n".join(list(drought.labels.values())[1:])
    starts_with = KINDS[kind].starts_with.items()
    return values | {name: value if isinstance(value, list) else str(value) for name, value in starts_with}


def _each(quantity: Each, charge: Charge, book: RateBook) -> dict[str, Any]:
    question = book.question.get(quantity.count)
    if question is None:
        return {"kind": "fixed"}
    if question.kind == DAYS:
        return {"kind": "daily"}
    if quantity == Each(DWELLINGS) and not charge.pricing.has_tiers:
        return {"kind": "dwelling"}
    return {
        "kind": "area",
        "count_label": question.label,
        "count_example": question.example,
        "count_size": quantity.size,
        "count_rounding": quantity.rounding,
        "count_word": charge.per,
    }


def _water(quantity: Water, charge: Charge, book: RateBook) -> dict[str, Any]:
    values = {
        "kind": "seasonal" if season_of(charge, book) else "usage",
        "per": charge.measure.name if charge.measure else "",
        "share": quantity.share,
        "most": quantity.most,
    }
    if (average := book.question.get(quantity.average)) and average.months:
        values |= {"kind": "sewer", "average_use": quantity.use, **_average(average)}
        values["no_average"] = "usage" if quantity.is_optional else "ask"
    if season := book.question.get(quantity.season):
        for start, value in season.seasons.items():
            is_first = value == quantity.during
            values["first_day" if is_first else "last_day"] = day_name(
                days_later(start, 0 if is_first else -1)
            )
    return values


def _limits(recipe: Recipe, book: RateBook) -> dict[str, Any]:
    if own := book.question.get(recipe.own_limit):
        if own.months:
            return {"limits": "own", "own_figure": "average", **_average(own)}
        return {"limits": "own", "own_figure": "other", "own_label": own.label, "own_example": own.example}
    if recipe.indoor.days:
        return {"limits": "own", "own_figure": "none"}
    by_dwelling = DWELLINGS in recipe.limits_times
    by_day = len(recipe.limits_times) > by_dwelling
    return {"limits": ("", "day", "dwelling", "both")[by_day + 2 * by_dwelling]}


def stored_values(schedule: Schedule, charge: Charge, recipe: Recipe) -> dict[str, Any]:
    book, quantity = schedule.book, recipe.quantity
    values = new_values(schedule, "fixed") | _limits(recipe, book)
    values |= {name: getattr(charge, name) for name in (*AS_STORED, "occasion", "method", "minimum")}
    values |= {"above": recipe.above, "up_to": recipe.up_to, "ticks": ticked(charge.applies)}
    values["indoor_rounding"] = recipe.indoor.rounding
    if isinstance(quantity, Percent):
        values |= {"kind": "tax", "of": list(quantity.terms)}
    elif isinstance(quantity, Water):
        values |= _water(quantity, charge, book) | {"off": "water"}
    else:
        values |= _each(quantity, charge, book) | {"off": "amount"}
    if any(tier.price.startswith("-") for row in charge.rows for tier in row.tiers):
        values["kind"] = "discount"

    season = season_of(charge, book)
    slots = {value: str(slot) for slot, value in enumerate(season.labels)} if season else {}
    axes = [SEASONS if season and key == season.key else key for key in charge.by]
    values["depends_on"] = [each for each in axes if each != SEASONS or values["kind"] != "seasonal"]
    if season:
        values = {name: value for name, value in values.items() if not name.startswith("season_")}
        values |= _seasons(season)
    for answers, tiers in charge.table.items():
        pairs = zip(axes, answers, strict=True)
        row = row_id((axis, slots[value] if axis == SEASONS else value) for axis, value in pairs)
        for (price, limit), tier in zip(cell_names(row), tiers, strict=False):
            typed = (
                typed_own_limit(schedule.unit, Limit.of(tier.up_to))
                if values["limits"] == "own"
                else tier.up_to
            )
            values |= {price: tier.price.removeprefix("-"), limit: typed}
    return values
