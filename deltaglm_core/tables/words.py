"""Words that tables hold, in the languages of the spreadsheets that write them."""

import unicodedata

BOOLEANS = {
    **dict.fromkeys(("true", "vrai", "verdadero", "verdadeiro"), "TRUE"),
    **dict.fromkeys(("false", "faux", "falso"), "FALSE"),
}

_MONTH_NAMES = (
    "january jan janvier janv enero ene janeiro",
    "february feb fevrier fevr fev febrero fevereiro",
    "march mar mars marzo marco",
    "april apr avril avr abril abr",
    "may mai mayo maio",
    "june jun juin junio junho",
    "july jul juillet juil juill julio julho",
    "august aug aout aou agosto ago",
    "september sep sept septembre septiembre setembro set",
    "october oct octobre octubre outubro out",
    "november nov novembre noviembre novembro",
    "december dec decembre diciembre dic dezembro dez",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

# Patterns for Arrow's regular expressions, to be matched whole and whatever the case.
SPREADSHEET_ERROR = r"#[^\d\s#!?][^!?]*[!?]|#N/[ADV]|#NV|#N\.?[AB]|#{3,}|Err ?: ?\d{3}|#Err(or|eur)|#Num"
NO_VALUE = rf"NA|N/A|<NA>|NaN|NaT|\(?NULL\)?|\\N|[-–—−]+|n\. ?[da]\.?|n/d|\((vide|blank)\)|{SPREADSHEET_ERROR}"
"""No value, in any column."""
NO_NUMBER = (
    r"nd|n[./]?[crs]\.?|s[./]?[do]\.?|none|nil|missing|manquante?|inconnue?|unknown|\?+|\.+|…|[+-]?(inf(inity)?|∞)"
)
"""No value among numbers or dates. Among words, the same letters may be a real code."""
TRACE = r"<=? ?\d*[.,]?\d+|≤ ?\d*[.,]?\d+|\+{1,3}|[tp]|tr\.?|tra[czç][eao]s?|vest[ií]gios?|pr[eé]sen(t|te|ts|ce|cia)"
"""A catch too small to weigh."""
FIGURES = r"[+−–-]?[.,]?\d[\d.,:/ \x{202f}\x{2009}'’TZ+–-]*(e[+-]?\d+)?"
"""Roughly, a number or a date: enough to tell a row of data from a header."""


def folded(text: str) -> str:
    """Text without its case and accents."""
    if text.isascii():
        return text.lower()
    return "".join(part for part in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(part))


def month_number(text: str) -> int:
    """1 to 12 for a month's name or abbreviation, and 0 for any other text."""
    return _MONTHS.get(folded(text).rstrip("."), 0)
