"""Durations and times of day, as hours."""

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.tables.texts import Texts, extracted, matching, numbers_in

# A database or R writes a time without a date on the day from which spreadsheets count.
_NO_DAY = r"(?:(?:1899-12-3[01]|30/12/1899|12/30/1899)[ T])?"
_HOURS = r"(?:h|hrs?|hours?|heures?|horas?)\.?"
_MINUTES = r"(?:m|mn|mins?|minutes?|minutos?|['’])\.?"
_SECONDS = r"(?P<second>[0-5]\d(?:\.\d+)?)"
_FORMS = (
    rf"{_NO_DAY}(?P<hour>\d{{1,4}}):(?P<minute>[0-5]\d)(?::{_SECONDS})?(?: ?(?P<half>[ap])\.? ?m\.?| ?{_HOURS}|Z)?",
    rf"(?P<hour>\d{{1,4}}) ?{_HOURS} ?(?:(?P<minute>[0-5]?\d) ?(?:{_MINUTES}(?: ?{_SECONDS} ?s)?)?)?",
    rf"(?P<hour>\d{{1,4}}[.,]\d+) ?{_HOURS}",
    r"(?P<minute>\d{1,4}) ?(?:mn|mins?|minutes?|minutos?)\.?",
    rf"(?P<day>\d{{1,3}}) days?,? (?P<hour>\d\d?):(?P<minute>[0-5]\d):{_SECONDS}",
)
CLOCK_LIKE = r".*\d:\d\d.*|\d[\d.,]* ?[hm].*"
"""What all the forms look like: a quick first test."""
HOURS_AND_MINUTES = r".*\d(:| ?h[a-z.]* ?)\d.*"


def clock_hours(texts: Texts) -> Floats:
    """`01:15`, `1h15` and `75 min` give 1.25. Any other text gives NaN."""
    hours = np.full(len(texts), np.nan)
    for form in _FORMS:
        found, parts = extracted(texts, form, among=np.isnan(hours))
        if found.any():
            day, minute, second = (numbers_in(parts, name) for name in ("day", "minute", "second"))
            hours[found] = (86_400 * day + 3600 * hour_of_day(parts) + 60 * minute + second) / 3600
    return hours


def hour_of_day(parts: dict[str, Texts]) -> Floats:
    """The group `hour`, on the 24-hour clock where the group `half` says a.m. or p.m."""
    hour = numbers_in(parts, "hour")
    if "half" not in parts:
        return hour
    return np.where(matching(parts["half"], "[ap]m?"), hour % 12 + 12 * matching(parts["half"], "pm?"), hour)


def clock_text(seconds: float) -> str:
    """A spreadsheet's time or duration, as it shows it."""
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60}:{minutes % 60:02}:{rest:02}"
