"""The series' findings, as they follow the index into the console, the reports, the workbook and the READMEs."""

from collections.abc import Iterable, Iterator

import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.effects import change_after, effect_of
from deltaglm_core.checks.wording import labelled, plain, scope, verdict
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message, Translator


def statuses(analysis: Analysis, names: Iterable[str] | None = None) -> list[Status]:
    """The whole status of some series, by default all. Those with serious findings come first."""
    found = [series_status(analysis, name, fit="always") for name in names or analysis.study.series]
    return sorted(found, key=lambda status: not status.serious)


def summary_of(status: Status) -> Message:
    return Message("status.of_series", name=status.name, verdict=verdict(status))


def accepted(status: Status, finding: Finding) -> Message:
    decision = status.decision(finding)
    return Message("status.as_settled", message=finding.in_full, reason=decision.reason if decision else "")


def told(status: Status) -> Iterator[Message]:
    """The open findings behind their severity, then the accepted ones with their reasons."""
    yield from map(labelled, status.open)
    yield from (accepted(status, finding) for finding in status.settled)


def findings_text(analysis: Analysis, names: Iterable[str] | None, t: Translator) -> list[str]:
    """Paragraphs for a README. Those that start with a dash are items of a list."""
    paragraphs = []
    for status in statuses(analysis, names):
        paragraphs += [t(summary_of(status)), *(f"- {plain(message, t)}" for message in told(status))]
        paragraphs += [t(tested)] if not status.open and (tested := scope(analysis, status)) else []
    return paragraphs


def findings_frame(analysis: Analysis, t: Translator) -> pd.DataFrame:
    """A row for each finding, with what its remedy would do or the reason for which it was accepted."""
    rows = []
    for status in statuses(analysis):
        for finding in (*status.open, *status.settled, *status.notes):
            decision = status.decision(finding) if finding in status.settled else None
            effect = effect_of(analysis, status.name, finding) if finding in status.open else None
            severity = t("status.severity_settled" if decision else f"status.severity_{finding.severity}")
            said = plain(finding.in_full, t), plain(effect, t) if effect else "", decision.reason if decision else ""
            rows.append((status.name, severity, *said))
    return pd.DataFrame(rows, columns=["series", "severity", "finding", "effect", "justification"])


def findings_table(analysis: Analysis, name: str, t: Translator) -> pd.DataFrame:
    """The columns of `findings.csv`: a row for each open finding, with the series' change under its first remedy."""
    rows = [
        (each.kind, each.severity, each.about, plain(each.in_full, t), change_after(analysis, name, each))
        for each in statuses(analysis, [name])[0].open
    ]
    return pd.DataFrame(rows, columns=["finding", "severity", "about", "message", "change_percent"])


def decisions_frame(analysis: Analysis, t: Translator) -> pd.DataFrame:
    """The study's log of changes, the oldest first."""
    rows = [
        (entry.when, ", ".join(entry.series), entry.what.text(t), entry.effect.text(t), entry.note)
        for entry in analysis.study.decisions
    ]
    return pd.DataFrame(rows, columns=["when", "series", "decision", "effect", "justification"])
