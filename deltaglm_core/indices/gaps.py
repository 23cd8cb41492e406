"""Why a year has no index."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.indices.grid import cell_name
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.models.terms import Term, formula, term_name, with_margins
from deltaglm_core.study.models import PartName


@dataclass(frozen=True)
class Gap:
    """A cell that one model cannot predict.

    `term` is the term that has no record for the levels in `cell`. It is None if every term has seen its own part of
    the cell, and their effects cannot be told apart.
    """

    part: PartName
    cell: dict[str, str]
    term: Term | None

    @property
    def message(self) -> Message:
        cell = cell_name(self.cell)
        if self.term is None:
            return Message(f"index.gap_confounded_{self.part}", cell=cell)
        return Message(f"index.gap_empty_{self.part}", cell=cell, term=term_name(self.term))


def gaps(model: IndexModel) -> dict[int, Gap]:
    """For each year that has no index, one cell that is the cause."""
    empty = np.isnan(model.index.values)
    unknown = model.yearly_means.unknown
    return {int(model.years[code]): _gap(model, unknown[code]) for code in sorted(unknown) if empty[code]}


def _gap(model: IndexModel, cell: dict[str, int]) -> Gap:
    codes = {factor: np.array(code) for factor, code in cell.items()}
    fit = next(fit for fit in model.fits.values() if np.isnan(fit.fixed_fit.link(codes)))

    def named(factors: Term) -> dict[str, str]:
        return {factor: model.cells.levels[factor][cell[factor]] for factor in factors}

    for part in with_margins(fit.terms):
        if not np.logical_and.reduce([fit.cells.codes[factor] == cell[factor] for factor in part]).any():
            return Gap(fit.family.part, named(part), next(term for term in fit.terms if set(part) <= set(term)))
    return Gap(fit.family.part, named(fit.factors), None)


def unlinked_levels(fit: PartFit, factor: str, through: str) -> list[str]:
    """The levels of `factor` that no chain of shared levels of `through` ties to the bulk of the fit's records."""
    cells = fit.cells
    if fit.separation:
        cells = cells.where(np.isfinite(fit.fixed_fit.link(cells.codes)))
    return unlinked_in(cells, fit.family.records(cells), factor, through)


def unlinked_in(cells: Cells, records: Floats, factor: str, through: str) -> list[str]:
    """The same among any cells, of so many records each."""
    cells, records = cells.where(records > 0), records[records > 0]
    if not len(cells):
        return []
    own, size = cells.codes[factor], len(cells.levels[factor]) + len(cells.levels[through])
    links = sparse.coo_array((np.ones(len(own)), (own, cells.codes[through] + len(cells.levels[factor]))), (size, size))
    _, component = connected_components(links, directed=False)
    bulk = np.bincount(component[own], records).argmax()
    apart: Mask = component[own] != bulk
    return [cells.levels[factor][code] for code in np.unique(own[apart])]


def why_no_index(model: IndexModel) -> Message:
    """The likeliest cause of no year having an index, with its remedy."""
    found = list(gaps(model).values())
    for gap in found:
        if gap.term is not None and model.year not in gap.cell:
            return Message("index.none_empty_level", gap=gap.message)
    for part in dict.fromkeys(gap.part for gap in found if gap.term is None):
        fit = model.fits[part]
        for first, second in combinations(sorted(fit.factors, key=lambda factor: factor != model.year), 2):
            if apart := unlinked_levels(fit, first, second):
                if first == model.year:
                    return Message("index.none_unlinked_years", years=apart, count=len(apart), factor=second)
                return Message("index.none_confounded", first=first, second=second, levels=apart)
    if found:
        terms = formula(model.fits[found[0].part].terms)
        return Message("index.none_gaps", terms=terms, gap=found[0].message)
    return Message("index.none_caught")
