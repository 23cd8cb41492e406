"""Messages, and their wording in one language."""

import html
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from numbers import Integral, Real
from string import Formatter
from typing import Any

from babel import Locale
from babel.lists import format_list
from babel.numbers import format_decimal, get_decimal_symbol

from deltaglm_core.locale.catalogue import LANGUAGES, template
from deltaglm_core.locale.labels import Labelling, Labels

Language = str

_LISTED_AT_MOST = 12
_locale = lru_cache(Locale.parse)


def language_from(tag: str | None) -> Language:
    """The language for a browser's or a system's tag, such as `fr-SN` or `en_GB.UTF-8`."""
    return next((language for language in LANGUAGES if (tag or "").lower().startswith(language)), "en")


def as_ranges(numbers: Iterable[int], *, shortest: int = 3) -> list[int | str]:
    """Years or other numbers, in which each run of at least `shortest` is written as “1971–1991”."""
    shortened: list[int | str] = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        shortened += [f"{run[0]}–{run[-1]}"] if len(run) >= shortest and run[0] >= 0 else run
    return shortened


@lru_cache(maxsize=8192)
def _decimal(number: str, language: Language) -> str:
    return format_decimal(Decimal(number), locale=LANGUAGES[language], decimal_quantization=False).replace("-", "−")


class Message:
    """Something to tell the user, not yet in any language: a catalogue key and its values."""

    def __init__(self, key: str, /, **values: Any) -> None:
        self.key = key
        self.values = values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.key, self.values) == (other.key, other.values)

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"Message({self.key!r}, {self.values!r})"

    def __str__(self) -> str:
        return Translator()(self)


def escape_markdown(text: str) -> str:
    """Make Streamlit's Markdown show the text as typed."""
    # Links, emoji and directives are found after backslashes are resolved; a word joiner breaks them up unseen.
    unlinked = re.sub(r"(:(?=\S)|@|(?<=www)(?=\.))", "\\1\u2060", " ".join(text.splitlines()), flags=re.IGNORECASE)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", unlinked)


def escape_html(text: str) -> str:
    """Make HTML and Plotly show the text as typed. Quotes are left alone, so this does not suit an attribute."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


@dataclass(frozen=True)
class Translator:
    """Words messages and numbers in one language.

    A template's field takes text (escaped by `escape`, since it may be the user's), a whole number (`{year}` plain,
    `{count:n}` grouped), a real number (three significant digits, or `{share:.1f}`, `{change:+.0f}`), another
    message, a dict of plain texts by language, or a list of those (shortened when long, unless `{years:all}`).
    """

    language: Language = "en"
    escape: Callable[[str], str] = str
    labels: Labels = ()

    def __call__(self, message: Message | str, /, **values: Any) -> str:
        if isinstance(message, Message):
            return self(message.key, **message.values)
        text = template(message, self.language)
        if isinstance(text, dict):
            text = text.get(self.locale.plural_form(int(values["count"])), text["other"])
        return "".join(
            literal + (self._field(values[name], spec or "") if name else "")
            for literal, name, spec, _ in Formatter().parse(text)
        )

    @property
    def locale(self) -> Locale:
        return _locale(LANGUAGES[self.language])

    @property
    def decimal_mark(self) -> str:
        return get_decimal_symbol(self.locale)

    @property
    def plain(self) -> "Translator":
        """For places that show text as it is: tables, drop-down options, files."""
        return self._escaping(str)

    @property
    def markdown(self) -> "Translator":
        return self._escaping(escape_markdown)

    @property
    def html(self) -> "Translator":
        return self._escaping(escape_html)

    def labelled(self, labels: Iterable[tuple[str, Message | str]]) -> "Translator":
        """For plain text in which columns and files go by their labels. `markdown` and `html` keep them."""
        worded = ((name, self(label) if isinstance(label, Message) else label) for name, label in labels)
        return replace(self, labels=tuple((name, label) for name, label in worded if label != name)).plain

    def _escaping(self, escape: Callable[[str], str]) -> "Translator":
        return replace(self, escape=Labelling(self.labels, escape) if self.labels else escape)

    def number(self, value: float, *, digits: int = 3) -> str:
        """A number to `digits` significant digits; a dash for a missing one."""
        if math.isnan(value):
            return "–"
        if math.isinf(value):
            return "∞" if value > 0 else "−∞"
        if value and not 1e-5 <= abs(value) < 1e12:
            return self._typeset(f"{value:.{digits - 1}e}")
        return _decimal(f"{value + 0.0:.{digits}g}", self.language)

    def count(self, value: int) -> str:
        """A whole number with its thousands grouped."""
        return format_decimal(int(value), locale=self.locale)

    def _typeset(self, number: str) -> str:
        """Python's spelling of a number, with the language's decimal mark, a true minus, and no sign on a zero."""
        if not number.strip("+-0."):
            number = number.lstrip("+-")
        return re.sub("^-", "−", number).replace(".", self.decimal_mark)

    def _field(self, value: Any, spec: str) -> str:
        if isinstance(value, Message):
            return self(value)
        if isinstance(value, Real) and not isinstance(value, bool):
            if spec == "n":
                return self.count(int(float(value)))
            if spec == "+.0f" and -100 < float(value) < -95:  # whole percents would make all collapses alike, or total
                spec = "+.1f" if float(value) > -99.9 else "+.2f"
            if spec not in ("", "all", "runs"):
                return self._typeset(format(value, spec))
            return str(value) if isinstance(value, Integral) else self.number(float(value))
        if isinstance(value, dict) and "en" in value:
            return self.escape(str(value.get(self.language, value["en"])))
        if isinstance(value, Iterable) and not isinstance(value, str):
            return self._list(list(value), spec)
        return self.escape(str(value))

    def _list(self, items: list[Any], spec: str) -> str:
        is_shortened = spec == "runs" or (spec != "all" and len(items) > _LISTED_AT_MOST)
        if is_shortened and all(isinstance(item, Integral) for item in items):
            items = as_ranges(items)
        if spec != "all" and len(items) > _LISTED_AT_MOST:
            shown = _LISTED_AT_MOST - 2
            items = [*items[:shown], Message("common.others", count=len(items) - shown)]
        return format_list([self._field(item, spec) for item in items], locale=self.locale)
