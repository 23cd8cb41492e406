"""The report's section on the series together: before any drift, the rates, the scenarios, the indices, the effort."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing import words
from deltaglm_core.briefing.catch import yearly_catch
from deltaglm_core.briefing.effort import effective_effort
from deltaglm_core.briefing.numbers import Brief, featured
from deltaglm_core.exports import readable
from deltaglm_core.exports.presented import column, columns_of, folded
from deltaglm_core.exports.report import methods
from deltaglm_core.exports.report.comments import comment_blocks
from deltaglm_core.exports.report.document import Block, Bullets, Figure, Heading, Paragraph, Table, prose
from deltaglm_core.exports.report.summary import changes_tables
from deltaglm_core.figures.briefing import effort_figure
from deltaglm_core.figures.scales import on_log_scale
from deltaglm_core.figures.scenarios import overlay_figure, stage_figure
from deltaglm_core.indices.periods import period_text
from deltaglm_core.locale import Translator
from deltaglm_core.scenarios import ScenarioResult
from deltaglm_core.scenarios.tables import agreement_table, rates_table

_SCENARIOS_ACROSS = 7
_WIDEST_RATIO = 15


def scenarios_section(analysis: Analysis, found: Brief | None, t: Translator) -> Iterator[Block]:
    study, comments = analysis.study, list(comment_blocks(analysis, t, "scenarios"))
    if not study.scenarios:
        yield from [Heading(t("report.scenarios")), *comments] if comments else []
        return
    results = {name: analysis.scenario(name) for name in study.scenarios}
    name, order = featured(results, study.briefing.scenario), list(study.series)
    shown = results[name]
    yield Heading(t("report.combining"))

    if shown.drifts:
        yield Heading(t("report.before_drift"), level=2)
        steady = shown.scenario.changed(drift="none", drift_periods=(), drift_steps=())
        before = Analysis(study.with_scenario(name, steady), analysis.files).scenario(name)
        caption = t("report.before_drift_figure", name=name, reference=steady.reference)
        yield _chart(caption, stage_figure(before, "rescaled", t, order=order), before, t)

    has_drift = any(result.drifts for result in results.values())
    if has_drift:
        yield Heading(t("report.drift_rates"), level=2)
        yield _rates(results, t)

    yield Heading(t("report.scenarios"), level=2)
    yield from _descriptions(results, t)
    if not has_drift and any(len(result.raw) > 1 for result in results.values()):
        yield _rates(results, t)
    if len(shown.raw) > 1:
        yield _chart(t("report.stage_figure", name=name), stage_figure(shown, "averaged", t, order=order), shown, t)
        yield Table(t("report.agreement_table", name=name), columns_of(agreement_table(shown, t)))

    yield Heading(t("report.final_indices"), level=2)
    yield _chart(t("report.overlay_figure", name=name), overlay_figure(results, name, t), shown, t)
    smoothed = [(each, result.smoothed) for each, result in results.items()]
    for start in range(0, len(smoothed), _SCENARIOS_ACROSS):
        columns = readable.side_by_side(smoothed[start : start + _SCENARIOS_ACROSS], t, gaps=False)
        yield Table(t("report.scenarios_table"), folded(columns))
    if found:
        yield from changes_tables(analysis, found, t)
    yield from comments

    yield Heading(t("report.effort"), level=2)
    yield from _effort(analysis, found, t)


def _descriptions(results: Mapping[str, ScenarioResult], t: Translator) -> Iterator[Block]:
    """What holds for every scenario is said once."""
    said = {name: list(methods.scenario(result)) for name, result in results.items()}
    first, *others = said.values()
    shared = [each for each in first[1:] if others and all(each in other for other in others)]
    own = {name: prose((each for each in lines if each not in shared), t).text for name, lines in said.items()}
    items = [t("report.in_scenario", name=name, message=text) for name, text in own.items()]
    yield Bullets([*items, t("report.in_every_scenario", message=prose(shared, t).text)] if shared else items)


def _rates(results: Mapping[str, ScenarioResult], t: Translator) -> Table:
    tables = {name: rates_table(result, t) for name, result in results.items()}
    names = [name if not row else "" for name, table in tables.items() for row in range(len(table))]
    parts = zip(*map(columns_of, tables.values()), strict=True)
    columns = [replace(same[0], values=sum((each.values for each in same), ())) for same in parts]
    return Table(t("report.rates_table"), [column(t("common.scenario"), names), *columns])


def _effort(analysis: Analysis, found: Brief | None, t: Translator) -> Iterator[Block]:
    if not (found and found.effort and (said := words.effort(found))):
        yield Paragraph(t("report.no_effort" if analysis.study.export.catch else "report.no_catch_table"), "faint")
        return
    yield Paragraph(f"{t('report.effort_is')} {t(said)}")
    baseline = period_text(found.effort.periods.baseline)
    caption = t("report.effort_figure", name=found.name, baseline=baseline)
    yield Figure(caption, lambda: [effort_figure(found, t)], height=260)
    catch = yearly_catch(analysis)
    assert catch is not None
    table = effective_effort(found.shown.combined, catch)
    columns = [
        column(t("common.year"), table.index, "whole"),
        column(t("report.of_catch"), table["catch"], "number"),
        column(t("columns.of_unsmoothed"), table["index"], "number"),
        column(t("report.effort"), table["effective_effort"], "number"),
    ]
    yield Table(t("report.effort_table", name=found.name), folded(columns))


def _chart(caption: str, figure: go.Figure, result: ScenarioResult, t: Translator) -> Figure:
    """Paper has no zoom, so an index whose low years could not be read gets a logarithmic scale."""
    if np.max(result.combined.values) > _WIDEST_RATIO * np.min(result.combined.values):
        caption, figure = f"{caption} {t('report.log_scale')}", on_log_scale(figure)
    return Figure(caption, lambda: [figure], height=290)
