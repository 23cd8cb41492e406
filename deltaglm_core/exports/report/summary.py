"""The report's first page. Each of its figures can be worked out from the tables that this module also makes."""

from collections.abc import Iterator
from dataclasses import replace

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing import words
from deltaglm_core.briefing.headline import period_names, signed
from deltaglm_core.briefing.numbers import Brief, species_names
from deltaglm_core.checks.wording import plain
from deltaglm_core.exports.comments import is_outdated
from deltaglm_core.exports.findings import accepted, statuses
from deltaglm_core.exports.headlines import changes_frame, headline_rows
from deltaglm_core.exports.presented import column, folded
from deltaglm_core.exports.readable import titled
from deltaglm_core.exports.report.comments import comment_blocks
from deltaglm_core.exports.report.document import Block, Bullets, Figure, Heading, Paragraph, Table
from deltaglm_core.figures.briefing import briefing_figure
from deltaglm_core.indices.periods import compared_periods, period_text
from deltaglm_core.indices.trends import change_between, in_period
from deltaglm_core.locale import Message, Translator

_MAX_FINDINGS_IN_FULL = 2


def summary(analysis: Analysis, found: Brief | None, t: Translator) -> Iterator[Block]:
    yield Heading(t("report.summary"))
    species = species_names(analysis.study, found.shown.raw if found else None)
    opening = [t("report.species", names=" / ".join(species))] if species else []
    if found:
        if doubt := words.lead(found):
            yield Paragraph(plain(doubt, t), "alert")
        told = (
            *words.excluded_years(found),
            words.story(found),
            words.agreement(found),
            words.effort(found),
            words.ceiling(found),
        )
        said = [plain(sentence, t) for sentence in told if sentence]
        yield Paragraph(" ".join([*opening, t("report.featured", name=found.name), *said]))
        yield _figure(found, list(analysis.study.series), t)
        yield from (Paragraph(plain(assumption, t)) for assumption in words.assumptions(found))
        labels, values = zip(*headline_rows(analysis, found, t), strict=True)
        yield Table(t("report.headlines"), [column(t("report.question"), labels), column(t("report.answer"), values)])
    else:
        yield from map(Paragraph, opening)
        yield from _each_series(analysis, t)
    yield from comment_blocks(analysis, t, "summary")
    yield from _serious_findings(analysis, t)
    yield from _lesser_doubts(analysis, found, t)
    yield Paragraph(t(words.DISCLAIMER))


def yearly_table(found: Brief, t: Translator) -> Table:
    """The yearly values behind the summary."""
    periods, combined = period_names(found.periods), found.shown.combined
    columns = [
        column(t("common.year"), combined.years, "whole"),
        column(t("columns.of_unsmoothed"), combined.values, "number"),
        column(t("report.in_percent", **periods), found.yearly.values, "fixed"),
    ]
    caption = t("report.yearly_table", name=found.name, recent=period_text(found.trend_period), **periods)
    return Table(caption, folded(columns))


def changes_tables(analysis: Analysis, found: Brief, t: Translator) -> Iterator[Table]:
    """Each scenario's means over the periods of the long-term change, then of the recent one."""
    for comparison in filter(None, (found.long_term, found.recent)):
        periods = comparison.periods
        caption = t("report.changes_table", **period_names(periods))
        if comparison is found.long_term and (index := found.undrifted) is not None:
            before, after = (index.values[in_period(index, each)].mean() for each in (periods.baseline, periods.today))
            caption += " " + t(
                "report.undrifted", name=comparison.name, before=before, after=after, change=found.undrifted_change
            )
        table = changes_frame(analysis, comparison).dropna(axis=1, how="all")
        columns = titled(table, t)
        for at, period in ((1, periods.baseline), (2, periods.today)):
            columns[at] = replace(columns[at], title=t("report.mean_over", period=period_text(period)))
        yield Table(caption, columns)


def _figure(found: Brief, order: list[str], t: Translator) -> Figure:
    window = found.shown.window
    caption = t("report.briefing_figure", name=found.name, baseline=period_text(found.periods.baseline))
    if window > 1:
        caption += " " + t("report.briefing_smoothed", count=window)
    if window > 1 and (years := found.shown.lone_years):
        caption += " " + t("briefing.unsmoothed_years", years=years)
    return Figure(caption, lambda: [briefing_figure(found, t, order=order, text_size=11)], height=250)


def _each_series(analysis: Analysis, t: Translator) -> Iterator[Block]:
    """With no scenario to brief on: each series' own change, and the serious findings that were accepted."""
    said = []
    for status in statuses(analysis):
        index = analysis.series(status.name).index
        if len((index := index.only(index.usable)).years) > 1:
            periods = compared_periods(index, analysis.study.briefing)
            change = signed(change_between(index, periods.baseline, periods.today).percent)
            said.append(Message("report.own_change", name=status.name, change=change, **period_names(periods)))
        for finding in (finding for finding in status.settled if finding.severity == "serious"):
            said.append(Message("common.in_series", name=status.name, message=accepted(status, finding)))
    yield Bullets([plain(message, t) for message in said])


def _serious_findings(analysis: Analysis, t: Translator) -> Iterator[Block]:
    """In full if they are few. Each series' section gives them all."""
    doubted = [status for status in statuses(analysis) if status.serious]
    count = sum(len(status.serious) for status in doubted)
    yield Paragraph(t("report.serious", count=count) if count else t("report.no_serious"))
    said = []
    for status in doubted:
        if count <= _MAX_FINDINGS_IN_FULL:
            said += [Message("common.in_series", name=status.name, message=each.in_full) for each in status.serious]
        else:
            titles = [Message("methods.quoted", text=each.headline) for each in status.serious]
            said.append(Message("report.titles_of", name=status.name, titles=titles))
    yield Bullets([plain(message, t) for message in said])


def _lesser_doubts(analysis: Analysis, found: Brief | None, t: Translator) -> Iterator[Block]:
    """A reader who stops at this page must know that there is more."""
    counts = {
        "report.series_warnings": sum(len(status.warnings) for status in statuses(analysis)),
        "report.scenario_cautions": len(found.findings) if found else 0,
    }
    if outdated := sum(is_outdated(analysis, comment) for comment in analysis.study.comments):
        yield Paragraph(t("report.outdated_comments", count=outdated), "alert")
    if doubts := [Message(key, count=count) for key, count in counts.items() if count]:
        yield Paragraph(t("report.see_cautions", doubts=doubts))
