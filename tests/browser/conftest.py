import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.programs import program
from tests.site import PASSWORD, QUICK_PASSWORDS, Site

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or program(*NAMES)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def site(browser, seed, tmp_path_factory):
    """Shared, so no test may change its rates."""
    with Site(tmp_path_factory.mktemp("site"), seed, **QUICK_PASSWORDS) as site:
        yield site


@pytest.fixture
def own_site(browser, seed, tmp_path):
    with Site(tmp_path / "site", seed, **QUICK_PASSWORDS) as site:
        yield site


@pytest.fixture
def watch():
    """Fails the test if a watched page has a script error or breaks the content security policy."""
    faults = []

    def watch(page):
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "inline" in line.text and faults.append(line.text))
        return page

    yield watch
    assert not faults


@pytest.fixture
def open_page(browser, watch):
    """Opens pages in windows of their own, for a test that signs in or needs other options."""
    with ExitStack() as windows:
        yield lambda site, **options: watch(
            windows.enter_context(browser.new_context(base_url=site.url, **options)).new_page()
        )


@pytest.fixture(scope="session")
def window(browser, site):
    """A new window costs twice what a new tab does. A blank tab holds this one open."""
    with browser.new_context(base_url=site.url) as context:
        context.new_page()
        yield context


@pytest.fixture
def page(window, watch):
    yield watch(window.new_page())
    for tab in window.pages[1:]:
        tab.close()
    window.clear_cookies()


def sign_in(page):
    page.goto("/admin/")
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in", exact=True).click()
    return page


def picture(page, name):
    """For the docs, when SCREENSHOTS names a folder."""
    if folder := os.environ.get("SCREENSHOTS"):
        page.wait_for_load_state()
        page.screenshot(path=f"{folder}/{name}.png")
