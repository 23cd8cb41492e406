"""Interaction plots for any pair of factors, by year or by decade. Nothing here changes the models unasked."""

from functools import partial

import streamlit as st

from deltaglm_core.diagnostics.editing import as_in_study
from deltaglm_core.diagnostics.interactions import gain_from, interaction, with_decades
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.models import drawn_as_heat_map, interaction_figure, pair_counts_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.terms import Term, term_name
from deltaglm_core.records.recipes import free_column
from deltaglm_core.study.models import PartName
from deltaglm_core.study.treatments import with_random
from pages.ui import controls, display
from pages.ui.models.bench import Bench
from pages.ui.models.fields import choose_page, control_row, csv_button, title
from pages.ui.models.terms import add_term


def decade_name(bench: Bench) -> str:
    return free_column(bench.visit.t.plain("model_page.decade"), list(bench.cells.levels))


def show_interactions(bench: Bench, model: IndexModel) -> None:
    visit, t, decade = bench.visit, bench.visit.t, decade_name(bench)
    cells = with_decades(model.cells, decade)
    periods = cells.levels[decade] if len(cells.levels[decade]) > 1 else ()
    times, others = [model.year, *([decade] if periods else [])], bench.factors[1:]
    with control_row():
        first = controls.selectbox(visit, t("model_page.first_factor"), [*times, *others], key="pair_first", width=190)
        rest = [factor for factor in others if factor != first] + ([] if first in times else times)
        second = controls.selectbox(visit, t("model_page.second_factor"), rest, key="pair_second", width=190)
        pair, shown = (first, second), cells
        if periods and not set(pair) & set(times):
            worded = [t.plain("model_page.all_years"), *periods]
            period = controls.selectbox(
                visit,
                t("model_page.period"),
                range(len(worded)),
                format_func=worded.__getitem__,
                key="period",
                width=170,
            )
            shown = cells.where(cells.codes[decade] == period - 1) if period else cells
        most = max(len(cells.levels[factor]) for factor in pair if factor != model.year)
        page = choose_page(visit, most, key="pair_page")
        order = (second, first) if second == decade else pair
        tables = {part: interaction(shown, order, fit.family, fit=fit) for part, fit in model.fits.items()}
        lines = "heat_map"
        if not drawn_as_heat_map(tables[model.catch_part]):
            lines = controls.segmented(
                visit,
                t("model_page.lines"),
                ("observed", "fitted"),
                format_func=lambda lines: t.plain(f"model_page.lines_{lines}"),
                key="pair_lines",
            )
    st.caption(t("model_page.heat_map" if lines == "heat_map" else f"model_page.points_{lines}"))
    for (part, table), column in zip(tables.items(), st.columns(len(tables)), strict=True):
        with column, st.container(gap="xsmall"):
            title(t(f"common.{part}"), help=t("help.interaction"))
            if not table.counts.any():
                st.info(t("model_page.no_record_then"), icon=":material/info:")
                continue
            figure = interaction_figure(table, t, fitted=lines == "fitted", page=page)
            display.chart(visit, figure, name=f"interaction_{part}")
            with st.container():
                if bench.series.is_factors_only:
                    _show_gain(bench, model, part, pair, cells)
                elif set(pair) <= set(bench.factors):
                    _offer_random(bench, model, part, pair)
            display.chart(visit, pair_counts_figure(table, t, page=page), name=f"counts_{part}")
            csv_button(visit, table.table(), name=f"interaction_{part}")


def _show_gain(bench: Bench, model: IndexModel, part: PartName, pair: Term, cells: Cells) -> None:
    visit, t, fit = bench.visit, bench.visit.t, model.fits[part]
    try:
        label = t("model_page.trying", term=term_name(pair))
        gain = bench.job(lambda _: gain_from(pair, fit, cells), "gain", part, frozenset(pair), label=label)
    except DeltaGLMError as error:
        st.caption(t(error.cause))
        return
    if gain is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        key = "model_page.gain" if gain.df else "model_page.already_in"
        st.markdown(
            t(key, term=term_name(pair), percent=gain.percent, df=gain.df, aic=gain.aic_change), width="stretch"
        )
        if gain.df and set(pair) <= set(bench.factors):
            add = partial(add_term, bench, model, part, pair)
            controls.button(visit, t("model_page.add"), on_click=add, key=f"add_pair_{part}", icon=":material/add:")


def _offer_random(bench: Bench, model: IndexModel, part: PartName, pair: Term) -> None:
    """In a mixed model an interaction is best taken at random, which costs no year its index."""
    visit, t = bench.visit, bench.visit.t
    if any(set(term.columns) == set(pair) for term in model.specification.parts[part].all_terms):
        st.markdown(t("model_page.already_in", term=term_name(pair)))
        return
    add = partial(
        bench.change, partial(with_random, term=tuple(as_in_study(bench.series, each) for each in pair), parts=[part])
    )
    label = t("model_page.add_random", term=term_name(pair))
    controls.button(visit, label, on_click=add, key=f"add_pair_{part}", icon=":material/add:")
