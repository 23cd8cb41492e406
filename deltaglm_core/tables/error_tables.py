"""The errors of ready-made indices, kept in a table of their own with the same columns."""

from dataclasses import replace

import numpy as np

from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.tables.columns import as_years
from deltaglm_core.tables.table import DataTable


def error_column(index: str) -> str:
    return f"{index}_se"


def with_errors_beside(indices: DataTable, errors: DataTable) -> DataTable:
    """The indices, with a column for the errors of each. A year that the errors lack gets none."""
    by = errors.reading.errors_by or ""
    with located("common.in_file", name=errors.name):
        years = as_years(errors.frame, by)
        dated = errors.frame.set_axis(years)[~np.isnan(years)]
        if dated.index.has_duplicates:
            raise DeltaGLMError("tables.errors_repeated", year=f"{dated.index[dated.index.duplicated()][0]:g}")
    matched = dated.drop(columns=by, errors="ignore").reindex(as_years(indices.frame, by)).set_axis(indices.frame.index)
    return replace(
        indices,
        frame=indices.frame.assign(**{error_column(name): matched[name] for name in matched}),
        notes=(*indices.notes, *(note.in_file(errors.name) for note in errors.notes)),
        questions=(*indices.questions, *errors.questions),
    )
