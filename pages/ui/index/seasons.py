"""The index by year and season."""

from functools import partial

import streamlit as st

from deltaglm_core.diagnostics.editing import with_search_settled
from deltaglm_core.figures.index import seasons_figure, unit_of
from deltaglm_core.indices.seasons import season_factors, seasonal_index, varies_by_year
from deltaglm_core.locale import Message
from deltaglm_core.study.treatments import with_random
from pages.ui import controls, display
from pages.ui.index.parts import fitted_model, of_index, titles
from pages.ui.index.preview import series_colour
from pages.ui.visit import Visit


def show_seasons(visit: Visit) -> None:
    t, name, model = visit.t, visit.series_name, fitted_model(visit)
    if not (factors := season_factors(model)):
        st.info(t("index_page.no_season"), icon=":material/info:")
        visit.link("strata")
        return
    factor = next((each for each in factors if varies_by_year(model, each)), factors[0])
    if len(factors) > 1:
        factor = controls.selectbox(visit, t("index_page.season"), factors, value=factor, key="season", width=260)
    if not varies_by_year(model, factor):

        def free_the_seasons() -> None:
            visit.set_series(with_random(with_search_settled(visit.series, model), (model.year, factor)))

        display.notes(visit, [Message("index_page.same_seasons", factor=factor)], warning=False)
        label = t("index_page.free_seasons", year=model.year, factor=factor)
        controls.button(visit, label, on_click=free_the_seasons, key="free_seasons")
    table = of_index(visit, partial(seasonal_index, model, factor), "seasons", factor)
    if table is None:
        return
    figure = seasons_figure(table, t, unit=unit_of(visit.series), colour=series_colour(visit))
    display.chart(visit, figure, name=f"{name}_seasons")
    display.table(visit, table, name=f"{name}_seasons", labels=titles(visit, table), height=250)
