"""The report, in the order of a working group's: summary, methods, each series, scenarios, cautions, provenance."""

from collections.abc import Iterator
from datetime import date

import pandas as pd
import plotly.graph_objects as go
from babel.dates import format_date

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.gathering import study_brief
from deltaglm_core.briefing.numbers import Brief, featured
from deltaglm_core.exports import readable
from deltaglm_core.exports.presented import columns_of
from deltaglm_core.exports.report import methods
from deltaglm_core.exports.report.cautions import cautions_section
from deltaglm_core.exports.report.closing import decisions_section, production_section, references_section
from deltaglm_core.exports.report.document import Block, Contents, Document, Figure, Heading, Paragraph, Table, prose
from deltaglm_core.exports.report.series import series_section
from deltaglm_core.exports.report.summary import headline_tables, summary
from deltaglm_core.exports.versions import own_version, versions
from deltaglm_core.figures.scenarios import on_log_scale, overlay_figure, stage_figure
from deltaglm_core.indices.periods import period_text
from deltaglm_core.locale import Translator
from deltaglm_core.scenarios import ScenarioResult
from deltaglm_core.scenarios.tables import agreement_table, rates_table

_SCENARIOS_ACROSS = 7
_WIDEST_RATIO = 15


def report(analysis: Analysis, t: Translator) -> Document:
    study, t = analysis.study, t.plain
    scenarios = {name: analysis.scenario(name) for name in study.scenarios}
    found = study_brief(analysis)
    blocks = [
        *summary(analysis, found, t),
        Contents(),
        Heading(t("report.methods")),
        _series_table(analysis, t),
        *(Paragraph(t(message)) for message in methods.general(analysis)),
        *(block for name in study.series for block in series_section(analysis, name, t)),
        *_scenarios(analysis, scenarios, found, t),
        *cautions_section(analysis, scenarios, t),
        *production_section(analysis, t),
        *decisions_section(analysis, t),
        *references_section(analysis, t),
        Heading(t("report.provenance")),
        Paragraph(t("report.versions", versions=[f"{name} {version}" for name, version in versions().items()])),
        Table(t("report.checksums"), readable.titled(readable.files_frame(analysis), t)),
    ]
    today = format_date(date.today(), "long", locale=t.locale)
    subtitle = t("report.subtitle", date=today, version=own_version())
    return Document(study.title or t("report.untitled"), subtitle, blocks, study.authors, study.institute)


def _series_table(analysis: Analysis, t: Translator) -> Table:
    rows = []
    for name, series in analysis.study.series.items():
        index = analysis.series(name).index
        method = t(f"columns.method_{'ready_made' if series.index else series.method}")
        period = period_text((int(index.years[0]), int(index.years[-1])))
        records = None if series.index else len(analysis.records(name))
        rows.append((name, t(f"common.{series.kind}"), method, period, int(index.usable.sum()), records))
    frame = pd.DataFrame(rows, columns=["series", "kind", "method", "period", "indexed", "records"])
    return Table(t("report.series_table"), readable.titled(frame.dropna(axis=1, how="all"), t))


def _scenarios(
    analysis: Analysis, scenarios: dict[str, ScenarioResult], found: Brief | None, t: Translator
) -> Iterator[Block]:
    if not scenarios:
        return
    chosen = featured(scenarios, analysis.study.briefing.scenario)
    yield Heading(t("report.scenarios"))
    caption = t("report.overlay_figure", name=chosen)
    yield _chart(caption, overlay_figure(scenarios, chosen, t, height=360), scenarios[chosen], t)
    if found:
        yield from headline_tables(analysis, found, t)
    smoothed = [(name, result.smoothed) for name, result in scenarios.items()]
    for start in range(0, len(smoothed), _SCENARIOS_ACROSS):
        columns = readable.side_by_side(smoothed[start : start + _SCENARIOS_ACROSS], t, gaps=False)
        yield Table(t("report.scenarios_table"), columns)
    if len(scenarios[chosen].raw) > 1:
        yield Table(t("report.agreement_table", name=chosen), columns_of(agreement_table(scenarios[chosen], t)))
    for name, result in scenarios.items():
        yield from _scenario(name, result, list(analysis.study.series), t)


def _scenario(name: str, result: ScenarioResult, order: list[str], t: Translator) -> Iterator[Block]:
    yield Heading(t("report.scenario", name=name), level=2)
    yield prose(methods.scenario(result), t)
    yield Table(t("report.rates_table", name=name), columns_of(rates_table(result, t)))
    caption = t("report.stage_figure", name=name)
    yield _chart(caption, stage_figure(result, "averaged", t, order=order, height=290), result, t)


def _chart(caption: str, figure: go.Figure, result: ScenarioResult, t: Translator) -> Figure:
    """Paper has no zoom, so an index whose low years could not be read gets a logarithmic scale."""
    if result.combined.values.max() > _WIDEST_RATIO * result.combined.values.min():
        caption, figure = f"{caption} {t('report.log_scale')}", on_log_scale(figure)
    return Figure(caption, lambda: [figure])
