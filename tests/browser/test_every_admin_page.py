"""Every admin route that shows a page: axe's WCAG rules, the keyboard, and a phone's width."""

import json
import re
from itertools import cycle

import pytest
from django.test.utils import setup_test_environment

from tests.admin.conftest import draft_next_year, latest, staff, step
from tests.admin.routes import addresses, admin_routes
from tests.browser.axe import RULES, violations
from tests.browser.conftest import sign_in
from tests.browser.keyboard import keyboard_faults

pytestmark = pytest.mark.browser
PHONE = {"width": 390, "height": 844}
KINDS = ("seasonal", "sewer", "discount", "formula")  # the charges with the fullest forms
# Residents' pages, files, and the steps that test_sign_in.py reaches with a real code or passkey.
ELSEWHERE = re.compile(r".*/(preview|download|logo)/|jsi18n/|sso/|login/.|you/.+/.")
# Sent empty, or with nonsense in every box, these come back with errors.
SPOILED = re.compile(r"/(add|import|next|upload|impact|words|password\w*|of/\d+)/(?!.*kind=(?!seasonal))")
SPOIL = """(form) => {
    form.querySelectorAll("input[type=text], input[type=url], textarea").forEach((box, index) => {
        box.value = index % 2 ? "?" : "";
    });
    HTMLFormElement.prototype.submit.call(form);
}"""
# A long table repeats one row's markup with other words in it. Two of each kind of row show any fault in it.
THIN_OUT = """() => {
    const shape = (node) => {
        if (node.nodeType === Node.TEXT_NODE) return node.data.trim() ? "text" : "";
        if (node.nodeType !== Node.ELEMENT_NODE) return "";
        const attributes = [...node.attributes].map(({ name, value }) =>
            ["class", "type", "role", "tabindex"].includes(name) ? name + value : name + Boolean(value));
        return `<${node.tagName} ${attributes}>${[...node.childNodes].map(shape).join("")}</>`;
    };
    for (const table of document.querySelectorAll("table")) {
        const counts = new Map();
        for (const row of table.querySelectorAll("tbody > tr")) {
            const kind = shape(row);
            counts.set(kind, (counts.get(kind) ?? 0) + 1);
            if (counts.get(kind) > 2) row.remove();
        }
    }
}"""


def print_addresses():
    """Run by the site's own shell, where it makes what the pages show."""
    setup_test_environment()
    editor = staff("editor", "editor")
    draft = draft_next_year(editor)
    address, published = addresses(editor, draft), latest("harford-md")
    charge = published.charges.first()
    found = [address(route) for route in admin_routes() if not ELSEWHERE.match(route)]
    found += [f"{address('tariffs/charge/add/')}&kind={kind}" for kind in KINDS]
    found += [step(published, name) for name in ("", "change", "correct")]
    found += [f"/admin/tariffs/charge/{charge.pk}/change/", "/admin/tariffs/schedule/?q=nothing"]
    print(json.dumps(found))


def faults(page):
    # At the foot of the page, the bar with Save lies over nothing. keyboard_faults checks it on the way down.
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    found = []
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append("scrolls sideways")
    page.evaluate(THIN_OUT)
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    found += violations(page, RULES[:-1])
    return found + keyboard_faults(page)


def test_every_page_passes_axe_and_works_by_keyboard_on_a_phone(open_page, own_site):
    program = f"from {__name__} import print_addresses; print_addresses()"
    paths = json.loads(own_site.run("shell", "-c", program).stdout.splitlines()[-1])
    page = sign_in(open_page(own_site, viewport=PHONE))
    found = {}
    for path, scheme in zip(paths, cycle(["light", "dark"])):
        page.emulate_media(color_scheme=scheme)
        # Who is refused what is for tests/admin/test_routes.py to say.
        if not page.goto(path).ok or page.url in found:
            continue
        found[page.url] = faults(page)
        form = page.locator("main form[method=post]")
        if SPOILED.search(path) and form.count():
            with page.expect_navigation():
                form.first.evaluate(SPOIL)
            found[f"{path} with errors"] = faults(page)
    assert len(found) > 80
    assert {address: each for address, each in found.items() if each} == {}


def test_the_keyboard_check_finds_faults(page):
    page.set_content("""
        <a href="#">Fine</a>
        <button tabindex="-1">Skipped</button>
        <button style="outline: none">No ring</button>
        <p style="position: relative"><button>Covered</button><b style="position: absolute; inset: 0"></b></p>
    """)
    assert [fault for fault, _ in keyboard_faults(page)] == ["not reached", *["focus not seen"] * 2]
