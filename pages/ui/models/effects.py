"""What each term does: a factor's predictions, a curve, or the effects of a random term's levels."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import streamlit as st

from deltaglm_core.diagnostics.effects import factor_effect
from deltaglm_core.diagnostics.terms import curve, random_effects, sources_of_variation
from deltaglm_core.draft.naming import in_known_unit, known_names
from deltaglm_core.figures.models import effect_figure
from deltaglm_core.figures.terms import curve_figure, random_effects_figure, variation_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.models.formula import AnyTerm
from deltaglm_core.study.models import PartName
from pages.ui import controls, display, jobs
from pages.ui.models.bench import Bench
from pages.ui.models.fields import csv_button, term_label, title

_MAX_LEVELS_SIDE_BY_SIDE = 12


def show_effects(bench: Bench, model: IndexModel) -> None:
    visit, t, specification = bench.visit, bench.visit.t, model.specification
    own = [term for part in model.fits for term in specification.parts[part].all_terms]
    terms = [
        *dict.fromkeys(term for term in own if term.kind in ("smooth", "slope")),
        *dict.fromkeys(term for term in own if term.kind == "random"),
        *(
            AnyTerm("fixed", (name,))
            for name in (*bench.factors[1:], model.year)
            if name in specification.fixed_factors
        ),
    ]
    left, right = st.columns([1, 3], vertical_alignment="bottom")
    with left:
        look = {"format_func": partial(_label, bench), "help": t("help.effect")}
        term = controls.selectbox(visit, t("model_page.term"), terms, key="effect_of", **look)
    if term.kind == "fixed":
        right.caption(t("model_page.effects_caption"))
        _show_factor(bench, model, term.name)
    else:
        right.caption(t("model_page.random_caption" if term.kind == "random" else "model_page.curve_caption"))
        for part in _side_by_side(bench, [part for part in model.fits if term in specification.parts[part].all_terms]):
            if term.kind == "random":
                _show_random(bench, model, part, term)
            else:
                _show_curve(bench, model, part, term.name)
    if mixed := [part for part in model.fits if not specification.parts[part].is_factors_only]:
        st.markdown(f"##### {t('model_page.variation')}")
        st.caption(t("model_page.variation_help"))
        for part in _side_by_side(bench, mixed):
            _show_variation(bench, model, part)


def _label(bench: Bench, term: AnyTerm) -> str:
    return term_label(term, bench.visit.t.plain, name=known_names(bench.series).get(term.name))


def _side_by_side(bench: Bench, parts: list[PartName]) -> Iterator[PartName]:
    """Each part in turn, within its own titled column."""
    for part, column in zip(parts, st.columns(len(parts)), strict=True):
        with column, st.container(gap="xsmall"):
            title(bench.visit.t(f"common.{part}"))
            yield part


def _show_curve(bench: Bench, model: IndexModel, part: PartName, column: str) -> None:
    visit, t = bench.visit, bench.visit.t
    found = in_known_unit(bench.series, bench.cached(lambda: curve(model, part, column), part, column))
    display.chart(visit, curve_figure(found, t), name=f"curve_{part}")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        held = "" if found.held_at is None else t("model_page.curve_held", value=found.held_at)
        st.caption(f"{t('model_page.curve_edf', edf=found.edf)} {held}", help=t("model_page.edf_help"))
        display.csv_download(visit, found.table, name=f"curve_{part}", key=f"csv_curve_{part}", type="tertiary")


def _show_random(bench: Bench, model: IndexModel, part: PartName, term: AnyTerm) -> None:
    visit, t = bench.visit, bench.visit.t
    table = bench.cached(lambda: random_effects(model, part, term.columns), part, term)
    display.chart(visit, random_effects_figure(table, term.name, part, t), name=f"random_{part}")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        catchability = term.columns in model.specification.catchability
        st.caption(t("model_page.random_catchability" if catchability else "model_page.random_abundance"))
        display.csv_download(visit, table, name=f"random_{part}", key=f"csv_random_{part}", type="tertiary")


def _show_variation(bench: Bench, model: IndexModel, part: PartName) -> None:
    visit, t = bench.visit, bench.visit.t
    table = bench.cached(lambda: sources_of_variation(model, part), part)
    terms = zip(table["kind"][:-1], table["term"], strict=False)
    labels = [*(_label(bench, AnyTerm(kind, (name,))) for kind, name in terms), t.plain("model_page.unexplained")]
    display.chart(visit, variation_figure(table, labels, t), name=f"variation_{part}")
    csv_button(visit, table, name=f"variation_{part}")


def _show_factor(bench: Bench, model: IndexModel, factor: str) -> None:
    visit, t = bench.visit, bench.visit.t
    if not model.index.usable.any():
        st.info(t("model_page.effects_need_index"), icon=":material/info:")
        return
    if bench.series.bootstrap and bench.series.method == "delta":
        result = jobs.series_when_ready(visit, bench.analysis, bench.name)
        if result is None or result.model is None:
            return
        model = result.model  # it carries the replicates
    parts: list[PartName | None] = [*model.fits, None] if len(model.fits) > 1 else [*model.fits]
    stacked = len(model.cells.levels[factor]) > _MAX_LEVELS_SIDE_BY_SIDE
    places = [st.container() for _ in parts] if stacked else st.columns(len(parts))
    for part, place in zip(parts, places, strict=True):
        with place, st.container(gap="xsmall"):
            title(t(f"common.{part}" if part else "model_page.both_models"))
            if part and factor not in model.fits[part].factors:
                st.caption(t("model_page.not_in_model", factor=factor))
            else:
                _show_predictions(bench, model, factor, part, height=290 if stacked else 400)


def _show_predictions(bench: Bench, model: IndexModel, factor: str, part: PartName | None, *, height: int) -> None:
    visit, t, name = bench.visit, bench.visit.t, f"effect_{part or 'both'}"
    label = t("index_page.predicting")
    effect = bench.when_ready(
        lambda _: factor_effect(model, factor, part), "effect", factor, part, bench.series.bootstrap, label=label
    )
    if effect is None:
        return
    display.chart(visit, effect_figure(effect, t, height=height), name=name)
    if unknown := [effect.levels[code] for code in np.flatnonzero(np.isnan(effect.values))]:
        st.caption(t("model_page.effect_unknown", levels=unknown))
    if effect.narrowed:
        st.caption(t("model_page.effect_narrowed"))
    csv_button(visit, effect.table(), name=name)
