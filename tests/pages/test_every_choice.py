"""Every page in both languages, and every section in French: no error, no raw field, and no message missing."""

import re

import pytest

from deltaglm_core.locale import LANGUAGES
from pages.ui.sitemap import ICONS

UNWORDED = r"\{\w+\}|\bnan\b|\bNone\b(?!$)|Choose an? option"


def assert_well_worded(app, place):
    assert app.errors == [], place
    assert re.findall(UNWORDED, app.text, flags=re.MULTILINE) == [], place


def open_folds(app):
    """Open the expanders that are drawn only when open."""
    for key in [fold.key for fold in app.test.main.expander if fold.proto.id and not fold.proto.expanded]:
        if app.widgets(key):
            app.unfold(key)
            assert not key.startswith("fold_") or len(list(app.widget(key))) > 2, key


@pytest.mark.parametrize("page", ICONS)
@pytest.mark.parametrize("language", LANGUAGES)
def test_a_page_opens_on_few_controls_is_well_worded_and_looking_changes_nothing(new_app, page, language):
    app = new_app(language=language)
    app.open_example(page)
    study = app.study
    assert 1 <= len(app.controls) <= 15, app.controls
    open_folds(app)
    assert_well_worded(app, page)
    for group in app.test.main.button_group if language == "fr" else ():  # the other tests read them in English
        if (key := group.key.rpartition("__")[0]).endswith(("section", "view", "lesson")):
            assert not key.endswith("section") or len(app.options(key)) <= 4
            for option in app.options(key)[1:]:
                app.choose(key, option)
                open_folds(app)
                assert_well_worded(app, (key, option))
    assert app.study == study
