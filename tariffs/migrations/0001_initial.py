import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import tariffs.models.schedule
import tariffs.models.utility


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("token", models.CharField(max_length=32)),
            ],
        ),
        migrations.CreateModel(
            name="Utility",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="As residents know it, with its state.", max_length=200, verbose_name="name"
                    ),
                ),
                (
                    "slug",
                    models.SlugField(
                        help_text="Used in web addresses and the embed code, so it cannot change later.",
                        max_length=120,
                        unique=True,
                        verbose_name="short name",
                    ),
                ),
                (
                    "rates_url",
                    models.CharField(
                        blank=True,
                        help_text="Residents are sent here when the rates on file may be out of date.",
                        max_length=500,
                        validators=[django.core.validators.URLValidator(schemes=["http", "https"])],
                        verbose_name="page with current rates",
                    ),
                ),
                (
                    "rank",
                    models.PositiveSmallIntegerField(
                        default=100,
                        help_text="The county with the lowest number opens on the front page.",
                        verbose_name="rank",
                    ),
                ),
                (
                    "embed_origins",
                    models.TextField(
                        blank=True,
                        help_text="One address on each line, such as https://www.example.gov. Leave it empty to allow any site.",
                        max_length=2000,
                        validators=[tariffs.models.utility.validate_origins],
                        verbose_name="sites that may embed it",
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("bundled", "The fixtures that ship with the site"),
                            ("file", "A file given to a command"),
                            ("staff", "Staff"),
                        ],
                        default="staff",
                        editable=False,
                        max_length=10,
                    ),
                ),
            ],
            options={
                "verbose_name": "county",
                "verbose_name_plural": "counties",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("published", "Published"),
                            ("replaced", "Replaced"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "effective_from",
                    models.DateField(
                        help_text="Bills use these rates from this day. It may be in the future.",
                        verbose_name="first day",
                    ),
                ),
                (
                    "effective_to",
                    models.DateField(
                        blank=True,
                        help_text="Only if the document states one. Most do not.",
                        null=True,
                        verbose_name="last day",
                    ),
                ),
                (
                    "period",
                    models.CharField(
                        choices=[
                            ("month", "Monthly"),
                            ("two-months", "Every two months"),
                            ("quarter", "Quarterly"),
                            ("half-year", "Twice a year"),
                            ("year", "Yearly"),
                        ],
                        help_text="How often a customer gets a bill.",
                        max_length=12,
                        verbose_name="billed",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[
                            ("gal", "gallons"),
                            ("kgal", "thousand gallons"),
                            ("cf", "cubic feet"),
                            ("ccf", "CCF"),
                            ("m3", "cubic meters"),
                        ],
                        help_text="The unit of usage and of tier limits.",
                        max_length=4,
                        verbose_name="unit",
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        blank=True,
                        help_text="The ordinance, order or rate sheet. Residents see it on every bill.",
                        max_length=300,
                        verbose_name="source",
                    ),
                ),
                (
                    "source_url",
                    models.CharField(
                        blank=True,
                        help_text="Where residents can read it, if it is online.",
                        max_length=500,
                        validators=[django.core.validators.URLValidator(schemes=["http", "https"])],
                        verbose_name="link to the source",
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True,
                        help_text="Shown to residents with the source: anything unclear in it, and how you read that.",
                        max_length=4000,
                        verbose_name="notes on the source",
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("bundled", "The fixtures that ship with the site"),
                            ("file", "A file given to a command"),
                            ("staff", "Staff"),
                        ],
                        default="staff",
                        editable=False,
                        max_length=10,
                    ),
                ),
                (
                    "stamp",
                    models.CharField(
                        default=tariffs.models.schedule.new_stamp, editable=False, max_length=32
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.schedule",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="schedules",
                        to="tariffs.utility",
                        verbose_name="county",
                    ),
                ),
            ],
            options={
                "ordering": ["utility__name", "-effective_from", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Question",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="Lower numbers come first.", verbose_name="position"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="Small letters and underscores. Formulas and spreadsheets refer to it by this name.",
                        max_length=100,
                        verbose_name="name",
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        help_text="What residents see above the box.", max_length=200, verbose_name="label"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("choice", "One of a list"),
                            ("size", "A meter or pipe size"),
                            ("volume", "An amount of water"),
                            ("number", "A number"),
                            ("money", "Dollars"),
                        ],
                        default="choice",
                        help_text="Sizes are understood however they are typed: 1.5, 1 1/2 or 1½.",
                        max_length=10,
                        verbose_name="kind of answer",
                    ),
                ),
                (
                    "help",
                    models.TextField(
                        blank=True,
                        help_text="A sentence on how to find the answer.",
                        max_length=1000,
                        verbose_name="help",
                    ),
                ),
                (
                    "default",
                    models.CharField(
                        blank=True,
                        help_text="Used when there is no answer. A list with no default starts at its first choice with a rate.",
                        max_length=100,
                        verbose_name="default",
                    ),
                ),
                (
                    "example",
                    models.CharField(
                        blank=True,
                        help_text="For a number with no default: what the page opens with, such as a typical home's usage.",
                        max_length=100,
                        verbose_name="typical answer",
                    ),
                ),
                (
                    "measure",
                    models.CharField(
                        blank=True,
                        help_text="Shown beside a number, such as acres or %.",
                        max_length=40,
                        verbose_name="measured in",
                    ),
                ),
                (
                    "minimum",
                    models.CharField(
                        blank=True,
                        help_text="The lowest answer allowed.",
                        max_length=30,
                        verbose_name="least",
                    ),
                ),
                (
                    "maximum",
                    models.CharField(
                        blank=True,
                        help_text="The highest answer allowed.",
                        max_length=30,
                        verbose_name="most",
                    ),
                ),
                (
                    "step",
                    models.CharField(
                        blank=True,
                        help_text="1 for whole numbers, 0.5 for halves.",
                        max_length=30,
                        verbose_name="in steps of",
                    ),
                ),
                (
                    "primary",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise it is under “More about your account”.",
                        verbose_name="ask it first",
                    ),
                ),
                (
                    "posted",
                    models.BooleanField(
                        default=False,
                        help_text="For a pass-through rate that changes between schedules, such as each quarter.",
                        verbose_name="staff can post the answer",
                    ),
                ),
                (
                    "average_months",
                    models.CharField(
                        blank=True,
                        help_text="For a winter average: 12, 1, 2. It is then worked out from a resident's usage file.",
                        max_length=40,
                        verbose_name="average of these months",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="questions",
                        to="tariffs.schedule",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="Lower numbers come first.", verbose_name="position"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        choices=[
                            ("latest-on-file", "Latest on file"),
                            ("not-included", "Not included"),
                            ("corrected", "Corrected"),
                            ("assumption", "Assumed"),
                            ("hint", "Good to know"),
                            ("refusal", "No bill: these accounts have no rate"),
                        ],
                        help_text="The heading that residents see it under.",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "text",
                    models.TextField(
                        help_text="One or two plain sentences.", max_length=1000, verbose_name="text"
                    ),
                ),
                (
                    "occasion",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("bill", "Every bill"),
                            ("start", "Starting service"),
                            ("connection", "A new connection"),
                            ("late", "Paying late"),
                        ],
                        default="bill",
                        help_text="Choose none of these to show it on all of them.",
                        max_length=12,
                        verbose_name="shown on",
                    ),
                ),
                (
                    "applies",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text="Tick the accounts that this is for. Where a question has no ticks, any answer will do.",
                        verbose_name="applies to",
                    ),
                ),
                (
                    "condition",
                    models.CharField(
                        blank=True,
                        help_text="Optional. A test that must hold as well, such as: month >= 4 and month <= 9",
                        max_length=500,
                        verbose_name="only when",
                    ),
                ),
                (
                    "question",
                    models.CharField(
                        blank=True,
                        help_text="For “No bill”: the name of the question that the message appears beside.",
                        max_length=100,
                        verbose_name="question to change",
                    ),
                ),
                (
                    "prominent",
                    models.BooleanField(
                        default=False,
                        help_text="For the one thing that no resident should miss.",
                        verbose_name="show it by the total",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notices",
                        to="tariffs.schedule",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Fee",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="Lower numbers come first.", verbose_name="position"
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        help_text="Such as “Returned check”.", max_length=200, verbose_name="label"
                    ),
                ),
                (
                    "amount",
                    models.CharField(
                        blank=True,
                        help_text="In dollars. Empty for a deadline or a rule.",
                        max_length=30,
                        verbose_name="amount",
                    ),
                ),
                (
                    "terms",
                    models.TextField(
                        blank=True,
                        help_text="When it applies, in plain words.",
                        max_length=1000,
                        verbose_name="terms",
                    ),
                ),
                (
                    "citation",
                    models.CharField(
                        blank=True,
                        help_text="The table or section of the source.",
                        max_length=300,
                        verbose_name="where it is printed",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="fees",
                        to="tariffs.schedule",
                    ),
                ),
            ],
            options={
                "verbose_name": "listed fee",
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="Lower numbers come first.", verbose_name="position"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="Small letters and underscores. Formulas and spreadsheets refer to it by this name.",
                        max_length=200,
                        verbose_name="name",
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        help_text="The line on the bill. “Base charge, {meter} meter” fills in the resident's size.",
                        max_length=200,
                        verbose_name="label",
                    ),
                ),
                (
                    "service",
                    models.CharField(
                        choices=[
                            ("water", "Water"),
                            ("sewer", "Sewer"),
                            ("irrigation", "Irrigation"),
                            ("reclaimed", "Reclaimed water"),
                            ("fire", "Fire protection"),
                            ("stormwater", "Stormwater"),
                            ("other", "Other"),
                        ],
                        default="water",
                        help_text="The heading that it goes under on the bill.",
                        max_length=12,
                        verbose_name="service",
                    ),
                ),
                (
                    "occasion",
                    models.CharField(
                        choices=[
                            ("bill", "Every bill"),
                            ("start", "Starting service"),
                            ("connection", "A new connection"),
                            ("late", "Paying late"),
                            ("working", "Never by itself: a figure that other charges use"),
                        ],
                        default="bill",
                        help_text="One-time charges appear on the fees page.",
                        max_length=12,
                        verbose_name="charged on",
                    ),
                ),
                (
                    "applies",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text="Tick the accounts that this is for. Where a question has no ticks, any answer will do.",
                        verbose_name="applies to",
                    ),
                ),
                (
                    "condition",
                    models.CharField(
                        blank=True,
                        help_text="Optional. A test that must hold as well, such as: month >= 4 and month <= 9",
                        max_length=500,
                        verbose_name="only when",
                    ),
                ),
                (
                    "quantity",
                    models.CharField(
                        default="1",
                        help_text='1 for a fixed charge, usage for a charge on water used, or a formula such as usage * 90%, min(usage, 14000) or subtotal("water").',
                        max_length=500,
                        verbose_name="quantity",
                    ),
                ),
                (
                    "per",
                    models.CharField(
                        blank=True,
                        help_text="Empty for a fixed charge. Otherwise 1,000 gallons, CCF or another amount of water; % for a tax, or for a discount with a price below zero; or a word such as unit.",
                        max_length=30,
                        verbose_name="price is per",
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("fixed", "One price, times the quantity"),
                            ("graduated", "Tiers: only the part inside a tier pays its price"),
                            ("block", "Blocks: one amount, for the block that the total falls in"),
                        ],
                        default="fixed",
                        help_text="Choose tiers or blocks if the price changes with the amount used.",
                        max_length=12,
                        verbose_name="kind of price",
                    ),
                ),
                (
                    "limits_times",
                    models.CharField(
                        blank=True,
                        help_text="Optional. For tiers that widen with each dwelling unit, the name of that question.",
                        max_length=500,
                        verbose_name="multiply limits by",
                    ),
                ),
                (
                    "minimum",
                    models.CharField(
                        blank=True,
                        help_text="Optional. The least that this charge can come to, in dollars.",
                        max_length=500,
                        verbose_name="minimum",
                    ),
                ),
                (
                    "has_gaps",
                    models.BooleanField(
                        default=False,
                        help_text="Tick this if the document leaves rows out on purpose. Residents are not offered those.",
                        verbose_name="some choices have no rate",
                    ),
                ),
                (
                    "rises",
                    models.BooleanField(
                        default=True,
                        help_text="Untick to leave it alone when the next schedule is drafted with a percentage.",
                        verbose_name="rises with its service",
                    ),
                ),
                (
                    "explanation",
                    models.TextField(
                        blank=True,
                        help_text="What it pays for, in a resident's words.",
                        max_length=1000,
                        verbose_name="explanation",
                    ),
                ),
                (
                    "citation",
                    models.CharField(
                        blank=True,
                        help_text="The table or section of the source. {effective_from} fills in the schedule's date.",
                        max_length=300,
                        verbose_name="where it is printed",
                    ),
                ),
                (
                    "assumption",
                    models.TextField(
                        blank=True,
                        help_text="Only if the source is unclear about this charge. Bills that have it will say so.",
                        max_length=1000,
                        verbose_name="what is assumed",
                    ),
                ),
                (
                    "by",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The table gets a row for each answer to these. Tick none for one price for everyone.",
                        verbose_name="price depends on",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="charges",
                        to="tariffs.schedule",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Role",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "level",
                    models.CharField(
                        choices=[
                            ("editor", "Editor: drafts rates"),
                            ("publisher", "Publisher: drafts, publishes and withdraws rates"),
                        ],
                        help_text="Only a publisher can change what residents see.",
                        max_length=10,
                        verbose_name="role",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="roles",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        help_text="People see only the counties where they have a role.",
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="roles",
                        to="tariffs.utility",
                        verbose_name="county",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PostedRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "question",
                    models.CharField(
                        help_text="Which rate you are posting.", max_length=100, verbose_name="adjustment"
                    ),
                ),
                (
                    "value",
                    models.CharField(
                        help_text="In dollars, as it is printed on bills.", max_length=30, verbose_name="rate"
                    ),
                ),
                (
                    "first_day",
                    models.DateField(help_text="Bills from this day use the rate.", verbose_name="first day"),
                ),
                (
                    "last_day",
                    models.DateField(
                        help_text="After this day, bills say that it is not included.",
                        verbose_name="last day",
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        help_text="The memo or order. Residents see it.",
                        max_length=300,
                        verbose_name="source",
                    ),
                ),
                ("is_live", models.BooleanField(default=False, editable=False, verbose_name="in use")),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("bundled", "The fixtures that ship with the site"),
                            ("file", "A file given to a command"),
                            ("staff", "Staff"),
                        ],
                        default="staff",
                        editable=False,
                        max_length=10,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="posted",
                        to="tariffs.utility",
                        verbose_name="county",
                    ),
                ),
            ],
            options={
                "verbose_name": "posted adjustment",
                "ordering": ["-first_day", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("when", models.DateTimeField(default=django.utils.timezone.now, verbose_name="when")),
                ("who", models.CharField(max_length=200, verbose_name="who")),
                ("what", models.TextField(verbose_name="what")),
                ("why", models.TextField(blank=True, verbose_name="why")),
                ("detail", models.TextField(blank=True, verbose_name="detail")),
                (
                    "schedule",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="events",
                        to="tariffs.schedule",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="events",
                        to="tariffs.utility",
                        verbose_name="county",
                    ),
                ),
            ],
            options={
                "verbose_name": "change",
                "verbose_name_plural": "record of changes",
                "ordering": ["-when", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Choice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="Lower numbers come first.", verbose_name="position"
                    ),
                ),
                (
                    "value",
                    models.CharField(
                        help_text="As it appears in links and tables.", max_length=100, verbose_name="value"
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        blank=True, help_text="What residents see.", max_length=200, verbose_name="label"
                    ),
                ),
                (
                    "each",
                    models.CharField(
                        blank=True,
                        help_text="In a worksheet, what one of these adds.",
                        max_length=30,
                        verbose_name="amount for each",
                    ),
                ),
                (
                    "question",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="choices",
                        to="tariffs.question",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("question", "value"), name="choice_value_is_unique")
                ],
            },
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(
                        default=0, help_text="Lower numbers come first.", verbose_name="position"
                    ),
                ),
                (
                    "choices",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The answers that this row is for.",
                        verbose_name="for",
                    ),
                ),
                (
                    "tier",
                    models.PositiveSmallIntegerField(
                        default=1, help_text="Counted from the lowest.", verbose_name="tier"
                    ),
                ),
                (
                    "up_to",
                    models.CharField(
                        blank=True,
                        help_text="The tier includes this amount.",
                        max_length=500,
                        verbose_name="up to",
                    ),
                ),
                (
                    "price",
                    models.CharField(
                        help_text="In dollars, or a formula.", max_length=500, verbose_name="price"
                    ),
                ),
                (
                    "charge",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="rates", to="tariffs.charge"
                    ),
                ),
            ],
            options={
                "ordering": ["charge_id", "position", "tier"],
                "constraints": [
                    models.UniqueConstraint(fields=("charge", "position", "tier"), name="one_rate_per_cell"),
                    models.CheckConstraint(
                        condition=models.Q(("price", ""), _negated=True), name="has_a_price"
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="question",
            constraint=models.UniqueConstraint(fields=("schedule", "key"), name="question_key_is_unique"),
        ),
        migrations.AddConstraint(
            model_name="question",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind__in", ["choice", "size", "volume", "number", "money"])),
                name="known_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "code__in",
                        ["latest-on-file", "not-included", "corrected", "assumption", "hint", "refusal"],
                    )
                ),
                name="known_code",
            ),
        ),
        migrations.AddConstraint(
            model_name="charge",
            constraint=models.UniqueConstraint(fields=("schedule", "key"), name="charge_key_is_unique"),
        ),
        migrations.AddConstraint(
            model_name="charge",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "service__in",
                        ["water", "sewer", "irrigation", "reclaimed", "fire", "stormwater", "other"],
                    )
                ),
                name="known_service",
            ),
        ),
        migrations.AddConstraint(
            model_name="charge",
            constraint=models.CheckConstraint(
                condition=models.Q(("occasion__in", ["bill", "start", "connection", "late", "working"])),
                name="known_occasion",
            ),
        ),
        migrations.AddConstraint(
            model_name="charge",
            constraint=models.CheckConstraint(
                condition=models.Q(("method__in", ["fixed", "graduated", "block"])), name="known_method"
            ),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "published")),
                fields=("utility", "effective_from"),
                name="one_per_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("effective_to", None), ("effective_to__gte", models.F("effective_from")), _connector="OR"
                ),
                name="ends_after_it_starts",
                violation_error_message="The last day is before the first day.",
            ),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status", "draft"), models.Q(("source", ""), _negated=True), _connector="OR"
                ),
                name="has_a_source",
            ),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.CheckConstraint(
                condition=models.Q(("period__in", ["month", "two-months", "quarter", "half-year", "year"])),
                name="known_period",
            ),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.CheckConstraint(
                condition=models.Q(("unit__in", ["gal", "kgal", "cf", "ccf", "m3"])), name="known_unit"
            ),
        ),
        migrations.AddConstraint(
            model_name="role",
            constraint=models.UniqueConstraint(fields=("user", "utility"), name="one_role_per_county"),
        ),
        migrations.AddConstraint(
            model_name="postedrate",
            constraint=models.CheckConstraint(
                condition=models.Q(("last_day__gte", models.F("first_day"))),
                name="posted_ends_after_it_starts",
            ),
        ),
    ]
