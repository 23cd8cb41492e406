"""Where a series' tables are, and how to read them."""

from typing import Annotated, Literal

from pydantic import Field

from deltaglm_core.study.base import Level, Name, Part


class Reading(Part):
    """How to read a file. Whatever is left out is detected."""

    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    thousands: Literal["", " ", ".", ","] | None = None
    header_row: Annotated[int, Field(ge=1)] | None = None
    missing: tuple[Level, ...] = ()
    dates: Literal["day_first", "month_first"] | None = None


class Source(Part):
    """One table: a file, and the sheet, R object or archive member in it."""

    file: Name
    sheet: str | None = None
    read: Reading = Reading()


class Catches(Source):
    """A second table, of catches, joined to the hauls by the columns `on`."""

    on: Annotated[tuple[Name, ...], Field(min_length=1)]
