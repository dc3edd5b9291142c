"""The usual water and sewer charges, for a utility that starts from nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tariffs.engine.questions import Choice, Question
from tariffs.engine.tariff import Charge, RateBook, Row, Tier
from tariffs.engine.words import gettext as _

from .needs import size_question, usage_question


@dataclass(frozen=True)
class Service:
    key: str
    base: Sequence[str]  # one price for every size, or one for each
    price: str
    share: str = ""  # the percentage of usage that is billed
    tax: str = ""

    def __bool__(self) -> bool:
        return bool(self.base or self.price)


def _one_row(price: str) -> tuple[Row, ...]:
    return (Row((), (Tier("", price),)),)


def _charges(service: Service, sizes: Sequence[str], per: str, is_optional: bool) -> Iterator[Charge]:
    key = service.key

    def charge(name: str, label: str, explanation: str, **settings: object) -> Charge:
        applies = {"service": ("both", key)} if is_optional else {}
        return Charge(f"{key}_{name}", label, key, applies=applies, explanation=explanation, **settings)  # type: ignore[arg-type]

    connected = _("A fixed charge for being connected.")
    if service.base and sizes:
        prices = service.base if len(service.base) > 1 else [*service.base] * len(sizes)
        rows = tuple(Row(((size,),), (Tier("", price),)) for size, price in zip(sizes, prices, strict=True))
        yield charge("base", _("Base charge, {meter} meter"), connected, by=("meter",), rows=rows)
    elif service.base:
        yield charge("base", _("Base charge"), connected, rows=_one_row(service.base[0]))
    if service.price:
        words = _("The water you used.") if key == "water" else _("Carrying away and treating wastewater.")
        if service.share:
            words += " " + _("It is charged on %s%% of the water used.") % service.share
        quantity = f"usage * {service.share}%" if service.share else "usage"
        rows = _one_row(service.price)
        yield charge("usage", _("Usage"), words, quantity=quantity, per=per, method="graduated", rows=rows)
    if service.tax:
        words = _("A tax on the charges above.")
        yield charge(
            "tax", _("Tax"), words, quantity=f'subtotal("{key}")', per="%", rows=_one_row(service.tax)
        )


def starter_book(
    sizes: Sequence[str],
    typical_usage: str,
    per: str,
    services: Sequence[Service],
    other: tuple[str, str],
    *,
    has_both: bool = False,
) -> RateBook:
    offered = [service for service in services if service]
    has_both = has_both or len(offered) > 1
    questions = []
    if has_both:
        kinds = (("both", _("Water and sewer")), ("water", _("Water only")), ("sewer", _("Sewer only")))
        questions.append(
            Question("service", _("Services"), default="both", choices=tuple(Choice(*kind) for kind in kinds))
        )
    if sizes:
        questions.append(size_question(sizes))
    questions.append(usage_question(typical_usage))
    charges = [charge for service in offered for charge in _charges(service, sizes, per, has_both)]
    label, price = other
    if price:
        words = _("A fixed charge on every bill.")
        charges.append(Charge("other_fixed", label, "other", explanation=words, rows=_one_row(price)))
    return RateBook(tuple(questions), tuple(charges))
