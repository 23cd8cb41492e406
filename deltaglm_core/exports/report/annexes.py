"""The report's annexes: predictions by level, the index by stratum, the checks, the catches, the log, the versions."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.catch import yearly_catch
from deltaglm_core.briefing.numbers import Brief
from deltaglm_core.diagnostics.effects import factor_effect
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports import readable
from deltaglm_core.exports.bundle import base_name
from deltaglm_core.exports.findings import decisions_frame
from deltaglm_core.exports.presented import column, folded
from deltaglm_core.exports.production import production_notes
from deltaglm_core.exports.production.priors import priors_used
from deltaglm_core.exports.report.cautions import scenario_cautions
from deltaglm_core.exports.report.checks import series_checks
from deltaglm_core.exports.report.document import Annexes, Block, Bullets, Figure, Heading, Paragraph, Table, prose
from deltaglm_core.exports.report.maps import density_blocks
from deltaglm_core.exports.report.models import delta_model
from deltaglm_core.exports.report.series import MAX_LISTED
from deltaglm_core.exports.report.summary import yearly_table
from deltaglm_core.exports.report.terms import term_blocks
from deltaglm_core.exports.versions import versions
from deltaglm_core.figures.index import cpue_title, overlay_figure, unit_of
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.views import index_by
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator

_MAX_STRATA = 8


def annexes(analysis: Analysis, found: Brief | None, t: Translator) -> Iterator[Block]:
    study = analysis.study
    models = {name: model for name in study.series if (model := delta_model(analysis, name))}
    yield Annexes()
    for title, write in (("report.by_level", _by_level), ("report.by_stratum", _by_stratum)):
        parts = (
            _under(Heading(t("report.series", name=name), level=2), write(analysis, name, model, t))
            for name, model in models.items()
        )
        yield from _under(Heading(t(title)), (block for part in parts for block in part))
    yield Heading(t("report.checks"))
    for name in study.series:
        yield from series_checks(analysis, name, t)
    behind = [yearly_table(found, t)] if found else []
    yield from _under(Heading(t("report.scenarios"), level=2), [*scenario_cautions(analysis, t), *behind])
    yield from _production(analysis, t)
    if study.decisions:
        table = decisions_frame(analysis, t)
        yield Heading(t("report.decisions"))
        yield Table(t("report.decisions_table"), readable.titled(table.loc[:, (table != "").any()], t))
    yield Heading(t("report.provenance"))
    yield Paragraph(t("report.versions", versions=[f"{name} {version}" for name, version in versions().items()]))
    yield Table(t("report.checksums"), readable.titled(readable.files_frame(analysis), t))


def _under(heading: Heading, blocks: Iterable[Block]) -> list[Block]:
    """No heading stands over nothing."""
    return [heading, *blocks] if (blocks := list(blocks)) else []


def _factors(model: IndexModel, *, most: int) -> list[str]:
    """Those that the index averages over, but for the year."""
    axes = dict.fromkeys(factor for part in model.fits for factor in model.specification.axes_of(part))
    return [factor for factor in axes if factor != model.year and len(model.cells.levels[factor]) <= most]


def _by_level(analysis: Analysis, name: str, model: IndexModel, t: Translator) -> Iterator[Block]:
    if (factors := _factors(model, most=MAX_LISTED)) and model.index.usable.any():
        table = analysis.cached("series", name, lambda: _predictions(model, factors))
        columns = readable.titled(table, t)
        yield Table(t("report.by_level_table", name=name, unit=unit_of(analysis.study.series[name])), columns)
    yield from term_blocks(model, analysis.study.series[name], name, t)


def _predictions(model: IndexModel, factors: list[str]) -> pd.DataFrame:
    tables = []
    for factor in factors:
        table = factor_effect(model, factor).table().drop(columns="observed")
        for part in reversed(model.fits) if len(model.fits) > 1 else ():
            table.insert(2, part, factor_effect(model, factor, part).values * (100 if part == "presence" else 1))
        table.insert(0, "factor", [factor, *[""] * (len(table) - 1)])
        tables.append(table)
    return pd.concat(tables)


def _by_stratum(analysis: Analysis, name: str, model: IndexModel, t: Translator) -> Iterator[Block]:
    """By the factors that carry the weights; without any, by the first factor that has few levels."""
    few, unit = _factors(model, most=_MAX_STRATA), unit_of(analysis.study.series[name])
    factors = [factor for factor in few if factor in model.specification.grid.weighted_factors] or few[:1]
    for factor in factors if model.index.usable.any() else ():
        indices = analysis.cached("series", name, lambda factor=factor: index_by(model, factor), factor)  # type: ignore[misc]
        if any(np.isfinite(index.values).any() for index in indices.values()):
            caption = t("report.by_stratum_of", name=name, factor=factor, unit=unit)
            yield Figure(caption, partial(_overlay, indices, t), height=220)
            yield Table(caption, folded(readable.side_by_side(list(indices.items()), t, gaps=False)))
    yield from density_blocks(analysis, name, t)


def _overlay(indices: dict[str, YearlyIndex], t: Translator) -> list[go.Figure]:
    return [overlay_figure(indices, t, y_title=cpue_title("", t))]


def _production(analysis: Analysis, t: Translator) -> Iterator[Block]:
    options = analysis.study.export
    yield Heading(t("report.production"))
    try:
        catch, notes = yearly_catch(analysis), production_notes(analysis)
    except DeltaGLMError as error:  # the report does not depend on the catch table
        catch, notes = None, [error.message]
    if catch is not None and options.catch:
        columns = [column(t("common.year"), catch.index, "whole"), column(t("report.of_catch"), catch, "number")]
        yield Table(t("report.catch_table", name=base_name(options.catch.file)), folded(columns))
    errors = Message("production.readme_errors", added=options.added_cv, least=options.min_cv)
    yield prose([errors, priors_used(analysis.study.production)], t)
    yield Bullets([t(note) for note in notes])
