"""The states that a workspace has been through, for undo and redo."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from deltaglm_core.study import Study

MOST_STEPS = 50
_MOST_CHARACTERS = 2_000_000
_MOST_UNUSED_FILES = 100


@dataclass(frozen=True)
class Snapshot:
    """A study, and the digest of the file that each name stands for, as one line of JSON."""

    line: str

    @classmethod
    def of(cls, study: Study, files: Mapping[str, str]) -> "Snapshot":
        """Files that the study does not name yet are kept too, the latest first in case of a glut."""
        used = set(study.file_names)
        forgotten = set([name for name in files if name not in used][:-_MOST_UNUSED_FILES])
        kept = {name: digest for name, digest in files.items() if name not in forgotten}
        choices = {"format": study.format, **study.model_dump(exclude_defaults=True)}
        return cls(json.dumps({"study": choices, "files": kept}, default=str))

    @cached_property
    def study(self) -> Study:
        return Study.checked(**self._parts["study"])

    @property
    def files(self) -> dict[str, str]:
        return self._parts["files"]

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

    def then(self, snapshot: Snapshot) -> "History":
        """One step further. What was undone is forgotten, and so are the oldest steps of a long history."""
        if snapshot == self.current:
            return self
        kept = [*self.snapshots[: self.position + 1], snapshot][-(MOST_STEPS + 1) :]
        while len(kept) > 2 and sum(len(step.line) for step in kept) > _MOST_CHARACTERS:
            del kept[0]
        return History(tuple(kept), len(kept) - 1)

    def amended(self, snapshot: Snapshot) -> "History":
        """The current step corrected, with nothing more to undo."""
        before, after = self.snapshots[: self.position], self.snapshots[self.position + 1 :]
        return replace(self, snapshots=(*before, snapshot, *after))

    def undone(self) -> "History":
        return replace(self, position=self.position - self.can_undo)

    def redone(self) -> "History":
        return replace(self, position=self.position + self.can_redo)
