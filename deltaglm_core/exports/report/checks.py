"""A series' checks, for the annex: its findings, its rows, its coverage, its models' diagnostics and its robustness."""

from collections.abc import Iterator
from functools import partial

import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.accounts import accounts
from deltaglm_core.checks.effects import effect_of
from deltaglm_core.checks.sanity import all_clear, sanity
from deltaglm_core.checks.wording import labelled, plain, scope, verdict
from deltaglm_core.diagnostics.influence import step_indices
from deltaglm_core.diagnostics.residuals import calibration, residuals
from deltaglm_core.draft.naming import known_names
from deltaglm_core.exports import readable
from deltaglm_core.exports.bundle import base_name
from deltaglm_core.exports.findings import accepted
from deltaglm_core.exports.report.document import Block, Bullets, Figure, Heading, Paragraph, Table, prose
from deltaglm_core.exports.report.models import delta_model
from deltaglm_core.exports.report.robustness import robustness_blocks
from deltaglm_core.exports.report.series import MAX_LISTED
from deltaglm_core.figures import diagnostics
from deltaglm_core.figures.influence import step_figure
from deltaglm_core.figures.strata import coverage_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.views import scaled
from deltaglm_core.locale import Message, Translator
from deltaglm_core.records import Records
from deltaglm_core.records.summaries import coverage


def series_checks(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    status = series_status(analysis, name, fit="always")
    yield Heading(t("report.series", name=name), level=2)
    yield from _findings(analysis, status, t)
    ledger = analysis.series(name).ledger
    table = ledger.table(t)
    table = table[table["rows"] > 0].dropna(axis=1, how="all")
    table = table.assign(file=table["file"].map(base_name)) if ledger.catches else table.drop(columns="file")
    yield Table(t("report.ledger", name=name), readable.titled(table, t))
    if analysis.study.series[name].index is None:
        records = analysis.records(name)
        for factor, levels in records.factors.items():
            if factor != records.year and len(levels.cat.categories) <= MAX_LISTED:
                yield Figure(t("report.coverage", name=name, factor=factor), partial(_coverage, records, factor, t))
    if model := delta_model(analysis, name):
        yield Paragraph(t("report.columns"))
        yield Bullets([plain(message, t) for message in accounts(analysis, name)])
        yield from _diagnostics(analysis, status, model, t)
    yield from robustness_blocks(analysis, name, t)


def _findings(analysis: Analysis, status: Status, t: Translator) -> Iterator[Block]:
    yield prose(filter(None, (Message("report.verdict", verdict=verdict(status)), scope(analysis, status))), t)
    items = []
    for finding in status.open:
        effect = effect_of(analysis, status.name, finding) if finding in status.serious else None  # each takes a fit
        items.append(" ".join(plain(message, t) for message in (labelled(finding), effect) if message))
    yield Bullets([*items, *(plain(accepted(status, finding), t) for finding in status.settled)])
    if any(finding.remedies for finding in status.warnings):
        yield Paragraph(t("report.effects_in_workbook"))
    if notes := [plain(finding.message, t) for finding in status.notes if finding.kind != "robustness"]:
        yield Paragraph(t("report.minor_notes"))
        yield Bullets(notes)


def _coverage(records: Records, factor: str, t: Translator) -> list[go.Figure]:
    found = coverage(records, records.factors[factor].array)
    return [coverage_figure(found, factor, t, height=90 + 16 * len(found.levels))]


def _diagnostics(analysis: Analysis, status: Status, model: IndexModel, t: Translator) -> Iterator[Block]:
    name, records = status.name, analysis.records(status.name)
    fits = readable.models_frame(analysis, name, t).drop(columns="terms")
    yield Table(t("report.models_table", name=name), readable.titled(fits, t))
    checks = analysis.cached("series", name, lambda: sanity(records, model))
    told = {plain(finding.message, t) for finding in status.findings}
    failed = [plain(finding.message, t) for found in checks.values() for finding in found]
    yield Bullets([text for text in failed if text not in told])
    if passed := [plain(all_clear(check), t) for check, found in checks.items() if not found]:
        yield Paragraph(" ".join(passed))
    key = "report_terms.residuals_single" if model.catch_part == "single" else "report.residuals_positive"
    yield Figure(t(key, name=name), partial(_positive_panels, records, model, t), height=210)
    if model.presence:
        yield Figure(
            t("report.residuals_presence", name=name), partial(_presence_panels, records, model, t), height=210
        )
    result = analysis.series(name)
    if result.index.usable.any() and (nominal := scaled(result).nominal):
        steps = analysis.cached("series", name, lambda: step_indices(model, nominal))
        names = known_names(analysis.study.series[name])
        if len(steps) > 1:
            yield Figure(t("report.steps", name=name), lambda: [step_figure(steps, t, names=names, on_paper=True)])


def _positive_panels(records: Records, model: IndexModel, t: Translator) -> list[go.Figure]:
    found, years = residuals(records, model, model.catch_part), records.factors[records.year]
    return [
        diagnostics.residual_histogram(found, t),
        diagnostics.qq_figure(found, t),
        diagnostics.fitted_figure(found, t),
        diagnostics.by_factor_figure(found, years, t, yearly=True),
    ]


def _presence_panels(records: Records, model: IndexModel, t: Translator) -> list[go.Figure]:
    found = residuals(records, model, "presence")
    return [diagnostics.calibration_figure(calibration(records, found), t), diagnostics.qq_figure(found, t)]
