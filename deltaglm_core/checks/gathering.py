"""Asking every source for its findings, without starting a long computation unasked."""

from collections import Counter
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached, is_cached
from deltaglm_core.checks import registry as sources
from deltaglm_core.checks.status import Status
from deltaglm_core.cost import is_quick
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import SEVERITIES, Finding
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.previous import measured

Fitting = Literal["never", "quick", "always"]

_READ_BY_SOURCES = tuple(key for key in Series.model_fields if key not in ("variants", "robustness"))


def gathered_status(analysis: Analysis, name: str, *, fit: Fitting = "quick") -> Status:
    """What the sources find. `fit` says whether to compute an index that is not at hand, or to check the data alone.

    A fault in the study or its files is not raised: it is the status' `fault`.
    """
    decisions = tuple(entry for entry in analysis.study.settled if entry.series == name)
    found: list[Finding] = []
    digests: tuple[str, ...] = ()
    complete, fault = False, None
    try:
        key = status_key(analysis, name)
        digests = tuple(analysis.files.find(source.file).digest for source in analysis.study.series[name].all_sources)
        found += _ask(sources.OF_STUDY, analysis, name)
        if analysis.shared_index(name) is not None:  # its findings came with it
            complete = bool(analysis.series(name))
        else:
            found += cached(("data findings", key), lambda: _ask(sources.OF_DATA, analysis, name))
            at_hand = analysis.is_computed(name) or is_cached(("index findings", key))
            if at_hand or fit == "always" or (fit == "quick" and is_quick(analysis, name)):
                of_index, fault = cached(("index findings", key), lambda: _check_index(analysis, name))
                found, complete = [*found, *of_index], fault is None
    except DeltaGLMError as error:
        fault = error.cause
    of = tuple(measured(analysis.study.series[name]).values()) if digests else ()
    return Status(name, _ranked(found), complete, fault, digests, decisions, index_checked=complete, measured=of)


def is_checked(analysis: Analysis, name: str) -> bool:
    """Whether the status takes no time: the data have been checked, and the index too if it is computed."""
    try:
        key = status_key(analysis, name)
    except DeltaGLMError:
        return True
    if analysis.study.series[name].index is not None:
        return True
    return is_cached(("data findings", key)) and (is_cached(("index findings", key)) or not analysis.is_computed(name))


def _ranked(found: list[Finding]) -> tuple[Finding, ...]:
    """The weightiest first. A thing said twice is kept once, and no two share the name under which one is settled."""
    distinct: dict[Message, Finding] = {}
    seen: Counter[tuple[str, str]] = Counter()
    asked = {("links", finding.years) for finding in found if finding.kind == "comparable"}
    for finding in found:
        if finding.message not in distinct and (finding.remedies or (finding.kind, finding.years) not in asked):
            seen[finding.kind, finding.about] += 1
            number = seen[finding.kind, finding.about]
            distinct[finding.message] = replace(finding, about=f"{finding.about}#{number}") if number > 1 else finding
    return tuple(sorted(distinct.values(), key=lambda finding: SEVERITIES.index(finding.severity)))


def status_key(analysis: Analysis, name: str) -> Hashable:
    """A source may read any key of the series, even one that the index does not depend on."""
    return analysis.series_key(name), analysis.study.series[name].fingerprint(*_READ_BY_SOURCES)


def _check_index(analysis: Analysis, name: str) -> tuple[tuple[Finding, ...], Message | None]:
    """A fault is returned, so that it is cached and the failing fit is not tried again on every page."""
    try:
        analysis.series(name)
    except DeltaGLMError as error:
        return (), error.cause
    has_records = analysis.study.series[name].index is None
    return _ask((*(sources.OF_ASSUMPTIONS if has_records else ()), *sources.OF_INDEX), analysis, name), None


def _ask(asked: Iterable[sources.Source], analysis: Analysis, name: str) -> tuple[Finding, ...]:
    found: list[Finding] = []
    for source in asked:
        with suppress(DeltaGLMError):
            found += source(analysis, name)
    return tuple(found)
