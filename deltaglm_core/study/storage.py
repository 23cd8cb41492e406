"""A study as TOML text."""

import re
import tomllib
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.files import DataFile
from deltaglm_core.study.study import FORMAT, Study

_LARGEST_STUDY = 20_000_000
_NAMED_TABLES = ("series", "scenarios", "stocks", "variants")
_LINE_WIDTH = 100


def parse_study(content: str | bytes) -> Study:
    """The study that TOML text describes."""
    if len(content) > _LARGEST_STUDY:
        raise DeltaGLMError("study.not_a_study")
    try:
        data = tomllib.loads(content.removeprefix("\ufeff") if isinstance(content, str) else _decoded(content))
    except tomllib.TOMLDecodeError as error:
        if line := re.search(r"line (\d+)", str(error)):
            raise DeltaGLMError("study.not_toml", line=int(line[1])) from None
        raise DeltaGLMError("study.unfinished_toml") from None
    except (UnicodeError, RecursionError):
        raise DeltaGLMError("study.not_a_study") from None
    if "format" not in data:
        raise DeltaGLMError("study.no_format", known=FORMAT)
    if isinstance(data["format"], int) and data["format"] > FORMAT:
        raise DeltaGLMError("study.newer_format", found=data["format"], known=FORMAT)
    return Study.checked(**data)


def _decoded(content: bytes) -> str:
    """TOML is UTF-8, but Windows editors also save UTF-16 and their own code page."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252")


def load_study(path: str | Path) -> Study:
    """Read a study file."""
    file = DataFile.at(Path(path), name=str(path))
    with located("common.in_file", name=file.name):
        return parse_study(file.path.read_bytes())


def study_text(study: Study) -> str:
    """The study as TOML, without the keys that hold their default."""
    data = {"format": study.format, **study.model_dump(exclude_defaults=True)}
    document = tomlkit.document()
    _fill(document, data)
    return tomlkit.dumps(document)


def _fill(container: Any, data: dict[str, Any]) -> None:
    for key, value in data.items():
        if key not in _NAMED_TABLES or not isinstance(value, dict):
            container.add(key, _inline(value, may_fold=True))
    for key in _NAMED_TABLES:
        if isinstance(data.get(key), dict):
            container.add(key, _named_tables(data[key]))


def _named_tables(entries: dict[str, Any]) -> Table:
    parent = tomlkit.table(is_super_table=True)
    for name, entry in entries.items():
        table = tomlkit.table()
        _fill(table, entry)
        parent.add(name, table)
    return parent


def _inline(value: Any, *, may_fold: bool = False) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if isinstance(value, tuple | list):
        array = tomlkit.array()
        array.extend(_inline(item) for item in value)
        return array.multiline(may_fold and len(array.as_string()) > _LINE_WIDTH)
    return value
