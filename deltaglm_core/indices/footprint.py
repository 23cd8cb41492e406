"""The places of a spatial index that has no grid file: squares over the records' footprint, or within a boundary."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, Mask, sum_by
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.files import DataFile
from deltaglm_core.indices.grid import PLACE, Grid, cell_name
from deltaglm_core.indices.places import Places
from deltaglm_core.models.cells import Tally
from deltaglm_core.records import Records

_AGREEMENT = 0.6  # Spearman's correlation for a number, Cohen's kappa for a factor
_MAX_COMPARED = 5_000


def follows_position(tally: Tally, columns: Sequence[str]) -> tuple[str, ...]:
    """The columns that are habitat: those that the nearest record of another year predicts, as it does the depth."""
    from scipy.spatial import KDTree

    records = tally.records
    assert records.km is not None
    odd = tally.codes[records.year] % 2 == 1
    asked, known = np.flatnonzero(odd), np.flatnonzero(~odd)
    if not (len(asked) and len(known)):
        return ()
    asked = asked[:: -(-len(asked) // _MAX_COMPARED)]
    nearest = known[KDTree(records.km[known]).query(records.km[asked])[1]]

    def agreement(column: str) -> float:
        if column in records.covariates:
            ranks = pd.DataFrame(
                {"own": records.covariates[column][asked], "near": records.covariates[column][nearest]}
            )
            return float(ranks.corr(method="spearman").iloc[0, 1])
        own, near, size = tally.codes[column][asked], tally.codes[column][nearest], len(tally.levels[column])
        by_chance = float(sum_by(own, None, size) @ sum_by(near, None, size)) / len(own) ** 2
        return (float((own == near).mean()) - by_chance) / max(1 - by_chance, 1e-9)

    return tuple(column for column in columns if agreement(column) >= _AGREEMENT)


def over_squares(grid: Grid, tally: Tally, habitat: Sequence[str], boundary: DataFile | None) -> Grid:
    """The grid with squares as its places. Under weights, the squares of a stratum share its weight."""
    from deltaglm_core.geography import places as lattice

    records = tally.records
    assert records.km is not None and records.projection is not None
    if boundary is None:
        squares = lattice.footprint(records.km, records.projection)
    else:
        squares = lattice.inside_boundary(boundary.name, boundary.path.read_bytes(), records.km, records.projection)
    strata = [factor for factor in grid.weighted_factors if factor in habitat]
    km, area = squares.km, squares.area
    nearest = lattice.carried(pd.Series(np.arange(len(records)), dtype="category"), records.km, km).to_numpy(int)
    if strata:
        extra = _records_of_missed_strata(grid, tally, strata, nearest)
        km, nearest = np.vstack([km, records.km[extra]]), np.append(nearest, extra)
        area = np.append(area, np.full(len(extra), area.mean() / 100))
    codes = {name: tally.codes[name][nearest].astype(np.intp) for name in habitat if name in tally.levels}
    covariates = {
        name: lattice.carried(pd.Series(records.covariates[name]), records.km, km).to_numpy(float)
        for name in habitat
        if name in records.covariates
    }
    places = Places("boundary" if boundary else "footprint", area, codes, covariates, km, side=squares.side)
    if not strata:
        return replace(grid, places=places)
    stratum = _stratum(tally, strata, nearest)
    within: Floats = 1 / sum_by(stratum, area)[stratum]
    return replace(grid, places=places, tables=(*grid.tables, ((PLACE,), within)))


def unsampled(places: Places, records: Records, *, reach: float) -> Mask:
    """The places more than `reach` km from every record. A square that may hold one is never so, nor is any for NaN."""
    from scipy.spatial import KDTree

    assert places.km is not None and records.km is not None
    distances = KDTree(records.km, balanced_tree=False, compact_nodes=False).query(places.km)[0]
    return np.asarray(distances > np.maximum(reach, (places.side or 0) / np.sqrt(2)))


def _stratum(tally: Tally, strata: Sequence[str], among: Integers | slice = slice(None)) -> Integers:
    shape = [len(tally.levels[factor]) for factor in strata]
    return np.asarray(np.ravel_multi_index([tally.codes[factor][among] for factor in strata], shape))


def _records_of_missed_strata(grid: Grid, tally: Tally, strata: Sequence[str], nearest: Integers) -> Integers:
    """A stratum too narrow to hold a square's centre is stood for by the positions of some of its own records."""
    weights, of_record = grid.totals(strata), _stratum(tally, strata)
    extra = [np.zeros(0, dtype=np.intp)]
    for missed in np.setdiff1d(np.flatnonzero(weights > 0), of_record[nearest]):
        own = np.flatnonzero(of_record == missed)
        if not len(own):
            codes = np.unravel_index(missed, weights.shape)
            cell = {factor: tally.levels[factor][code] for factor, code in zip(strata, codes, strict=True)}
            raise DeltaGLMError("places.stratum_nowhere", cell=cell_name(cell))
        extra.append(own[:: -(-len(own) // 20)])
    return np.concatenate(extra)
