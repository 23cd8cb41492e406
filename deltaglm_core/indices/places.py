"""The places of an index, as the rows of a grid file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.models.cells import Tally
from deltaglm_core.records.preparation import Preparation
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Blank, column_made, columns_read
from deltaglm_core.tables import DataTable
from deltaglm_core.tables.levels import match_level

_FARTHEST_KM = 200.0


@dataclass(frozen=True, eq=False)
class Places:
    """Each array has an entry for each place.

    `codes` are the places' levels of some factors: −1 for a level that no record has. `km` has a row (x, y) for each
    place. `has_areas` says that the areas are real ones, and `side` is that of the places if they are squares.
    """

    source: Literal["grid", "footprint", "boundary"]
    area: Floats
    codes: dict[str, Integers] = field(default_factory=dict)
    covariates: dict[str, Floats] = field(default_factory=dict)
    km: Floats | None = None
    has_areas: bool = True
    side: float | None = None

    def __len__(self) -> int:
        return len(self.area)

    def only(self, kept: Integers, used: Mapping[str, Integers] | None = None) -> "Places":
        """Some of the places. With `used`, their codes become positions among those levels of each factor."""
        codes = {factor: values[kept] for factor, values in self.codes.items()}
        if used is not None:
            codes = {name: np.where(own < 0, -1, np.searchsorted(used[name], own)) for name, own in codes.items()}
        covariates = {name: values[kept] for name, values in self.covariates.items()}
        km = None if self.km is None else self.km[kept]
        return replace(self, area=self.area[kept], codes=codes, covariates=covariates, km=km)


def grid_places(
    table: DataTable, tally: Tally, series: Series, *, fixed: Collection[str], random: Collection[str]
) -> Places:
    """A grid file's rows, with whichever of the `fixed` and `random` factors and of the covariates it has."""
    assert series.grid is not None
    records = tally.records
    with located("common.in_file", name=table.name):
        sheet = _with_made_columns(table, series)
        given = series.grid.area
        area = _numbers(sheet, given) if isinstance(given, str) else np.full(len(sheet), given or 1.0)
        if (area < 0).any() or not area.any():
            raise DeltaGLMError("places.bad_area", column=given)
        codes = {
            name: _codes(sheet, name, tally, area, is_fixed=name in fixed)
            for name in tally.levels
            if (name in fixed or name in random) and sheet.has(name)
        }
        if records.year in codes:  # a grid that is repeated for each year may hold years with no record
            area = np.where(codes[records.year] < 0, 0.0, area)
        covariates = {name: _numbers(sheet, name, area > 0) for name in records.covariates if sheet.has(name)}
        km = _positions(sheet, tally, series, area > 0) if series.uses_position else None
    if not (codes.keys() - {records.year} or covariates or km is not None):
        needed = [name for name in (*fixed, *random, *records.covariates) if name != records.year]
        if needed:
            raise DeltaGLMError("places.no_column", file=table.name, columns=list(dict.fromkeys(needed)))
    return Places("grid", area, codes, covariates, km, has_areas=given is not None).only(np.flatnonzero(area > 0))


def _with_made_columns(table: DataTable, series: Series) -> Sheet:
    """The table after the steps that make columns, where it has their inputs."""
    work = Preparation(series.model_copy(update={"record": (), "catches": None}), Sheet.of(table), None)
    for number, step in enumerate(series.steps, 1):
        if column_made(step) and not isinstance(step, Blank) and all(map(work.main.has, columns_read(step))):
            work.run(step, number)
    return work.main


def _numbers(sheet: Sheet, column: str, needed: np.ndarray | bool = True) -> Floats:
    values = sheet.numbers(column)
    _refuse_empty(~np.isfinite(values) & needed, column)
    return values


def _refuse_empty(empty: np.ndarray, column: str) -> None:
    if empty.any():
        raise DeltaGLMError("places.empty_cells", column=column, count=int(empty.sum()), row=int(empty.argmax()) + 1)


def _codes(sheet: Sheet, factor: str, tally: Tally, area: Floats, *, is_fixed: bool) -> Integers:
    own, known = sheet.levels(factor), tally.levels[factor]
    _refuse_empty((own.codes < 0) & (area > 0), factor)
    matches = [match_level(known, level) for level in own.categories]
    codes = np.array([*(-1 if match is None else match for match in matches), -1])[own.codes]
    is_year = factor == tally.records.year
    lacking = [level for code, level in enumerate(known) if code not in matches]
    if lacking and (is_year or is_fixed):
        raise DeltaGLMError("places.level_lacking", factor=factor, levels=lacking, count=len(lacking))
    unknown = list(own[(codes < 0) & (area > 0)].unique())
    if unknown and not is_year and (is_fixed or (codes < 0).all()):
        raise DeltaGLMError("places.level_unknown", factor=factor, levels=unknown, known=known)
    return codes


def _positions(sheet: Sheet, tally: Tally, series: Series, needed: np.ndarray) -> Floats:
    records = tally.records
    assert series.position is not None and records.km is not None and records.projection is not None
    if not all(map(sheet.has, series.position.columns)):
        raise DeltaGLMError("places.no_position", columns=series.position.columns)
    km = records.projection.to_km(*(_numbers(sheet, column, needed) for column in series.position.columns))
    low, high = records.km.min(axis=0), records.km.max(axis=0)
    reach = max(_FARTHEST_KM, float((high - low).max()))
    if far := int((needed & ~((km > low - reach) & (km < high + reach)).all(axis=1)).sum()):
        raise DeltaGLMError("places.far", count=far, columns=series.position.columns)
    return km
