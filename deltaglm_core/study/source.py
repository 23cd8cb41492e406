"""Where a series' tables are, and how to read them."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, StrictBool, StrictInt, model_validator

from deltaglm_core.study.base import InvalidError, Level, Name, Part


def _as_pairs(names: Any) -> Any:
    if not isinstance(names, dict | tuple):
        raise InvalidError("reading.rename_needs_table")
    return tuple(names.items()) if isinstance(names, dict) else names


def _as_table(pairs: tuple[tuple[str, str], ...]) -> dict[str, str]:
    return dict(pairs)


NewNames = Annotated[tuple[tuple[Name, Name], ...], BeforeValidator(_as_pairs), PlainSerializer(_as_table)]
"""A table of old and new names in the study file, held as pairs so that a source can be a key."""


class Reading(Part):
    """How to read a file. Whatever is left out is detected.

    `header_row` is 0 for a table without a header. A header of several rows begins at `header_from`. `turn` makes rows
    of the years that stand across the top, and `traces` reads cells such as `<0.1` as traces. None of those three is
    detected once `header_row` is given, so that a saved study keeps its table.

    `rename` gives columns other names, and `year` adds a column that holds one year. The codes in `missing` apply to
    the columns of `missing_in`, or to all. The columns of `as_text` are kept exactly as typed.

    An appended table with `errors_by` holds the errors of the others, and is put beside them by that column of years.
    """

    encoding: Name | None = None
    separator: Literal[",", ";", "\t", " ", "|", ":"] | None = None
    decimal: Literal[".", ","] | None = None
    thousands: Literal["", " ", ".", ","] | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None
    header_from: Annotated[int, Field(ge=1)] | None = None
    turn: StrictBool | None = None
    traces: StrictBool | None = None
    rename: NewNames = ()
    year: Annotated[StrictInt, Field(ge=1000, le=9999)] | None = None
    missing: tuple[Level, ...] = ()
    missing_in: tuple[Name, ...] = ()
    dates: Literal["day_first", "month_first"] | None = None
    as_text: tuple[Name, ...] = ()
    errors_by: Name | None = None

    @model_validator(mode="after")
    def _marks_differ(self) -> Self:
        if self.decimal is not None and self.decimal == self.thousands:
            raise InvalidError("reading.same_marks", mark=self.decimal)
        return self


class Source(Part):
    """One table: a file, and the sheet, R object, archive member or block of cells in it."""

    file: Name
    sheet: str | None = None
    read: Reading = Reading()


class Stack(Source):
    """A table, and those appended to it."""

    append: tuple[Source, ...] = ()

    @property
    def sources(self) -> tuple[Source, ...]:
        return (Source(file=self.file, sheet=self.sheet, read=self.read), *self.append)

    def with_sources(self, sources: Sequence[Source]) -> Self:
        """The same, from other tables."""
        return self.changed(**dict(sources[0]), append=sources[1:])


class Catches(Stack):
    """A second table, of catches, joined to the hauls by the columns `on`."""

    on: Annotated[tuple[Name, ...], Field(min_length=1)]
