"""What the figures take for granted: the serious findings that were accepted, and the index had they been acted on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import Status
from deltaglm_core.checks.effects import index_after
from deltaglm_core.findings import Finding
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message


@dataclass(frozen=True, eq=False)
class Assumption:
    """`otherwise` holds the series' index in each way that the assumption could be false, under a few words."""

    series: str
    finding: Finding
    reason: str
    otherwise: tuple[tuple[Message, YearlyIndex], ...] = ()


def assumptions_of(analysis: Analysis, statuses: Iterable[Status], *, may_be_long: bool = True) -> Iterator[Assumption]:
    """An index that is not standardised is no assumption: it stays provisional even when that has been accepted."""
    for status in statuses:
        for finding in status.settled:
            if finding.severity == "serious" and finding.kind != "not_standardised":
                tried = (
                    (way.label, index_after(analysis, status.name, way, may_be_long=may_be_long))
                    for way in finding.alternatives
                )
                otherwise = tuple((label, index) for label, index in tried if index is not None)
                decision = status.decision(finding)
                yield Assumption(status.name, finding, decision.reason if decision else "", otherwise)
