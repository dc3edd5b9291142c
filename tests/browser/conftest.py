import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.site import PASSWORD, Site

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=15_000)


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(
            "no Chromium on the PATH or in CHROMIUM"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def site(browser, seed, tmp_path_factory):
    """Shared, so no test may change its rates."""
    with Site(tmp_path_factory.mktemp("site"), seed) as site:
        yield site


@pytest.fixture
def own_site(browser, seed, tmp_path):
    with Site(tmp_path / "site", seed) as site:
        yield site


@pytest.fixture
def open_page(browser):
    """Opens pages, and fails the test if one has a script error or breaks the content security policy."""
    contexts, faults = [], []

    def open_page(site, **options):
        contexts.append(browser.new_context(base_url=site.url, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "inline" in line.text and faults.append(line.text))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(open_page, site):
    return open_page(site)


def sign_in(page):
    page.goto("/admin/")
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    return page


def picture(page, name):
    """For the docs, when SCREENSHOTS names a folder."""
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png")
