"""A series' robustness in the report: the verdict, the alternatives' indices, and their changes."""

from collections.abc import Iterator

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.exports import readable
from deltaglm_core.exports.report.document import Block, Figure, Paragraph, Table
from deltaglm_core.figures.robustness import alternatives_figure, changes_figure
from deltaglm_core.locale import Translator


def robustness_blocks(analysis: Analysis, name: str, t: Translator) -> Iterator[Block]:
    if not analysis.study.series[name].robustness:
        return
    found = robustness(analysis, name)
    yield Paragraph(t(found.sentence), "alert" if found.verdict == "depends" else "")
    yield Paragraph(f"{t('robustness.method')} {t('robustness.caution')}")
    yield Figure(t("robustness.lines_caption", name=name), lambda: [alternatives_figure(found, t, height=300)])
    starred = f" {t('robustness.starred')}" if any(outcome.fits_worse for outcome in found.changes) else ""
    yield Figure(t("robustness.bars_caption", name=name) + starred, lambda: [changes_figure(found, t)])
    table = found.changes_table(t)[["description", "change_percent", "note"]]
    shown = table.rename(columns={"description": "alternative", "change_percent": "change"})
    yield Table(t("robustness.table_caption", name=name), readable.titled(shown, t))
