"""A series' models in the report: what was fitted, the ANOVA tables, interaction plots and diagnostics."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations

import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.checks import series_status
from deltaglm_core.checks.sanity import all_clear, sanity
from deltaglm_core.checks.wording import plain
from deltaglm_core.diagnostics.influence import step_indices
from deltaglm_core.diagnostics.interactions import interaction
from deltaglm_core.diagnostics.residuals import calibration, residuals
from deltaglm_core.draft.naming import known_names
from deltaglm_core.exports import readable
from deltaglm_core.exports.report import methods
from deltaglm_core.exports.report.document import Block, Bullets, Figure, Heading, Paragraph, Table, prose
from deltaglm_core.exports.report.terms import field_labels, term_blocks
from deltaglm_core.exports.tables import specification_of
from deltaglm_core.figures import diagnostics
from deltaglm_core.figures.influence import step_figure
from deltaglm_core.figures.models import interaction_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.views import scaled
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator
from deltaglm_core.models.terms import Term
from deltaglm_core.records import Records
from deltaglm_core.study.models import PartName

_USUAL_PAIRS = 3
_PANEL_HEIGHT = 250


def model_blocks(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    """Under another method, the two models are not behind the index, and only that method is described."""
    yield Heading(t("report.models"), level=2)
    yield prose(methods.models(analysis, name), t)
    model = analysis.series(name).model
    if model is None or analysis.study.series[name].method != "delta":
        return
    fits = readable.models_frame(analysis, name, t).drop(columns="terms")
    yield Table(t("report.models_table", name=name), readable.titled(fits, t))
    yield from (_anova(analysis, name, part, t) for part in model.fits)
    series = analysis.study.series[name]
    yield from term_blocks(model, series, name, t)
    for pair in _pairs(model):
        caption = t("report.interaction", name=name, first=pair[0], second=pair[1])
        yield Figure(caption, partial(_interaction_panels, model, pair, t))

    yield Heading(t("report.diagnostics"), level=2)
    records = analysis.records(name)
    checks = cached(("report sanity", analysis.series_key(name)), lambda: sanity(records, model))
    status = series_status(analysis, name, fit="always")
    told = {plain(finding.message, t) for finding in (*status.open, *status.settled)}
    failed = [plain(finding.message, t) for found in checks.values() for finding in found]
    above = [t("report.failed_above", count=count)] if (count := sum(text in told for text in failed)) else []
    yield Bullets([*above, *(text for text in failed if text not in told)])
    if passed := [plain(all_clear(check), t) for check, found in checks.items() if not found]:
        yield Paragraph(" ".join(passed))
    key = "report_terms.residuals_single" if model.catch_part == "single" else "report.residuals_positive"
    yield Figure(t(key, name=name), partial(_positive_panels, records, model, t))
    if model.presence:
        yield Figure(t("report.residuals_presence", name=name), partial(_presence_panels, records, model, t))
    result = analysis.series(name)
    if result.index.usable.any() and (nominal := scaled(result).nominal):
        yield Figure(t("report.steps", name=name), partial(_step_panel, nominal, model, known_names(series), t))


def _anova(analysis: Analysis, name: str, part: PartName, t: Translator) -> Table:
    table, formula = readable.anova_frame(analysis, name, part, t), specification_of(analysis, name).parts[part]
    if formula.is_factors_only:
        key = "report.anova_presence" if part == "presence" else "report.anova_positive"
        return Table(t(key, name=name), readable.titled(table, t))
    if formula.field:
        table = table.assign(term=table["term"].replace(field_labels(t)))
    terms, df, *others = readable.titled(table, t)
    caption = t("report_terms.anova", name=name, model=Message(f"common.{part}"))
    return Table(caption, [terms, replace(df, title=t("report_terms.of_edf"), kind="fixed"), *others])


def _pairs(model: IndexModel) -> list[Term]:
    """Every two-way interaction fitted and, where those are few, the year with each factor, then other pairs."""
    fitted = {frozenset(term) for fit in model.fits.values() for term in fit.terms if len(term) == 2}
    only_random = {name for part in model.specification.parts.values() for term in part.random for name in term}
    only_random -= {model.year, *model.specification.fixed_factors}
    factors = [factor for factor in model.cells.levels if factor not in only_random]
    pairs = sorted(combinations(factors, 2), key=lambda pair: frozenset(pair) not in fitted)
    return list(pairs[: max(len(fitted), _USUAL_PAIRS)])


def _interaction_panels(model: IndexModel, pair: Term, t: Translator) -> list[go.Figure]:
    found = (interaction(model.cells, pair, fit.family) for fit in model.fits.values())
    panels = (interaction_figure(means, t, fitted=False, height=_PANEL_HEIGHT + 40) for means in found)
    return [panel.update_layout(legend_title_side="top") for panel in panels]


def _step_panel(nominal: YearlyIndex, model: IndexModel, names: dict[str, str], t: Translator) -> list[go.Figure]:
    return [step_figure(step_indices(model, nominal), t, names=names, on_paper=True)]


def _positive_panels(records: Records, model: IndexModel, t: Translator) -> list[go.Figure]:
    found, years = residuals(records, model, model.catch_part), records.factors[records.year]
    return [
        diagnostics.residual_histogram(found, t, height=_PANEL_HEIGHT),
        diagnostics.qq_figure(found, t, height=_PANEL_HEIGHT),
        diagnostics.fitted_figure(found, t, height=_PANEL_HEIGHT),
        diagnostics.by_factor_figure(found, years, t, yearly=True, height=_PANEL_HEIGHT),
    ]


def _presence_panels(records: Records, model: IndexModel, t: Translator) -> list[go.Figure]:
    found = residuals(records, model, "presence")
    return [
        diagnostics.calibration_figure(calibration(records, found), t, height=_PANEL_HEIGHT),
        diagnostics.qq_figure(found, t, height=_PANEL_HEIGHT),
    ]
