"""A series' section of the report: data, strata, models, diagnostics and index."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status
from deltaglm_core.checks.effects import effect_of
from deltaglm_core.checks.wording import labelled, plain, verdict
from deltaglm_core.edits.updates import update_of
from deltaglm_core.exports import readable
from deltaglm_core.exports.bundle import base_name
from deltaglm_core.exports.findings import accepted
from deltaglm_core.exports.report import methods
from deltaglm_core.exports.report.document import Block, Bullets, Figure, Heading, Paragraph, Table, prose
from deltaglm_core.exports.report.maps import map_blocks
from deltaglm_core.exports.report.models import model_blocks
from deltaglm_core.exports.report.robustness import robustness_blocks
from deltaglm_core.exports.tables import specification_of
from deltaglm_core.figures.index import index_figure, unit_of
from deltaglm_core.figures.strata import coverage_figure
from deltaglm_core.figures.theme import colour
from deltaglm_core.figures.update import update_figure
from deltaglm_core.indices.views import scaled
from deltaglm_core.locale import Message, Translator
from deltaglm_core.records import Records
from deltaglm_core.records.summaries import coverage

_MOST_LISTED = 40


def series_section(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    yield Heading(t("report.series", name=name))
    yield from _findings(analysis, name, t)
    yield from _data(analysis, name, t)
    if analysis.study.series[name].index is None:
        yield from _strata(analysis, name, t)
        yield from model_blocks(analysis, name, t)
    yield from _index(analysis, name, t)
    yield from robustness_blocks(analysis, name, t)
    yield from map_blocks(analysis, name, t)
    yield from _update(analysis, name, t)


def _data(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    yield Heading(t("report.data"), level=2)
    yield prose(methods.data(analysis, name), t)
    if steps := analysis.study.series[name].steps:
        yield Paragraph(t("methods.steps"))
        yield Bullets([t(methods.step_in_full(step)) for step in steps], numbered=True)
    ledger = analysis.series(name).ledger
    table = ledger.table(t)
    table = table[table["rows"] > 0].dropna(axis=1, how="all")
    table = table.assign(file=table["file"].map(base_name)) if ledger.catches else table.drop(columns="file")
    yield Table(t("report.ledger", name=name), readable.titled(table, t))


def _findings(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    status = series_status(analysis, name, fit="always")
    yield Heading(t("report.findings"), level=2)
    yield Paragraph(t("report.verdict", verdict=verdict(status)))
    items = []
    for finding in status.open:
        effect = effect_of(analysis, name, finding)
        items.append(" ".join(plain(message, t) for message in (labelled(finding), effect) if message))
    yield Bullets([*items, *(plain(accepted(status, finding), t) for finding in status.settled)])
    minor = (finding for finding in status.notes if finding.page != "models" and finding.kind != "robustness")
    if notes := [plain(finding.message, t) for finding in minor]:
        yield Paragraph(t("report.minor_notes"))
        yield Bullets(notes)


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
    unit = unit_of(series)
    if result.index.usable.any():
        own = colour(list(analysis.study.series).index(name))
        caption = t("report.index_figure", name=name)
        yield Figure(caption, lambda: [index_figure(scaled(result), t, colour=own, unit=unit, height=300)])
    table = result.table(t)
    shown = table.drop(columns=["note", "se_log_relative"]).dropna(axis=1, how="all")
    caption = t("report.index_table", name=name, unit=unit)
    yield Table(f"{caption} {t('report.total_is')}" if "total" in shown else caption, readable.titled(shown, t))
    years_of: dict[str, list[int]] = defaultdict(list)
    for year, note in zip(table["year"], table["note"], strict=True):
        years_of[note].append(year)
    yield Bullets([t("report.year_note", years=years, note=note) for note, years in years_of.items() if note])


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
