"""The step being written. It stays out of the study until it is known to run."""

from dataclasses import dataclass

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records import Rows
from deltaglm_core.study import Series
from deltaglm_core.study.steps import STEP_KINDS, AnyStep, step_kind
from pages.ui.forms import close_form
from pages.ui.visit import Visit

FIELD = "step_"
"""How the key of each of a form's widgets starts."""

DRAFT = f"{FIELD}draft"
"""The field that says which form is open."""


@dataclass(frozen=True)
class Draft:
    """A form of some `kind`, filled from `start`. Without a `position`, it adds a step at the end.

    The step's new column takes the place of the factor or covariate `instead_of`, if one is named.
    """

    series_name: str
    kind: str
    start: AnyStep | None = None
    position: int | None = None
    instead_of: str | None = None

    def earlier_steps(self, series: Series) -> tuple[AnyStep, ...]:
        return series.steps[: self.position]


def open_draft(
    visit: Visit, kind: str, start: AnyStep | None = None, position: int | None = None, *, instead_of: str | None = None
) -> None:
    close_draft(visit)
    written = start and start.model_dump(exclude_none=True)
    visit.view[DRAFT] = vars(Draft(visit.series_name, kind, None, position, instead_of)) | {"start": written}


def close_draft(visit: Visit) -> None:
    close_form(visit, FIELD)


def current_draft(visit: Visit) -> Draft | None:
    """The open form, unless undo or a change of series has taken away the step that it edits."""
    if DRAFT not in visit.view:
        return None
    written = visit.view[DRAFT]["start"]
    start = STEP_KINDS[step_kind(written)].checked(**written) if written else None
    draft = Draft(**visit.view[DRAFT] | {"start": start})
    moved = draft.position is not None and visit.series.steps[draft.position : draft.position + 1] != (draft.start,)
    if draft.series_name != visit.series_name or moved:
        close_draft(visit)
        return None
    return draft


def rows_after(visit: Visit, steps: tuple[AnyStep, ...]) -> Rows:
    """The current series' rows after other steps than its own."""
    name = visit.series_name
    return visit.analysis.with_series(name, visit.series.changed(steps=steps)).rows(name)


def sound_rows(visit: Visit, steps: tuple[AnyStep, ...]) -> tuple[Rows, DeltaGLMError | None]:
    """The rows after the steps, or just before the first that fails, with its fault."""
    try:
        return rows_after(visit, steps), None
    except DeltaGLMError as error:
        if not steps:
            raise
        return rows_after(visit, steps[: (error.step or 1) - 1]), error
