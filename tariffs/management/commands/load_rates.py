from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import transaction

from tariffs.formats.fixtures import read_fixture
from tariffs.loading import load_utility
from tariffs.management.base import SiteCommand, naming, one_at_a_time
from tariffs.models import Origin


class Command(SiteCommand):
    help = "Loads fixtures, all or nothing, without overriding what staff changed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "files", nargs="*", type=Path, metavar="FILE", help="default: the bundled utilities"
        )

    def handle(self, *args: Any, files: list[Path], verbosity: int, **options: Any) -> None:
        origin = Origin.FILE if files else Origin.BUNDLED
        # Every start loads the bundled fixtures, whose warnings were looked into when they were written.
        warn = verbosity > 1 or (verbosity > 0 and bool(files))
        report = []
        with one_at_a_time(), transaction.atomic():
            for path in files or sorted(settings.FIXTURES_DIR.glob("*.yaml")):
                with naming(path), path.open("rb") as file:
                    notes: list[str] = []
                    utility = read_fixture(file, notes.append)
                    report += load_utility(utility, origin, "load_rates", f"From {path.name}", warn=warn)
                    report += [f"Warning: {path}: {note}" for note in notes]
        if verbosity:
            self.stdout.write("\n".join(report) or "The rates are up to date.")
