"""A drafted series as named choices, so that the user's own can be told from the draft's and put into another draft.

A choice keeps its name in both styles: the depth is one choice, as a curve in its logarithm or in classes.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from typing import Any

from deltaglm_core.draft.screening import lineage, unmodelled
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study import Series
from deltaglm_core.study.made import Drafted, Side, digest
from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.series import Weights
from deltaglm_core.study.steps import AnyStep, column_made, columns_read, step_kind
from deltaglm_core.study.terms import (
    MODEL_KEYS,
    SIDES,
    ListedTerm,
    is_searched,
    listed_terms,
    model_on,
    with_interactions_following,
    with_listed_terms,
)
from deltaglm_core.study.treatments import family_of, with_family, with_part

_TOLD_APART = ("factors", "presence", "positive", "single", "weights", "variants", "draft", "robustness", "made")


def term_key(series: Series, columns: Iterable[str]) -> str:
    return "term " + " × ".join(sorted(_source(series, column) for column in columns))


def filter_key(step: AnyStep) -> str:
    return " ".join((step_kind(step), *columns_read(step)))


def _source(series: Series, column: str) -> str:
    """The file's column that a term rests on."""
    if column == series.year:
        return "(year)"
    for step in reversed(series.steps):
        if column_made(step) == column and isinstance(step, Zones):
            return "(zones)"
        if column_made(step) == column and len(columns_read(step)) == 1:
            column = columns_read(step)[0]
    return column


def choices_in(series: Series, drafted_steps: Collection[AnyStep]) -> dict[str, str]:
    """Each choice of the models, and each filter among `drafted_steps`, with a text that changes when it does."""
    terms: dict[str, set[str]] = defaultdict(set)
    for term in listed_terms(series):
        if term.columns != (series.year,):
            making = [step for step in series.steps if column_made(step) in term.columns and not term.is_interaction]
            terms[term_key(series, term.columns)].add(digest(term.side, term.kind, term.smooth, making))
    choices = {key: digest(sorted(states)) for key, states in terms.items()}
    filters = (step for step in series.steps if step in drafted_steps and not column_made(step))
    choices |= {filter_key(step): digest(step) for step in filters}
    choices["family"] = family_of(series)
    if any(fields := [model_on(series, side).field for side in SIDES]):
        choices["field"] = " ".join(field or "none" for field in fields)
    if series.weights and not _are_equalised(series.weights):
        choices["weights"] = series.weights.estimated or digest(series.weights)
    if is_searched(series):
        choices["search"] = "auto"
    for side in SIDES:
        choices |= {f"{side} {key}": digest(value) for key, value in _options(series, side).items()}
    return choices | {key: digest(getattr(series, key)) for key in _settings(series)}


def _options(series: Series, side: Side) -> dict[str, Any]:
    """A model's keys other than its family and its terms, such as its correction."""
    return model_on(series, side).model_dump(exclude=set(MODEL_KEYS), exclude_defaults=True)


def _settings(series: Series) -> list[str]:
    """The other keys that a new draft would clear, such as the grid and the bootstrap."""
    bare = unmodelled(series)
    return [key for key, value in series if key not in _TOLD_APART and value != getattr(bare, key)]


def _are_equalised(weights: Weights) -> bool:
    return bool(weights.rows) and not weights.estimated and {row[-1] for row in weights.rows} <= {0, 1}


def decided_in(series: Series, draft: Drafted) -> dict[str, str]:
    """The choices that the user refused (empty) or made otherwise, in this draft or an earlier one.

    An interaction that only went with one of its factors was not refused.
    """
    now = choices_in(series, draft.steps)
    taken = {term_key(series, term.columns) for term in series.made.taken_terms}
    states = {
        key: now.get(key, "") for key in (*draft.decided, *draft.proposed, *now) if key in now or key not in taken
    }
    return {
        key: state
        for key, state in states.items()
        if state != draft.proposed.get(key, "") or state == draft.decided.get(key)
    }


