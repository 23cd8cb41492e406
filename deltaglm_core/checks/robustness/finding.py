"""The verdict on robustness, as a finding of the series' status."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import peek
from deltaglm_core.checks.robustness.result import Verdict, robustness_key
from deltaglm_core.findings import Finding
from deltaglm_core.indices.periods import Periods
from deltaglm_core.locale import Message


class Summary(NamedTuple):
    """What a briefing needs of a check. It travels as the `summary` of the finding's title."""

    verdict: Verdict
    periods: Periods
    lowest: float
    highest: float


def summary_in(findings: Iterable[Finding]) -> Summary | None:
    return next((each.headline.values["summary"] for each in findings if each.kind == "robustness"), None)


def verdict_finding(analysis: Analysis, name: str) -> Iterator[Finding]:
    found = peek(robustness_key(analysis, name))
    if found is not None and found.changes:
        summary = Summary(found.verdict, found.periods, *found.extent)
        yield replace(found.finding, title=Message(f"robustness.title_{found.verdict}", summary=summary))
