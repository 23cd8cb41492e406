"""Choices that give a plausible index and probably a wrong one."""

from collections.abc import Iterator

from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.models.terms import factors_of
from deltaglm_core.records.summaries import THIN

_FEWEST_LEVELS = 10


def models_without_year(model: IndexModel) -> Iterator[Message]:
    for part, fit in model.fits.items():
        if model.year not in fit.factors:
            yield Message("index.year_not_in_model", model=Message(f"common.{part}"), year=model.year)


def thin_factors(model: IndexModel) -> Iterator[Message]:
    """Factors with many levels that are barely sampled, as a measure taken for a factor has."""
    cells, grid = model.cells, model.specification.grid
    for factor in factors_of(term for fit in model.fits.values() for term in fit.terms):
        if factor != model.year and factor not in grid.weighted_factors:
            counts = cells.totals((cells.presences + cells.absences).clip(min=cells.positives), [factor])
            if len(counts) >= _FEWEST_LEVELS and 4 * (thin := int((counts < THIN).sum())) > len(counts):
                yield Message("index.thin_levels", factor=factor, thin=thin, levels=len(counts), least=THIN)
