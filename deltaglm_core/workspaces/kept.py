"""The rows of a workspace's stocks, kept on disk so that a restart computes none of them again.

A row's name is a digest of all that gave it: the stock's choices, its files and this program. Only this module writes
in the folder, which no upload and no saved study reaches.
"""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.versions import versions
from deltaglm_core.stocks.rows import StockRow
from deltaglm_core.study.base import Part
from deltaglm_core.study.sealed import sealed, unsealed
from deltaglm_core.workspaces.atomic import write_atomically

_FOLDER, _FORMAT = "kept", "deltaglm-kept"
_MAX_ROWS = 300
_MAX_BYTES = 300_000
_NO_RESULT = {"title", "authors", "institute", "area", "decisions", "previous", "comments"}


class _Kept(Part):
    key: str
    row: StockRow


def row_key(analysis: Analysis) -> str:
    """That of a study of one stock."""
    study = analysis.study
    files = [analysis.files.find(name).digest for name in study.file_names]
    choices = study.model_dump(exclude=_NO_RESULT, exclude_defaults=True)
    return hashlib.sha256(json.dumps([_program(), files, choices], default=str).encode()).hexdigest()


@dataclass(frozen=True)
class KeptRows:
    workspace: Path

    def get(self, key: str) -> StockRow | None:
        """None if there is none, or none that is whole."""
        with suppress(OSError, DeltaGLMError), self._path(key).open("rb") as file:
            kept = unsealed(file.read(_MAX_BYTES), _Kept, form=_FORMAT, version=1)
            return kept.row if kept.key == key else None
        return None

    def put(self, key: str, row: StockRow) -> None:
        """If the disk refuses, the row is only computed again. The oldest rows make room."""
        content, path = sealed(_Kept(key=key, row=row), form=_FORMAT, version=1), self._path(key)
        with suppress(OSError):
            if len(content) <= _MAX_BYTES:
                path.parent.mkdir(exist_ok=True)  # not its parents: a deleted workspace stays deleted
                write_atomically(path, content)
            for old in sorted(path.parent.iterdir(), key=lambda each: each.stat().st_mtime)[:-_MAX_ROWS]:
                old.unlink()

    def _path(self, key: str) -> Path:
        return self.workspace / _FOLDER / f"{key}.json"


@cache
def _program() -> str:
    """A digest of the core's own code and words, and of its libraries' versions."""
    digest, root = hashlib.sha256(json.dumps(versions()).encode()), Path(__file__).parents[1]
    for path in sorted([*root.rglob("*.py"), *root.rglob("*.toml")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()
