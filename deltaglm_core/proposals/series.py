"""From newly uploaded tables to series: which belong together, and a first guess at every role."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.proposals import roles
from deltaglm_core.proposals.index_errors import Scale, with_errors
from deltaglm_core.proposals.keys import common_columns, join_key
from deltaglm_core.proposals.shapes import as_long, as_wide, with_catches
from deltaglm_core.records.recipes import free_column
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.source import Reading, Source
from deltaglm_core.study.steps import Derive
from deltaglm_core.tables import Table, append_tables
from deltaglm_core.tables.columns import as_years
from deltaglm_core.tables.containers import SUFFIXES
from deltaglm_core.tables.names import name_key

_MOST_INDICES = 12
_ERROR = "se|sd|cv|err(or|eur)?|ecart type|stdev|sigma"
_NO_INDEX = f"{_ERROR}|lower|upper|lwr|upr|inf|sup|min|max|ic|ci|n|nb|records|positives|nominale?|relative"
_ENDINGS = re.compile(rf"(\.({'|'.join(SUFFIXES)}))+$", re.IGNORECASE)


@dataclass(frozen=True)
class Upload:
    """A table, and how a study names it."""

    source: Source
    table: Table

    @classmethod
    def of(cls, table: Table) -> "Upload":
        return cls(Source(file=table.name, sheet=table.sheet, read=settled_reading(table)), table)

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame

    @property
    def title(self) -> str:
        sheet = self.source.sheet
        name = sheet if sheet and not re.fullmatch(r"(sheet|feuil(le)?|hoja) ?\d+", sheet, re.I) else self.source.file
        return _ENDINGS.sub("", PurePosixPath(name).name) or name


def settled_reading(table: Table) -> Reading:
    """What was detected, to store in the study. An encoding in doubt is left out, so that it is still asked about."""
    in_doubt = any(question.topic == "encoding" for question in table.questions)
    return table.reading.changed(encoding=None) if in_doubt else table.reading


def propose_series(uploads: Sequence[Upload], *, year_name: str = "year") -> list[tuple[str, Series]]:
    """Named series for some tables. A year taken from dates goes in a new column, `year_name`."""
    groups = _appended(uploads)
    proposed: list[tuple[str, Series]] = []
    seconds: dict[int, list[Upload]] = {}
    for (position, hauls), (other, catches) in permutations(enumerate(map(_whole, groups)), 2):
        if position not in seconds and _are_catches_of(catches, hauls):
            seconds[position] = groups[other]
    for position, group in enumerate(groups):
        if any(group is second for second in seconds.values()):
            continue
        series = _with_year(group, year_name)
        if position not in seconds and (indices := list(_indices(series, group))):
            proposed += indices
        else:
            proposed.append((_title(group), _modelled(series, group, seconds.get(position))))
    # Beside tables of data, one without a year or a catch is a list of codes or strata.
    usable = [(name, series) for name, series in proposed if series.year and (series.catch or series.index)]
    return usable or proposed[:1]


def _years(upload: Upload) -> set[float]:
    name = roles.year_column(upload.frame)
    try:
        return set(pd.Series(as_years(upload.frame, name)).dropna().unique()) if name else set()
    except DeltaGLMError:
        return set()


def _appended(uploads: Sequence[Upload]) -> list[list[Upload]]:
    """Tables with the same columns continue one another, unless they cover the same years as two fleets would."""
    groups: list[tuple[list[Upload], set[float]]] = []
    for upload in uploads:
        own = _years(upload) if len(uploads) > 1 else set()
        for members, years in groups:
            first = members[0].frame
            alike = len(common_columns(first, upload.frame)) >= 0.75 * max(first.shape[1], upload.frame.shape[1])
            if alike and (len(own) == 1 or 2 * len(own & years) <= min(len(own), len(years))):
                members.append(upload)
                years.update(own)
                break
        else:
            groups.append(([upload], own))
    return [members for members, _ in groups]


def _title(group: list[Upload]) -> str:
    """Appended tables go by the first one's name, less its year or number."""
    common = group[0].title.rstrip("0123456789_-. ") if group[1:] else group[0].title
    return common or _ENDINGS.sub("", group[0].source.file) or group[0].source.file


def _whole(group: list[Upload]) -> pd.DataFrame:
    """Appended tables as one, since a key must tell apart the hauls of all the years."""
    try:
        return append_tables([upload.table for upload in group]).frame
    except DeltaGLMError:  # it is told once the series is read
        return group[0].frame


def _are_catches_of(catches: pd.DataFrame, hauls: pd.DataFrame) -> bool:
    if roles.catch_columns(hauls) or roles.species_column(hauls) or not roles.catch_column(catches):
        return False
    year = roles.year_column(hauls)
    return year is not None and join_key(hauls, catches) not in (None, (year,))


def _with_year(group: list[Upload], year_name: str) -> Series:
    frame = group[0].frame
    year, steps = roles.year_column(frame), []
    if year and (frame[year].dtype.kind == "M" or roles.has_word(year, "date|fecha")):
        steps.append(Derive(derive=free_column(year_name, list(frame.columns)), expression=f"year({quoted(year)})"))
        year = steps[0].derive
    kind = roles.kind_of(group[0].title, frame.columns)
    return Series.checked(
        **dict(group[0].source), append=[u.source for u in group[1:]], kind=kind, year=year, steps=steps
    )


def _modelled(series: Series, main: list[Upload], catches: list[Upload] | None) -> Series:
    frame = _whole(main)
    if catches:
        return with_catches(series, frame, [upload.source for upload in catches], _whole(catches))
    species = roles.species_column(frame)
    return as_long(series, frame, species) if species else as_wide(series, frame)


def _indices(series: Series, group: list[Upload]) -> Iterator[tuple[str, Series]]:
    """A series for each column of a table that has one row a year and no effort, with the errors that follow it."""
    frame = group[0].frame
    if series.year not in frame or len(frame) < 2 or not frame[series.year].dropna().is_unique:
        return
    numbers = [name for name in frame.columns if name != series.year and roles.holds_numbers(frame, name)]
    indices = [name for name in numbers if not (roles.has_word(name, _NO_INDEX) or roles.is_a_yield(name))]
    if roles.catch_columns(frame) and roles.effort_column(frame, roles.catch_columns(frame)[0]):
        return
    for index in indices[:_MOST_INDICES]:
        errors = [name for name in numbers if roles.has_word(name, _ERROR)]
        own = [name for name in errors if f"_{name_key(index)}_" in f"_{name_key(name)}_"]
        following = [name for name in numbers[numbers.index(index) + 1 :][:1] if name in errors]
        error = next(iter(own or following or errors * (len(indices) == 1)), None)
        ready = series.changed(index=index, kind=roles.kind_of(index, [group[0].title]))
        scale = _scale(frame, error) if error else "log"
        yield (index if indices[1:] else _title(group)), with_errors(ready, error, scale, list(frame), index=index)


def _scale(frame: pd.DataFrame, error: str) -> Scale:
    large = frame[error].dtype.kind == "f" and np.nanmedian(frame[error]) > 2
    if roles.has_word(error, "cv"):
        return "percent" if large else "cv"
    return "natural" if large and not roles.has_word(error, "log|ln") else "log"
