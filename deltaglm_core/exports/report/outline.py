"""The report, on the plan of a working group's: summary, each series, their combination, discussion, then annexes."""

from collections.abc import Iterator
from datetime import date

import pandas as pd
from babel.dates import format_date

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.gathering import study_brief
from deltaglm_core.draft.naming import labels_of
from deltaglm_core.edits.model_words import method_name
from deltaglm_core.exports import readable
from deltaglm_core.exports.report import methods
from deltaglm_core.exports.report.annexes import annexes
from deltaglm_core.exports.report.comments import own_words, stray_comments
from deltaglm_core.exports.report.document import Block, Bullets, Contents, Document, Heading, Paragraph, Table
from deltaglm_core.exports.report.references import references
from deltaglm_core.exports.report.scenarios import scenarios_section
from deltaglm_core.exports.report.series import series_section
from deltaglm_core.exports.report.summary import summary
from deltaglm_core.exports.versions import own_version
from deltaglm_core.indices.periods import period_text
from deltaglm_core.locale import Translator


def report(analysis: Analysis, t: Translator) -> Document:
    study, t = analysis.study, t.labelled(labels_of(analysis.study))
    found = study_brief(analysis)
    blocks = [
        *summary(analysis, found, t),
        Contents(),
        Heading(t("comments.topic_introduction")),
        *own_words(analysis, "introduction", t),
        Heading(t("comments.topic_biology"), level=2),
        *own_words(analysis, "biology", t),
        Heading(t("report.methods")),
        _series_table(analysis, t),
        *(Paragraph(t(message)) for message in methods.general(analysis)),
        *(block for name in study.series for block in series_section(analysis, name, t)),
        *scenarios_section(analysis, found, t),
        *_discussion(analysis, t),
        *annexes(analysis, found, t),
    ]
    today = format_date(date.today(), "long", locale=t.locale)
    subtitle = t("report.subtitle", date=today, version=own_version())
    return Document(study.title or t("report.untitled"), subtitle, blocks, study.authors, study.institute)


def _series_table(analysis: Analysis, t: Translator) -> Table:
    rows = []
    for name, series in analysis.study.series.items():
        index = analysis.series(name).index
        method = t(method_name(series))
        period = period_text((int(index.years[0]), int(index.years[-1])))
        records = None if series.index else len(analysis.records(name))
        rows.append((name, t(f"common.{series.kind}"), method, period, int(index.usable.sum()), records))
    frame = pd.DataFrame(rows, columns=["series", "kind", "method", "period", "indexed", "records"])
    return Table(t("report.series_table"), readable.titled(frame.dropna(axis=1, how="all"), t))


def _discussion(analysis: Analysis, t: Translator) -> Iterator[Block]:
    study = analysis.study
    yield Heading(t("comments.topic_discussion"))
    yield from own_words(analysis, "discussion", t)
    yield from stray_comments(analysis, t)
    yield Heading(t("report.limits"), level=2)
    limits = [t("report.caution_errors")]
    if any(series.kind == "commercial" for series in study.series.values()):
        limits.append(t("report.caution_drift" if study.scenarios else "report.caution_no_drift"))
    if study.unused_series:
        limits.append(t("export.unused", names=study.unused_series))
    yield Bullets(limits)
    if cited := references(study):
        yield Heading(t("report.references"))
        yield Bullets(cited)
