import io
import sys
from argparse import ArgumentParser
from typing import Any

from tariffs.formats.fixture_writer import write_fixture
from tariffs.management.base import SiteCommand, published


class Command(SiteCommand):
    help = "Writes a utility's published rates to standard output, as a fixture."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug")

    def handle(self, *args: Any, slug: str, **options: Any) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # whatever the console's code page
        self.stdout.write(write_fixture(published(slug)), ending="")
