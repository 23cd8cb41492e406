"""The distribution, and the rarer options that are folded beside it."""

from functools import partial

import streamlit as st

from deltaglm_core.diagnostics.editing import with_choice
from deltaglm_core.models.anova import AnovaType
from deltaglm_core.models.families import FAMILIES, catch_families
from deltaglm_core.roles.usual_treatment import usual_period
from deltaglm_core.study.models import FamilyName
from deltaglm_core.study.treatments import family_of, with_family, with_treatment
from pages.ui import controls
from pages.ui.models.anova import choose_anova_type
from pages.ui.models.bench import Bench, change_series
from pages.ui.models.editor import cells_of
from pages.ui.models.position import choose_field


def show_options(bench: Bench) -> AnovaType:
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        _choose_family(bench)
        with st.popover(bench.visit.t("model_page.options"), icon=":material/tune:", key="model_options"):
            kind = choose_anova_type(bench)
            _choose_correction(bench)
            _choose_record_weight(bench)
            _choose_curves(bench)
            choose_field(bench)
    return kind


def _choose_family(bench: Bench) -> None:
    visit, t = bench.visit, bench.visit.t
    controls.selectbox(
        visit,
        t("model_page.family"),
        catch_families(),
        value=family_of(bench.series),
        on_change=partial(use_family, bench),
        format_func=lambda family: t.plain(f"model_page.choice_{family}"),
        key="family",
        label_visibility="collapsed",
    )


def use_family(bench: Bench, family: FamilyName) -> None:
    single = FAMILIES[family].part == "single"
    bench.change(partial(with_family, family=family), settling=single)


def _choose_correction(bench: Bench) -> None:
    """Only the lognormal needs one."""
    visit, t, choice = bench.visit, bench.visit.t, bench.series.positive
    if not FAMILIES[family_of(bench.series)].on_log_scale:
        return
    controls.selectbox(
        visit,
        t("model_page.correction"),
        ("residual", "fit", "none") if choice.is_factors_only else ("residual", "none"),
        value=choice.correction,
        on_change=lambda chosen: change_series(
            visit, partial(with_choice, part="positive", correction=chosen, yearly_variance=False)
        ),
        format_func=lambda correction: t.plain(f"model_page.correction_{correction}"),
        key="correction",
        help=t("help.correction"),
        width=300,
    )
    if choice.correction == "residual" and not bench.series.record_weight:  # weights imply it
        controls.toggle(
            visit,
            t("model_page.yearly_variance"),
            value=choice.yearly_variance,
            on_change=lambda wanted: change_series(
                visit, partial(with_choice, part="positive", yearly_variance=wanted)
            ),
            key="yearly_variance",
        )


def _choose_record_weight(bench: Bench) -> None:
    visit, t, sheet = bench.visit, bench.visit.t, bench.rows.main
    numbers = [name for name in sheet.columns if sheet.column(name).dtype.kind == "f"]
    controls.selectbox(
        visit,
        t("model_page.record_weight"),
        [name for name in numbers if name not in (bench.records.year, bench.series.catch)],
        value=bench.series.record_weight and sheet.find(bench.series.record_weight),
        on_change=lambda column: visit.change_series(record_weight=column),
        key="record_weight",
        placeholder=t.plain("model_page.record_weight_none"),
        clearable=True,
        help=t("model_page.record_weight_help"),
    )


def _choose_curves(bench: Bench) -> None:
    """A curve's options apply to the models that hold it."""
    visit, t, choices = bench.visit, bench.visit.t, bench.series.parts
    if not (curves := {smooth.column: smooth for choice in choices.values() for smooth in choice.curves}):
        return
    column = controls.selectbox(visit, t("model_page.as_curve"), curves, key="curve_of")
    smooth, parts = curves[column], [part for part, choice in choices.items() if column in choice.covariates]

    def change(**keys: object) -> None:
        changed = smooth.changed(**keys)
        bench.change(partial(with_treatment, column=column, treatment="curve", parts=parts, smooth=changed))

    def make_cyclic(wanted: bool) -> None:
        cells = cells_of(bench, column)
        change(period=(usual_period(cells) or (float(cells.min()), float(cells.max()))) if wanted else None)

    label, about = t("model_page.knots"), t("model_page.knots_help")
    controls.integer(
        visit, label, value=smooth.knots, on_change=lambda knots: change(knots=knots), key="knots", help=about
    )
    controls.toggle(visit, t("model_page.shape_cycle"), value=bool(smooth.period), on_change=make_cyclic, key="cyclic")
    if smooth.period:
        start, end = smooth.period
        with st.container(horizontal=True, wrap=False):
            label = t("model_page.cycle_from")
            controls.number(
                visit, label, value=start, on_change=lambda new: change(period=(new, end)), key="cycle_from"
            )
            label = t("model_page.cycle_to")
            controls.number(visit, label, value=end, on_change=lambda new: change(period=(start, new)), key="cycle_to")