def with_decisions(draft: Series, added: Sequence[AnyStep], own: Series, decided: Collection[str]) -> Series:
    """A new draft, which `added` some steps, with the `decided` choices as they are in `own`."""
    if not decided:
        return draft
    refused = [step for step in added if not column_made(step) and filter_key(step) in decided]
    series = draft.changed(steps=[step for step in draft.steps if step not in refused])
    if "family" in decided:
        series = with_family(series, family_of(own))
    if "field" in decided:
        for part in series.parts:
            series = with_part(series, part, field=model_on(own, "positive" if part == "single" else part).field)
    series = _with_weights(_with_terms(series, own, decided), own, decided)
    series = _with_settings(series, own, decided)
    used = {name for column in (*series.chosen_factors, *series.covariates) for name in lineage(series, column)}
    return series.changed(
        steps=[step for step in series.steps if step not in added or column_made(step) in (None, *used)]
    )


def _with_terms(series: Series, own: Series, decided: Collection[str]) -> Series:
    """The user's interactions and weights bring their factors, in the form that they have in `own`."""
    proposed, owned = listed_terms(series), listed_terms(own)
    kept = [term for term in owned if term_key(own, term.columns) in decided]
    needed = {column for term in kept for column in term.columns}
    needed |= set(own.weights.by if own.weights and "weights" in decided and not _are_equalised(own.weights) else ())
    needed -= {term.columns[0] for term in proposed if term.kind in ("terms", "random") and not term.is_interaction}
    kept += [term for term in owned if not term.is_interaction and term.columns[0] in needed]
    replaced = {*decided, *(term_key(own, term.columns) for term in kept)}
    terms = [*(term for term in proposed if term_key(series, term.columns) not in replaced), *kept]
    left = _mains(proposed) - _mains(terms)
    terms = [term for term in terms if term in kept or left.isdisjoint((term.side, name) for name in term.columns)]
    read = {name for term in kept for column in term.columns for name in lineage(own, column)}
    made = {column_made(step) for step in series.steps}
    making = [step for step in own.steps if column_made(step) in read - made]
    factors = dict.fromkeys(name for term in terms if term.kind in ("terms", "random") for name in term.columns)
    after = series.changed(steps=(*series.steps, *making), factors=(*series.factors, *factors))
    return with_interactions_following(series, with_listed_terms(after, terms).changed(factors=list(factors)))[0]


def _mains(terms: Iterable[ListedTerm]) -> set[tuple[str, str]]:
    return {(term.side, term.columns[0]) for term in terms if not term.is_interaction}


def _with_weights(series: Series, own: Series, decided: Collection[str]) -> Series:
    if "weights" not in decided:
        return series
    if own.weights is None or not _are_equalised(own.weights):
        return series.changed(weights=own.weights)
    if series.weights is None:
        return series
    rows = [(*row[:-1], float(bool(row[-1]))) for row in series.weights.rows]
    return series.changed(weights=series.weights.changed(rows=rows, areas=False, estimated=None))


def _with_settings(series: Series, own: Series, decided: Collection[str]) -> Series:
    """One that the new models do not allow is left out."""
    for key in (key for key in Series.model_fields if key in decided and key not in _TOLD_APART):
        value = getattr(own, key)
        if key == "at":
            value = {column: number for column, number in value.items() if column in series.covariates}
        is_unfit = value == "per_stratum" and not series.is_factors_only
        if not is_unfit and not (key == "strata" and {*value} - {*series.fixed_factors}):
            with suppress(DeltaGLMError):
                series = series.changed(**{key: value}, **({"weights": None} if key == "grid" and value else {}))
    for side, part in zip(SIDES, ("single", "single") if series.single else SIDES, strict=True):
        for key, value in model_on(own, side):
            if f"{side} {key}" in decided:
                with suppress(DeltaGLMError):
                    series = series.changed(**{part: model_on(series, side).changed(**{key: value})})
    return series
