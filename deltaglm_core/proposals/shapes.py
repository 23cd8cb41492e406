"""A series' shape, and the roles that its columns are first given in each."""

from collections.abc import Sequence
from typing import Literal, get_args

import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.proposals import roles
from deltaglm_core.proposals.keys import common_columns, join_key, record_key
from deltaglm_core.records.recipes import as_typed
from deltaglm_core.study import Series
from deltaglm_core.study.series import Species
from deltaglm_core.study.source import Catches, Source
from deltaglm_core.study.steps import column_made
from deltaglm_core.tables.levels import levels_of
from deltaglm_core.tables.names import fitting_columns

Shape = Literal["wide", "long", "two_tables", "ready_made"]
SHAPES: tuple[Shape, ...] = get_args(Shape)

_SOURCE_KEYS = {"file", "sheet", "read", "append", "kind", "year", "steps"}


def shape_of(series: Series) -> Shape:
    if series.index is not None:
        return "ready_made"
    return "two_tables" if series.catches else "long" if series.species else "wide"


def species_by_rows(column: pd.Series) -> dict[str, int]:
    """Each species' number of rows, the commonest first."""
    return pd.Series(levels_of(column)).value_counts(sort=False).sort_values(ascending=False, kind="stable").to_dict()


def commonest_species(frame: pd.DataFrame, column: str) -> Species:
    counts = species_by_rows(frame[column])
    if not counts:
        raise DeltaGLMError("data.species_empty", name=column)
    return Species(column=column, target=as_typed(next(iter(counts))))


def as_wide(series: Series, frame: pd.DataFrame) -> Series:
    """One row for each record."""
    catch = _kept(series.catch, series, frame) or roles.catch_column(frame)
    effort = series.effort if series.index is None and series.catch else roles.effort_column(frame, catch)
    return series.changed(
        index=None, se=None, cv=None, catches=None, species=None, record=(), catch=catch, effort=effort
    )


def as_long(series: Series, frame: pd.DataFrame, column: str | None = None) -> Series:
    """One row for each record and species."""
    texts = [name for name in frame.columns if frame[name].dtype.kind == "O"]
    column = column or next(iter([*roles.species_columns(frame), *reversed(texts)]), frame.columns[0])
    series = as_wide(series, frame)
    key = record_key(frame, column, series.catch)
    return series.changed(species=commonest_species(frame, column), record=key.columns if key and key.sure else ())


def with_catches(series: Series, hauls: pd.DataFrame, sources: Sequence[Source], catches: pd.DataFrame) -> Series:
    """Hauls in the series' own table, and their catches in another."""
    on = join_key(hauls, catches) or common_columns(hauls, catches)[:1]
    if not on:
        raise DeltaGLMError("data.no_common_column", name=sources[0].sheet or sources[0].file)
    species, catch = roles.species_column(catches), roles.catch_column(catches)
    return as_wide(series, hauls).changed(
        catches=Catches.checked(**dict(sources[0]), append=sources[1:], on=on),
        species=commonest_species(catches, species) if species else None,
        catch=catch,
        effort=series.effort or roles.effort_column(hauls, catch),
    )


def as_ready_made(series: Series, frame: pd.DataFrame) -> Series:
    """A yearly index computed elsewhere. The modelling choices go."""
    numbers = [name for name in frame.columns if name != series.year and roles.holds_numbers(frame, name)]
    index = _kept(series.catch, series, frame) or next(iter(numbers), frame.columns[-1])
    return Series.checked(**{key: value for key, value in series if key in _SOURCE_KEYS}, index=index)


def _kept(name: str | None, series: Series, frame: pd.DataFrame) -> str | None:
    columns = [*frame.columns, *filter(None, map(column_made, series.steps))]
    return name if name and fitting_columns(columns, name) else None
