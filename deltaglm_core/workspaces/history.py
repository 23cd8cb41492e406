"""The states that a workspace has been through, for undo and redo, and the decisions that led to them."""

import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from deltaglm_core.edits.words import describe_change, with_also
from deltaglm_core.locale import Message
from deltaglm_core.study import Study
from deltaglm_core.study.decisions import Decision, Wording

MAX_STEPS = 50
_MAX_CHARACTERS = 2_000_000
_MAX_UNUSED_FILES = 100
_MAX_DECISIONS = 2_000


@dataclass(frozen=True)
class Snapshot:
    """A study, and the digest of the file that each name stands for, as one line of JSON.

    `decision` led here from the snapshot before. Where `log` is given, the log of decisions starts afresh with it: the
    study was opened here, or what came before can no longer be undone.
    """

    line: str
    decision: Decision | None = None
    log: tuple[Decision, ...] | None = None

    @classmethod
    def of(cls, study: Study, files: Mapping[str, str]) -> "Snapshot":
        """Files that the study does not name yet are kept too, the latest first in case of a glut."""
        used = set(study.file_names)
        forgotten = set([name for name in files if name not in used][:-_MAX_UNUSED_FILES])
        kept = {name: digest for name, digest in files.items() if name not in forgotten}
        choices = {"format": study.format, **study.model_dump(exclude_defaults=True, exclude={"decisions"})}
        return cls(json.dumps({"study": choices, "files": kept}, default=str))

    @classmethod
    def read(cls, saved: str) -> "Snapshot":
        parts = json.loads(saved)
        decision, log = parts.pop("decision", None), parts.pop("log", None)
        return cls(
            json.dumps(parts),
            None if decision is None else Decision.checked(**decision),
            None if log is None else tuple(Decision.checked(**each) for each in log),
        )

    @cached_property
    def saved(self) -> str:
        """The line that `read` takes."""
        parts = dict(self._parts)
        if self.decision:
            parts["decision"] = self.decision.model_dump(exclude_defaults=True)
        if self.log is not None:
            parts["log"] = [decision.model_dump(exclude_defaults=True) for decision in self.log]
        return json.dumps(parts)

    @cached_property
    def study(self) -> Study:
        return Study.checked(**self._parts["study"])

    @property
    def files(self) -> dict[str, str]:
        return self._parts["files"]

    def has_files_of(self, name: str) -> bool:
        """Whether it has this series, and every file that the series reads."""
        return name in self.study.series and set(self.study.series[name].file_names) <= set(self.files)

    @cached_property
    def _parts(self) -> dict[str, Any]:
        return json.loads(self.line)


@dataclass(frozen=True)
class History:
    """Snapshots from the oldest to the newest. Those after `position` have been undone."""

    snapshots: tuple[Snapshot, ...] = (Snapshot.of(Study(), {}),)
    position: int = 0

    @property
    def current(self) -> Snapshot:
        return self.snapshots[self.position]

    @property
    def can_undo(self) -> bool:
        return self.position > 0

    @property
    def can_redo(self) -> bool:
        return self.position < len(self.snapshots) - 1

    def decision(self, position: int) -> Decision:
        """What led to a snapshot other than the first. The first release kept no names, so they are found now."""
        return self.snapshots[position].decision or decision_between(*self.snapshots[position - 1 : position + 1])

    @property
    def log_start(self) -> int:
        """The snapshot from which the current study's log goes on."""
        return max((at for at in range(self.position + 1) if self.snapshots[at].log is not None), default=0)

    @property
    def log(self) -> tuple[Decision, ...]:
        """The decisions that led to the current study, the oldest first. Those that were undone are left out."""
        start = self.log_start
        later = map(self.decision, range(start + 1, self.position + 1))
        return (*(self.snapshots[start].log or ()), *later)[-_MAX_DECISIONS:]

    def then(self, snapshot: Snapshot) -> "History":
        """One step further. What was undone is forgotten, and only the log remembers a long history's oldest steps."""
        if snapshot.line == self.current.line and snapshot.log in (None, self.log):
            return self
        steps = (*self.snapshots[: self.position + 1], snapshot)
        first = max(len(steps) - MAX_STEPS - 1, 0)
        while len(steps) - first > 2 and sum(len(step.line) for step in steps[first:]) > _MAX_CHARACTERS:
            first += 1
        if first:
            steps = (Snapshot(steps[first].line, log=History(steps, first).log), *steps[first + 1 :])
        return History(steps, len(steps) - 1)

    def amended(self, snapshot: Snapshot) -> "History":
        """The current step corrected, with nothing more to undo."""
        decision = self.current.decision
        if decision and snapshot.study.series != self.current.study.series:
            decision = decision.changed(effect=Wording())
        return self._with(self.position, replace(self.current, line=snapshot.line, decision=decision))

    def with_decision(self, position: int, decision: Decision) -> "History":
        return self._with(position, replace(self.snapshots[position], decision=decision))

    def with_note(self, entry: int, note: str) -> "History":
        """The history with a reason for `log[entry]`."""
        log, start = self.log, self.log_start
        noted, position = log[entry].changed(note=note), self.position - (len(log) - 1 - entry)
        if position > start:
            return self.with_decision(position, noted)
        earlier = (*log[:entry], noted, *log[entry + 1 : len(log) - (self.position - start)])
        return self._with(start, replace(self.snapshots[start], log=earlier))

    def undone(self) -> "History":
        return replace(self, position=self.position - self.can_undo)

    def redone(self) -> "History":
        return replace(self, position=self.position + self.can_redo)

    def _with(self, position: int, snapshot: Snapshot) -> "History":
        return replace(self, snapshots=(*self.snapshots[:position], snapshot, *self.snapshots[position + 1 :]))


def decision_between(
    before: Snapshot, after: Snapshot, *, when: str = "", words: Message | None = None, also: Sequence[Message] = ()
) -> Decision:
    """The change from one snapshot to the next, as yet without its effect. A finding's reason is its note."""
    new_files = [name for name in after.study.file_names if before.files.get(name) != after.files.get(name)]
    try:
        series, what = describe_change(before.study, after.study, new_files=new_files)
        known = {(entry.evidence, entry.reason) for entry in before.study.settled}
        note = " ".join(entry.reason for entry in after.study.settled if (entry.evidence, entry.reason) not in known)
        return Decision(when=when, series=series, what=Wording.of(with_also(words or what, also)), note=note)
    except Exception:  # a change is never refused for want of a name
        logging.getLogger("deltaglm").exception("A change could not be named")
        return Decision(when=when, what=Wording.of(Message("changes.other")))
