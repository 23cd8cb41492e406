"""What one more term would do to the index, foretold from the residuals without another fit.

A column biases the index if it explains the catch within years and shifts across them. For each part, the working
residuals are regressed on the year, then on the year and the column: one step of the fit that would include it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu
from scipy.special import chdtrc

from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.diagnostics.yardstick import CHANCE, CLEAR_Z, Yardstick
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.models.mixed_fit import observations, points_of, records_in
from deltaglm_core.models.part_fit import PartFit

Basis: TypeAlias = sparse.csr_array
"""A row for each screened record, and a column for each number that the term would estimate."""

PIECES = 6
_MAX_RECORDS = 60_000
_MAX_LEVELS_BESIDE = 1_000
_MAX_DENSE_WORK = 20_000_000  # records × columns²: below it, making sparse matrices costs more than they save


@dataclass(frozen=True, eq=False)
class Shift:
    """`yearly` is what each year's log index would gain, and `moved` the log change, whose standard error is `se`.

    `effects` are those of the basis' columns on the log of the mean catch. `fall` is the fall in scaled deviance,
    which `df` degrees of freedom would give by chance.
    """

    yearly: Floats
    moved: float
    se: float
    effects: Floats
    fall: float
    df: float

    @property
    def explains(self) -> bool:
        """Whether the catch differs with the term within years, beyond chance."""
        return bool(self.df > 0 and chdtrc(self.df, max(self.fall, 0)) < CHANCE)

    @property
    def gain(self) -> float:
        """The fall in AIC."""
        return self.fall - 2 * self.df

    @property
    def is_clear(self) -> bool:
        """Whether the move itself is beyond chance."""
        return abs(self.moved) > CLEAR_Z * self.se


@dataclass(frozen=True, eq=False)
class _Part:
    """One model's records among the screened ones. `slope` turns a year's link into the log of its mean."""

    among: Integers
    year: Integers
    score: Floats
    information: Floats
    slope: Floats
    scale: float
    on_log_scale: bool

    @cached_property
    def of_year(self) -> sparse.csr_array:
        """It sums the records by year, each with its information."""
        cells = self.information, (self.year, np.arange(len(self.year)))
        return sparse.csr_array(cells, (len(self.slope), len(self.year)))

    @cached_property
    def mean_slope(self) -> float:
        return float(np.average(self.slope[self.year], weights=self.information))


class Screen:
    """A fitted model's residuals, against which terms are tried. Of very many records, it takes an even sample."""

    def __init__(self, model: IndexModel) -> None:
        self.model, self.yardstick = model, Yardstick.of(model.index)
        count = len(model.records)
        self.records = np.sort(np.random.default_rng(0).permutation(count)[:_MAX_RECORDS])
        self._parts = [part for fit in model.fits.values() if (part := self._part(fit)).scale > 1e-12]

    def levels(self, codes: Integers) -> Basis:
        """An effect for each level. Empty cells make one more, the first."""
        own = np.asarray(codes, dtype=np.intp)[self.records] + 1
        return _basis(np.ones((len(own), 1)), own[:, None], int(np.max(codes)) + 2)

    def pieces(self, values: Floats) -> Basis:
        """A broken line over the ranks of a number that has no empty cell."""
        at = PIECES * (pd.Series(values[self.records]).rank().to_numpy() - 0.5) / len(self.records)
        low = at.astype(np.intp)
        return _basis(np.column_stack([1 - (at - low), at - low]), np.column_stack([low, low + 1]), PIECES + 1)

    def line(self, values: Floats) -> Basis:
        """A slope."""
        own = values[self.records]
        return sparse.csr_array((own - own.mean())[:, None])

    @cached_property
    def own_terms(self) -> list[Basis]:
        """Stand-ins for the model's main effects, which would give way to a new term that says part of the same."""
        records, tally = self.model.records, self.model.tally
        factors = [name for name in list(tally.codes)[1:] if len(tally.levels[name]) <= _MAX_LEVELS_BESIDE]
        return [*(self.levels(tally.codes[name]) for name in factors), *map(self.pieces, records.covariates.values())]

    def shift(self, basis: Basis, beside: Sequence[Basis] = ()) -> Shift:
        """What a term would do, once the terms `beside` it have had their say."""
        years, width = len(self.yardstick.years), basis.shape[1]
        yearly, effects, variance, fall, df = np.zeros(years), np.zeros(width), 0.0, 0.0, 0.0
        for part in self._parts:
            with_it = self._step(part, [basis, *beside])
            without = self._step(part, beside) if beside else (0.0, np.zeros(1), 0.0, 0.0)
            yearly, variance = yearly + with_it[0] - without[0], variance + max(with_it[2] - without[2], 0)
            effects += with_it[1][:width] * part.mean_slope
            fall += with_it[3] - without[3]
            information = sum_by(part.among, part.information, len(self.records))
            known = sum_by(basis.indices, basis.data**2 * np.repeat(information, np.diff(basis.indptr)), width)
            df += float((known / (known + part.information.mean())).sum()) - (width > 1)
        return Shift(yearly, self.yardstick.moved(yearly), float(np.sqrt(variance)), effects, fall, df)

    def spread(self) -> tuple[Floats, Shift] | None:
        """Each year's standard deviation of log catch, and what its own variance would do. None for other families."""
        if not (parts := [part for part in self._parts if part.on_log_scale]):
            return None
        part, years = parts[0], len(self.yardstick.years)
        squares = part.score**2 / part.information
        free = np.maximum(sum_by(part.year, None, years) - 1, 0)
        variances = np.where(free > 0, sum_by(part.year, squares, years) / np.maximum(free, 1), np.nan)
        yearly = np.nan_to_num(variances - part.scale) / 2
        se = np.sqrt(self.yardstick.gradient**2 @ (squares.var() / 4 / np.maximum(free, 1)))
        return np.sqrt(variances), Shift(yearly, self.yardstick.moved(yearly), float(se), np.zeros(0), 0.0, 0.0)

    def _part(self, fit: PartFit) -> _Part:
        family, tally, years = fit.family, self.model.tally, len(self.yardstick.years)
        among = np.flatnonzero(records_in(self.model.records, family)[self.records])
        positions = self.records[among]
        observed, offset = observations(self.model.records, family, positions)
        link = np.broadcast_to(fit.predict(points_of(tally, positions)), len(among)) + (0 if offset is None else offset)
        year = tally.codes[self.model.year][positions].astype(np.intp)
        with np.errstate(all="ignore"):
            information = np.broadcast_to(family.expected_information(link, fit.shape), len(among))
            score = family.pearson_residuals(observed, link, fit.shape) * np.sqrt(information)
            if (weights := self.model.records.weights) is not None:
                information, score = information * weights[positions], score * weights[positions]
            mean = np.nan_to_num(family.mean(link), posinf=0)
            slope = sum_by(year, np.nan_to_num(mean * family.log_slope(link)), years) / sum_by(year, mean, years)
        known = np.isfinite(link) & np.isfinite(score) & (information > 1e-9)  # separated records tell nothing
        among, year, score, information = among[known], year[known], score[known], information[known]
        score = score - information * (sum_by(year, score, years) / _at_least(sum_by(year, information, years)))[year]
        scale = float(score @ score / _at_least(information.sum()))
        return _Part(among, year, score, information, np.nan_to_num(slope), scale, family.on_log_scale)

    def _step(self, part: _Part, bases: Sequence[Basis]) -> tuple[Floats, Floats, float, float]:
        """The yearly shifts, the coefficients, the variance of the move and the fall in scaled deviance.

        Each coefficient is drawn to 0 with the weight of one record, so one that the year cannot be told from stays 0.
        """
        count, width = len(self.yardstick.years), sum(basis.shape[1] for basis in bases)
        weight, ridge = _at_least(sum_by(part.year, part.information, count)), part.information.mean()
        solve: Callable[[Floats], Floats]
        if len(self.records) * width**2 <= _MAX_DENSE_WORK:
            design = np.hstack([basis.toarray() for basis in bases])[part.among]
            totals = part.of_year @ design
            cross = design.T @ (design * part.information[:, None]) - totals.T @ (totals / weight[:, None])
            solve = partial(np.linalg.solve, cross + ridge * np.eye(width))
        else:
            design = sparse.hstack(bases, format="csr")[part.among]
            sums = part.of_year @ design
            cross = design.T @ design.multiply(part.information[:, None]) + ridge * sparse.eye_array(width)
            solver = splu(sparse.block_array([[cross, sums.T], [sums, sparse.diags_array(weight)]], format="csc"))
            totals, solve = sums.toarray(), partial(_first_of_solution, solver, count)
        means = totals / weight[:, None] - totals.sum(axis=0) / weight.sum()
        pushes = -(part.slope * (weight > 1e-9))[:, None] * means
        score, contrast = design.T @ part.score, self.yardstick.gradient @ pushes
        coefficients = solve(score)
        variance, fall = part.scale * contrast @ solve(contrast), score @ coefficients / part.scale
        return pushes @ coefficients, coefficients, float(variance), float(fall)


def _basis(values: Floats, columns: Integers, width: int) -> Basis:
    """From each record's few values, and the columns in which they stand."""
    starts = np.arange(0, values.size + 1, values.shape[1])
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(values), width))


def _first_of_solution(solver: SuperLU, years: int, right: Floats) -> Floats:
    return solver.solve(np.append(right, np.zeros(years)))[: len(right)]


def _at_least(weights: Floats) -> Floats:
    return np.maximum(weights, 1e-12)
