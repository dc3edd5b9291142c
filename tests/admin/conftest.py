from html.parser import HTMLParser

import pytest
from django.contrib.auth.models import User
from django.test import Client

from tariffs.models import Role, Schedule, Utility


class _Form(HTMLParser):
    """What a browser would send from a page's fields, untouched."""

    def __init__(self, html):
        super().__init__()
        self.values, self.unticked, self.open = {}, [], None
        self.feed(html)

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        name, kind = attributes.get("name"), attributes.get("type")
        if tag == "input" and name and kind not in ("submit", "file"):
            if kind not in ("checkbox", "radio") or "checked" in attributes:
                self.values.setdefault(name, []).append(
                    attributes.get("value", "on" if kind == "checkbox" else "")
                )
            elif kind == "checkbox":
                self.unticked.append(name)
        elif tag in ("select", "textarea"):
            self.open, self.is_first = (tag, name), True
        elif tag == "option" and self.open and ("selected" in attributes or self.is_first):
            chosen = self.values.setdefault(self.open[1], [])
            chosen[len(chosen) if self.is_first else -1 :] = [attributes["value"]]
            self.is_first = False

    def handle_data(self, text):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] = [text.removeprefix("\n")]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


def form_in(response):
    return _Form(response.content.decode())


class Staff(Client):
    def submit(self, page, changes=(), follow=True, **more):
        """Sends a page's form, with changes. `page` is an address, or a reply that is already open."""
        page = self.get(page) if isinstance(page, str) else page
        address = page.request["PATH_INFO"] + "?" + page.request.get("QUERY_STRING", "")
        return self.post(address, form_in(page).values | dict(changes) | more, follow=follow)

    def publish(self, draft):
        review = self.get(step(draft, "review"))
        return self.submit(review, dict.fromkeys(form_in(review).unticked, "on"), why="Adopted")


def step(schedule, name=""):
    return f"/admin/tariffs/schedule/{schedule.pk}/{name}{'/' * bool(name)}"


def latest(slug):
    return Schedule.objects.filter(utility__slug=slug, status="published").first()


def staff(name, level, slug="harford-md"):
    user = User.objects.create_user(name, is_staff=True)
    Role.objects.create(user=user, level=level, utility=Utility.objects.get(slug=slug))
    client = Staff()
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


@pytest.fixture
def editor(db):
    return staff("editor", "editor")


@pytest.fixture
def publisher(db):
    return staff("publisher", "publisher")


@pytest.fixture
def boss(admin_user):
    client = Staff()
    client.force_login(admin_user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def draft_next_year(editor):
    """Harford's 2025 rates, up 4%: the usual home's bill is $234.80."""
    rise = {"source": "Bill 25-001", "service_water": "4", "service_sewer": "4"}
    editor.submit(step(latest("harford-md"), "next"), rise, follow=False)
    return Schedule.objects.get(status="draft")


@pytest.fixture
def draft(editor):
    return draft_next_year(editor)


def public_total(query="date=2025-08-01&usage=12000", slug="harford-md"):
    return Client().get(f"/api/v1/utilities/{slug}/bill?{query}").json().get("total")


def price(schedule, key, row=0, tier=0):
    return schedule.to_engine().book.charge[key].rows[row].tiers[tier].price
