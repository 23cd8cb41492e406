"""The errors of ready-made indices, kept in a table of their own with the same columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.tables.columns import as_years
from deltaglm_core.tables.table import DataTable
from deltaglm_core.tables.vocabulary import other_words


def error_column(index: str) -> str:
    return f"{index}_se"


def index_names(errors: Sequence[str], indices: Sequence[str]) -> dict[str, str] | None:
    """The index that each column of errors belongs to; None unless each has one.

    `Trawl.SE` and `cv_trawl` belong to `Trawl`. Columns that are only numbered, as `SE1` is, go in order.
    """

    def subject(name: str) -> tuple[str, ...]:
        return (*sorted(other_words(name, "error", "log", "index", "rate")), *re.findall(r"\d+", name))

    by_subject = {subject(name): name for name in indices}
    if len(by_subject) == len(indices) and all(subject(name) in by_subject for name in errors):
        names = {name: by_subject[subject(name)] for name in errors}
    elif len(errors) == len(indices) and all(
        "".join(subject(name)) in ("", str(at)) for at, name in enumerate(errors, 1)
    ):
        names = dict(zip(errors, indices, strict=True))
    else:
        return None
    return names if len(set(names.values())) == len(errors) > 0 else None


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
