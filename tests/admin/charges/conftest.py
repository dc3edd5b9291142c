from datetime import date

import pytest

from tariffs.admin.charges.form import plain_values
from tariffs.engine.estimate import estimate
from tariffs.engine.utility import Utility
from tariffs.models import Schedule
from tests.admin.conftest import Staff, form_in


class Clerk(Staff):
    def start(self, **more):
        usual = {"name": "Lakeview", "effective_from": "1/1/2022", "source": "Order 1", "typical": "7000"}
        self.submit("/admin/tariffs/utility/add/", usual | more)
        self.draft = Schedule.objects.get(utility__name=(usual | more)["name"])

    def fill(self, address, answers):
        """Types, lets the page bring up the boxes that follow, and saves."""
        return self.submit(self.submit(address, answers, update="yes"), answers)

    def add(self, kind, cells=(), **answers):
        address = f"/admin/tariffs/charge/add/?schedule={self.draft.pk}&kind={kind}"
        return self.fill(address, {"label": kind, **dict(cells), **answers})

    def address(self, key):
        return f"/admin/tariffs/charge/{self.draft.charges.get(key=key).pk}/change/"

    def shown(self, key):
        """What a charge's form opens with."""
        return form_in(self.get(self.address(key))).values

    def question(self, key):
        return f"/admin/tariffs/question/{self.draft.questions.get(key=key).pk}/change/"

    def delete(self, key):
        return self.submit(self.address(key).replace("change/", "delete/"), post="yes")

    @property
    def book(self):
        return self.draft.to_engine().book

    def total(self, **answers):
        """Also proves that every charge can be opened again without formulas."""
        rates = self.draft.to_engine()
        assert all(plain_values(rates, charge) for charge in rates.book.charges)
        assert not self.draft.errors()
        return estimate(Utility("", "", (rates,)), answers, date(2022, 1, 15)).require().cents / 100


@pytest.fixture
def clerk(admin_user):
    clerk = Clerk()
    clerk.force_login(admin_user, backend="django.contrib.auth.backends.ModelBackend")
    return clerk
