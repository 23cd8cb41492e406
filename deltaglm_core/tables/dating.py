"""The year of a table that has no column for it, from the name of its sheet or file."""

import re

from deltaglm_core.tables.periods import season_year
from deltaglm_core.tables.vocabulary import mentions

YEAR = "year"
"""The name of a column of years that the file itself does not name."""

_FULL_DATE = re.compile(r"(?<!\d)(\d{4}([-_.])\d\d\2\d\d|\d\d([-_.])\d\d\3\d{4})(?!\d)")
_SEASON = re.compile(r"(?<!\d)(?:\d\d){1,2} ?[-–/_] ?(?:\d\d){1,2}(?!\d)")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def is_year_name(name: str) -> bool:
    return mentions(name, "year", "fishing_season")


def year_in(name: str) -> int | None:
    """The one year or season that a name holds. A whole date is more likely the day of an export."""
    name = _FULL_DATE.sub(" ", name)
    years = {int(year) for year in _YEAR.findall(name)}
    for season in _SEASON.findall(name):
        first = season_year(season)
        if first > 0 and years <= {first, first + 1}:
            return int(first)
    return years.pop() if len(years) == 1 else None
