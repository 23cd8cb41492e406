"""The messages of `messages/*.toml`: the key `area.name` is the entry `name` of `area.toml`."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

Template = str | dict[str, str]
"""A text, or its `one` and `other` forms, chosen by the value named `count`."""

_NO_BREAK = "\u00a0"


def _french_typography(template: Any) -> Any:
    """Keep high punctuation and quotation marks on their word's line, and curl the apostrophes."""
    if isinstance(template, dict):
        return {form: _french_typography(text) for form, text in template.items()}
    spaced = re.sub(r" (?=[:;!?»%])|(?<=«) ", _NO_BREAK, template)
    return re.sub(r"(?<=\w)'(?=[\w{])", "’", spaced)


@cache
def area(name: str) -> dict[str, dict[str, Template]]:
    """One file's entries, each by language."""
    entries = tomllib.loads((files(__package__) / "messages" / f"{name}.toml").read_text(encoding="utf-8"))
    return {key: {**entry, "fr": _french_typography(entry["fr"])} for key, entry in entries.items()}


def template(key: str, language: str) -> Template:
    area_name, _, name = key.partition(".")
    return area(area_name)[name][language]
