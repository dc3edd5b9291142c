"""From a form's answers to the charge, and the questions that it needs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from tariffs.admin.fields import read_ticks
from tariffs.drafting import needs
from tariffs.drafting.recipes import (
    PEOPLE,
    WHOLE_BILL,
    Each,
    Indoor,
    Limit,
    Percent,
    Recipe,
    Water,
    recipe_of,
)
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import digits
from tariffs.engine.questions import Question, choice_named
from tariffs.engine.tariff import SERVICES, Charge, RateBook, Row, Schedule, Tier
from tariffs.engine.words import MONTHS
from tariffs.review.errors.schedule import check_question

from .fields import AS_STORED, percent_terms
from .kinds import LIST, MOST_SEASONS, SEASONS, SIZES, Values, has_tiers, is_on_water, is_percent
from .limits import GALLONS_IN
from .opening import season_of
from .prices import Tiers

STAGES = "+stage"
Rows = Sequence[tuple[dict[str, str], Tiers]]


class Blame(Unreadable):
    """A mistake in one box."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


class Builder:
    def __init__(self, schedule: Schedule, stored: Charge | None, answers: Values) -> None:
        self.schedule, self.book, self.stored, self.answers = schedule, schedule.book, stored, answers
        self.needs = needs.Needs(self.book, stored.key if stored else "")
        self.applies = read_ticks(answers.get("ticks", ()))
        was = (stored and recipe_of(stored)) or Recipe(Each())
        season = stored and season_of(stored, self.book)
        # The questions that this form made for the charge, and so may change or take away.
        self.was = {role: getattr(was.quantity, role, "") for role in ("count", "average", "season")}
        self.was |= {"own": was.own_limit, "seasons": season.key if season else ""}
        self.spare = {*self.was.values(), *was.limits_times} - {"usage"}
        self.spare |= {PEOPLE, was.indoor.days} if was.indoor.days else set()
        self.slots: dict[str, str] = {}

    def text(self, name: str) -> Any:
        return self.answers.get(name) or ""

    def _need(self, wanted: Question, role: str) -> Question:
        was = self.was[role]
        is_free = was in self.book.question and was not in (*self.applies, "days", needs.DWELLINGS)
        return self.needs.need(wanted, was if is_free else "")

    def _figure(self, role: str, kind: str) -> str:
        """A number that each resident gives."""
        label, example = self.text(f"{role}_label"), self.text(f"{role}_example")
        question = self._need(Question(label, label, kind, example=example, primary=True), role)
        if not (question.example or question.default):
            raise Blame(f"{role}_example", _("Give a typical figure, for the estimator to open with."))
        return question.key

    def _average(self, is_optional: bool, role: str = "average") -> str:
        first, last = int(self.text("first_month")), int(self.text("last_month"))
        months = [(first + step - 1) % 12 + 1 for step in range((last - first) % 12 + 1)]
        words = _("Your average use on a bill from %(first)s to %(last)s.")
        words %= {"first": _(MONTHS[first - 1]), "last": _(MONTHS[last - 1])}
        if is_optional:
            words += " " + _("If you leave it empty, all the water used is billed.")
        wanted = Question(
            "winter_average",
            _("Winter average"),
            "volume",
            words,
            example=self.text("average_example"),
            primary=True,
            average_months=", ".join(map(str, months)),
            average_drop_highest=self.text("drop_highest"),
            average_drop_lowest=self.text("drop_lowest"),
            average_applies_from=self.text("takes_over") and MONTHS[int(self.text("takes_over")) - 1],
        )
        try:
            check_question(wanted, self.schedule.unit)
        except Unreadable as error:
            raise Blame("drop_highest", str(error)) from None
        question = self._need(wanted, role)
        was_optional = bool(self.stored and "given(" in self.stored.quantity)
        if is_optional != was_optional and not self.needs.is_shared(question.key):
            question = self.needs.keep(replace(wanted, key=question.key))
        if not (is_optional or question.example or question.default):
            self.needs.keep(replace(question, example=digits(self.schedule.typical_usage)))
        return question.key

    def _season_label(self) -> tuple[str, str]:
        service = self.text("service")
        key = f"{service}_season" if service != "water" else "season"
        return key, _("%s season") % _(SERVICES[service])

    def _part_of_year(self) -> tuple[str, str]:
        first, last = self.text("first_day"), self.text("last_day")
        if not (first or last):
            return "", ""
        if not (first and last):
            raise Blame("last_day" if first else "first_day", _("Give both days, or neither."))
        if (after := needs.days_later(last, 1)) == first:
            return "", ""
        names = {
            start: _("%(first)s to %(last)s")
            % {"first": needs.day_name(start), "last": needs.day_name(needs.days_later(end, -1))}
            for start, end in ((first, after), (after, first))
        }
        question = self._need(needs.season_question(*self._season_label(), names), "season")
        return question.key, question.seasons[first]

    def _water(self) -> Water:
        self.needs.named(needs.usage_question())
        water = Water(share=self.text("share"), most=self.text("most"))
        if self.text("kind") != "sewer":
            return water
        is_optional = self.text("no_average") == "usage"
        season, during = self._part_of_year()
        average, use = self._average(is_optional), self.text("average_use")
        return replace(water, average=average, use=use, season=season, during=during, is_optional=is_optional)

    def _percent(self) -> Percent:
        terms, names = self.text("of"), percent_terms(self.book, self.needs.key)
        for part in terms:
            service = f'subtotal("{self.book.charge[part].service}")' if part in self.book.charge else ""
            if whole := next((each for each in terms if each != part and each in (WHOLE_BILL, service)), ""):
                message = _("“%(part)s” is part of “%(whole)s”, so it would count twice. Untick one of them.")
                raise Blame("of", message % {"part": names[part], "whole": names[whole]})
        return Percent(tuple(terms))

    def _quantity(self) -> tuple[Each | Water | Percent, str]:
        """With what a price is per."""
        kind = self.text("kind")
        if is_on_water(self.answers):
            return self._water(), self.text("per")
        if is_percent(self.answers):
            return self._percent(), "%"
        if kind == "daily":
            return Each(self.needs.need(needs.days_question()).key), _("day")
        if kind == "dwelling":
            return Each(self.needs.named(needs.dwellings_question()).key), _("dwelling")
        if kind == "area":
            size = "" if self.text("count_size") == "1" else self.text("count_size")
            return Each(self._figure("count", "number"), size, self.text("count_rounding")), self.text(
                "count_word"
            )
        return Each(), ""

    def _indoor(self) -> Indoor:
        people = self.needs.named(needs.people_question())
        if people.key != PEOPLE:
            raise Blame(
                "people", _("The name “people” is taken by something that is not a number. Rename that.")
            )
        self.needs.keep(replace(people, default=self.text("people")))
        days = self.needs.need(needs.days_question()).key
        return Indoor(days, GALLONS_IN[self.schedule.unit], self.text("indoor_rounding"))

    def _own_figure(self, quantity: Each | Water | Percent, typed: Sequence[Limit]) -> str:
        is_used = any(limit.percent for limit in typed)
        if self.text("own_figure") == "none":
            if is_used:
                raise Blame("own_figure", _("A limit is a percentage. Say what it is a percentage of."))
            return ""
        if not is_used:
            raise Blame("own_figure", _("No limit uses this figure. For the figure itself, type 100%."))
        if self.text("own_figure") != "average":
            return self._figure("own", "volume")
        return getattr(quantity, "average", "") or self._average(is_optional=False, role="own")

    def _recipe(self, quantity: Each | Water | Percent, typed: Sequence[Limit]) -> Recipe:
        limits, times = self.text("limits"), []
        if limits in ("dwelling", "both"):
            times.append(self.needs.named(needs.dwellings_question()).key)
        if limits in ("day", "both"):
            times.append(self.needs.need(needs.days_question()).key)
        above, up_to = self.text("above"), self.text("up_to")
        if above and up_to and float(above) >= float(up_to):
            raise Blame("up_to", _("No bill can be over the first figure and at most this one."))
        if above or up_to:
            self.needs.named(needs.usage_question())
        own = self._own_figure(quantity, typed) if limits == "own" else ""
        return Recipe(
            quantity,
            tuple(times),
            own,
            above,
            up_to,
            self._indoor() if any(each.indoor for each in typed) else Indoor(),
        )

    def _seasons(self) -> Question:
        names: dict[needs.YearlyDay, str] = {}
        starts = {}
        for slot in range(MOST_SEASONS):
            name, start = self.text(f"season_name_{slot}"), self.text(f"season_start_{slot}")
            if bool(name) != bool(start) or (slot < 2 and not name):
                part = "start" if name else "name"
                raise Blame(
                    f"season_{part}_{slot}", _("A season needs a name, and a first day such as May 16.")
                )
            if name and (start in names or choice_named(name).value in map(_value, names.values())):
                raise Blame(f"season_start_{slot}", _("Each season needs its own name and first day."))
            if name:
                names[start], starts[str(slot)] = name, start
        question = self._need(needs.season_question(*self._season_label(), names), "seasons")
        self.slots = {slot: question.seasons[start] for slot, start in starts.items()}
        labels = {question.seasons[start]: name for start, name in names.items()}
        choices = (
            each
            if question.labels[each.value] == labels[each.value]
            else replace(each, label=labels[each.value])
            for each in question.choices
        )
        return self.needs.keep(replace(question, choices=tuple(choices)))

    def _axis(self, axis: str) -> Question:
        if axis == SEASONS:
            return self._seasons()
        if axis == SIZES:
            return self.needs.need(needs.size_question(self.text("sizes")))
        if axis == LIST:
            label, choices = self.text("list_label"), tuple(self.text("list_choices"))
            key = "class" if label == _("Type of account") else label
            return self.needs.need(
                Question(key, label, default=choices[0].value, primary=True, choices=choices)
            )
        if axis == STAGES:
            question = self.needs.need(needs.stage_question(self.text("stages")))
            self.applies[question.key] = tuple(question.labels)[1:]
            return question
        return self.book.question[axis]

    def _who(self) -> None:
        if asks := self.text("asks"):
            self.applies[self.needs.need(needs.yes_no_question(self.text("label"), asks)).key] = ("yes",)
        is_limited = self.applies or self.text("up_to") or self.text("above")
        if self.text("kind") == "discount" and not (self.stored or is_limited):
            raise Blame("asks", _("Say who gets it: type a question, or tick the accounts."))
        # An account without sewer must not pay a sewer charge because no one thought to say so.
        was = self.stored.service if self.stored else ""
        if was != self.text("service") and set(self.applies.get("service", ())) == set(self._having(was)):
            self.applies.pop("service", None)
            if having := self._having(self.text("service")):
                self.applies["service"] = having

    def _having(self, service: str) -> tuple[str, ...]:
        """The answers to "Services" that include this one; none if it is not asked about."""
        question = self.book.question.get("service")
        if question is None or "both" not in question.labels or service not in ("water", "sewer"):
            return ()
        return tuple(each for each in ("both", service) if each in question.labels)

    def _table(self, axes: Iterable[str], rows: Rows, recipe: Recipe) -> dict[str, Any]:
        questions = {axis: self._axis(axis) for axis in axes}
        before = self.stored.by if self.stored else ()
        order = sorted(questions, key=lambda axis: (*before, questions[axis].key).index(questions[axis].key))

        def value(axis: str, answer: str) -> str:
            if axis == SEASONS:
                return self.slots[answer]
            typed = self.text({LIST: "list_choices", STAGES: "stages"}.get(axis, ""))
            return questions[axis].read_choice(next((c.label for c in typed if c.value == answer), answer))

        built = (
            Row(
                tuple((value(axis, answers[axis]),) for axis in order),
                tuple(Tier(recipe.limit(limit), price) for limit, price in tiers),
            )
            for answers, tiers in rows
        )
        return {"by": tuple(questions[axis].key for axis in order), "rows": tuple(built)}

    def _keeping_spellings(self, charge: Charge, stored: Charge) -> Charge:
        """What means the same is left as it was written, so that saving changes only what was changed."""
        if charge.by == stored.by and charge.table == stored.table:
            charge = replace(charge, rows=stored.rows)
        if sorted(charge.quantity.split(" + ")) == sorted(stored.quantity.split(" + ")):
            charge = replace(charge, quantity=stored.quantity)
        is_same_word = charge.quantity == stored.quantity and self.text("kind") in ("daily", "dwelling")
        if is_same_word or (charge.measure and charge.measure == stored.measure):
            charge = replace(charge, per=stored.per)
        ticks = [{key: set(values) for key, values in each.applies.items()} for each in (charge, stored)]
        return replace(charge, applies=stored.applies) if ticks[0] == ticks[1] else charge

    def build(self, axes: Iterable[str], rows: Rows) -> tuple[Charge, RateBook]:
        quantity, per = self._quantity()
        recipe = self._recipe(quantity, [limit for _answers, tiers in rows for limit, _price in tiers])
        table = self._table(axes, rows, recipe)
        self._who()
        charge = Charge(
            self.needs.key or self.needs.free_name(f"{self.text('service')} {self.text('label')}"),
            **{name: self.answers[name] for name in (*AS_STORED, "occasion")},
            applies=self.applies,
            per=per,
            method=self.text("method") if has_tiers(self.answers) else "fixed",
            minimum=self.text("minimum"),
            **table,
        )
        charge = recipe.written_into(charge)
        if self.stored:
            charge = self._keeping_spellings(charge, self.stored)
        return charge, self.needs.book_with(charge, self.text("before"), self.spare)


def _value(name: str) -> str:
    return choice_named(name).value
