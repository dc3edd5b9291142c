"""What a schedule holds. Questions belong to the schedule too, so that publishing freezes all of it."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from tariffs.engine.bill import general_label
from tariffs.engine.questions import KINDS
from tariffs.engine.syntax import LONGEST_FORMULA
from tariffs.engine.tariff import BILL, METHODS, NOTICE_CODES, OCCASIONS, REFUSAL, SERVICES, WORKING

from .fields import one_of, options
from .schedule import DraftsOnly, Schedule

CHARGE_OCCASIONS = [*options(OCCASIONS), (WORKING, _("Never by itself: a figure that other charges use"))]
CODES = [*options(NOTICE_CODES), (REFUSAL, _("No bill: these accounts have no rate"))]
KEY_HELP = _("Small letters and underscores. Formulas and spreadsheets refer to it by this name.")
APPLIES_HELP = _("Tick the accounts that this is for. Where a question has no ticks, any answer will do.")
CONDITION_HELP = _("Optional. A test that must hold as well, such as: month >= 4 and month <= 9")


class Part(models.Model):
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


class Question(Part):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="questions")
    key = models.CharField(_("name"), max_length=100, help_text=KEY_HELP)
    label = models.CharField(_("label"), max_length=200, help_text=_("What residents see above the box."))
    kind = models.CharField(
        _("kind of answer"),
        max_length=10,
        choices=options(KINDS),
        default="choice",
        help_text=_("Sizes are understood however they are typed: 1.5, 1 1/2 or 1½."),
    )
    help = models.TextField(
        _("help"), max_length=1000, blank=True, help_text=_("A sentence on how to find the answer.")
    )
    default = models.CharField(
        _("default"),
        max_length=100,
        blank=True,
        help_text=_(
            "Used when there is no answer. A list with no default starts at its first choice with a rate."
        ),
    )
    example = models.CharField(
        _("typical answer"),
        max_length=100,
        blank=True,
        help_text=_(
            "For a number with no default: what the page opens with, such as a typical home's usage."
        ),
    )
    measure = models.CharField(
        _("measured in"), max_length=40, blank=True, help_text=_("Shown beside a number, such as acres or %.")
    )
    minimum = models.CharField(
        _("least"), max_length=30, blank=True, help_text=_("The lowest answer allowed.")
    )
    maximum = models.CharField(
        _("most"), max_length=30, blank=True, help_text=_("The highest answer allowed.")
    )
    step = models.CharField(
        _("in steps of"), max_length=30, blank=True, help_text=_("1 for whole numbers, 0.5 for halves.")
    )
    primary = models.BooleanField(
        _("ask it first"), default=False, help_text=_("Otherwise it is under “More about your account”.")
    )
    posted = models.BooleanField(
        _("staff can post the answer"),
        default=False,
        help_text=_("For a pass-through rate that changes between schedules, such as each quarter."),
    )
    average_months = models.CharField(
        _("average of these months"),
        max_length=40,
        blank=True,
        help_text=_("For a winter average: 12, 1, 2. It is then worked out from a resident's usage file."),
    )

    class Meta(Part.Meta):
        constraints = [
            models.UniqueConstraint(fields=["schedule", "key"], name="question_key_is_unique"),
            one_of("known_kind", "kind", KINDS),
        ]

    def __str__(self) -> str:
        return self.label


class Choice(Part):
    STATUS_PATH = "question__schedule__status"

    question = models.ForeignKey(Question, models.CASCADE, related_name="choices")
    value = models.CharField(_("value"), max_length=100, help_text=_("As it appears in links and tables."))
    label = models.CharField(_("label"), max_length=200, blank=True, help_text=_("What residents see."))
    each = models.CharField(
        _("amount for each"),
        max_length=30,
        blank=True,
        help_text=_("In a worksheet, what one of these adds."),
    )

    class Meta(Part.Meta):
        constraints = [models.UniqueConstraint(fields=["question", "value"], name="choice_value_is_unique")]

    def __str__(self) -> str:
        return self.label or self.value

    @property
    def schedule(self) -> Schedule:
        return self.question.schedule


class Charge(Part):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="charges")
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
            "Empty for a fixed charge. kgal for each 1,000 gallons (or gal, cf, ccf, kcf, m3), "
            "% for a tax or discount, or a word such as unit."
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

    class Meta(Part.Meta):
        constraints = [
            models.UniqueConstraint(fields=["schedule", "key"], name="charge_key_is_unique"),
            one_of("known_service", "service", SERVICES),
            one_of("known_occasion", "occasion", dict(CHARGE_OCCASIONS)),
            one_of("known_method", "method", METHODS),
        ]

    def __str__(self) -> str:
        return f"{self.get_service_display()}: {general_label(self.label)}"


class Rate(Part):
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
    def schedule(self) -> Schedule:
        return self.charge.schedule


class Notice(Part):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="notices")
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

    class Meta(Part.Meta):
        constraints = [one_of("known_code", "code", dict(CODES))]

    def __str__(self) -> str:
        return self.text[:60]


class Fee(Part):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="fees")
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

    class Meta(Part.Meta):
        verbose_name = _("listed fee")

    def __str__(self) -> str:
        return self.label
