"""The scenarios' cautions in the report, each said once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.numbers import featured
from deltaglm_core.exports.report.document import Block, Bullets, Paragraph
from deltaglm_core.exports.report.methods import quoted
from deltaglm_core.locale import Message, Translator
from deltaglm_core.scenarios import ScenarioResult


def scenario_cautions(analysis: Analysis, t: Translator) -> Iterator[Block]:
    if not (scenarios := {name: analysis.scenario(name) for name in analysis.study.scenarios}):
        return
    for names, notes in merged_notes(scenarios, featured(scenarios, analysis.study.briefing.scenario)).items():
        key = "report.cautions_of_all" if len(names) == len(scenarios) > 1 else "report.cautions_of"
        yield Paragraph(t(key, names=quoted(names), count=len(names)))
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
