"""Apart from 0007, because PostgreSQL cannot change a table's rows and its columns in one transaction."""

from typing import Any

from django.conf import settings
from django.db import migrations


def link_names_to_accounts(apps: Any, schema_editor: Any) -> None:
    """So that a draft begun before this still knows its editors after one of them is renamed."""
    for person in apps.get_model(settings.AUTH_USER_MODEL).objects.all():
        for model in ("Event", "Submission"):
            apps.get_model("tariffs", model).objects.filter(who=person.username).update(account=person)


class Migration(migrations.Migration):
    dependencies = [("tariffs", "0007_accounts_in_the_record")]

    operations = [migrations.RunPython(link_names_to_accounts, migrations.RunPython.noop)]
