from django.contrib.auth.management.commands import createsuperuser

from tariffs.management.base import SiteCommand


class Command(SiteCommand, createsuperuser.Command):
    """Django's own command, made to work before the first `serve`."""
