"""A study on disk, whether TOML beside its data or a saved study, as an analysis."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.exports.bundle import LARGEST_UNPACKED, base_name, is_bundle, unpack_bundle
from deltaglm_core.files import DataFile, FolderFiles
from deltaglm_core.locale import Message


@dataclass(frozen=True)
class SavedFiles:
    """A saved study's own data or, if it has none, the files of the same names in its folder, and nothing beyond."""

    bundled: dict[str, DataFile]
    folder: Path
    saved_digests: dict[str, str]

    def find(self, name: str) -> DataFile:
        if name in self.bundled:
            return self.bundled[name]
        for path in self.folder.iterdir():
            if path.name == base_name(name):
                return DataFile.at(path, name=name)
        raise DeltaGLMError("bundle.not_beside", name=base_name(name))

    def changes(self) -> list[Message]:
        """A warning for each file beside the study that is not the one it was saved with."""
        beside = {path.name for path in self.folder.iterdir()}
        return [
            Message("bundle.other_data", name=base_name(name))
            for name, digest in self.saved_digests.items()
            if base_name(name) in beside and self.find(name).digest != digest
        ]


@contextmanager
def opened_study(path: Path) -> Iterator[Analysis]:
    """The study's analysis. A saved study's data lies in a temporary folder for as long as the block lasts."""
    file = DataFile.at(path, name=str(path))
    with located("common.in_file", name=file.name):
        if path.stat().st_size > 2 * LARGEST_UNPACKED:
            raise DeltaGLMError("study.not_a_study")
        content = path.read_bytes()
        study, data, digests = unpack_bundle(content)
    if not is_bundle(content):
        yield Analysis(study, FolderFiles(path.parent))
        return
    with TemporaryDirectory(prefix="deltaglm-", ignore_cleanup_errors=True) as folder:
        bundled = {}
        for number, name in enumerate(data):
            unpacked = Path(folder, str(number))
            unpacked.write_bytes(data[name])
            bundled[name] = DataFile.at(unpacked, name=name)
        yield Analysis(study, SavedFiles(bundled, path.parent, digests))
