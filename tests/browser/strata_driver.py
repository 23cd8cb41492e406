"""Build a series' steps and factors on the Strata page, as a visitor does. `app` is either driver's, on that page."""

import math
import re
from unittest.mock import patch

from deltaglm_core.locale import Translator
from deltaglm_core.study import steps as kinds
from deltaglm_core.tables.levels import level_text


def _word(app, key):
    return Translator(app.language)(f"strata.{key}")


def _in_browser(app):
    return hasattr(app, "context")


def _pick(app, field, values):
    """Levels are listed with their counts."""
    for level in map(level_text, values):
        listed = re.compile(rf"^{re.escape(level)} \([^(]*\)$")
        if not _in_browser(app):
            app.choose(f"step_{field}", next(filter(listed.match, app.options(f"step_{field}"))))
            continue
        app.idle()
        with app.rerun():
            app.widget(f"step_{field}").get_by_role("combobox").click()
            app.widget(f"step_{field}").get_by_role("combobox").fill(level)
            app.page.get_by_role("option", name=listed).click()
        app.page.evaluate("document.activeElement.blur()")


def _tick(app, field, wanted):
    box = app.widget(f"step_{field}")
    if (box.locator("input").is_checked() if _in_browser(app) else box.value) != wanted:
        app.click(f"step_{field}")


def _fill_derive(app, step):
    app.fill("step_into", step.derive)
    app.fill("step_expression", step.expression)


def _fill_bin(app, step):
    app.choose("step_column", step.bin)
    app.fill("step_into", step.into)
    app.fill("step_edges", "; ".join(level_text(edge) for edge in step.edges if math.isfinite(edge)))
    _tick(app, "below", step.edges[0] == -math.inf)
    _tick(app, "above", step.edges[-1] == math.inf)
    app.choose("step_closed", _word(app, f"closed_{step.closed}"))
    for number, label in enumerate(step.labels or (), 1):
        app.fill(f"step_label_{number}", label)


def _fill_group(app, step):
    app.choose("step_column", step.group)
    app.fill("step_into", step.into or "")
    app.fill("step_pasted", look_up_list(step))
    if step.others != "keep" and _word(app, "others_keep") in app.text.replace("'", "’"):
        app.choose("step_others", _word(app, f"others_{step.others}"))
    if step.empty:
        app.fill("step_empty", step.empty)


def _fill_join(app, step):
    app.choose("step_columns", *step.join)
    app.fill("step_into", step.into)


def _fill_once(app, step):
    app.choose("step_column", step.once)
    app.choose("step_columns", *step.per)


def look_up_list(step):
    """A step's groups, as a spreadsheet's two columns."""
    return "\n".join(f"{level_text(level)}\t{name}" for name, members in step.levels.items() for level in members)


def _fill_filter(app, step):
    app.choose("step_action", _word(app, f"action_{kinds.step_kind(step)}"))
    app.choose("step_column", kinds.columns_read(step)[0])
    app.choose("step_test", _word(app, "test_between" if step.between else "test_values"))
    _pick(app, "values", step.values or ())
    for field, end in zip(("low", "high"), step.between or (), strict=False):
        app.fill(f"step_{field}", level_text(end) if math.isfinite(end) else "")
    only = getattr(step, "only", None)
    if step.where or only:
        app.unfold(_word(app, "confine"))
    for number, (column, values) in enumerate((step.where or {}).items(), 1):
        app.choose(f"step_where_{number}", column)
        _pick(app, f"where_{number}_is_{column}", values)
    if only:
        app.choose("step_only", _word(app, f"only_{only}"))


def _fill_rare(app, step):
    app.choose("step_column", step.rare)
    if step.share is None:
        app.fill("step_count", step.count)
    else:
        app.choose("step_unit", _word(app, "unit_share"))
        app.fill("step_share", f"{100 * step.share:g}")


def _fill_scale(app, step):
    app.choose("step_column", step.scale)
    _pick(app, "values", step.factors)
    for level, factor in step.factors.items():
        app.fill(f"step_factor_{level}", factor)


_FORMS = {
    "derive": _fill_derive,
    "bin": _fill_bin,
    "group": _fill_group,
    "join": _fill_join,
    "once": _fill_once,
    "filter": _fill_filter,
    "rare": _fill_rare,
    "scale": _fill_scale,
    "pool": lambda app, step: app.choose("step_columns", *step.pool),
    "max_cpue": lambda app, step: app.fill("step_limit", step.max_cpue),
    "distinct": lambda app, step: None,
}


def fill_step(app, step):
    """Open the form of a step of `study.steps` and fill it in, without confirming."""
    form = "filter" if isinstance(step, kinds.Match) else kinds.step_kind(step)
    app.choose("add_step", _word(app, f"kind_{form}"))
    _FORMS[form](app, step)


def add_steps(app, steps):
    """Without a browser, time is saved: only a full form has its pictures, and only the last step its checks."""
    for step in steps:
        with patch("pages.ui.frame._show_status"):
            with patch("pages.ui.strata.pictures.show_pictures"):
                fill_step(app, step)
            if not _in_browser(app):
                app.rerun()
            app.click("confirm_step")
        app.widget("add_step")
    if not _in_browser(app):
        app.rerun()


def choose_factors(app, series):
    """Add a series' factors, the year aside, to those already chosen."""
    chosen = next(reversed(app.study.series.values())).chosen_factors
    app.choose("factors", *(name for name in series.chosen_factors[1:] if name not in chosen))
