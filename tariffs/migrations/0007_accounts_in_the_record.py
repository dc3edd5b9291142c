import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("tariffs", "0006_earlier_record"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="submission",
            name="act",
            field=models.CharField(
                choices=[
                    ("publish", "Publish"),
                    ("withdraw", "Withdraw"),
                    ("reinstate", "Bring back"),
                    ("make_public", "Make public"),
                    ("adopt", "Adopt"),
                    ("drop", "Drop"),
                    ("post", "Post"),
                    ("move_end", "Change the last day of"),
                ],
                max_length=12,
            ),
        ),
        migrations.CreateModel(
            name="SentForm",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("when", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("next_page", models.TextField(blank=True)),
            ],
        ),
        migrations.AddField(
            model_name="charge",
            name="entered_as",
            field=models.CharField(blank=True, editable=False, max_length=12),
        ),
        migrations.AddField(
            model_name="event",
            name="accepted",
            field=models.JSONField(default=list, editable=False),
        ),
        migrations.AddField(
            model_name="event",
            name="account",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="account",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
    ]
