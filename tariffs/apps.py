from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps
from django.utils.translation import gettext, gettext_lazy

from .engine import words


class TariffsConfig(AppConfig):
    name = "tariffs"
    verbose_name = gettext_lazy("Rates")
    default = True

    def ready(self) -> None:
        words.use_translator(gettext)


class StaffAdminConfig(admin_apps.AdminConfig):
    default = False
    default_site = "tariffs.staff_site.StaffSite"
