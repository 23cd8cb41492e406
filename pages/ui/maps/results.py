"""What a model of position shows: the density, how the stock is spread, and each zone's index."""

from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.diagnostics import distribution as spread
from deltaglm_core.figures import maps_density as figures
from deltaglm_core.figures.index import cpue_title, overlay_figure
from deltaglm_core.figures.map_words import distribution_notes, patch_note
from deltaglm_core.indices.density import Density
from pages.ui import controls, display
from pages.ui.index.parts import of_index
from pages.ui.strata.draft import open_draft
from pages.ui.visit import Visit

_ALL_SAMPLED = 0.995  # what is left would be written as 0 %


def show_density(visit: Visit) -> None:
    t, name, unit, density = visit.t, visit.series_name, visit.series.unit, _density(visit)
    years = density.years.tolist()
    year = years[-1]
    if len(years) > 1:
        year = controls.select_slider(visit, t("common.year"), years, value=year, key="density_year")
    position = years.index(year)
    if not (density.values[position] > 0).any():
        st.info(t("maps.nothing_to_map", year=year), icon=":material/info:")
        return
    maps = {
        "density": partial(figures.density_map, density, [position], t, unit=unit),
        "error": partial(figures.error_map, density, position, t),
    }
    for place, (kind, draw) in zip(st.columns(2), maps.items(), strict=True):
        titled = partial(draw, title=t.plain(f"maps.{kind}_title", year=year))
        with place:
            if figure := of_index(visit, titled, kind, "map", year, t.language, unit):
                display.chart(visit, figure, name=f"{name}_{kind}_{year}", key=f"chart_{kind}_map")
    said = " ".join([t("maps.density_caption"), *map(t, patch_note(density))])
    if (share := density.sampled_share[position]) < _ALL_SAMPLED:
        said += " " + t("maps.year_extrapolated", year=year, percent=100 * (1 - share), range=density.field_range)
    with st.container(horizontal=True, vertical_alignment="top", wrap=False):
        st.caption(said, width="stretch")
        table = partial(spread.density_table, density, errors=True)
        display.csv_download(visit, table, name=f"{name}_density", key="csv_density", type="tertiary")


def show_distribution(visit: Visit) -> None:
    t, name, density = visit.t, visit.series_name, _density(visit)
    if (found := of_index(visit, partial(spread.distribution, density), "distribution")) is None:
        return
    left, right = st.columns(2)
    with left:
        display.chart(visit, figures.centre_map(density, found, t, height=520), name=f"{name}_centre_map")
    with right:
        display.chart(visit, figures.centre_figure(found, t, height=260), name=f"{name}_centre")
        display.chart(visit, figures.occupied_figure(found, t, height=240), name=f"{name}_occupied")
    with st.container(horizontal=True, vertical_alignment="top", wrap=False):
        st.caption(" ".join(map(t, distribution_notes(density))), width="stretch")
        display.csv_download(visit, found.table, name=f"{name}_distribution", key="csv_distribution", type="tertiary")


def show_zone_indices(visit: Visit) -> None:
    t, name, series, density = visit.t, visit.series_name, visit.series, _density(visit)

    def draw_zones() -> None:
        open_draft(visit, "zones")
        visit.go("strata")

    zonings = spread.zonings(density, series)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(t("maps.zones_caption" if zonings else "maps.no_zones"), width="stretch")
        column = zonings[0] if zonings else None
        if len(zonings) > 1:
            look: dict[str, Any] = {"key": "zoning", "label_visibility": "collapsed", "width": 220}
            column = controls.selectbox(visit, t("maps.zoning"), zonings, **look)
        controls.button(visit, t("maps.draw_zones"), on_click=draw_zones, key="draw_zones", icon=":material/draw:")
    if column and (found := of_index(visit, partial(spread.zone_indices, density, series, column), "zones", column)):
        figure = overlay_figure(found.indices, t, y_title=cpue_title(series.unit, t), bands=True)
        display.chart(visit, figure, name=f"{name}_by_zone")
        display.csv_download(visit, found.table, name=f"{name}_by_zone", key="csv_zones", type="tertiary")


def _density(visit: Visit) -> Density:
    density = spread.density_of(visit.analysis, visit.series_name)
    assert density is not None
    return density
