"""The report's cautions: those of the method, and those of the scenarios, each said once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.numbers import featured
from deltaglm_core.checks.wording import plain
from deltaglm_core.exports.findings import statuses, summary_of
from deltaglm_core.exports.report.document import Block, Bullets, Heading, Paragraph
from deltaglm_core.exports.report.methods import quoted
from deltaglm_core.locale import Message, Translator
from deltaglm_core.scenarios import ScenarioResult


def cautions_section(analysis: Analysis, scenarios: Mapping[str, ScenarioResult], t: Translator) -> Iterator[Block]:
    study = analysis.study
    yield Heading(t("report.cautions"))
    general = [Message("report.caution_errors")]
    if any(series.kind == "commercial" for series in study.series.values()):
        general.append(Message("report.caution_drift" if scenarios else "report.caution_no_drift"))
    if study.unused_series:
        general.append(Message("export.unused", names=study.unused_series))
    for status in (one for one in statuses(analysis) if one.open):
        titles = [Message("methods.quoted", text=finding.headline) for finding in status.open]
        general.append(Message("report.see_series", status=summary_of(status), titles=titles))
    yield Bullets([plain(note, t) for note in general])
    if scenarios:
        for names, notes in merged_notes(scenarios, featured(scenarios, study.briefing.scenario)).items():
            every = len(names) == len(scenarios) > 1
            yield Paragraph(
                t("report.cautions_of_all" if every else "report.cautions_of", names=quoted(names), count=len(names))
            )
            yield Bullets([t(note) for note in notes])


def merged_notes(scenarios: Mapping[str, ScenarioResult], shown: str) -> dict[tuple[str, ...], list[Message]]:
    """The notes, under the scenarios that share them. Those that differ only in their figures are given once."""
    alike: dict[tuple[str, ...], dict[str, Message]] = defaultdict(dict)
    for name, result in scenarios.items():
        for found in result.findings:
            subject = (found.kind, found.about)
            alike[subject if name not in alike[subject] else (*subject, str(found.message))][name] = found.message
    merged: dict[tuple[str, ...], list[Message]] = defaultdict(list)
    for notes in alike.values():
        name = shown if shown in notes else next(iter(notes))
        same = len(set(map(str, notes.values()))) == 1
        merged[tuple(notes)].append(notes[name] if same else Message("report.figures_of", note=notes[name], name=name))
    return dict(sorted(merged.items(), key=lambda entry: -len(entry[0])))
