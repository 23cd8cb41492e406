from collections import defaultdict
from pathlib import Path

import pytest

from tests.browser.driver import CHROMIUM, App, chromium, new_context
from tests.browser.server import Server


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        pytest.skip("no Chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """One private server for all the journeys. Each visitor has a workspace of their own on it."""
    with Server(tmp_path_factory.mktemp("server")) as server:
        yield server


class Contexts:
    """Browser contexts, wiped and used again: compiling Streamlit's and Plotly's scripts is most of a first visit."""

    def __init__(self, browser):
        self.browser, self.free = browser, defaultdict(list)

    def take(self, language, server):
        if self.free[language]:
            return self.free[language].pop()
        context = new_context(self.browser, language)
        context.new_page().goto(f"{server.url}/_stcore/health")  # this tab keeps the compiled scripts alive
        return context

    def give_back(self, language, server, context):
        keeper, *tabs = context.pages
        for tab in tabs:
            tab.close()
        context.unroute_all()
        context.set_offline(False)
        context.clear_cookies()
        context.clear_permissions()
        tools = context.new_cdp_session(keeper)
        tools.send("Storage.clearDataForOrigin", {"origin": server.url, "storageTypes": "local_storage,indexeddb"})
        tools.detach()
        self.free[language].append(context)


@pytest.fixture(scope="session")
def contexts(browser):
    return Contexts(browser)


@pytest.fixture
def new_app(browser, contexts, request):
    """Makes visitors: `new_app(language="fr", size=(1920, 1080))`. The test fails if their server logs a traceback."""
    made, taken = [], []

    def make(server=None, *, language="en", context=None, **options):
        server = server or request.getfixturevalue("server")
        if not context:
            context = contexts.take(language, server)
            taken.append((language, server, context))
        made.append((App(browser, server, language=language, context=context, **options), len(server.log)))
        return made[-1][0]

    yield make
    for loan in reversed(taken):
        contexts.give_back(*loan)
    for app, start in made:
        assert "Traceback" not in app.server.log[start:], app.server.log[start:]


@pytest.fixture
def app(new_app):
    """An English-speaking visitor at 1366×768, who has opened no page yet."""
    return new_app()
