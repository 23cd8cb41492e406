"""Changes to a series' terms and levels that keep the rest of it in step."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.models.terms import Term, main_effects, term_name
from deltaglm_core.records import Records
from deltaglm_core.records.recipes import with_spellings_merged
from deltaglm_core.study.base import Level
from deltaglm_core.study.models import PartName
from deltaglm_core.study.series import Series, split_term
from deltaglm_core.study.steps import Drop, Group
from deltaglm_core.tables.levels import as_typed, match_level
from deltaglm_core.tables.names import fitting_columns


def with_choice(series: Series, part: PartName, **values: object) -> Series:
    """The series with other keys for one of its models."""
    return series.changed(**{part: getattr(series, part).changed(**values)})


def with_terms(series: Series, terms: Mapping[PartName, Sequence[Term]]) -> Series:
    """The series with these terms written out. A factor that leaves the terms stays chosen, so the records stay too."""
    changed = with_factors_listed(series)
    for part, listed in terms.items():
        if not listed:
            raise DeltaGLMError("diagnostics.no_term")
        names = [term_name(tuple(as_in_study(series, factor) for factor in term)) for term in listed]
        changed = with_choice(changed, part, terms=tuple(names))
    if lost := [factor for factor in series.chosen_factors if factor not in changed.chosen_factors]:
        for part in changed.parts:
            if getattr(changed, part).terms is None:
                changed = with_choice(changed, part, terms=tuple(map(term_name, fixed_terms(changed, part))))
        changed = changed.changed(factors=(*changed.factors, *lost))
    return changed


def with_factors_listed(series: Series) -> Series:
    """The same series, with factors that no longer depend on its terms."""
    return series if series.factors else series.changed(factors=series.chosen_factors)


def with_search_settled(series: Series, model: IndexModel) -> Series:
    """The series with the terms that `model`'s searches found written out."""
    return with_terms(series, {part: model.fits[part].terms for part in model.selections})


def without_terms_of(series: Series, factor: str) -> Series:
    """The series without any term that holds `factor`. A search is left as it is."""
    name, year = as_in_study(series, factor), series.chosen_factors[:1]
    staying: dict[PartName, list[Term]] = {
        part: [term for term in fixed_terms(series, part) if name not in term] or [year]
        for part, choice in series.parts.items()
        if choice.terms != "auto"
    }
    changed, chosen = with_terms(series, staying), set(series.chosen_factors)
    for part, choice in changed.parts.items():
        random = [term for term in choice.random if name not in split_term(term, chosen)]
        changed = with_choice(changed, part, random=random)
    return changed


def without_levels(series: Series, records: Records, factor: str, levels: Sequence[str]) -> Series:
    """The series with a step that drops some levels.

    The weights of any level that goes with them go too, and so do the terms of a factor left with a single level.
    """
    step = Drop(drop=as_in_study(series, factor), values=tuple(map(as_typed, levels)))
    series = series.changed(steps=(*series.steps, step))
    left = records.subset(~records.factors[factor].isin(levels).to_numpy()).factors
    for name in left:
        staying = {level: level for level in left[name].cat.categories}
        series = _reweighted(series, records, name, staying.get)
        if len(staying) == 1 and name != records.year:
            series = without_terms_of(series, name)
    return series


def with_levels_merged(series: Series, records: Records, factor: str, groups: dict[str, list[str]]) -> Series:
    """The series with a step that merges each group of levels under its name. Their weights add up."""
    merged = {level: name for name, levels in groups.items() for level in levels}
    series = _reweighted(series, records, factor, lambda level: merged.get(level, level))
    column = as_in_study(series, factor)
    if records.origin is None:
        return series.changed(steps=(*series.steps, Group.checked(group=column, levels=groups)))
    return with_spellings_merged(series, records.origin.rows, column, groups)


def _reweighted(series: Series, records: Records, factor: str, becomes: Callable[[str], str | None]) -> Series:
    """Give each weight to what its level becomes, or to nothing."""
    weights, name = series.weights, as_in_study(series, factor)
    if weights is None or name not in weights.by:
        return series
    axis, levels = weights.by.index(name), list(records.factors[factor].cat.categories)
    totals: dict[tuple[Level, ...], float] = defaultdict(float)
    for *cell, weight in weights.rows:
        if (position := match_level(levels, cell[axis])) is not None:
            if (level := becomes(levels[position])) is None:
                continue
            cell[axis] = as_typed(level)
        totals[tuple(cell)] += float(weight)
    return series.changed(weights=weights.changed(rows=[(*cell, total) for cell, total in totals.items()]))


def fixed_terms(series: Series, part: PartName) -> tuple[Term, ...]:
    """A part's fixed terms, as the study spells them. A search stands for the main effects that it draws on."""
    choice, chosen = series.parts[part], series.chosen_factors
    if not isinstance(choice.terms, tuple):
        factors = dict.fromkeys((*chosen[:1], *(series.factors or series.fixed_factors)))
        return main_effects(name for name in factors if name not in (*choice.covariates, *choice.random))
    return tuple(split_term(term, set(chosen)) for term in choice.listed)


def as_in_study(series: Series, factor: str) -> str:
    """A study may spell a column in another case than the table does."""
    known = (*series.chosen_factors, *series.covariates)
    return factor if factor in known else next((name for name in known if fitting_columns([factor], name)), factor)
