"""Results as JSON with a format, a version and a checksum, so that a damaged or an edited file is never believed."""

import hashlib
import json
from typing import Any, NoReturn, TypeVar

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.base import Part

P = TypeVar("P", bound=Part)


def sealed(content: Part, *, form: str, version: int) -> bytes:
    data = content.model_dump(mode="json", exclude_defaults=True)
    head = json.dumps({"format": form, "version": version, "sha256": _checksum(data)})
    return f'{head.removesuffix("}")}, "content":\n{_laid_out(data)}\n}}\n'.encode(errors="replace")


def unsealed(file: bytes, kind: type[P], *, form: str, version: int) -> P:
    """The content of a file of that format, and of that version or an earlier one."""
    try:
        whole = json.loads(file, parse_constant=_refuse)
        is_known = whole["format"] == form and type(whole["version"]) is int and whole["version"] > 0
        is_newer = is_known and whole["version"] > version
        if is_known and not is_newer and whole["sha256"] == _checksum(whole["content"]):
            return kind.model_validate(whole["content"])
    except (ValueError, LookupError, TypeError, RecursionError, DeltaGLMError):
        is_newer = False
    if is_newer:
        raise DeltaGLMError("shared.newer", found=whole["version"], known=version)
    raise DeltaGLMError("shared.damaged")


def _refuse(constant: str) -> NoReturn:
    raise ValueError(constant)


def _checksum(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _laid_out(data: Any, margin: str = "") -> str:
    """JSON that a person can read through: a line for each key, and one for each list of numbers."""
    inner = margin + " "
    if isinstance(data, dict):
        lines = [f"{inner}{_laid_out(key)}: {_laid_out(value, inner)}" for key, value in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{margin}}}"
    if isinstance(data, list) and any(isinstance(item, dict | list) for item in data):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in data) + f"\n{margin}]"
    return json.dumps(data, ensure_ascii=False)
