"""The stock's total catch by year."""

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.locale import Message
from deltaglm_core.study.export import CatchTable
from deltaglm_core.tables.columns import as_numbers, as_years
from deltaglm_core.tables.names import find_column

_POSSIBLE_YEARS = (1500, 2200)


def yearly_catch(analysis: Analysis) -> pd.Series | None:
    """The catch of every calendar year from the table's first catch to its last, NaN in gaps; None without a table."""
    parts = catch_by_fleet(analysis)
    return None if parts is None else parts.sum(axis=1, min_count=1)


def catch_by_fleet(analysis: Analysis) -> pd.DataFrame | None:
    """The parts of that catch: a column for each of the table's catch columns and groups of rows."""
    source = analysis.study.export.catch
    if source is None:
        return None
    frame = analysis.source(source).frame
    with located("production.in_catch_table", name=source.file):
        cells = _cells(frame, source)
        years, catches = cells["year"], cells["catch"]
        if not catches.any():
            raise DeltaGLMError("production.catch_empty", column=source.columns)
        if not (years.between(*_POSSIBLE_YEARS) & (years % 1 == 0)).all():
            raise DeltaGLMError("production.catch_without_year", column=source.year)
        for key, wrong in (
            ("production.catch_repeated", cells.duplicated(["year", "part"])),
            ("production.catch_negative", (catches < 0) | np.isinf(catches)),
        ):
            if wrong.any():
                raise DeltaGLMError(key, years=sorted(set(map(int, years[wrong]))))
    parts = cells.astype({"year": int}).pivot(index="year", columns="part", values="catch")
    return parts.reindex(index=range(parts.index[0], parts.index[-1] + 1), columns=cells["part"].unique())


def catch_notes(analysis: Analysis) -> list[Message]:
    """How the table was read, and the years whose total lacks a fleet that both earlier and later years have."""
    source, parts = analysis.study.export.catch, catch_by_fleet(analysis)
    if source is None or parts is None:
        return []
    notes: list[Message] = list(analysis.source(source).notes)
    holes = parts.isna() & parts.interpolate(limit_area="inside").notna()
    holes = holes[parts.notna().any(axis=1)]
    if years := holes.index[holes.any(axis=1)].tolist():
        notes.append(Message("production.catch_partial", years=years, names=holes.columns[holes.any()].tolist()))
    return [Message("production.in_catch_table", name=source.file, message=note) for note in notes]


def _cells(frame: pd.DataFrame, source: CatchTable) -> pd.DataFrame:
    """A row for each catch that counts: its year, and the part of the total that it belongs to."""
    labels = {name: frame[find_column(frame, name)].astype(str) for name in source.rows}
    counted = pd.Series(True, frame.index)
    for name, levels in source.rows.items():
        counted &= labels[name].isin(levels) if levels else True
    pieces = []
    for column in source.columns:
        names = [*labels.values(), *([[column] * len(frame)] if len(source.columns) > 1 or not labels else [])]
        part = [" · ".join(map(str, words)) for words in zip(*names, strict=True)]
        cells = {"year": as_years(frame, source.year), "part": part, "catch": as_numbers(frame, column)}
        pieces.append(pd.DataFrame(cells)[counted.to_numpy()])
    return pd.concat(pieces, ignore_index=True).dropna(subset="catch")
