"""Form fields that read values as the residents' pages do, however they are typed."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.drafting.grid import read_cell
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number, digits, magnitude
from tariffs.engine.reading import read_date, read_inches, read_number, read_signed, size_name, tidy
from tariffs.engine.tariff import RateBook, Ticks
from tariffs.engine.words import quoted, short_date
from tariffs.models.utility import WEB_ADDRESS
from tariffs.review.errors.questions import MOST_CHOICES

LOWEST_PERCENT, HIGHEST_PERCENT = -90, 500


class Typed(forms.CharField):
    """Text that one of the engine's readers turns into a value. Blank is None."""

    def __init__(self, read: Callable[[str], Any], **options: Any) -> None:
        super().__init__(**options)
        self.read = read

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.read(text) if text else None
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None


class DayInput(forms.TextInput):
    def __init__(self) -> None:
        super().__init__({"placeholder": gettext_lazy("month/day/year"), "size": 14})


class DayField(Typed):
    widget = DayInput

    def __init__(self, **options: Any) -> None:
        super().__init__(read_date, **options)

    def prepare_value(self, value: Any) -> Any:
        return short_date(value) if isinstance(value, date) else value


def read_address(text: str) -> str:
    scheme, slashes, rest = text.partition("://")
    if not slashes or not scheme.isalpha():
        scheme, rest = "https", text.lstrip("/")
    if "@" in rest.partition("/")[0]:
        raise forms.ValidationError(_("Give a web page's address, not an email address."))
    return text and f"{scheme.lower()}://{rest.replace(' ', '%20')}"


class AddressField(forms.CharField):
    """A web page's address, with or without its https://."""

    default_validators = [WEB_ADDRESS]

    def __init__(self, *, max_length: int = 500, **options: Any) -> None:
        super().__init__(max_length=max_length, **options)

    def to_python(self, value: Any) -> str:
        return read_address(super().to_python(value) or "")


def read_price(text: str) -> str:
    """A figure, never a formula, with the decimals that it was typed with."""
    read_number(text)
    return read_cell(text, is_price=True)


def read_percent(text: str) -> Number:
    """A sum is allowed, since ordinances say "the price index plus 1%"."""
    terms = re.split(r"(?<=[\d%])\s*(?=[+-])", tidy(text))
    percent = sum(read_signed(term.strip().removesuffix("%")) for term in terms)
    if "%" not in text and 0 < 5 * magnitude(percent) < 1:
        raise Unreadable(_("Type 4 for 4%. If you do mean so small a change, add the percent sign."))
    if not LOWEST_PERCENT <= percent <= HIGHEST_PERCENT:
        raise Unreadable(
            _("Enter a percentage from %(low)d to %(high)d.")
            % {"low": LOWEST_PERCENT, "high": HIGHEST_PERCENT}
        )
    return percent


def read_percentage(text: str, most: int = 200) -> str:
    if (value := read_number(text.strip().removesuffix("%"))) > most:
        raise Unreadable(_("This can be at most %s.") % most)
    return digits(value)


def lines(text: str) -> list[str]:
    """A list typed down a box, or pasted from a spreadsheet's row or column."""
    return [part.strip() for part in re.split(r"[\r\n\t]+", text) if part.strip()]


def read_sizes(text: str) -> list[str]:
    sizes = []
    for part in lines(re.sub("[;,]", "\n", text)):
        if not (inches := read_inches(part)):
            raise Unreadable(_("%s is not a size. Write sizes like 5/8, 1 or 1 1/2.") % quoted(part))
        sizes.append(size_name(inches))
    if not 0 < len(set(sizes)) == len(sizes) <= MOST_CHOICES:
        raise Unreadable(_("List each size once, and at most %d of them.") % MOST_CHOICES)
    return sizes


def tick_choices(book: RateBook) -> list[tuple[str, list[tuple[str, str]]]]:
    return [
        (each.label, [(f"{each.key}={value}", label) for value, label in each.labels.items()])
        for each in book.choice_questions
    ]


def ticked(applies: Ticks) -> list[str]:
    return [f"{key}={value}" for key, values in applies.items() for value in values]


def read_ticks(ticks: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Ticked boxes as the accounts that a rule applies to."""
    applies: dict[str, tuple[str, ...]] = {}
    for key, _equals, value in (tick.partition("=") for tick in ticks):
        applies[key] = (*applies.get(key, ()), value)
    return applies


class ReasonForm(forms.Form):
    why = forms.CharField(
        label=gettext_lazy("Why"),
        max_length=1000,
        widget=forms.TextInput({"size": 70}),
        help_text=gettext_lazy("A few words for the record, such as “Adopted by the council on May 6”."),
    )
