"""The verdict on robustness, as a finding of the series' status."""

from collections.abc import Iterator

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.robustness.result import robustness_so_far


def verdict_finding(analysis: Analysis, name: str) -> Iterator[Finding]:
    """Only once every alternative has been tried: a part of them proves nothing."""
    found = robustness_so_far(analysis, name)
    if found is not None and found.complete and found.changes:
        yield Finding(
            "robustness",
            found.sentence,
            severity="serious" if found.verdict == "depends" else "note",
            title=Message(f"robustness.title_{found.verdict}"),
            page="index",
            facts=tuple(sorted(outcome.alternative.key for outcome in found.reversing)),
        )
