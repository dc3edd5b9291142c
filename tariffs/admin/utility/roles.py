"""The roles on a person's page. Rows come and go, so two people's edits are merged by utility."""

import re
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _

from tariffs.admin.merging import Opened, note_on, overtaken
from tariffs.drafting.merging import Merged, merge
from tariffs.models import Role, Utility

Row = dict[str, str]


class RoleFormSet(forms.BaseInlineFormSet):  # type: ignore[type-arg]
    """Put `opened` in the page's hidden field "roles-opened"."""

    data: QueryDict

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._stored = list(self.get_queryset())
        self._merged: Merged[str, str] = Merged()
        levels = {str(role.utility_id): role.level for role in self._stored}
        self.opened = Opened.now(levels)
        earlier = Opened.sent_with({"opened": self.data.get(self.add_prefix("opened"), "")})
        if earlier is not None:
            self._catch_up(earlier.values, levels)

    def _typed_rows(self) -> list[Row]:
        """Without those that are ticked to be taken away."""
        rows = []
        for name in self.data:
            found = re.fullmatch(rf"({self.prefix}-\d+)-utility", name)
            if found and not self.data.get(f"{found[1]}-DELETE"):
                rows.append({box: self.data.get(f"{found[1]}-{box}", "") for box in ("utility", "level")})
        return rows

    def _catch_up(self, was: dict[str, str], stored: dict[str, str]) -> None:
        """Lays the rows out again as if the page had been opened now, and then typed in."""
        typed, faulty = {}, []
        for row in self._typed_rows():
            if row["utility"] and row["level"] and row["utility"] not in typed:
                typed[row["utility"]] = row["level"]
            elif row["utility"] or row["level"]:
                faulty.append(row)  # kept, for the form to say what is wrong with it
        # The rows' numbers are stale too if a role was taken away and given back.
        sent_ids = {self.data.get(f"{self.prefix}-{number}-id") for number in range(len(was))}
        if was == stored and sent_ids == {str(role.pk) for role in self._stored}:
            return
        self._merged = merge(was, stored, typed)

        rows, wanted = [], dict(self._merged.values)
        for role in self._stored:
            utility = str(role.utility_id)
            row = {"id": str(role.pk), "utility": utility, "level": wanted.get(utility, role.level)}
            if wanted.pop(utility, None) is None:
                row["DELETE"] = "on"
            rows.append(row)
        rows += [{"utility": utility, "level": level} for utility, level in wanted.items()]
        self._replace_rows([*rows, *faulty, {}])

    def _replace_rows(self, rows: list[Row]) -> None:
        self.data = QueryDict(mutable=True)
        self.data[self.add_prefix("TOTAL_FORMS")] = str(len(rows))
        self.data[self.add_prefix("INITIAL_FORMS")] = str(len(self._stored))
        for number, row in enumerate(rows):
            for box, value in row.items():
                self.data[f"{self.prefix}-{number}-{box}"] = value

    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        if form.instance.pk:
            form.fields["DELETE"].label = _("Take this role away")
        else:
            del form.fields["DELETE"]

    def clean(self) -> None:
        if self._merged.clashes:
            words = {"": _("No role")} | {level: level.capitalize() for level in Role.Level.values}
            notes = [
                f"{utility}: {note_on(self._merged, str(utility.pk), words)}"
                for utility in Utility.objects.all()
                if str(utility.pk) in self._merged.clashes
            ]
            raise forms.ValidationError([overtaken(), *notes])
        super().clean()


class RoleInline(admin.TabularInline):  # type: ignore[type-arg]
    model, formset = Role, RoleFormSet
    extra = 1

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """A plain list, without Django's buttons for changing a utility in a pop-up."""
        return db_field.formfield(help_text="")
