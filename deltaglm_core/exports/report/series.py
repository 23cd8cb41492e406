"""A series' section of the report: data, strata, models, diagnostics and index."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.exports import readable
from deltaglm_core.exports.bundle import base_name
from deltaglm_core.exports.report import methods
from deltaglm_core.exports.report.document import Block, Bullets, Figure, Heading, Paragraph, Table, prose, unmarked
from deltaglm_core.exports.report.models import model_blocks
from deltaglm_core.exports.tables import specification_of
from deltaglm_core.figures.index import index_figure
from deltaglm_core.figures.strata import coverage_figure
from deltaglm_core.figures.theme import colour
from deltaglm_core.indices.views import scaled
from deltaglm_core.locale import Message, Translator
from deltaglm_core.records import Records
from deltaglm_core.records.checks import check_data
from deltaglm_core.records.summaries import coverage
from deltaglm_core.records.wording import describe_step

_MOST_LISTED = 40


def series_section(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    yield Heading(t("report.series", name=name))
    yield from _data(analysis, name, t)
    if analysis.study.series[name].index is None:
        yield from _strata(analysis, name, t)
        yield from model_blocks(analysis, name, t)
    yield from _index(analysis, name, t)


def _data(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    yield Heading(t("report.data"), level=2)
    yield prose(methods.data(analysis, name), t)
    if steps := analysis.study.series[name].steps:
        yield Paragraph(t("methods.steps"))
        yield Bullets([t(describe_step(step)) for step in steps], numbered=True)
    ledger = analysis.series(name).ledger
    table = ledger.table(t)
    table = table[table["rows"] > 0].dropna(axis=1, how="all")
    table = table.assign(file=table["file"].map(base_name)) if ledger.catches else table.drop(columns="file")
    yield Table(t("report.ledger", name=name), readable.titled(table, t))
    if findings := _findings(analysis, name):
        yield Paragraph(t("report.findings"))
        yield Bullets([unmarked(message, t) for message in findings])


def _findings(analysis: Analysis, name: str) -> list[Message]:
    """What the data check found, beyond the notes that are among the cautions."""
    series = analysis.study.series[name]
    if series.index is not None:
        return []
    rows, records = analysis.rows(name), analysis.records(name)
    found = cached(("report findings", analysis.series_key(name)), lambda: check_data(rows, records, series))
    return [finding.message for finding in found if finding.message not in records.notes]


def _strata(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    records = analysis.records(name)
    sizes = {factor: len(levels.cat.categories) for factor, levels in records.factors.items() if factor != records.year}
    if not sizes:
        return
    yield Heading(t("report.strata"), level=2)
    listed = [factor for factor, size in sizes.items() if size <= _MOST_LISTED]
    for factor in (factor for factor in sizes if factor not in listed):
        yield Paragraph(t("report.many_levels", factor=factor, count=sizes[factor]))
    if listed:
        counts = readable.counts_frame(analysis, name)
        counts = counts[counts["factor"].isin(listed)]
        counts = counts.assign(factor=counts["factor"].mask(counts["factor"].duplicated()))
        yield Table(t("report.counts", name=name), readable.titled(counts, t))
    for factor in listed:
        yield Figure(t("report.coverage", name=name, factor=factor), partial(_coverage, records, factor, t))


def _coverage(records: Records, factor: str, t: Translator) -> list[go.Figure]:
    found = coverage(records, records.factors[factor].array)
    return [coverage_figure(found, factor, t, height=125 + 18 * len(found.levels))]


def _index(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    series, result = analysis.study.series[name], analysis.series(name)
    yield Heading(t("report.index"), level=2)
    if series.index is None:
        yield prose(methods.weights_and_errors(series, specification_of(analysis, name)), t)
        weights = readable.weights_frame(analysis, name) if series.method != "nominal" else []
        if len(weights) > _MOST_LISTED:
            yield Paragraph(t("report.many_weights", count=len(weights)))
        elif len(weights):
            factors, strata, *numbers = readable.titled(weights, t)
            yield Table(t("report.weights", name=name), [replace(strata, title=factors.values[0]), *numbers])
    if result.index.usable.any():
        own = colour(list(analysis.study.series).index(name))
        caption = t("report.index_figure", name=name)
        yield Figure(caption, lambda: [index_figure(scaled(result), t, colour=own, height=300)], main=True)
    table = result.table(t)
    shown = table.drop(columns=["note", "se_log_relative"]).dropna(axis=1, how="all")
    yield Table(t("report.index_table", name=name), readable.titled(shown, t))
    years_of: dict[str, list[int]] = defaultdict(list)
    for year, note in zip(table["year"], table["note"], strict=True):
        years_of[note].append(year)
    yield Bullets([t("report.year_note", years=years, note=note) for note, years in years_of.items() if note])
