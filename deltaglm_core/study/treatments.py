"""Changing how a column enters a series' models, and which models it has.

Each change first writes out the terms that were left to the default, so it moves nothing but what it names. A search
for terms gives way to the main effects: settle it first to keep what it found. A series that stops being
a model of factors alone loses what only such a model can have: the bootstrap, the `fit` correction, a fit per stratum.
"""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, get_args

from deltaglm_core.study.models import (
    FamilyName,
    FieldKind,
    ModelChoice,
    PartName,
    PositiveChoice,
    PositiveFamily,
    SingleChoice,
    Smooth,
)
from deltaglm_core.study.series import Series, split_term

Treatment = Literal["classes", "slope", "curve", "random"]

_TERM_KEYS = ("terms", "slopes", "smooths", "random", "field")


def treatment_of(series: Series, column: str) -> Treatment | None:
    """How a column enters the models, the catch's model first; None if it has no term of its own in any."""
    for choice in reversed(written_out(series).parts.values()):
        uses: dict[Treatment, Sequence[str]] = {
            "curve": [smooth.column for smooth in choice.curves],
            "slope": choice.slopes,
            "random": choice.random,
            "classes": choice.listed,
        }
        if found := [treatment for treatment, names in uses.items() if column in names]:
            return found[0]
    return None


def with_treatment(
    series: Series,
    column: str,
    treatment: Treatment | None,
    *,
    parts: Iterable[PartName] | None = None,
    smooth: Smooth | None = None,
) -> Series:
    """The series with a column entering some models, by default all, in one way. With None, it leaves them.

    A column keeps its random interactions while it is a factor, and its fixed ones while it is in classes. It stays a
    chosen factor while anything uses it as one; `smooth` gives a curve's knots and period.
    """
    series = written_out(series)
    factors = set(series.chosen_factors)

    def staying(terms: Iterable[str], *, interactions: bool) -> list[str]:
        return [term for term in terms if column not in split_term(term, factors) or (interactions and term != column)]

    def treated(choice: ModelChoice) -> ModelChoice:
        keys: dict[str, list[Any]] = {
            "terms": staying(choice.listed, interactions=treatment == "classes"),
            "slopes": [name for name in choice.slopes if name != column],
            "smooths": [
                each for each, full in zip(choice.smooths, choice.curves, strict=True) if full.column != column
            ],
            "random": staying(choice.random, interactions=treatment in ("classes", "random")),
        }
        if treatment:
            key = {"classes": "terms", "slope": "slopes", "curve": "smooths", "random": "random"}[treatment]
            plain = treatment != "curve" or smooth in (None, Smooth(column=column))
            keys[key].append(column if plain else smooth)
        return _changed(choice, factors | {column}, **keys)

    series = _with_parts(series, {part: treated(series.parts[part]) for part in parts or series.parts})
    terms = [term for choice in series.parts.values() for term in (*choice.listed, *choice.random)]
    if any(column in split_term(term, factors | {column}) for term in terms):
        return series.changed(factors=tuple(dict.fromkeys((*series.factors, column))))
    return series.changed(factors=[name for name in series.factors if name != column])


def without_column(series: Series, column: str) -> Series:
    """The series with no trace of a column in its models, its weights or its strata."""
    weights = None if series.weights and column in series.weights.by else series.weights
    strata = [name for name in series.strata if name != column]
    return with_treatment(written_out(series).changed(weights=weights, strata=strata), column, None)


def with_random(series: Series, term: Sequence[str], *, parts: Iterable[PartName] | None = None) -> Series:
    """The series with a random term, in place of the fixed one on the same factors if there is one."""
    series = written_out(series)
    factors = {*series.chosen_factors, *term}

    def with_it(choice: ModelChoice) -> ModelChoice:
        fixed, random = (_others(terms, term, factors) for terms in (choice.listed, choice.random))
        return _changed(choice, factors, terms=fixed, random=[*random, ":".join(term)])

    return _with_parts(series, {part: with_it(series.parts[part]) for part in parts or series.parts})


def without_random(series: Series, term: Sequence[str]) -> Series:
    series, factors = written_out(series), set(series.chosen_factors)
    parts = {
        part: choice.changed(random=_others(choice.random, term, factors)) for part, choice in series.parts.items()
    }
    return _with_parts(series, parts)


