"""The tables in a user's files, and which of them continue one another."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.roles.columns import Columns, column_kinds
from deltaglm_core.roles.roles import years_in
from deltaglm_core.study.source import Reading, Source
from deltaglm_core.tables import DataTable, append_tables, tables_in, with_years_from_names
from deltaglm_core.tables.matching_names import matched_names


@dataclass(frozen=True)
class Upload:
    """A table, and how a study names it."""

    source: Source
    table: DataTable

    @classmethod
    def of(cls, table: DataTable) -> "Upload":
        return cls(Source(file=table.name, sheet=table.sheet, read=settled_reading(table)), table)

    def as_errors_by(self, year: str) -> "Upload":
        """The same, as the errors of the table that it is appended to."""
        table = replace(self.table, reading=self.table.reading.changed(errors_by=year))
        return Upload(self.source.changed(read=self.source.read.changed(errors_by=year)), table)

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame

    @cached_property
    def columns(self) -> Columns:
        return column_kinds(self.table)


def settled_reading(table: DataTable) -> Reading:
    """What was detected, to store in the study. An encoding in doubt is left out, so that it is still asked about."""
    in_doubt = any(question.topic == "encoding" for question in table.questions)
    return table.reading.changed(encoding=None) if in_doubt else table.reading


def read_uploads(analysis: Analysis, names: Iterable[str]) -> tuple[list[Upload], list[DeltaGLMError]]:
    """Every table of the files, and the faults of the sheets that were left out. A file with no table is refused."""
    tables: list[DataTable] = []
    faults: list[DeltaGLMError] = []
    for name in names:
        sheets: list[str | None] = [*tables_in(analysis.files.find(name))] or [None]
        before = len(tables)
        for sheet in sheets:
            try:
                with located("data.in_sheet", name=sheet) if sheet else nullcontext():
                    tables.append(analysis.source(Source(file=name, sheet=sheet)))
            except DeltaGLMError as error:
                faults.append(error)
        if len(tables) == before:
            raise faults[-len(sheets)]
    return [Upload.of(table) for table in with_years_from_names(tables)], faults


@dataclass(frozen=True, eq=False)
class Pile:
    """Tables that continue one another."""

    uploads: Sequence[Upload]

    @property
    def sources(self) -> list[Source]:
        return [upload.source for upload in self.uploads]

    @property
    def title(self) -> str:
        """The first table's name, less its year or number if others follow."""
        first = self.uploads[0].table
        file = PurePosixPath(first.name).stem
        title = (
            first.title.rpartition("$")[2] if len(first.title) > 2 or first.sheet is None else file
        )  # "HH" says little
        numbering = "0123456789_-. " if self.uploads[1:] and not self.uploads[1].source.read.errors_by else ""
        return title.rstrip(numbering) or file.rstrip(numbering) or file

    @cached_property
    def columns(self) -> Columns:
        """Of all the tables as one, since a key must tell apart the hauls of all the years."""
        try:
            return (
                column_kinds(append_tables([u.table for u in self.uploads]))
                if self.uploads[1:]
                else self.uploads[0].columns
            )
        except DeltaGLMError:  # it is told once the series is read
            return self.uploads[0].columns


def piles_of(uploads: Sequence[Upload]) -> list[Pile]:
    """Tables with the same columns continue one another, unless they cover the same years as two fleets would.

    A copy of an earlier table is left out.
    """
    piles: list[tuple[list[Upload], set[float]]] = []
    for at, upload in enumerate(uploads):
        if any(upload.frame.equals(earlier.frame) for earlier in uploads[:at]):
            continue
        all_years = years_in(upload.columns) if len(uploads) > 1 else np.array([])
        own = set(np.unique(all_years[~np.isnan(all_years)]))
        for members, years in piles:
            if _are_alike(members[0], upload) and (len(own) == 1 or 2 * len(own & years) <= min(len(own), len(years))):
                members.append(upload)
                years.update(own)
                break
        else:
            piles.append(([upload], own))
    return [Pile(members) for members, _ in piles]


def _are_alike(first: Upload, other: Upload) -> bool:
    """A table of hauls and one of their catches share their key, which may be most of their columns."""
    matched = len(matched_names(other.frame, first.frame))
    same_sort = all(bool(first.columns.of(kind)) == bool(other.columns.of(kind)) for kind in ("species", "catch"))
    width = max(first.frame.shape[1], other.frame.shape[1])
    return first.table.aside == other.table.aside and (matched == width or (same_sort and matched >= 0.75 * width))
