"""What residents are asked. Questions belong to a schedule, so that publishing freezes them too."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from tariffs.engine.questions import KINDS

from .fields import one_of, options
from .parts import KEY_HELP, SchedulePart


class Question(SchedulePart):
    schedule = models.ForeignKey("Schedule", models.CASCADE, related_name="questions")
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
        help_text=_("For what changes between schedules, such as a pass-through rate or a drought stage."),
    )
    average_months = models.CharField(
        _("average of these months"),
        max_length=40,
        blank=True,
        help_text=_("For a winter average: 12, 1, 2. It is then worked out from a resident's usage file."),
    )
    average_drop_highest = models.CharField(
        _("highest months to leave out"), max_length=2, blank=True, help_text=_("How many, if any.")
    )
    average_drop_lowest = models.CharField(
        _("lowest months to leave out"), max_length=2, blank=True, help_text=_("How many, if any.")
    )
    average_applies_from = models.CharField(
        _("a new average takes over in"),
        max_length=10,
        blank=True,
        help_text=_("A month, such as May. Leave it empty if that is right after the last one averaged."),
    )

    class Meta(SchedulePart.Meta):
        constraints = [
            models.UniqueConstraint(fields=["schedule", "key"], name="question_key_is_unique"),
            one_of("known_kind", "kind", KINDS),
        ]

    def __str__(self) -> str:
        return self.label


class Choice(SchedulePart):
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
    starts = models.CharField(
        _("starts each year on"),
        max_length=30,
        blank=True,
        help_text=_("For a season, such as May 16. It runs until the next choice starts."),
    )

    class Meta(SchedulePart.Meta):
        constraints = [models.UniqueConstraint(fields=["question", "value"], name="choice_value_is_unique")]

    def __str__(self) -> str:
        return self.label or self.value

    @property
    def schedule(self) -> Any:
        return self.question.schedule
