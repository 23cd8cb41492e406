"""Choosing terms with an eye on the index: the search, and the ranking of interactions by gain and cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.models.anova import p_value
from deltaglm_core.models.deviances import Deviances
from deltaglm_core.models.part_fit import on_cells
from deltaglm_core.models.selection import Admissible, Terms, select_terms
from deltaglm_core.models.terms import Term, main_effects, with_margins
from deltaglm_core.progress import Progress, silent
from deltaglm_core.study.models import ModelChoice, PartName


def with_selected_terms(
    model: IndexModel, part: PartName, factors: Sequence[str], choice: ModelChoice, *, progress: Progress = silent
) -> IndexModel:
    """The model with one part's terms found by a stepwise search among `factors`, the year first."""
    if part not in model.fits:
        return model
    selection = select_terms(
        model.cells,
        factors,
        model.specification.parts[part].family,
        criterion=choice.criterion,
        share=choice.share,
        admissible=_keeping_years(model, part, factors) if choice.keep_years else None,
        progress=progress,
    )
    return replace(model.with_terms(part, selection.terms), selections={**model.selections, part: selection})


def _keeping_years(model: IndexModel, part: PartName, factors: Sequence[str]) -> Admissible:
    """The test that terms give an index to each year that has one under the simplest terms."""

    @cache
    def indexed(terms: Terms) -> frozenset[int]:
        try:
            return frozenset(model.years[model.with_terms(part, terms).indexed_years].tolist())
        except DeltaGLMError:
            return frozenset()

    # Main effects can gain years: a vessel with no catch needs no positive mean once presence has a vessel effect.
    wanted = max(indexed(main_effects(factors[:1])), indexed(main_effects(factors)), key=len)
    return lambda terms: indexed(terms) >= wanted


@dataclass(frozen=True)
class Candidate:
    """What adding an interaction to one model would gain and cost.

    `percent` is its share of the null deviance. `empty_cells` of its `cells` combinations of levels have no record in
    that model.
    """

    term: Term
    df: int
    percent: float
    aic_change: float
    p: float
    empty_cells: int
    cells: int
    years_lost: tuple[int, ...]


def rank_interactions(model: IndexModel, part: PartName, *, progress: Progress = silent) -> tuple[Candidate, ...]:
    """Every two-way interaction not yet in one model that can be fitted, by falling share of the deviance."""
    current = on_cells(model.fits[part])
    held = {frozenset(term) for term in with_margins(current.terms)}
    pairs = [pair for pair in combinations(model.cells.levels, 2) if frozenset(pair) not in held]
    null = Deviances(current.cells, current.family).of(()).deviance
    indexed = model.index.usable
    candidates = []
    for position, pair in enumerate(pairs):
        progress(position / len(pairs))
        try:
            larger = model.with_terms(part, (*current.terms, pair))
        except DeltaGLMError:
            continue
        fit = on_cells(larger.fits[part])
        df, gain = fit.rank - current.rank, max(current.deviance - fit.deviance, 0.0)
        counts = fit.cells.totals(fit.family.records(fit.cells), pair)
        candidates.append(
            Candidate(
                term=pair,
                df=df,
                percent=100 * gain / null if null else 0.0,
                aic_change=fit.aic - current.aic,
                p=p_value(fit, df=df, deviance=gain),
                empty_cells=int((counts == 0).sum()),
                cells=counts.size,
                years_lost=tuple(model.years[indexed & ~larger.indexed_years].tolist()),
            )
        )
    return tuple(sorted(candidates, key=lambda candidate: -candidate.percent))
