"""What computing an index finds doubtful in its models, and the years that it leaves without a value."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from deltaglm_core.findings import Finding
from deltaglm_core.indices.grid import cell_name
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.models.terms import factors_of
from deltaglm_core.records.summaries import THIN

_FEWEST_LEVELS = 10
_MANY_YEARS = 1 / 3
_SEPARATIONS = {
    (0, True): "models.levels_no_catch",
    (1, True): "models.levels_no_absence",
    (0, False): "models.levels_no_other_catch",
    (1, False): "models.levels_no_other_absence",
}

of_models = partial(Finding, page="models")


def fit_findings(model: IndexModel) -> list[Finding]:
    return [*models_without_year(model), *thin_factors(model), *unconverged(model), *separations(model)]


def models_without_year(model: IndexModel) -> Iterator[Finding]:
    for part, fit in model.fits.items():
        if model.year not in fit.factors:
            message = Message("index.year_not_in_model", model=Message(f"common.{part}"), year=model.year)
            yield of_models("year", message, severity="serious", about=part)


def thin_factors(model: IndexModel) -> Iterator[Finding]:
    """Factors with many levels that are barely sampled, as a measure taken for a factor has."""
    cells, grid = model.cells, model.specification.grid
    for factor in factors_of(term for fit in model.fits.values() for term in fit.terms):
        if factor != model.year and factor not in grid.weighted_factors:
            counts = cells.totals((cells.presences + cells.absences).clip(min=cells.positives), [factor])
            if len(counts) >= _FEWEST_LEVELS and 4 * (thin := int((counts < THIN).sum())) > len(counts):
                message = Message("index.thin_levels", factor=factor, thin=thin, levels=len(counts), least=THIN)
                yield of_models("thin_levels", message, about=factor)


def unconverged(model: IndexModel) -> Iterator[Finding]:
    for part, fit in model.fits.items():
        if not fit.converged:
            message = Message("models.not_converged", model=Message(f"common.{part}"))
            yield of_models("convergence", message, severity="serious", about=part)


def separations(model: IndexModel) -> Iterator[Finding]:
    note = partial(of_models, "separation", severity="note")
    if model.presence is None and "presence" in model.specification.parts:
        yield of_models("no_absence_at_all", Message("models.no_absence_at_all"), severity="note")
        return
    first = next(iter(model.fits.values()))  # only the part that holds the zeros can be separated
    separated = list(first.separation.named(model.cells.levels))
    for (probability, outright), key in _SEPARATIONS.items():
        by_term: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for level in separated:
            if (level.probability, level.outright) == (probability, outright):
                by_term[tuple(level.levels)].append(" × ".join(level.levels.values()))
        for factors, levels in by_term.items():
            if probability or not outright or factors != (model.year,):  # a year with no catch has a note of its own
                factor = " × ".join(factors)
                yield note(Message(key, factor=factor, levels=levels, count=len(levels)), about=factor)
    if first.separation.joint:
        yield note(Message("models.joint_separation", cell=cell_name(first.fixed_fit.jointly_separated_cell())))
    if model.yearly_means.conflicted.any():
        yield note(Message("models.separation_conflict"))


def empty_years(index: YearlyIndex, *, searched: bool) -> Iterator[Finding]:
    if zero := index.years[index.values == 0].tolist():
        values = {"years": zero, "count": len(zero)}
        message, title = Message("index.years_no_catch", **values), Message("status.years_no_catch", **values)
        yield Finding("no_catch", message, len(zero), title=title, page="index", years=tuple(zero))
    if index.usable.any() and (empty := index.years[np.isnan(index.values)].tolist()):
        key = "index.years_empty_selected" if searched else "index.years_empty"
        yield _gaps(index, Message(key, years=empty, count=len(empty), total=len(index.years)), empty)


def none_selected(index: YearlyIndex, cause: Message) -> Finding:
    return _gaps(index, Message("index.none_selected", cause=cause), [])


def _gaps(index: YearlyIndex, message: Message, years: list[int]) -> Finding:
    empty = np.isnan(index.values)
    return of_models(
        "gaps",
        message,
        len(years),
        severity="serious" if empty.mean() >= _MANY_YEARS else "warning",
        title=Message("status.years_without_index", count=int(empty.sum())),
        years=tuple(years),
    )
