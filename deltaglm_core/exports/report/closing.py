"""The report's last sections: the catches and what the production models are given, the decisions, the references."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.catch import yearly_catch
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports import readable
from deltaglm_core.exports.bundle import base_name
from deltaglm_core.exports.findings import decisions_frame
from deltaglm_core.exports.presented import Column, column
from deltaglm_core.exports.production import production_notes
from deltaglm_core.exports.production.priors import priors_used
from deltaglm_core.exports.report.document import Block, Bullets, Figure, Heading, Table, prose
from deltaglm_core.exports.report.references import references
from deltaglm_core.figures.theme import MAIN, yearly_figure
from deltaglm_core.locale import Message, Translator

_CATCH_COLUMN_PAIRS = 4


def production_section(analysis: Analysis, t: Translator) -> Iterator[Block]:
    options = analysis.study.export
    yield Heading(t("report.production"))
    try:
        catch, notes = yearly_catch(analysis), production_notes(analysis)
    except DeltaGLMError as error:  # the report does not depend on the catch table
        catch, notes = None, [error.message]
    if catch is not None and options.catch:
        yield Figure(t("report.catch_figure"), lambda: [_catch_figure(catch, t)])
        yield Table(t("report.catch_table", name=base_name(options.catch.file)), _catch_columns(catch, t))
    errors = Message("production.readme_errors", added=options.added_cv, least=options.min_cv)
    yield prose([errors, priors_used(analysis.study.production)], t)
    yield Bullets([t(note) for note in notes])


def decisions_section(analysis: Analysis, t: Translator) -> Iterator[Block]:
    if analysis.study.decisions:
        table = decisions_frame(analysis, t)
        yield Heading(t("report.decisions"))
        yield Table(t("report.decisions_table"), readable.titled(table.loc[:, (table != "").any()], t))


def references_section(analysis: Analysis, t: Translator) -> Iterator[Block]:
    if cited := references(analysis.study):
        yield Heading(t("report.references"))
        yield Bullets(cited)


def _catch_figure(catch: pd.Series, t: Translator) -> go.Figure:
    figure = yearly_figure(t.html, catch.index.tolist(), y_title=t.html("export.catch_column"), height=230)
    return figure.add_bar(x=catch.index.tolist(), y=catch.to_numpy(), marker_color=MAIN)


def _catch_columns(catch: pd.Series, t: Translator) -> list[Column]:
    """Several pairs of columns side by side, so that fifty years take a quarter of a page."""
    rows = max(-(-len(catch) // _CATCH_COLUMN_PAIRS), min(len(catch), 10))
    columns = []
    for start in range(0, len(catch), rows):
        part = catch.iloc[start : start + rows].rename_axis("year").reset_index(name="catch").reindex(range(rows))
        columns += [
            column(t("common.year"), part["year"], "whole"),
            column(t("export.catch_column"), part["catch"], "number"),
        ]
    return columns