def has_random(series: Series, term: Sequence[str]) -> bool:
    factors = set(series.chosen_factors)
    return any(len(_others(choice.random, term, factors)) < len(choice.random) for choice in series.parts.values())


def with_field(series: Series, kind: FieldKind | None) -> Series:
    """The series with a field of that kind in every model, or with none.

    A first field follows the data: it may be anisotropic, and its footprint stops where it no longer sees.
    """
    if kind is None:
        series = series.changed(resolution="normal", anisotropy=False, footprint="whole")
    elif not any(choice.field for choice in series.parts.values()):
        series = series.changed(resolution=series.field_knots, anisotropy=True, footprint="seen")
    series = written_out(series)
    factors = set(series.chosen_factors)
    return _with_parts(series, {part: _changed(choice, factors, field=kind) for part, choice in series.parts.items()})


def with_part(series: Series, part: PartName, **keys: Any) -> Series:
    """The series with other terms, of any kind, in one model. Its factors stay chosen, so its records stay too."""
    series = written_out(series.changed(factors=series.chosen_factors) if series.is_factors_only else series)
    return _with_parts(series, {part: _changed(series.parts[part], set(series.chosen_factors), **keys)})


def family_of(series: Series) -> FamilyName:
    return series.single.family if series.single else series.positive.family


def with_family(series: Series, family: FamilyName) -> Series:
    """The series under another family. A single model takes the terms of both the others, and gives them its own."""
    if family in get_args(PositiveFamily):
        if not series.single:
            return series.changed(positive=series.positive.changed(family=family))
        keys = {key: getattr(series.single, key) for key in _TERM_KEYS}
        return series.changed(single=None, presence=keys, positive={**keys, "family": family})
    if series.single:
        return series.changed(single=series.single.changed(family=family))
    series = written_out(series)
    factors, presence, positive = set(series.chosen_factors), series.presence, series.positive

    def columns(term: str | Smooth) -> frozenset[str]:
        return frozenset(split_term(term, factors) if isinstance(term, str) else [term.column])

    taken = {columns(term) for key in _TERM_KEYS[:-1] for term in getattr(positive, key)}
    merged = {
        key: [*getattr(positive, key), *(term for term in getattr(presence, key) if columns(term) not in taken)]
        for key in _TERM_KEYS[:-1]
    }
    single = _changed(SingleChoice.checked(family=family), factors, **merged, field=positive.field or presence.field)
    return series.changed(single=single, presence=ModelChoice(), positive=PositiveChoice(), **_as_mixed(series))


def written_out(series: Series) -> Series:
    """The same series with its factors and every model's fixed terms listed."""
    factors = series.factors or series.fixed_factors
    mains = dict.fromkeys((*series.chosen_factors[:1], *factors))

    def listed(choice: ModelChoice) -> ModelChoice:
        if isinstance(choice.terms, tuple):
            return choice
        return choice.changed(terms=[name for name in mains if name not in (*choice.covariates, *choice.random)])

    return series.changed(factors=factors, **{part: listed(choice) for part, choice in series.parts.items()})


def _others(terms: Iterable[str], term: Sequence[str], factors: set[str]) -> list[str]:
    return [other for other in terms if set(split_term(other, factors)) != set(term)]


def _changed(choice: ModelChoice, factors: set[str], **keys: Any) -> ModelChoice:
    """A model with other terms, main effects first."""
    if "terms" in keys:
        keys["terms"] = sorted(keys["terms"], key=lambda term: len(split_term(term, factors)))
    if getattr(choice, "correction", None) == "fit" and any(keys.get(key) for key in _TERM_KEYS[1:]):
        keys["correction"] = "residual"
    return choice.changed(**keys)


def _as_mixed(series: Series) -> dict[str, Any]:
    return {"bootstrap": None, "method": "delta" if series.method == "per_stratum" else series.method}


def _with_parts(series: Series, parts: dict[PartName, ModelChoice]) -> Series:
    """A covariate that has left every model is no longer held at a value."""
    covariates = {name for choice in {**series.parts, **parts}.values() for name in choice.covariates}
    keys = {} if all(choice.is_factors_only for choice in parts.values()) else _as_mixed(series)
    return series.changed(**parts, **keys, at={name: value for name, value in series.at.items() if name in covariates})
