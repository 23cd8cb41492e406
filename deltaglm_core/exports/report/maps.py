"""A series' maps in the report: its records, and what a model of position makes of them."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.diagnostics import distribution as spread
from deltaglm_core.diagnostics.residuals import residuals
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.presented import Column, column
from deltaglm_core.exports.report.blots import without_blot
from deltaglm_core.exports.report.document import Block, Figure, Paragraph, Table
from deltaglm_core.figures import maps_density as figures
from deltaglm_core.figures.index import cpue_title, overlay_figure
from deltaglm_core.figures.map_words import distribution_notes, patch_note, places_summary
from deltaglm_core.figures.maps_records import catch_map, zone_outlines
from deltaglm_core.indices.density import Density
from deltaglm_core.locale import Translator
from deltaglm_core.records.located import Located, position_of
from deltaglm_core.study import Series
from deltaglm_core.study.map_steps import Zones

_MAPPED_YEARS = 6
_PANEL_HEIGHT, _MAP_HEIGHT = 240, 380


def _located(analysis: Analysis, name: str) -> Located | None:
    def locate() -> Located | None:
        position = position_of(analysis.study.series[name], analysis.rows(name).main)
        try:
            return Located.of_records(analysis.records(name), position) if position else None
        except DeltaGLMError:  # columns named like a position, which hold none
            return None

    return analysis.cached("series", name, locate)


def catch_map_blocks(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    if (located := _located(analysis, name)) is None:
        return
    records = analysis.records(name)

    def catches() -> list[go.Figure]:
        figure = catch_map(
            located, records.cpue, records.present, np.ones(len(records), dtype=bool), t, height=_MAP_HEIGHT
        )
        for step in analysis.study.series[name].steps:
            if isinstance(step, Zones) and step.position.in_degrees == located.frame.degrees:
                figure.add_traces(zone_outlines(step, located.frame))
        return [without_blot(figure)]

    yield Figure(t("maps.report_catches", name=name), catches)


def density_blocks(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    series, density = analysis.study.series[name], spread.density_of(analysis, name)
    if density is not None and (density.values > 0).any() and (located := _located(analysis, name)):
        yield Paragraph(t(places_summary(density.places, series, density.model.year)[0]))
        yield from _density(density, located, series, name, t)
        yield from _distribution(density, series, name, t)


def _density(density: Density, located: Located, series: Series, name: str, t: Translator) -> Iterator[Block]:
    model, usable = density.model, np.flatnonzero((density.values > 0).any(axis=1))
    shown = usable[np.unique(np.linspace(0, len(usable) - 1, _MAPPED_YEARS).round().astype(int))]

    def by_year(year: int, *, errors: bool) -> go.Figure:
        title = str(density.years[year])
        if errors:
            return figures.error_map(density, year, t, title=title, height=_PANEL_HEIGHT)
        return figures.density_map(density, [year], t, unit=series.unit, title=title, height=_PANEL_HEIGHT)

    def residual_maps() -> list[go.Figure]:
        draw = partial(figures.residual_map, located, chosen=located.shown, t=t, height=_PANEL_HEIGHT)
        return [draw(residuals(model.records, model, part), title=t(f"columns.half_{part}")) for part in model.fits]

    ends = dict.fromkeys((shown[0], shown[-1]))
    caption = " ".join([t("maps.report_density", name=name), *map(t, patch_note(density))])
    yield Figure(caption, lambda: [by_year(year, errors=False) for year in shown])
    yield Figure(t("maps.report_errors", name=name), lambda: [by_year(year, errors=True) for year in ends])
    yield Figure(t("maps.residuals_caption"), residual_maps)


def _distribution(density: Density, series: Series, name: str, t: Translator) -> Iterator[Block]:
    found = spread.distribution(density)
    yield Paragraph(" ".join(map(t, distribution_notes(density))))
    caption = t("maps.report_distribution", name=name)
    yield Figure(caption, lambda: [figures.centre_figure(found, t), figures.occupied_figure(found, t)])
    yield Table(caption, _columns(found, t))
    for zoning in spread.zonings(density, series):
        with suppress(DeltaGLMError):  # too many zones to draw
            indices = spread.zone_indices(density, series, zoning).indices
            figure = overlay_figure(indices, t, y_title=cpue_title(series.unit, t), bands=True)
            yield Figure(t("maps.report_zones", name=name, column=zoning), partial(list, [figure]))


def _columns(found: spread.Distribution, t: Translator) -> list[Column]:
    table = found.table().dropna(axis=1, how="all")
    columns = [column(t("common.year"), table.pop("year"), "whole")]
    for key, values in table.items():
        title = t(f"maps.column_{key}")
        if key in ("longitude", "latitude"):
            columns.append(column(title, values.round(2), "exact"))
        else:
            columns.append(column(title, values, "number" if key in ("occupied_km2", "se_log_occupied") else "fixed"))
    return columns
