"""Two real servers on one database, and forms that reach both at the same moment."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.admin.conftest import form_in
from tests.site import QUICK_PASSWORDS, Site, Visitor


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.database)])
def servers(request, tmp_path, seed):
    first = Site(tmp_path, seed, **QUICK_PASSWORDS)
    settings = dict(QUICK_PASSWORDS)
    if request.param == "postgresql":
        first.run("backup", tmp_path / "moved.json")
        settings["DATABASE_URL"] = request.getfixturevalue("postgresql")
        Site(tmp_path, **settings).run("restore", tmp_path / "moved.json")
    with ExitStack() as running:
        yield [running.enter_context(Site(tmp_path, **settings)) for _server in range(2)]


def at_once(servers, clerk, path, forms):
    """Sends one form to each server. Gives the text of the pages that come back."""

    def send(server, form):
        visitor = Visitor(server.url)
        visitor.cookies.update(clerk.cookies)
        return visitor.post(server.url + path, form)

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(send, servers, forms))


def test_a_form_that_reaches_two_servers_acts_once(servers):
    clerk = Visitor(servers[0].url)
    clerk.sign_in()

    def opened(path, **typed):
        return form_in(clerk.get(clerk.url + path)).values | typed

    def on_record(words):
        return clerk.get(clerk.url + "/admin/tariffs/event/").text.count(words)

    drafting = re.search(r"/admin/tariffs/schedule/\d+/next/", clerk.get(clerk.url + "/admin/").text)[0]
    double_click = [opened(drafting, source="Order 9")] * 2
    replies = at_once(servers, clerk, drafting, double_click)
    (draft,) = {reply.request.path_url for reply in replies}
    assert on_record("Drafted from the rates") == 1

    two_windows = [opened(draft + "review/", why="Ready", submit="") for _window in range(2)]
    replies = at_once(servers, clerk, draft + "review/", two_windows)
    assert ["submitted this while you were reading" in reply.text for reply in replies].count(True) == 1
    assert on_record("Submitted for approval") == 1
