"""The findings of an index that was computed elsewhere: those that came with it, or else that nobody checked it."""

from collections.abc import Iterator
from functools import partial

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding, Question, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.shared import Shared, SharedFinding, as_sent, shared_in
from deltaglm_core.tables.shared import what_if_column

NOT_CHECKED, ORIGIN = "not_checked", "shared"


def sent_findings(analysis: Analysis, name: str) -> Iterator[Finding]:
    series = analysis.study.series[name]
    if series.index is None:
        return
    for source in series.sources:
        if shared := shared_in(analysis.files.find(source.file)):
            index = shared.index(source.sheet)
            yield from (_as_found(finding, number) for number, finding in enumerate(index.findings))
            yield Finding(ORIGIN, Message("shared.origin", sender=sender(shared), model=index.model), severity="note")
        else:
            yield Finding(NOT_CHECKED, Message("shared.not_checked"), severity="note")


def sender(shared: Shared) -> Message:
    names = [text for text in (shared.authors, shared.institute, shared.title, shared.area) if text]
    return Message("shared.sender" if names else "shared.no_sender", names=" · ".join(names), program=shared.program)


def _as_found(sent: SharedFinding, number: int) -> Finding:
    what_ifs = tuple(
        Remedy(as_sent(each.label), partial(_with_index, what_if_column(number, at)))
        for at, each in enumerate(sent.what_ifs)
    )
    assumes = as_sent(sent.assumes or sent.title)
    question = Question(as_sent(sent.asks or sent.title), Message("shared.leave_it"), assumes, what_ifs=what_ifs)
    return Finding(
        sent.kind,
        as_sent(sent.message),
        sent.count,
        severity=sent.severity,
        title=as_sent(sent.title),
        page="index",
        about=sent.about,
        years=sent.years,
        question=question if sent.assumes or what_ifs else None,
    )


def _with_index(column: str, series: Series) -> Series:
    return series.changed(index=column)
