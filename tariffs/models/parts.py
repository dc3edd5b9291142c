"""What all of a schedule's rows share, and the kinds that price nothing."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from tariffs.engine.formula_syntax import LONGEST_FORMULA
from tariffs.engine.tariff import BILL, NOTICE_CODES, OCCASIONS, REFUSAL

from .fields import one_of, options
from .status import DraftsOnly

CODES = [*options(NOTICE_CODES), (REFUSAL, _("No bill: these accounts have no rate"))]
KEY_HELP = _("Small letters and underscores. Formulas and spreadsheets refer to it by this name.")
APPLIES_HELP = _("Tick the accounts that this is for. Where a question has no ticks, any answer will do.")
CONDITION_HELP = _("Optional. A test that must hold as well, such as: month >= 4 and month <= 9")


class SchedulePart(models.Model):
    """Anything that can change only while its schedule is a draft."""

    STATUS_PATH = "schedule__status"
    schedule: Any

    position = models.PositiveSmallIntegerField(
        _("position"), default=0, help_text=_("Lower numbers come first.")
    )

    objects = DraftsOnly.as_manager()

    class Meta:
        abstract = True
        ordering = ["position", "pk"]

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.schedule.require_draft()
        type(self).objects.filter(pk=self.pk)._check()  # nor can it be moved out of a published one
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self.schedule.require_draft()
        return super().delete(*args, **kwargs)


class Notice(SchedulePart):
    schedule = models.ForeignKey("Schedule", models.CASCADE, related_name="notices")
    code = models.CharField(
        _("kind"), max_length=20, choices=CODES, help_text=_("The heading that residents see it under.")
    )
    text = models.TextField(_("text"), max_length=1000, help_text=_("One or two plain sentences."))
    occasion = models.CharField(
        _("shown on"),
        max_length=12,
        choices=options(OCCASIONS),
        default=BILL,
        blank=True,
        help_text=_("Choose none of these to show it on all of them."),
    )
    applies = models.JSONField(_("applies to"), default=dict, blank=True, help_text=APPLIES_HELP)
    condition = models.CharField(
        _("only when"), max_length=LONGEST_FORMULA, blank=True, help_text=CONDITION_HELP
    )
    question = models.CharField(
        _("question to change"),
        max_length=100,
        blank=True,
        help_text=_("For “No bill”: the name of the question that the message appears beside."),
    )
    prominent = models.BooleanField(
        _("show it by the total"),
        default=False,
        help_text=_("For the one thing that no resident should miss."),
    )
    amount = models.CharField(
        _("what it adds"),
        max_length=LONGEST_FORMULA,
        blank=True,
        help_text=_(
            "For “Not included”, if you know: dollars on each bill. Residents see the total with it too."
        ),
    )

    class Meta(SchedulePart.Meta):
        constraints = [one_of("known_code", "code", dict(CODES))]

    def __str__(self) -> str:
        return self.text[:60]


class Fee(SchedulePart):
    schedule = models.ForeignKey("Schedule", models.CASCADE, related_name="fees")
    label = models.CharField(_("label"), max_length=200, help_text=_("Such as “Returned check”."))
    amount = models.CharField(
        _("amount"), max_length=30, blank=True, help_text=_("In dollars. Empty for a deadline or a rule.")
    )
    terms = models.TextField(
        _("terms"), max_length=1000, blank=True, help_text=_("When it applies, in plain words.")
    )
    citation = models.CharField(
        _("where it is printed"),
        max_length=300,
        blank=True,
        help_text=_("The table or section of the source."),
    )

    class Meta(SchedulePart.Meta):
        verbose_name = _("listed fee")

    def __str__(self) -> str:
        return self.label


class RealBill(SchedulePart):
    schedule = models.ForeignKey("Schedule", models.CASCADE, related_name="real_bills")
    answers = models.JSONField(_("answers"), default=dict, blank=True)
    total = models.CharField(
        _("printed total"),
        max_length=30,
        help_text=_("This period's charges, without any earlier balance or late fee."),
    )
    source = models.CharField(
        _("which bill it is"),
        max_length=300,
        blank=True,
        help_text=_("Such as “Sample bill, March”. Leave out the customer's name and account number."),
    )

    def __str__(self) -> str:
        return self.source or self.total
