"""The offer to take the weights from the map."""

from functools import partial

import streamlit as st

from deltaglm_core.indices.areas import Basis, polygons_of, stratum_areas
from deltaglm_core.records.located import position_of
from deltaglm_core.study.series import Weights
from deltaglm_core.tables.levels import as_typed
from pages.ui import controls
from pages.ui.visit import Visit


def offer_areas(visit: Visit, by: tuple[str, ...]) -> None:
    """Buttons that weight the strata of `by` by their estimated areas. Nothing is shown without positions."""
    t, series, name = visit.t, visit.series, visit.series_name
    position = position_of(series, visit.analysis.rows(name).main)
    if position is None or not by:
        return

    def use(basis: Basis) -> None:
        areas = stratum_areas(visit.analysis.records(name), series, position, by, basis)
        rows = [(*map(as_typed, stratum), area) for stratum, area in areas.items()]
        visit.change_series(weights=Weights.checked(by=by, rows=rows, areas=True, estimated=basis))

    in_use = series.weights.estimated if series.weights else None
    if in_use:
        st.caption(t(f"areas.from_{in_use}"))
    bases: tuple[Basis, ...] = ("polygons", "footprint") if polygons_of(series, by) else ("footprint",)
    for basis in bases:
        label = t("areas.again" if basis == in_use else f"areas.use_{basis}")
        look = {"icon": ":material/map:", "width": "stretch"}
        look |= {} if basis == in_use else {"help": t(f"areas.from_{basis}")}
        controls.button(visit, label, on_click=partial(use, basis), key=f"areas_{basis}", **look)
