"""What the figures take for granted: serious findings that were accepted, and serious questions not yet answered."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import Status
from deltaglm_core.checks.effects import index_after
from deltaglm_core.findings import Finding
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message

Alternative = tuple[Message, YearlyIndex]


@dataclass(frozen=True, eq=False)
class Assumption:
    """An open question has no `reason`."""

    series: str
    finding: Finding
    reason: str | None
    refit: Callable[[], list[Alternative]]

    @cached_property
    def otherwise(self) -> list[Alternative]:
        """The series' index in each way that it could be false. For an open question, only where the fit is quick."""
        return self.refit()


def assumptions_of(analysis: Analysis, statuses: Iterable[Status]) -> Iterator[Assumption]:
    """An index that is not standardised is no assumption: it stays provisional even when that has been accepted."""
    for status in statuses:
        for finding in (*status.settled, *status.questions):
            if finding.severity == "serious" and finding.kind != "not_standardised":
                decision = status.decision(finding) if finding in status.settled else None
                refit = partial(_alternatives, analysis, status.name, finding, may_be_long=decision is not None)
                yield Assumption(status.name, finding, decision.reason if decision else None, refit)


def _alternatives(analysis: Analysis, name: str, finding: Finding, *, may_be_long: bool) -> list[Alternative]:
    tried = ((way.label, index_after(analysis, name, way, may_be_long=may_be_long)) for way in finding.alternatives)
    return [(label, index) for label, index in tried if index is not None]
