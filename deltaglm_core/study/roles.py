"""What a series' other columns are, and which of its guesses nobody has confirmed."""

from typing import Literal

from deltaglm_core.study.base import Name, Part

Topic = Literal["year", "target", "catch", "effort", "record", "repeats", "hauls", "kind", "index"]
"""What a doubt is about."""


class Roles(Part):
    """Columns that describe a haul or trip. Naming one changes no index: checks, maps and proposals read them."""

    vessel: Name | None = None
    gear: Name | None = None
    depth: Name | None = None
    date: Name | None = None
    trip: Name | None = None
    haul: Name | None = None
    hour: Name | None = None
