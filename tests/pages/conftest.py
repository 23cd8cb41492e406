import pytest

from tests.pages.driver import App


@pytest.fixture
def new_app(tmp_path_factory, monkeypatch):
    """Makes visitors, who share one new data folder: `new_app(language="fr")`."""
    monkeypatch.setenv("DELTAGLM_HOME", str(tmp_path_factory.mktemp("home")))
    return App


@pytest.fixture
def app(new_app):
    """An English-speaking visitor, who has opened no page yet."""
    return new_app()
