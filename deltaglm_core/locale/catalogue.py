"""The messages of `messages/*.toml`: the key `area.name` is the entry `name` of `area.toml`."""

import re
import tomllib
from functools import cache
from importlib.resources import files

Template = str | dict[str, str]
"""A text, or its `one` and `other` forms, chosen by the value named `count`."""

LANGUAGES = {"en": "en_GB", "fr": "fr_FR"}
"""Each language, with the locale of its numbers, dates, lists and plurals. A message that it lacks is in English."""

# French keeps high punctuation and quotation marks on their word's line, and curls its apostrophes.
_TYPOGRAPHY = {"fr": {r" (?=[:;!?»%])|(?<=«) ": "\u00a0", r"(?<=\w)'(?=[\w{])": "’"}}


@cache
def area(name: str) -> dict[str, dict[str, Template]]:
    """One file's entries, each by language."""
    return tomllib.loads((files(__package__) / "messages" / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def template(key: str, language: str) -> Template:
    area_name, _, name = key.partition(".")
    entry = area(area_name)[name]
    return _typeset(entry[language], language) if language in entry else entry["en"]


def _typeset(text: Template, language: str) -> Template:
    if isinstance(text, dict):
        return {form: str(_typeset(each, language)) for form, each in text.items()}
    for pattern, replacement in _TYPOGRAPHY.get(language, {}).items():
        text = re.sub(pattern, replacement, text)
    return text
