"""Where a model's residuals lie. It needs positions, and no field."""

import numpy as np
import streamlit as st

from deltaglm_core.cache import cached
from deltaglm_core.diagnostics.residuals import residuals
from deltaglm_core.figures.maps_density import residual_map
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.records.located import Located, position_of
from pages.ui import display
from pages.ui.maps.records import choose_year
from pages.ui.visit import Visit


def has_positions(visit: Visit) -> bool:
    return position_of(visit.series, visit.analysis.rows(visit.series_name).main) is not None


def show_residual_maps(visit: Visit, model: IndexModel) -> None:
    t, name, records = visit.t, visit.series_name, model.records
    position = position_of(visit.series, visit.analysis.rows(name).main)
    assert position is not None
    key = ("residual map", visit.analysis.model_key(name), position.fingerprint())
    located = cached(key, lambda: Located.of_records(records, position))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.caption(t("maps.residuals_caption"), width="stretch")
        year = choose_year(visit, records, key="residual_year")
    chosen = (records.factors[records.year] == year).to_numpy() if year else np.ones(len(records), dtype=bool)
    for place, part in zip(st.columns(len(model.fits)), model.fits, strict=True):
        found = cached((key, part), lambda part=part: residuals(records, model, part))  # type: ignore[misc]
        figure = residual_map(located, found, chosen, t, title=t.plain(f"columns.half_{part}"))
        with place:
            display.chart(visit, figure, name=f"{name}_{part}_residual_map")
