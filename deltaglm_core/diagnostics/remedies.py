"""Ways to give an index to the years that lack one. Each is tried on the cells before it is offered."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.diagnostics import editing
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Remedy
from deltaglm_core.indices.gaps import Gap, gaps, unlinked_levels, why_no_index
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.models.penalised import Random
from deltaglm_core.models.terms import Term, main_effects, outermost, term_name
from deltaglm_core.records import Records
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName
from deltaglm_core.study.treatments import with_random

_MAX_LEVELS_TO_MERGE = 24  # beyond it, levels are vessels or stations, whose neighbours in a list have nothing alike
_MAX_RANDOM = 4


@dataclass(frozen=True, eq=False)
class GapRemedy(Remedy):
    """`years` is how many years would then have an index. It is None for a new search, whose outcome is unknown."""

    kind: str
    years: int | None


def years_with_index(model: IndexModel) -> int:
    """A year with no catch counts: its index is 0."""
    return int(np.isfinite(model.index.values).sum())


def factors_to_merge(model: IndexModel) -> list[str]:
    """The factors of the empty cells that have levels to spare, the most often to blame first."""
    blamed = Counter(factor for gap in gaps(model).values() if gap.term for factor in gap.cell if factor != model.year)
    return [factor for factor, _ in blamed.most_common() if len(model.cells.levels[factor]) > 2]


def describe_gaps(model: IndexModel) -> Message | None:
    """Which years have no index, and one cause; None if no year lacks one."""
    found = gaps(model)
    if not found:
        return None
    if not model.index.usable.any():
        return why_no_index(model)
    years = list(found)
    cause = found[years[0]].message
    return Message("diagnostics.gaps", years=years, count=len(years), total=len(model.years), cause=cause)


def gap_remedies(records: Records, model: IndexModel) -> tuple[GapRemedy, ...]:
    """The changes that leave fewer years without an index. They keep the terms that a search has found."""
    found = gaps(model)
    if not found:
        return ()
    remedies = []
    ways = {"random": _making_random, "leave_out": _leaving_out, "merge": _merging, "terms": _dropping_terms}
    for kind, propose in ways.items():
        with suppress(DeltaGLMError):  # the changed model cannot be fitted
            for label, change, trial in propose(records, model, found):
                if trial.index.usable.sum() > 1 and len(gaps(trial)) < len(found):
                    remedies.append(
                        GapRemedy(label, partial(_settled_then, change, model), kind, years_with_index(trial))
                    )
                    break
    return tuple(remedies)


def searching_again(series: Series) -> GapRemedy | None:
    """The remedy for a search that may cost years: the same search under `keep_years`."""
    free = {part: choice for part, choice in series.parts.items() if choice.terms == "auto" and not choice.keep_years}
    changes = {part: choice.changed(keep_years=True) for part, choice in free.items()}
    label = Message("diagnostics.remedy_keep_years")
    return GapRemedy(label, lambda series: series.changed(**changes), "search", None) if free else None


Change = Callable[[Series], Series]
Proposals = Iterator[tuple[Message, Change, IndexModel]]


def _settled_then(change: Change, model: IndexModel, series: Series) -> Series:
    return change(editing.with_search_settled(series, model) if model.selections else series)


def _making_random(records: Records, model: IndexModel, found: dict[int, Gap]) -> Proposals:
    """An interaction that is random needs no record in each cell: an empty one borrows from the others."""
    trial, moved = model, dict[PartName, list[Term]]()
    while crossed := {(gap.part, gap.term) for gap in found.values() if gap.term and len(gap.term) > 1}:
        for part, term in sorted(crossed):
            moved.setdefault(part, []).append(term)
            others = [other for other in trial.fits[part].terms if other != term]
            trial = trial.with_terms(part, [*others, *main_effects(term)])
        found = gaps(trial)

    def change(series: Series) -> Series:
        series = editing.with_terms(series, {part: trial.fits[part].terms for part in moved})
        for part, terms in moved.items():
            for term in terms:
                series = with_random(series, [editing.as_in_study(series, factor) for factor in term], parts=[part])
        return series

    names = list(dict.fromkeys(" × ".join(term) for terms in moved.values() for term in terms))
    if 0 < len(names) <= _MAX_RANDOM:
        formulas = trial.specification.parts.items()
        parts = {part: each.with_extra(*map(Random, moved.get(part, ()))) for part, each in formulas}
        mixed = trial.refit(replace(trial.specification, parts=parts))
        yield Message("diagnostics.remedy_random", terms=names), change, mixed


def _dropping_terms(records: Records, model: IndexModel, found: dict[int, Gap]) -> Proposals:
    trial = model
    while culprits := _culprits(trial, found):
        for part, terms in culprits.items():
            staying = [term for term in trial.fits[part].terms if not any(set(bad) <= set(term) for bad in terms)]
            trial = trial.with_terms(part, staying or [(model.year,)])
        found = gaps(trial)
    kept = {part: fit.terms for part, fit in trial.fits.items() if fit.terms != model.fits[part].terms}
    gone = dict.fromkeys(term_name(term) for part in kept for term in model.fits[part].terms if term not in kept[part])
    if gone:
        key = "diagnostics.remedy_drop_terms" if len(gone) <= 3 else "diagnostics.remedy_drop_many_terms"
        label = Message(key, terms=list(gone), count=len(gone))
        if any(_unlinked_without(model.fits[part], trial.fits[part], model.year) for part in kept):
            label = Message("diagnostics.remedy_at_a_price", remedy=label)
        yield label, partial(editing.with_terms, terms=kept), trial


def _unlinked_without(before: PartFit, after: PartFit, year: str) -> bool:
    """Whether a factor that changes wholly with the years has gone, so that its effect now falls to the year."""
    return any(
        unlinked_levels(before, year, factor)
        for factor in set(before.factors) - {*after.factors, year}
        if year in before.factors
    )


def _culprits(model: IndexModel, found: dict[int, Gap]) -> dict[PartName, set[Term]]:
    """The terms with an empty cell; failing those, a factor that is tied to another, or the costliest interaction."""
    culprits: dict[PartName, set[Term]] = {}
    for gap in found.values():
        if gap.term is not None and set(gap.cell) != {model.year}:
            culprits.setdefault(gap.part, set()).add(gap.term)
    confounded = [gap.part for gap in found.values() if gap.term is None]
    if culprits or not confounded:
        return culprits
    part = confounded[0]
    fit = model.fits[part]
    for first, second in combinations(sorted(fit.factors, key=lambda factor: factor != model.year), 2):
        if unlinked_levels(fit, first, second):
            # Of two nested factors the coarser goes, since the finer holds all that it says.
            coarser = min(second, first, key=lambda factor: len(model.cells.levels[factor]))
            return {part: {(second if first == model.year else coarser,)}}

    def years_without(term: Term) -> tuple[int, int]:
        others = [other for other in fit.terms if other != term] or [(model.year,)]
        return int(model.with_terms(part, others).indexed_years.sum()), len(term)

    suspects = [term for term in reversed(outermost(fit.terms)) if term != (model.year,)]
    return {part: {max(suspects, key=years_without)}} if suspects else {}


def _merging(records: Records, model: IndexModel, found: dict[int, Gap]) -> Proposals:
    proposals = []
    for factor in factors_to_merge(model)[:3]:
        levels = model.cells.levels[factor]
        if len(levels) > _MAX_LEVELS_TO_MERGE:
            continue
        group = _neighbours_to_merge(model, factor)
        members = [[levels[code] for code in np.flatnonzero(group == number)] for number in range(group.max() + 1)]
        groups = {" + ".join(names): names for names in members if len(names) > 1}
        if groups and not set(groups) & set(levels):
            label = Message("diagnostics.remedy_merge", factor=factor, groups=list(groups))
            change = partial(editing.with_levels_merged, records=records, factor=factor, groups=groups)
            proposals.append((label, change, _merged(model, factor, group, [" + ".join(names) for names in members])))
    yield from sorted(proposals, key=lambda proposal: -proposal[2].indexed_years.sum())


def _neighbours_to_merge(model: IndexModel, factor: str) -> Integers:
    """A group for each level. Neighbours join, those that fill most empty cells first, down to two groups at least."""
    tables = []
    for fit in model.fits.values():
        for term in (term for term in outermost(fit.terms) if factor in term):
            axes = (factor, *(other for other in term if other != factor))
            counts = fit.cells.totals(fit.family.records(fit.cells), axes)
            needed = model.specification.grid.totals(axes) > 0
            tables.append(np.stack([counts, needed]).reshape(2, len(counts), -1))
    counts, needed = np.concatenate(tables, axis=2)

    def cost(starts: list[int]) -> tuple[int, float]:
        """The empty cells that are left, then how unequal the groups are."""
        merged = np.add.reduceat(counts, starts)
        return int(((merged == 0) & (np.add.reduceat(needed, starts) > 0)).sum()), (merged.sum(axis=1) ** 2).sum()

    starts = list(range(len(counts)))
    while len(starts) > 2:
        joined = min((starts[:position] + starts[position + 1 :] for position in range(1, len(starts))), key=cost)
        if cost(joined)[0] >= cost(starts)[0]:
            break
        starts = joined
    return np.searchsorted(starts, np.arange(len(counts)), side="right") - 1


def _merged(model: IndexModel, factor: str, group: Integers, names: Sequence[str]) -> IndexModel:
    merged = pd.Categorical.from_codes(group[model.tally.codes[factor]], pd.Index(names))
    grid = model.specification.grid.regrouped(factor, group, names)
    records = replace(model.records, factors=model.records.factors.assign(**{factor: merged}))
    return model.refit(replace(model.specification, grid=grid), records=records, hold=True)


def _leaving_out(records: Records, model: IndexModel, found: dict[int, Gap]) -> Proposals:
    candidates = [(model.year, [str(year) for year in found])] if model.index.usable.any() else []
    for fit in model.fits.values():
        for factor in (factor for factor in fit.factors if factor != model.year):
            if model.year in fit.factors:
                candidates.append((model.year, unlinked_levels(fit, model.year, factor)))
            unseen = fit.cells.totals(fit.family.records(fit.cells), [factor]) == 0
            candidates.append((factor, [model.cells.levels[factor][code] for code in np.flatnonzero(unseen)]))
    for factor, levels in candidates:
        if levels:
            remedy = leaving_out(records, factor, levels)
            trial = _without(model, ~np.isin(model.cells.levels[factor], levels)[model.tally.codes[factor]])
            if trial is not None:
                yield remedy.label, remedy.apply, trial


def leaving_out(records: Records, factor: str, levels: Sequence[str]) -> Remedy:
    """The remedy that drops the records of some years, or of some levels of another factor."""
    label = Message("diagnostics.remedy_leave_out_levels", factor=factor, levels=levels)
    if factor == records.year:
        key = "diagnostics.remedy_leave_out_years" if len(levels) <= 6 else "diagnostics.remedy_leave_out_many_years"
        label = Message(key, years=levels, count=len(levels))
    return Remedy(label, partial(editing.without_levels, records=records, factor=factor, levels=levels))


def _without(model: IndexModel, keep: Mask) -> IndexModel | None:
    """The model on some of its records; None if a single year would be left."""
    specification, used = (
        model.specification,
        {factor: np.unique(codes[keep]) for factor, codes in model.tally.codes.items()},
    )
    if len(used[model.year]) < 2:
        return None
    terms = {
        part: [term for term in formula.terms if all(len(used[factor]) > 1 for factor in term)] or [(model.year,)]
        for part, formula in specification.parts.items()
    }
    smaller = replace(specification.with_terms(terms), grid=specification.grid.only(used))
    return model.refit(smaller, records=model.records.subset(keep), hold=True)
