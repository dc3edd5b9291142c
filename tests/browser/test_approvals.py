"""An editor, a publisher and an auditor, each in a window of their own."""

import pytest
from playwright.sync_api import expect

from tests.browser.axe import RULES, violations
from tests.browser.conftest import picture
from tests.site import PASSWORD

pytestmark = pytest.mark.browser
STAFF = f"""
from django.contrib.auth.models import User
from tariffs.models import Utility
for name, level in dict(eve="editor", pat="publisher", al="auditor").items():
    user = User.objects.create_user(name, password={PASSWORD!r}, is_staff=True)
    user.roles.create(utility=Utility.objects.get(slug="harford-md"), level=level)
"""


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).first.click()


def look(page, name):
    """For what test_every_admin_page.py, which is a superuser, is not shown."""
    page.wait_for_load_state()
    assert violations(page, RULES[:-1]) == [], name
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name


def test_two_people_publish_and_an_auditor_reads_of_it(own_site, open_page):
    own_site.run("shell", "-c", STAFF)
    editor, publisher, auditor = pages = [open_page(own_site) for _ in range(3)]
    for page, name in zip(pages, ("eve", "pat", "al"), strict=True):
        page.goto("/admin/")
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(PASSWORD)
        press(page, "Sign in")

    press(publisher, "Two-person rule: off", "link")
    publisher.get_by_label("Why").fill("The auditor asked for it")
    press(publisher, "Turn it on")

    press(editor, "Draft the next schedule", "link")
    editor.get_by_label("Source").fill("Bill 25-001")
    editor.get_by_label("Source").press("Enter")
    press(editor, "Check and submit", "link")
    editor.get_by_label("Why").fill("Adopted on May 6")
    look(editor, "submit")
    press(editor, "Submit for approval")
    expect(editor.get_by_text("It is on the front page of pat")).to_be_visible()

    publisher.goto("/admin/")
    picture(publisher, "approval")
    press(publisher, "Send it back", "link")
    publisher.get_by_label("Note").fill("Did no rate rise?")
    press(publisher, "Send it back")

    editor.set_viewport_size({"width": 375, "height": 800})
    editor.goto("/admin/")
    look(editor, "sent-back")
    press(editor, "Open it", "link")
    press(editor, "Submit for approval")
    expect(editor.get_by_text("Waiting for approval")).to_be_visible()

    auditor.goto("/admin/")
    press(auditor, "July 1, 2025", "link")
    look(auditor, "auditor")

    publisher.goto("/admin/")
    press(publisher, "Check and approve", "link")
    for box in publisher.get_by_role("checkbox").all():
        box.check()
    press(publisher, "Publish")
    expect(publisher.get_by_text("Published. Residents")).to_be_visible()

    auditor.goto("/admin/tariffs/event/")
    auditor.get_by_label("Person").select_option("pat")
    press(auditor, "Show")
    with auditor.expect_download() as download:
        press(auditor, "Download for Excel")
    assert download.value.suggested_filename.endswith(".xlsx")
    press(auditor, "Published the rates of July 1, 2025", "link")
    expect(auditor.get_by_text("Why: Adopted on May 6")).to_be_visible()
