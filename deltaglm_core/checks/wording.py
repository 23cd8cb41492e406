"""Findings in words."""

from dataclasses import replace

from deltaglm_core.checks.status import Status
from deltaglm_core.findings import Finding, kind_title
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study.settled import Settled


def settled_title(entry: Settled) -> Message:
    """What a settled finding was about, even if it is no longer found."""
    return kind_title(entry.finding) or Message("status.a_finding")


def verdict(status: Status) -> Message:
    """A series' status in a few words."""
    serious = Message("status.serious", count=len(status.serious))
    warnings = Message("status.warnings", count=len(status.warnings))
    if status.serious and status.warnings:
        return Message("status.both", serious=serious, warnings=warnings)
    if status.open:
        return serious if status.serious else warnings
    if status.fault:
        return Message("status.no_index")
    if not status.complete:
        return Message("status.data_clear" if status.data_checked else "status.checking")
    return Message("status.clear_settled", count=len(status.settled)) if status.settled else Message("status.clear")


def labelled(finding: Finding) -> Message:
    """A finding's message, behind its severity."""
    return Message(f"status.as_{finding.severity}", message=finding.message)


def plain(message: Message, t: Translator) -> str:
    """A message without the marks of its bold words, for a console, a spreadsheet or a text file."""
    marked = replace(t, escape=lambda text: t.escape(text).replace("*", "\0"))(message)
    return marked.replace("**", "").replace("\0", "*")
