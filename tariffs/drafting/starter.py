"""The usual water and sewer charges, for a utility that starts from nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tariffs.engine.bill import PERCENT
from tariffs.engine.tariff import Charge, RateBook, Row, Tier

from .charges import wording
from .charges.order import Basis, with_charge
from .charges.recipes import Water, total_of
from .charges.wording import phrase


@dataclass(frozen=True)
class StarterService:
    """What staff typed for one service, such as water. It is false if they left it blank."""

    key: str
    base: Sequence[str]  # one price for every size, or one for each
    price: str
    share: str = ""  # the percentage of usage that is billed
    tax: str = ""

    def __bool__(self) -> bool:
        return bool(self.base or self.price or self.tax)


def _one_row(price: str) -> tuple[Row, ...]:
    return (Row((), (Tier("", price),)),)


def _base_charge(service: StarterService, sizes: Sequence[str]) -> Charge:
    charge = Charge(
        f"{service.key}_base",
        phrase("base"),
        service.key,
        explanation=phrase("about base"),
        rows=_one_row(service.base[0]),
        entered_as="fixed",
    )
    if not sizes:
        return charge
    prices = service.base if len(service.base) > 1 else [service.base[0]] * len(sizes)
    rows = tuple(Row(((size,),), (Tier("", price),)) for size, price in zip(sizes, prices, strict=True))
    return replace(charge, label=phrase("base by size"), by=("meter",), rows=rows)


def _usage_charge(service: StarterService, per: str) -> Charge:
    return Charge(
        f"{service.key}_usage",
        phrase("usage"),
        service.key,
        quantity=Water(share=service.share).formula,
        per=per,
        method="graduated",
        explanation=wording.about_usage(service.key, service.share),
        rows=_one_row(service.price),
        entered_as="usage",
    )


def _tax(service: StarterService) -> Charge:
    return Charge(
        f"{service.key}_tax",
        phrase("tax"),
        service.key,
        quantity=total_of(service.key),
        per=PERCENT,
        explanation=phrase("about tax"),
        rows=_one_row(service.tax),
        entered_as="tax",
    )


def _charges(service: StarterService, sizes: Sequence[str], per: str) -> list[Charge]:
    charges = []
    if service.base:
        charges.append(_base_charge(service, sizes))
    if service.price:
        charges.append(_usage_charge(service, per))
    if service.tax:
        charges.append(_tax(service))
    return charges


def starter_book(
    sizes: Sequence[str],
    typical_usage: str,
    per: str,
    services: Sequence[StarterService],
    other: tuple[str, str],
    *,
    has_both: bool = False,
) -> RateBook:
    offered = [service for service in services if service]
    has_both = has_both or len(offered) > 1
    questions = []
    if has_both:
        questions.append(wording.services_question())
    if sizes:
        questions.append(wording.size_question(sizes))
    questions.append(wording.usage_question(typical_usage))

    book = RateBook(tuple(questions))
    for service in offered:
        applies = {"service": ("both", service.key)} if has_both else {}
        for charge in _charges(service, sizes, per):
            basis = Basis((charge.quantity,)) if charge.per == PERCENT else None
            book = with_charge(book, replace(charge, applies=applies), basis)
    label, price = other
    if price:
        words, rows = phrase("about other"), _one_row(price)
        charge = Charge("other_fixed", label, "other", explanation=words, rows=rows, entered_as="fixed")
        book = with_charge(book, charge)
    return book
