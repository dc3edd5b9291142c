from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.utils import timezone
from django.utils.translation import gettext as _

from tariffs import backups
from tariffs.management.base import SiteCommand, naming, one_at_a_time


class Command(SiteCommand):
    help = "Replaces all rates, history and staff accounts with a backup's, keeping a copy of what was there."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, verbosity: int, **options: Any) -> None:
        with naming(file), one_at_a_time():
            with file.open("rb") as source:
                backup = backups.read(source)
            copy = (
                settings.DATA_DIR / "backups" / f"before-restore-{timezone.localtime():%Y%m%d-%H%M%S-%f}.json"
            )
            try:
                had_data = backups.restore(backup, copy)
            except OSError as error:
                message = _("Nothing was restored, because %(copy)s could not be saved first: %(cause)s.")
                raise CommandError(message % {"copy": copy, "cause": error.strerror}) from None
        if verbosity:
            self.stdout.write(_("Restored the backup of %s.") % backup.taken + " " + backup.summary)
            if had_data:
                self.stdout.write(_("Everyone is signed out. To undo this, restore %s") % copy)
