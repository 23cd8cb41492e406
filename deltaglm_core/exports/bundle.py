"""A saved study: one zip file that holds the study and, optionally, its data.

    study.toml       the study
    contents.json    for each file that the study names: its SHA-256, and its member if it is included
    data/1-NAME…     the files, byte for byte

Members are only ever read into memory, so no name in a saved study reaches the file system.
"""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import PureWindowsPath

from pydantic import BaseModel

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.archive import zip_bytes
from deltaglm_core.exports.names import safe_name
from deltaglm_core.files import DataFile, Files
from deltaglm_core.study.comments import Comment
from deltaglm_core.study.storage import parse_study, study_text
from deltaglm_core.study.study import Study

SUFFIX = ".deltaglm"
SAVED_STUDY = f"study{SUFFIX}"
LARGEST_UNPACKED = 500_000_000

_STUDY, _CONTENTS = "study.toml", "contents.json"
_LARGEST_TEXT = 20_000_000
_MOST_MEMBERS = 5_000


class _Entry(BaseModel):
    sha256: str
    member: str | None = None


class _Contents(BaseModel):
    files: dict[str, _Entry] = {}


def base_name(name: str) -> str:
    """A file's name without its folders, whichever system wrote them."""
    return PureWindowsPath(name).name


def save_bundle(study: Study, files: Files, *, with_data: bool = True) -> bytes:
    """The saved study. A file that is not at hand is left out, so that unfinished work can always be saved."""
    if with_data and not fits_in_bundle(study, files):
        raise DeltaGLMError("bundle.too_large_to_save", limit=LARGEST_UNPACKED // 1_000_000)
    if not with_data:  # a chart can show single records
        study = _without_charts(study)
    entries, data = {}, {}
    for number, (name, file) in enumerate(files_at_hand(study, files).items(), start=1):
        member = f"data/{number}-{safe_name(base_name(name))}" if with_data else None
        entries[name] = {"sha256": file.digest, "member": member}
        if member:
            data[member] = file.path.read_bytes()
    contents = json.dumps({"files": entries}, indent=1)
    return zip_bytes({_STUDY: study_text(study).encode(), _CONTENTS: contents.encode(), **data})


def _without_charts(study: Study) -> Study:
    def words(comments: tuple[Comment, ...]) -> list[Comment]:
        return [comment.changed(chart="", caption="") for comment in comments if comment.text]

    stocks = {name: stock.changed(comments=words(stock.comments)) for name, stock in study.stocks.items()}
    return study.changed(comments=words(study.comments), stocks=stocks)


def files_at_hand(study: Study, files: Files) -> dict[str, DataFile]:
    """The study's files that can be found. One that only a variant or the exports need may be missing."""
    found = {}
    for name in study.file_names:
        with suppress(DeltaGLMError):
            found[name] = files.find(name)
    return found


def fits_in_bundle(study: Study, files: Files) -> bool:
    return sum(file.path.stat().st_size for file in files_at_hand(study, files).values()) <= LARGEST_UNPACKED


def is_bundle(content: bytes) -> bool:
    """Whether these are (the first bytes of) a saved study rather than bare TOML."""
    return content.startswith(b"PK\x03\x04")


def open_bundle(content: bytes) -> tuple[Study, dict[str, bytes]]:
    """The study in a saved file, in the archive of everything or in bare TOML, and its data by the study's names."""
    study, data, _ = unpack_bundle(content)
    return study, data


def unpack_bundle(content: bytes) -> tuple[Study, dict[str, bytes], dict[str, str]]:
    """As `open_bundle`, with the SHA-256 that each file had when the study was saved, included or not."""
    if not is_bundle(content):
        return parse_study(content), {}, {}
    try:
        archive = _opened(content)
        if SAVED_STUDY in archive.namelist():
            archive = _opened(_read(archive, SAVED_STUDY, LARGEST_UNPACKED))
        if _STUDY not in archive.namelist():
            raise DeltaGLMError("study.not_a_study")
        study = parse_study(_read(archive, _STUDY, _LARGEST_TEXT))
        entries = _entries(archive, study)
        return study, _data(archive, entries), {name: entry.sha256 for name, entry in entries.items() if entry.sha256}
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError) as error:
        raise DeltaGLMError("bundle.damaged") from error


def _opened(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if len(archive.infolist()) > _MOST_MEMBERS:
        raise DeltaGLMError("study.not_a_study")
    return archive


def _entries(archive: zipfile.ZipFile, study: Study) -> dict[str, _Entry]:
    members = set(archive.namelist())
    if _CONTENTS not in members:  # zipped by hand: the files lie under the study's own names
        return {name: _Entry(sha256="", member=name) for name in study.file_names if name in members}
    listed = _Contents.model_validate_json(_read(archive, _CONTENTS, _LARGEST_TEXT)).files
    return {name: listed[name] for name in study.file_names if name in listed}


def _data(archive: zipfile.ZipFile, entries: Mapping[str, _Entry]) -> dict[str, bytes]:
    members = {name: entry.member for name, entry in entries.items() if entry.member}
    if sum(archive.getinfo(member).file_size for member in members.values()) > LARGEST_UNPACKED:
        raise _too_large(LARGEST_UNPACKED)
    data = {name: _read(archive, member, LARGEST_UNPACKED) for name, member in members.items()}
    for name, content in data.items():
        if entries[name].sha256 not in ("", hashlib.sha256(content).hexdigest()):
            raise DeltaGLMError("bundle.altered", name=name)
    return data


def _read(archive: zipfile.ZipFile, member: str, limit: int) -> bytes:
    """A member, never more of it than it declares. Only deflate can be unpacked a bounded piece at a time."""
    info = archive.getinfo(member)
    if info.file_size > limit:
        raise _too_large(limit)
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise DeltaGLMError("bundle.damaged")
    with archive.open(info) as file:
        return file.read(info.file_size + 1)


def _too_large(limit: int) -> DeltaGLMError:
    return DeltaGLMError("bundle.too_large", limit=limit // 1_000_000)
