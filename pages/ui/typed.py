"""Numbers as people type them, in their language."""

import math
import re

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Language, Translator

_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf)", re.ASCII)
_LARGEST_CV = 2
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")


def read_number(text: str, language: Language) -> float:
    """A comma is a decimal mark, except between an English speaker's thousands."""
    plain = "".join(text.split()).lower().replace("−", "-").replace("∞", "inf")
    plain = plain.replace(",", "" if Translator(language).decimal_mark == "." and _GROUPED.fullmatch(plain) else ".")
    if not _NUMBER.fullmatch(plain):
        raise DeltaGLMError("frame.not_a_number", text=text.strip())
    return float(plain)


def read_bounded(text: str, language: Language, *, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`."""
    number = read_number(text, language)
    if math.isinf(number) or not low <= number <= high:
        raise DeltaGLMError("frame.out_of_range", text=text.strip(), low=low, high=high)
    return number


def read_cv(text: str, language: Language) -> float:
    """A coefficient of variation, as a share or with a percent sign. A bare 20 is surely not 2,000 %."""
    number = read_number(text.strip().removesuffix("%"), language) / (100 if text.strip().endswith("%") else 1)
    if not 0 <= number <= _LARGEST_CV:
        raise DeltaGLMError("frame.not_a_cv", text=text.strip(), high=_LARGEST_CV)
    return number


def read_numbers(text: str, language: Language) -> list[float]:
    """Numbers between semicolons; without any, between spaces or commas."""
    if ";" in text:
        parts = text.split(";")
    elif len(text.split()) > 1:
        parts = [part.rstrip(",") for part in text.split()]
    else:
        one_number = text.count(",") == 1 and (
            "." not in text if Translator(language).decimal_mark == "," else _GROUPED.fullmatch(text.strip())
        )
        parts = [text] if one_number else text.split(",")
    return [read_number(part, language) for part in parts if part.strip()]


def written(number: float | None, language: Language) -> str:
    """A number for a field, with every digit; nothing for an open end."""
    if number is None or math.isinf(number):
        return ""
    return repr(float(number)).removesuffix(".0").replace(".", Translator(language).decimal_mark)
