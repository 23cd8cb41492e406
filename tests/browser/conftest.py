from pathlib import Path

import pytest

from tests.browser.driver import CHROMIUM, App, chromium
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


@pytest.fixture
def new_app(browser, request):
    """Makes visitors: `new_app(language="fr", size=(1920, 1080))`. The test fails if their server logs a traceback."""
    made = []

    def make(server=None, **options):
        server = server or request.getfixturevalue("server")
        made.append((App(browser, server, **options), len(server.log)))
        return made[-1][0]

    yield make
    for app, _ in made:
        app.context.close()
    for app, start in made:
        assert "Traceback" not in app.server.log[start:], app.server.log[start:]


@pytest.fixture
def app(new_app):
    """An English-speaking visitor at 1366×768, who has opened no page yet."""
    return new_app()
