"""A series' findings, and which of them the user has settled."""

import hashlib
import json
from dataclasses import dataclass, replace

from deltaglm_core.checks.robustness.result import Robustness
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import SEVERITIES, Finding, Severity
from deltaglm_core.locale import Message
from deltaglm_core.study import Study
from deltaglm_core.study.settled import Settled


@dataclass(frozen=True, eq=False)
class Status:
    """`findings` are ranked, the weightiest first.

    `complete` says whether every check has run, and `fault` why there is no index. `digests` are those of the
    series' files, and `decisions` the study's settled findings for this series, whether or not they still hold.
    A series that asks for `robustness` is complete only with it.
    `measured` is the series' species, catch and effort.
    """

    name: str
    findings: tuple[Finding, ...] = ()
    complete: bool = False
    fault: Message | None = None
    digests: tuple[str, ...] = ()
    decisions: tuple[Settled, ...] = ()
    data_checked: bool = True
    index_checked: bool = False
    robustness: Robustness | None = None
    measured: tuple[str, ...] = ()

    @property
    def open(self) -> tuple[Finding, ...]:
        """The serious findings and the warnings that are not settled."""
        return tuple(found for found in self.findings if found.severity != "note" and not self.is_settled(found))

    @property
    def serious(self) -> tuple[Finding, ...]:
        """The open serious findings."""
        return tuple(found for found in self.open if found.severity == "serious")

    @property
    def warnings(self) -> tuple[Finding, ...]:
        """The open warnings."""
        return tuple(found for found in self.open if found.severity == "warning")

    @property
    def notes(self) -> tuple[Finding, ...]:
        return tuple(found for found in self.findings if found.severity == "note" and not self.decision(found))

    @property
    def settled(self) -> tuple[Finding, ...]:
        """One that was accepted stays so once it has become a mere note."""
        decided = (found for found in self.findings if self.decision(found))
        return tuple(found for found in decided if found.severity == "note" or self.is_settled(found))

    @property
    def questions(self) -> tuple[Finding, ...]:
        """The open questions, the one with most at stake first."""
        asked = [(found.severity != "serious", -found.question.stake, found) for found in self.open if found.question]
        return tuple(found for *_, found in sorted(asked, key=lambda each: each[:2]))

    @property
    def unanswered(self) -> tuple[Finding, ...]:
        """The open questions, and those whose answer the user does not know."""
        unsure = [found for found in self.settled if (decision := self.decision(found)) and decision.unsure]
        return tuple(found for found in (*self.open, *unsure) if found.question)

    @property
    def severity(self) -> Severity | None:
        """That of the weightiest open finding."""
        return "serious" if self.serious else "warning" if self.open else None

    def open_of(self, *kinds: str) -> tuple[Finding, ...]:
        return tuple(found for found in self.open if found.kind in kinds)

    def decision(self, finding: Finding) -> Settled | None:
        """What the user last said of a finding, even if its data have changed since."""
        return next((entry for entry in self.decisions if _is_about(entry, self.name, finding)), None)

    def is_settled(self, finding: Finding) -> bool:
        """An answer holds for a finding that has become less severe."""
        decision = self.decision(finding)
        forms = (replace(finding, severity=each) for each in SEVERITIES[: SEVERITIES.index(finding.severity) + 1])
        return decision is not None and any(
            decision.evidence in (self.evidence(form), self._first_evidence(form)) for form in forms
        )

    def evidence(self, finding: Finding) -> str:
        """A digest of what a finding rests on: its `facts`, or else its count and its years, or else the whole files.

        It holds no computed decimal, so it is the same on every machine.
        """
        counted = (finding.count, *finding.years) if finding.count or finding.years else self.digests
        return _digest([*self.measured, finding.severity, *map(str, finding.facts or counted)])

    def _first_evidence(self, finding: Finding) -> str:
        """The digest that the first releases kept. Their questions had no facts."""
        facts = () if finding.question else finding.facts
        return _digest([*self.digests, finding.severity, *map(str, (finding.count, *finding.years, *facts))])


def _digest(facts: list[str]) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def settled(study: Study, status: Status, finding: Finding, reason: str, *, unsure: bool = False) -> Study:
    """The study with a finding accepted, for a reason that the reports will quote."""
    if not (reason := " ".join(reason.split())):
        raise DeltaGLMError("status.reason_needed")
    entry = Settled(
        series=status.name,
        finding=finding.kind,
        about=finding.about,
        reason=reason,
        evidence=status.evidence(finding),
        unsure=unsure,
    )
    return study.changed(settled=(*reopened(study, status, finding).settled, entry))


def reopened(study: Study, status: Status, finding: Finding) -> Study:
    return study.changed(settled=[entry for entry in study.settled if not _is_about(entry, status.name, finding)])


def _is_about(entry: Settled, name: str, finding: Finding) -> bool:
    return (entry.series, entry.finding, entry.about) == (name, finding.kind, finding.about)
