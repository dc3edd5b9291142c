from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from tariffs.engine.bill import general_label
from tariffs.engine.formula_syntax import LONGEST_FORMULA
from tariffs.engine.tariff import BILL, METHODS, OCCASIONS, SERVICES, WORKING

from .fields import one_of, options
from .parts import APPLIES_HELP, CONDITION_HELP, KEY_HELP, SchedulePart

CHARGE_OCCASIONS = [*options(OCCASIONS), (WORKING, _("Never by itself: a figure that other charges use"))]


class Charge(SchedulePart):
    schedule = models.ForeignKey("Schedule", models.CASCADE, related_name="charges")
    key = models.CharField(_("name"), max_length=200, help_text=KEY_HELP)
    label = models.CharField(
        _("label"),
        max_length=200,
        help_text=_("The line on the bill. “Base charge, {meter} meter” fills in the resident's size."),
    )
    service = models.CharField(
        _("service"),
        max_length=12,
        choices=options(SERVICES),
        default="water",
        help_text=_("The heading that it goes under on the bill."),
    )
    occasion = models.CharField(
        _("charged on"),
        max_length=12,
        choices=CHARGE_OCCASIONS,
        default=BILL,
        help_text=_("One-time charges appear on the fees page."),
    )
    applies = models.JSONField(_("applies to"), default=dict, blank=True, help_text=APPLIES_HELP)
    condition = models.CharField(
        _("only when"), max_length=LONGEST_FORMULA, blank=True, help_text=CONDITION_HELP
    )
    quantity = models.CharField(
        _("quantity"),
        max_length=LONGEST_FORMULA,
        default="1",
        help_text=_(
            "1 for a fixed charge, usage for a charge on water used, or a formula such as "
            'usage * 90%, min(usage, 14000) or subtotal("water").'
        ),
    )
    per = models.CharField(
        _("price is per"),
        max_length=30,
        blank=True,
        help_text=_(
            "Empty for a fixed charge. Otherwise 1,000 gallons, CCF or another amount of water; "
            "% for a tax, or for a discount with a price below zero; or a word such as unit."
        ),
    )
    method = models.CharField(
        _("kind of price"),
        max_length=12,
        choices=options(METHODS),
        default="fixed",
        help_text=_("Choose tiers or blocks if the price changes with the amount used."),
    )
    limits_times = models.CharField(
        _("multiply limits by"),
        max_length=LONGEST_FORMULA,
        blank=True,
        help_text=_("Optional. For tiers that widen with each dwelling unit, the name of that question."),
    )
    minimum = models.CharField(
        _("minimum"),
        max_length=LONGEST_FORMULA,
        blank=True,
        help_text=_("Optional. The least that this charge can come to, in dollars."),
    )
    has_gaps = models.BooleanField(
        _("some choices have no rate"),
        default=False,
        help_text=_("Tick this if the document leaves rows out on purpose. Residents are not offered those."),
    )
    rises = models.BooleanField(
        _("rises with its service"),
        default=True,
        help_text=_("Untick to leave it alone when the next schedule is drafted with a percentage."),
    )
    explanation = models.TextField(
        _("explanation"), max_length=1000, blank=True, help_text=_("What it pays for, in a resident's words.")
    )
    citation = models.CharField(
        _("where it is printed"),
        max_length=300,
        blank=True,
        help_text=_("The table or section of the source. {effective_from} fills in the schedule's date."),
    )
    assumption = models.TextField(
        _("what is assumed"),
        max_length=1000,
        blank=True,
        help_text=_("Only if the source is unclear about this charge. Bills that have it will say so."),
    )
    by = models.JSONField(
        _("price depends on"),
        default=list,
        blank=True,
        help_text=_("The table gets a row for each answer to these. Tick none for one price for everyone."),
    )
    entered_as = models.CharField(max_length=12, blank=True, editable=False)

    class Meta(SchedulePart.Meta):
        constraints = [
            models.UniqueConstraint(fields=["schedule", "key"], name="charge_key_is_unique"),
            one_of("known_service", "service", SERVICES),
            one_of("known_occasion", "occasion", dict(CHARGE_OCCASIONS)),
            one_of("known_method", "method", METHODS),
        ]

    def __str__(self) -> str:
        return f"{self.get_service_display()}: {general_label(self.label)}"


class Rate(SchedulePart):
    """One tier of one row. Figures are text: SQLite would keep a decimal column as floats."""

    STATUS_PATH = "charge__schedule__status"

    charge = models.ForeignKey(Charge, models.CASCADE, related_name="rates")
    choices = models.JSONField(
        _("for"), default=list, blank=True, help_text=_("The answers that this row is for.")
    )
    tier = models.PositiveSmallIntegerField(_("tier"), default=1, help_text=_("Counted from the lowest."))
    up_to = models.CharField(
        _("up to"), max_length=LONGEST_FORMULA, blank=True, help_text=_("The tier includes this amount.")
    )
    price = models.CharField(_("price"), max_length=LONGEST_FORMULA, help_text=_("In dollars, or a formula."))

    class Meta:
        ordering = ["charge_id", "position", "tier"]
        constraints = [
            models.UniqueConstraint(fields=["charge", "position", "tier"], name="one_rate_per_cell"),
            models.CheckConstraint(condition=~models.Q(price=""), name="has_a_price"),
        ]

    def __str__(self) -> str:
        return self.price

    @property
    def schedule(self) -> Any:
        return self.charge.schedule
