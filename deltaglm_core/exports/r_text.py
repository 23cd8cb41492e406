"""Python values as R source, in which a user's text can only ever be a string."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from deltaglm_core.exports.csv_files import number_text

_LINE_WIDTH = 110


class Code(str):
    """R source of our own making, written as it is."""


def r_string(text: str) -> str:
    """A string literal in ASCII, which R reads alike in every locale."""
    return '"' + "".join(map(_escaped, text)) + '"'


def r_value(value: Any, indent: int = 0) -> str:
    """A list is R's `list`, a tuple its `c`, and a mapping a named list, whose keys must not be a user's text."""
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str):
        return value if isinstance(value, Code) else r_string(value)
    if isinstance(value, Mapping):
        return _call("list", [f"{key} = {r_value(item, indent + 2)}" for key, item in value.items()], indent)
    if isinstance(value, tuple) and len(value) < 2:
        return r_value(value[0] if value else None)
    if isinstance(value, Sequence):
        return _call("c" if isinstance(value, tuple) else "list", [r_value(item, indent + 2) for item in value], indent)
    return "NA" if math.isnan(value) else number_text(value)


def _call(function: str, arguments: list[str], indent: int) -> str:
    line = f"{function}({', '.join(arguments)})"
    if "\n" not in line and indent + len(line) <= _LINE_WIDTH:
        return line
    return f"{function}(\n" + ",\n".join(" " * (indent + 2) + argument for argument in arguments) + f"\n{' ' * indent})"


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    if " " <= character <= "~":
        return character
    code = 0xFFFD if character == "\0" else ord(character)  # an R string cannot hold a null
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
