"""What a file holds, known by its first bytes whatever its name says. Archives are unpacked within the size limit."""

import bz2
import gzip
import lzma
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from io import BytesIO
from pathlib import PurePosixPath
from typing import Any

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.tables.damage import NoTableError, refusing_damage
from deltaglm_core.tables.delimited import raw_text
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.parquet import raw_parquet
from deltaglm_core.tables.r_files import R_STARTS, r_entries
from deltaglm_core.tables.raw import Entry
from deltaglm_core.tables.workbooks import workbook_entries
from deltaglm_core.tables.xls import xls_entries

SUFFIXES = (
    "csv",
    "txt",
    "tsv",
    "tab",
    "dat",
    "gz",
    "zip",
    "xlsx",
    "xlsm",
    "xls",
    "ods",
    "rda",
    "rdata",
    "rds",
    "parquet",
)
"""The endings of the files that the pages take, and that are looked at inside an archive."""

_COMPRESSED: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_BLOCK_BYTES = 16 * 2**20
_MAX_NESTING = 3
_MAX_MEMBERS = 1000


class _Budget:
    """The bytes unpacked so far from one file, archives within archives included."""

    def __init__(self) -> None:
        self.spent = 0

    def spend(self, size: int) -> None:
        self.spent += size
        check_size(unpacked=self.spent)


def entries_in(content: bytes) -> list[Entry]:
    return _entries(content, _Budget(), _MAX_NESTING)


def _entries(content: bytes, budget: _Budget, depth: int) -> list[Entry]:
    if depth < 0:
        raise NoTableError("reading.not_a_table")
    for start, opener in _COMPRESSED.items():
        if content.startswith(start):
            return _entries(_decompressed(content, opener, budget), budget, depth - 1)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_entries(content, budget, depth)
    if content.startswith(_OLD_OFFICE):
        return xls_entries(content)
    if content.startswith(R_STARTS):
        return r_entries(content)
    if content.startswith(b"PAR1") and (content.endswith(b"PAR1") or content[4:5] == b"\x15"):
        return [Entry("", "parquet", partial(raw_parquet, content))]
    return [Entry("", "text", partial(raw_text, content))]


def _decompressed(content: bytes, opener: Callable[[Any], Any], budget: _Budget) -> bytes:
    if opener is gzip.open and (stated := int.from_bytes(content[-4:], "little")) < 1100 * len(content):
        # A gzip file ends with its size, unless it was cut: a large one is confirmed by counting, without keeping.
        try:
            check_size(unpacked=stated)
        except DeltaGLMError:
            for _ in _blocks(content, opener, _Budget()):
                pass
    unpacked = BytesIO()
    unpacked.writelines(_blocks(content, opener, budget))
    return unpacked.getvalue()


def _blocks(content: bytes, opener: Callable[[Any], Any], budget: _Budget) -> Iterator[bytes]:
    with refusing_damage(), opener(BytesIO(content)) as stream:
        while block := stream.read(_BLOCK_BYTES):
            budget.spend(len(block))
            yield block


def _zip_entries(content: bytes, budget: _Budget, depth: int) -> list[Entry]:
    with refusing_damage():
        archive = zipfile.ZipFile(BytesIO(content))
        members = [member for member in archive.infolist() if not member.is_dir()]
        names = set(archive.namelist())
        is_workbook = "xl/workbook.xml" in names or {"content.xml", "mimetype"} <= names
        if not is_workbook:
            members = [member for member in members if _may_be_data(member.filename, alone=len(members) == 1)]
        if any(member.flag_bits & 1 for member in members):
            raise DeltaGLMError("reading.password")
        budget.spend(sum(member.file_size for member in members))
        if is_workbook:
            for member in members:  # calamine trusts no stated size, so each is confirmed, with its checksum
                with archive.open(member) as stream:
                    while stream.read(_BLOCK_BYTES):
                        pass
            return workbook_entries(content, archive)
        if not 0 < len(members) <= _MAX_MEMBERS or "[Content_Types].xml" in names:
            raise NoTableError("reading.not_a_table")
        entries = []
        for member in members:
            with archive.open(member) as stream:
                inner = _entries(stream.read(member.file_size + 1), budget, depth - 1)
            prefix = [member.filename] if len(members) > 1 or len(inner) == 1 else []
            entries += [replace(e, name="/".join(prefix + [e.name] * (len(inner) > 1))) for e in inner]
        return entries


def _may_be_data(name: str, *, alone: bool) -> bool:
    path = PurePosixPath(name)
    if path.name.startswith((".", "~$")) or "__MACOSX" in path.parts:
        return False
    return alone or path.suffix.lower().lstrip(".") in SUFFIXES
