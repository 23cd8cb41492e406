"""Actions on the Models, Index and Scenarios pages."""

from deltaglm_core.locale import Translator
from deltaglm_core.study import Study
from tests.pages.driver import plain

_ROWS = {"models": ("model_section", "model_page"), "index": ("index_section", "index_page")}


def open_series(app, frame, page="models", **keys):
    """Open a page on one series, whose factors are by default the frame's other columns."""
    factors = [name for name in frame if name not in ("year", "cpue")]
    roles = {} if "index" in keys else {"catch": "cpue", "factors": factors}
    series = {"file": "hauls.csv", "kind": "survey", "year": "year", **roles, **keys}
    app.open(Study.checked(series={"hauls": series}), {"hauls.csv": frame.to_csv(index=False).encode()}, page)


def section_row(app):
    return _ROWS.get(app.page, ("section", "scenario_page"))


def open_section(app, section, *folds):
    """Turn to a section, whatever its badge, and open some of its folds."""
    key, area = section_row(app)
    title = plain(Translator(app.language)(f"{area}.section_{section}"))
    app.choose(key, next(option for option in app.options(key) if option.startswith(title)))
    for fold in folds:
        app.unfold(f"fold_{fold}")


def shown_terms(app, part):
    return [term.name for term in app.widget(f"terms_{part}").value]


def trace(chart, name):
    return next(each for each in chart["data"] if each.get("name") == name)


def chart_named(app, name):
    """The chart that the page saves under this name."""
    keys = [node.key for node in app.test.get("plotly_chart")]
    return app.charts[keys.index(f"chart_{name}")]
