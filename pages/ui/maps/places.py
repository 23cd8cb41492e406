"""The places of a spatial index that has no grid file: the records' footprint or a boundary, and their habitat."""

from functools import partial

import streamlit as st

from deltaglm_core.figures.map_words import places_summary
from deltaglm_core.geography.boundaries import SUFFIXES
from deltaglm_core.geography.places import inside_boundary
from pages.ui import controls
from pages.ui.visit import Visit


def show_footprint(visit: Visit) -> None:
    t, name, series, analysis = visit.t, visit.series_name, visit.series, visit.analysis
    st.markdown(f"**{t('maps.places')}**")
    habitat = series.habitat
    with visit.explained():
        records = analysis.records(name)
        model = analysis.series(name).model if analysis.is_computed(name) else None  # its fit may trim the footprint
        places = (model.specification if model else analysis.specification(name)).grid.places
        assert places is not None
        st.caption(" ".join(map(t, places_summary(places, visit.series, records.year))))
        habitat = (*places.covariates, *places.codes)
    with st.popover(t("maps.change_places"), icon=":material/map:", width="stretch"):
        controls.multiselect(
            visit,
            t("maps.habitat_columns"),
            [column for column in (*series.covariates, *series.chosen_factors) if column != series.year],
            value=habitat or (),
            on_change=lambda columns: visit.change_series(habitat=columns),
            key="habitat",
            help=t("maps.habitat_help"),
        )
        if series.boundary:
            remove = partial(visit.change_series, boundary=None)
            controls.button(visit, t("maps.remove_boundary", name=series.boundary), on_click=remove, key="no_boundary")
        else:
            upload = partial(_use_boundary, visit)
            controls.uploader(visit, t("maps.boundary"), on_upload=upload, key="boundary", type=list(SUFFIXES))


def _use_boundary(visit: Visit, uploads: list[tuple[str, bytes]]) -> None:
    """A file that gives no places is refused before it reaches the study."""
    records = visit.analysis.records(visit.series_name)
    assert records.km is not None and records.projection is not None
    inside_boundary(*uploads[0], records.km, records.projection)
    visit.change_series(boundary=visit.add_file(*uploads[0]))
