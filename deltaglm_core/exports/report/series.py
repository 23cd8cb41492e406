"""A series' section of the report: data, strata, each model, the index, and the reasons for its choices."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status
from deltaglm_core.checks.wording import labelled, plain
from deltaglm_core.draft.reasons import choices_of
from deltaglm_core.edits.updates import update_of
from deltaglm_core.exports import readable
from deltaglm_core.exports.findings import accepted
from deltaglm_core.exports.presented import Column, column, folded
from deltaglm_core.exports.report import methods
from deltaglm_core.exports.report.comments import comment_blocks
from deltaglm_core.exports.report.document import Block, Bullets, Figure, Heading, Paragraph, Table, prose
from deltaglm_core.exports.report.maps import catch_map_blocks
from deltaglm_core.exports.report.models import delta_model, model_blocks, yearly_prediction
from deltaglm_core.exports.tables import specification_of
from deltaglm_core.figures.index import index_figure, overlay_figure, unit_of
from deltaglm_core.figures.theme import colour
from deltaglm_core.figures.update import update_figure
from deltaglm_core.indices.views import on_common_scale, periods_of, scaled
from deltaglm_core.locale import Message, Translator, as_ranges
from deltaglm_core.records import Records
from deltaglm_core.records.summaries import by_level
from deltaglm_core.roles.prepared import role_column

MAX_LISTED = 40
"""A factor with more levels is left to the workbook."""

_MAX_NAMED_VESSELS = 12


def series_section(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    series = analysis.study.series[name]
    yield Heading(t("report.series", name=name))
    yield Heading(t("report.data"), level=2)
    yield prose(methods.data(analysis, name), t)
    if series.steps:
        yield Paragraph(t("methods.steps"))
        yield Bullets([t(methods.step_in_full(step)) for step in series.steps], numbered=True)
    if series.index is None:
        yield from _sampling(analysis, name, t)
        yield from catch_map_blocks(analysis, name, t)
        yield from _strata(analysis, name, t)
    yield from comment_blocks(analysis, t, "data", series=name)
    if series.index is None:
        yield from model_blocks(analysis, name, t)
    else:
        yield from comment_blocks(analysis, t, "presence", "positive", "models", series=name)
    yield from _index(analysis, name, t)
    yield from comment_blocks(analysis, t, "index", series=name)
    yield from _update(analysis, name, t)
    if delta_model(analysis, name):
        yield from _choices(analysis, name, t)


def _counts(records: Records, levels: pd.Categorical, t: Translator, *, order: list[str] | None = None) -> list[Column]:
    table = by_level(records, levels).reindex(order)
    return readable.titled(table[["presences", "absences"]].assign(records=table["presences"] + table["absences"]), t)


def _sampling(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    """The records of each vessel if there are few, and those of each year, with the number of vessels if many."""
    records, vessel = analysis.records(name), role_column(analysis, name, "vessel")
    years, periods = records.factors[records.year].array, periods_of(records, vessel) if vessel else {}
    yearly = [column(t("common.year"), years.categories.astype(int), "whole"), *_counts(records, years, t)[:2]]
    if len(periods) > _MAX_NAMED_VESSELS:
        fleet = pd.Series(np.concatenate(list(periods.values()))).value_counts()
        yearly.insert(1, column(t("report.of_vessels"), (fleet.get(year, 0) for year in yearly[0].values), "count"))
    elif vessel and periods:
        runs = (", ".join(map(str, as_ranges(own.tolist(), shortest=2))) for own in periods.values())
        counts = _counts(records, records.levels_of(vessel), t, order=list(periods))
        columns = [column(t("report.of_vessel"), periods), column(t("report.of_years"), runs), *counts]
        yield Table(t("report.vessels", name=name, column=vessel), columns)
    yield Table(t("report.yearly_counts", name=name), folded(yearly))


def _strata(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    records = analysis.records(name)
    sizes = {factor: len(levels.cat.categories) for factor, levels in records.factors.items() if factor != records.year}
    if not sizes:
        return
    yield Heading(t("report.strata"), level=2)
    listed = [factor for factor, size in sizes.items() if size <= MAX_LISTED]
    for factor in (factor for factor in sizes if factor not in listed):
        yield Paragraph(t("report.many_levels", factor=factor, count=sizes[factor]))
    if listed:
        counts = readable.counts_frame(analysis, name)
        counts = counts[counts["factor"].isin(listed)]
        counts = counts.assign(factor=counts["factor"].mask(counts["factor"].duplicated()))
        shown = counts[["factor", "level", "presences", "absences", "present_percent", "mean"]]
        yield Table(t("report.counts", name=name), readable.titled(shown, t))


def _index(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    series, result = analysis.study.series[name], analysis.series(name)
    yield Heading(t("report.index"), level=2)
    if (model := delta_model(analysis, name)) and len(model.fits) > 1 and result.index.usable.any():
        trends = {t(f"report.trend_{part}"): yearly_prediction(analysis, name, part) for part in model.fits}
        shown, y_title = on_common_scale(trends), t.html("report.axis_trends")
        yield Figure(t("report.trends", name=name), lambda: [overlay_figure(shown, t, y_title=y_title)], height=220)
    if series.index is None:
        yield from _weights(analysis, name, t)
    unit = unit_of(series)
    if result.index.usable.any():
        own = colour(list(analysis.study.series).index(name))
        caption = t("report.index_figure", name=name)
        yield Figure(caption, lambda: [index_figure(scaled(result), t, colour=own, unit=unit)], height=260)
    table = result.table(t)
    columns = table.drop(columns=["note", "se_log_relative", "records", "positives"]).dropna(axis=1, how="all")
    caption = t("report.index_table", name=name, unit=unit)
    yield Table(f"{caption} {t('report.total_is')}" if "total" in columns else caption, readable.titled(columns, t))
    years_of: dict[str, list[int]] = defaultdict(list)
    for year, note in zip(table["year"], table["note"], strict=True):
        years_of[note].append(year)
    notes = [t("report.year_note", years=years, note=note) for note, years in years_of.items() if note]
    yield Bullets([*notes, *(plain(message, t) for message in _doubts(analysis, name))])


def _weights(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    series = analysis.study.series[name]
    yield prose(methods.weights_and_errors(series, specification_of(analysis, name)), t)
    weights = readable.weights_frame(analysis, name) if series.method != "nominal" else []
    if len(weights) > MAX_LISTED:
        yield Paragraph(t("report.many_weights", count=len(weights)))
    elif len(weights):
        factors, strata, *numbers = readable.titled(weights, t)
        caption = t("report.areas" if series.weights and series.weights.areas else "report.weights", name=name)
        yield Table(caption, folded([replace(strata, title=factors.values[0]), *numbers]))


def _doubts(analysis: Analysis, name: str) -> Iterator[Message]:
    """What a reader of the index must know without turning to the annex."""
    status = series_status(analysis, name, fit="always")
    yield from map(labelled, status.serious)
    yield from (accepted(status, finding) for finding in status.settled if finding.severity == "serious")
    if status.robustness and status.robustness.sentence not in (finding.message for finding in status.serious):
        yield status.robustness.sentence
    if status.warnings:
        yield Message("report.see_warnings", count=len(status.warnings))


def _choices(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    choices = choices_of(analysis, name)
    yield Heading(t("report.choices"), level=2)
    what, why = ([plain(getattr(choice, key), t) for choice in choices] for key in ("what", "why"))
    caption = t("report.choices_table" if analysis.study.series[name].draft else "report.own_choices_table", name=name)
    yield Table(caption, [column(t("report.of_choice"), what), column(t("columns.of_why"), why)])


def _update(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    previous = analysis.study.previous.get(name)
    if previous is None or not previous.reported or (update := update_of(analysis, name)) is None:
        return
    yield Heading(t("update.title"), level=2)
    dated = [Message("update.replaced_on", day=previous.replaced_on)] if previous.replaced_on else []
    yield prose([*dated, *update.sentences], t)
    own = colour(list(analysis.study.series).index(name))
    yield Figure(t("update.figure", name=name), lambda: [update_figure(update, t, colour=own)])
    if update.moved:
        yield Table(t("update.table", name=name), readable.titled(update.table(t), t))
