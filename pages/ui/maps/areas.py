"""The offer to take the weights from the map."""

from functools import partial

import streamlit as st

from deltaglm_core.indices.areas import Basis, measured_weights, polygons_of
from deltaglm_core.records.located import position_of
from pages.ui import controls
from pages.ui.visit import Visit


def offer_areas(visit: Visit, by: tuple[str, ...]) -> None:
    """Buttons that weight the strata of `by` by their estimated areas. Nothing is shown without positions."""
    t, series, name = visit.t, visit.series, visit.series_name
    position = position_of(series, visit.analysis.rows(name).main)
    if position is None or not by:
        return

    def use(basis: Basis) -> None:
        visit.change_series(weights=measured_weights(visit.analysis.records(name), series, by, basis))

    in_use = series.weights.estimated if series.weights else None
    if in_use:
        st.caption(t(f"areas.from_{in_use}"))
    bases: tuple[Basis, ...] = ("polygons", "footprint") if polygons_of(series, by) else ("footprint",)
    for basis in (basis for basis in bases if basis != in_use):
        label = t(f"areas.use_{basis}")
        look = {"icon": ":material/map:", "width": "stretch", "help": t(f"areas.from_{basis}")}
        controls.button(visit, label, on_click=partial(use, basis), key=f"areas_{basis}", **look)
