"""Findings in words."""

from dataclasses import replace

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.shared import NOT_CHECKED
from deltaglm_core.checks.status import Status
from deltaglm_core.findings import Finding, kind_title
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study.settled import Settled


def settled_title(entry: Settled) -> Message:
    """What a settled finding was about, even if it is no longer found."""
    return kind_title(entry.finding) or Message("status.a_finding")


def is_unchecked(status: Status) -> bool:
    """Whether it is that of a ready-made index, whose records no check has seen."""
    return any(note.kind == NOT_CHECKED for note in status.notes)


def verdict(status: Status) -> Message:
    """A series' status in a few words."""
    if status.open:
        serious = Message("status.serious", count=len(status.serious))
        warnings = Message("status.warnings", count=len(status.warnings))
        both = Message("status.both", serious=serious, warnings=warnings)
        counts = (both if status.warnings else serious) if status.serious else warnings
        return counts if status.index_checked or status.fault else Message("status.so_far", verdict=counts)
    if status.fault:
        return Message("status.no_index")
    if is_unchecked(status):
        return Message("status.not_checked")
    if not status.index_checked:
        return Message("status.data_clear" if status.data_checked else "status.checking")
    if not status.complete:
        return Message("status.robustness_to_come")
    return Message("status.clear_settled", count=len(status.settled)) if status.settled else Message("status.clear")


def scope(analysis: Analysis, status: Status) -> Message | None:
    """What was tested, and what no file can show, for a series of records whose index has been checked."""
    is_tested = status.index_checked and analysis.study.series[status.name].index is None
    return Message("status.scope") if is_tested else None


def labelled(finding: Finding) -> Message:
    """A finding's message, behind its severity."""
    return Message(f"status.as_{finding.severity}", message=finding.in_full)


def plain(message: Message, t: Translator) -> str:
    """A message without the marks of its bold words, for a console, a spreadsheet or a text file."""
    marked = replace(t, escape=lambda text: t.escape(text).replace("*", "\0"))(message)
    return marked.replace("**", "").replace("\0", "*")
