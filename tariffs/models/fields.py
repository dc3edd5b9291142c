"""What the models share."""

from collections.abc import Mapping
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy


def options(labels: Mapping[str, str]) -> list[tuple[str, Any]]:
    return [(value, gettext_lazy(label)) for value, label in labels.items()]


def one_of(name: str, field: str, values: Mapping[str, object]) -> models.CheckConstraint:
    return models.CheckConstraint(condition=models.Q(**{f"{field}__in": list(values)}), name=name)
