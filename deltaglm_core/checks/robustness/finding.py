"""The verdict on robustness, as a finding of the series' status."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.robustness.result import Verdict, robustness_so_far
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
    """Only once every alternative has been tried: a part of them proves nothing."""
    found = robustness_so_far(analysis, name)
    if found is not None and found.complete and found.changes:
        yield Finding(
            "robustness",
            found.sentence,
            severity="serious" if found.verdict == "depends" else "note",
            title=Message(
                f"robustness.title_{found.verdict}", summary=Summary(found.verdict, found.periods, *found.extent)
            ),
            page="index",
            facts=tuple(sorted(outcome.alternative.key for outcome in found.reversing)),
        )
