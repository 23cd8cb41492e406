"""How a drafted series has left its draft, and the way back for each choice that was refused."""

from dataclasses import dataclass

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.diagnostics.editing import as_in_study
from deltaglm_core.draft.choices import choices_in, decided_in, filter_key, term_key
from deltaglm_core.draft.naming import as_known
from deltaglm_core.draft.reasons import Choice, choices_of
from deltaglm_core.draft.rules import with_step
from deltaglm_core.draft.screening import lineage
from deltaglm_core.models.formula import AnyTerm
from deltaglm_core.study import Series
from deltaglm_core.study.series import Weights
from deltaglm_core.study.steps import Drop, Keep, Rare, column_made
from deltaglm_core.study.terms import FIELD_KEYS, with_interactions_following
from deltaglm_core.study.treatments import (
    treatment_of,
    with_field,
    with_random,
    with_treatment,
    without_column,
    written_out,
)

_SAME_INDEX = 0.005  # the order of the terms moves a fit's last digits


@dataclass(frozen=True)
class Departure:
    """A series is `changed` if its choices or its index are no longer the draft's."""

    changed: bool = False
    refused: tuple[Choice, ...] = ()


def departure(analysis: Analysis, name: str, draft: Series) -> Departure:
    drafted = analysis.with_series(name, draft)
    if drafted.series_key(name) == analysis.series_key(name):
        return Departure()
    own, proposed = [choice.what for choice in choices_of(analysis, name)], choices_of(drafted, name)
    gone = [choice for choice in proposed if choice.what not in own]
    one, other = (each.series(name).index.relative().values for each in (analysis, drafted))
    is_same = len(one) == len(other) and np.allclose(one, other, rtol=_SAME_INDEX, equal_nan=True)
    changed = bool(gone) or len(own) != len(proposed) or not is_same
    series = analysis.study.series[name]
    refused = [choice for choice in gone if choice.subject is not None]
    if series.made.draft:  # what went with a refusal comes back with it, and other data would bring other choices
        decided = decided_in(series, series.made.draft).keys() & series.made.draft.proposed.keys()
        refused = [choice for choice in refused if _key(draft, choice) in decided]
    return Departure(changed, tuple(refused))


def _key(draft: Series, choice: Choice) -> str:
    match subject := choice.subject:
        case Keep() | Drop() | Rare():
            return filter_key(subject)
        case AnyTerm() if subject.kind != "field":
            return term_key(draft, (as_in_study(draft, column) for column in subject.columns))
    return "weights" if isinstance(subject, Weights) else "field"


def restored(series: Series, draft: Series, choice: Choice) -> Series:
    """The series with one of the draft's choices again. Its other changes stay."""
    after = with_interactions_following(series, _with_choice(series, draft, choice))[0]
    if (record := after.made.draft) is None:
        return after
    steps = [*record.steps, *(step for step in after.steps if step not in (*series.steps, *record.steps))]
    key, now = _key(draft, choice), choices_in(after, steps)
    proposed = record.proposed | ({key: now[key]} if key in now else {})
    decided = {other: state for other, state in record.decided.items() if other != key}
    return after.changed(made=after.made.changed(draft=record.changed(steps=steps, proposed=proposed, decided=decided)))


def _with_choice(series: Series, draft: Series, choice: Choice) -> Series:
    match subject := choice.subject:
        case Keep() | Drop() | Rare():
            at = draft.steps.index(subject)
            return series.changed(steps=(*series.steps[:at], subject, *series.steps[at:]))
        case Weights():
            for column in (column for column in subject.by if treatment_of(series, column) is None):
                series = _with_column(series, draft, column)
            return written_out(series).changed(weights=subject)
        case AnyTerm(kind="field"):
            series = with_field(series, next(part.field for part in draft.parts.values() if part.field))
            return series.changed(**{key: getattr(draft, key) for key in FIELD_KEYS})
        case AnyTerm(columns=(column,)):
            return _with_column(series, draft, as_in_study(draft, column))
        case AnyTerm():
            columns = [as_in_study(draft, column) for column in subject.columns]
            for column in (column for column in columns if treatment_of(series, column) is None):
                series = _with_column(series, draft, column)
            return with_random(series, columns)
    return series


def _with_column(series: Series, draft: Series, column: str) -> Series:
    """The column as the draft has it, with the steps that make it, in place of any other form of the same measure."""
    for other in (*series.chosen_factors, *series.covariates):
        if other != column and as_known(series, other) == as_known(draft, column):
            series = without_column(series, other)
    for step in draft.steps:
        if column_made(step) in lineage(draft, column):
            series = with_step(series, step)
    for part in series.parts:
        curves = draft.parts.get(part, [*draft.parts.values()][-1]).curves
        smooth = next((smooth for smooth in curves if smooth.column == column), None)
        series = with_treatment(series, column, treatment_of(draft, column), parts=[part], smooth=smooth)
    return series.changed(at={**series.at, column: draft.at[column]}) if column in draft.at else series
