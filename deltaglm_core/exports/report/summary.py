"""The report's first page. Each of its figures can be worked out from the tables of `headline_tables`."""

from collections.abc import Iterator

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.numbers import Brief, species_names
from deltaglm_core.briefing.words import DISCLAIMER, sentences
from deltaglm_core.checks.wording import plain
from deltaglm_core.exports.findings import statuses
from deltaglm_core.exports.headlines import changes_frame, headline_rows
from deltaglm_core.exports.presented import column
from deltaglm_core.exports.readable import titled
from deltaglm_core.exports.report.document import Block, Bullets, Figure, Heading, Paragraph, Table
from deltaglm_core.figures.briefing import briefing_figure
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.trends import in_period
from deltaglm_core.locale import Message, Translator

_MAX_FINDINGS_IN_FULL = 3


def summary(analysis: Analysis, found: Brief | None, t: Translator) -> Iterator[Block]:
    yield Heading(t("report.summary"))
    species = species_names(analysis.study)
    opening = [t("report.species", names=" / ".join(species))] if species else []
    if found:
        said = [plain(sentence, t) for sentence in sentences(found)]
        if found.is_provisional:
            yield Paragraph(said.pop(0), alert=True)
        yield Paragraph(" ".join([*opening, t("report.featured", name=found.name), *said]))
        labels, values = zip(*headline_rows(analysis, found, t), strict=True)
        yield Table(t("report.headlines"), [column(t("report.question"), labels), column(t("report.answer"), values)])
        yield _figure(found, list(analysis.study.series), t)
    elif opening:
        yield Paragraph(opening[0])
    yield from _serious_findings(analysis, t)
    yield from _lesser_doubts(analysis, found, t)
    yield Paragraph(t(DISCLAIMER))


def headline_tables(analysis: Analysis, found: Brief, t: Translator) -> Iterator[Block]:
    """The yearly values behind the summary, and each scenario's means over its two periods."""
    periods = {"baseline": period_text(found.periods.baseline), "today": period_text(found.periods.today)}
    combined, smoothed = found.shown.combined, found.shown.smoothed
    columns = [
        column(t("common.year"), combined.years, "whole"),
        column(t("columns.of_unsmoothed"), combined.values, "number"),
        column(t("report.in_percent", **periods), found.yearly.values, "fixed"),
    ]
    if found.shown.scenario.smooth > 1:
        columns.append(column(t("columns.of_smoothed"), smoothed.values, "number"))
        columns.append(column(t("report.smoothed_in_percent", **periods), found.curve.values, "fixed"))
    yield Table(t("report.yearly_table", name=found.name, recent=period_text(found.trend_period), **periods), columns)
    table = changes_frame(analysis, found)
    caption = t("report.changes_table", **periods)
    if (index := found.undrifted) is not None:
        before, after = (
            index.values[in_period(index, period)].mean() for period in (found.periods.baseline, found.periods.today)
        )
        caption += " " + t(
            "report.undrifted", name=found.name, before=before, after=after, change=found.undrifted_change
        )
    yield Table(caption, titled(table.dropna(axis=1, how="all"), t))


def _figure(found: Brief, order: list[str], t: Translator) -> Figure:
    window = found.shown.scenario.smooth
    caption = t("report.briefing_figure", name=found.name, baseline=period_text(found.periods.baseline))
    if window > 1:
        caption += " " + t("report.briefing_smoothed", count=window)
    return Figure(caption, lambda: [briefing_figure(found, t, order=order, height=270, text_size=11)])


def _serious_findings(analysis: Analysis, t: Translator) -> Iterator[Block]:
    """In full while they fit on the page. Each series' section gives them all, with their effects."""
    serious = [(status.name, finding) for status in statuses(analysis) for finding in status.serious]
    if not serious:
        yield Paragraph(t("report.no_serious"))
        return
    yield Paragraph(t("report.serious", count=len(serious)))
    said = (
        Message("common.in_series", name=name, message=one.message if at < _MAX_FINDINGS_IN_FULL else one.headline)
        for at, (name, one) in enumerate(serious)
    )
    yield Bullets([plain(message, t) for message in said])


def _lesser_doubts(analysis: Analysis, found: Brief | None, t: Translator) -> Iterator[Block]:
    """A reader who stops at this page must know that there is more."""
    counts = {
        "report.series_warnings": sum(len(status.warnings) for status in statuses(analysis)),
        "report.scenario_cautions": len(found.findings) if found else 0,
    }
    if doubts := [Message(key, count=count) for key, count in counts.items() if count]:
        yield Paragraph(t("report.see_cautions", doubts=doubts))
