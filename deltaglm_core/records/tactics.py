"""Fishing tactics, told from the other species' catches, and how far each record aimed at the series' own species."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.cache import cached
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Picture
from deltaglm_core.locale import Message
from deltaglm_core.records.keys import Link, record_ids
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.records.tactics_mixture import Catches, Posterior, is_better, one_tactic, with_one_more
from deltaglm_core.study import Series
from deltaglm_core.study.steps import MAX_TACTICS, Tactics
from deltaglm_core.tables.levels import level_text, match_level

FEWEST_RECORDS = 100
_MAX_FITTED, _FEWEST_FITTED_A_YEAR = 6_000, 200
_LEAST_RATE = 0.01  # of the best tactic's, so that one that never catches the species has a logarithm
_MAX_SPECIES_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Composition:
    """The CPUE of each record that has a year, in the order of the years.

    `rates` has a column for each of `species`, the series' own first. `record_of_row` covers the main table, with −1
    for a row that is in no such record.
    """

    species: tuple[str, ...]
    rates: Floats
    years: Integers
    record_of_row: Integers


@dataclass(frozen=True, eq=False)
class Fleet:
    """The tactics, from the one that catches least of the series' species to the one that catches most.

    `probabilities` has shape (records, tactics). `shares` has shape (years, tactics), with a covariance for each year.
    `rates` are the species' catch rates under each tactic, over the best one's.
    """

    composition: Composition
    probabilities: Floats
    shares: Floats
    share_covariances: Floats
    rates: Floats

    @property
    def years(self) -> Integers:
        return np.unique(self.composition.years)

    @property
    def targeting(self) -> Floats:
        """For each record: 0 under the first tactic, 1 under the last, and in between by the logs of their rates."""
        return self.probabilities @ (1 - np.log(self.rates) / min(np.log(self.rates[0]), -1e-9))

    @property
    def pictures(self) -> tuple[Picture, Picture]:
        """What each tactic catches, and its share of each year's records."""
        species, totals = self.composition.species, self.probabilities.T @ _capped(self.composition.rates)
        percents = 100 * totals / totals.sum(axis=1, keepdims=True)
        names = [Message("tactics.one", number=number) for number in range(1, len(totals) + 1)]
        shown = [0, *(1 + np.argsort(-percents[:, 1:].max(axis=0))[: _MAX_SPECIES_SHOWN - 1])]
        caught: dict[str | Message, Floats] = {species[each]: percents[:, each] for each in shown}
        if len(shown) < len(species):
            caught[Message("tactics.other_species")] = 100 - percents[:, shown].sum(axis=1)
        by_tactic = pd.DataFrame(caught, index=pd.Index([str(number + 1) for number in range(len(names))]))
        by_year = pd.DataFrame(100 * self.shares, index=self.years, columns=names)
        return (
            Picture(by_tactic, Message("tactics.axis"), Message("tactics.of_catch"), "stacked"),
            Picture(by_year, Message("common.year"), Message("tactics.of_records"), "stacked"),
        )


def composition_of(main: Sheet, catches: Sheet | None, link: Link | None, series: Series, step: Tactics) -> Composition:
    """An empty cell counts as no catch here. The series' own species is never among the others, even if listed."""
    if series.year is None or series.catch is None:
        raise DeltaGLMError("records.no_year_column" if series.year is None else "records.no_catch_column")
    of_row = np.where(main.kept, record_ids(main, series.record if catches is None else ()), -1)
    sheet = main if catches is None else catches
    of_catch = np.where(sheet.kept, of_row if link is None else link.haul_of_catch(main.kept), -1)
    count = int(of_row.max(initial=-1)) + 1

    def total(amounts: Floats, rows: Mask) -> Floats:
        rows = rows & (of_catch >= 0) & (amounts > 0) & np.isfinite(amounts)
        return np.bincount(of_catch[rows], amounts[rows], minlength=count).astype(float)

    if step.columns and not series.species:
        names = dict.fromkeys(map(sheet.find, (series.catch, *step.columns)))
        totals = {name: total(sheet.numbers(name), sheet.kept) for name in names}
    elif series.species:
        levels, amounts = sheet.levels(series.species.column), sheet.numbers(series.catch)
        totals = {}
        for name in (series.species.target, *step.species):
            if (code := match_level(levels.categories, name)) is None:
                raise DeltaGLMError("tactics.no_such_species", name=level_text(name), column=series.species.column)
            totals[levels.categories[code]] = total(amounts, levels.codes == code)
    else:
        raise DeltaGLMError("tactics.needs_species_column")

    def of_record(cells: Floats) -> Floats:
        values, known = np.full(count, np.nan), (of_row >= 0) & np.isfinite(cells)
        values[of_row[known]] = cells[known]
        return values

    years = of_record(main.years(series.year))
    effort = of_record(main.numbers(series.effort)) if series.effort and main.has(series.effort) else np.ones(count)
    effort = np.where(effort > 0, effort, np.median(effort[effort > 0]) if (effort > 0).any() else 1.0)
    order = np.argsort(years, kind="stable")[: np.isfinite(years).sum()]
    position = np.full(count + 1, -1)
    position[order] = np.arange(len(order))
    rates = np.column_stack(list(totals.values()))[order] / effort[order, None]
    return Composition(tuple(totals), rates, years[order].astype(np.int64), position[of_row])


def fleet_of(composition: Composition, count: int | None = None) -> Fleet | None:
    """With `count` tactics, or else with as many as the catches show: None if that is one."""
    records, species = composition.rates.shape
    if records < FEWEST_RECORDS or (composition.rates[:, 1:].any(axis=0)).sum() < 2:
        raise DeltaGLMError("tactics.too_little", records=records, species=species - 1, fewest=FEWEST_RECORDS)
    year = np.unique(composition.years, return_inverse=True)[1]
    fitted = _evenly_spaced(year)
    sample = Catches(composition.rates[fitted, 1:], year[fitted])
    digest = hashlib.sha256(sample.rates.tobytes() + sample.year.tobytes()).digest()
    mixture, centre = cached(("tactics", digest, 1), lambda: one_tactic(sample))
    best = Posterior(mixture, sample, centre)
    for size in range(2, (count or MAX_TACTICS) + 1):
        mixture = cached(("tactics", digest, size), lambda best=best: with_one_more(best))  # type: ignore[misc]
        larger = Posterior(mixture, sample, centre)
        if count is None and not is_better(larger, best):
            break
        best = larger
    if best.mixture.tactics == 1:
        return None
    probabilities = Posterior(best.mixture, Catches(composition.rates[:, 1:], year), centre).probabilities
    rates = _rates_by_tactic(composition.rates[fitted, 0], best.probabilities, sample)
    order = np.argsort(rates, kind="stable")
    shares = Catches(probabilities, year).by_year(probabilities) / np.bincount(year)[:, None]
    covariances = best.share_covariances()[:, order][:, :, order]
    return Fleet(composition, probabilities[:, order], shares[:, order], covariances, rates[order])


def targeting_column(composition: Composition, step: Tactics) -> Floats:
    """What the step writes in each row of the main table."""
    if (fleet := fleet_of(composition, step.count)) is None:
        raise DeltaGLMError("tactics.only_one")
    return np.append(fleet.targeting.round(4), np.nan)[composition.record_of_row]


def _evenly_spaced(year: Integers) -> Integers:
    """The records on which the mixture is fitted: all, or in a large file a few hundred of each year's."""
    counts = np.bincount(year)
    most = max(_MAX_FITTED // len(counts), _FEWEST_FITTED_A_YEAR)
    starts = np.cumsum(counts) - counts
    # Steps of the golden ratio never fall in with a file's own cycle of vessels or months.
    spread = (np.arange(len(year)) - starts[year]) * (np.sqrt(5) - 1) / 2 % 1
    return np.flatnonzero(spread * counts[year] <= most)


def _capped(rates: Floats) -> Floats:
    """No giant haul may decide a mean."""
    caps = [np.quantile(column[column > 0], 0.98) if column.any() else 0 for column in np.atleast_2d(rates.T)]
    return np.minimum(rates, caps)


def _rates_by_tactic(cpue: Floats, probabilities: Floats, catches: Catches) -> Floats:
    """The q of E[CPUE] = year × Σ probability × q, by the EM algorithm of a Poisson model."""
    cpue, rates = _capped(cpue), np.ones(probabilities.shape[1])
    counts, yearly = catches.by_year(probabilities), catches.by_year(cpue)
    for _ in range(60):
        expected = yearly / (counts @ rates) @ counts
        rates *= cpue / (probabilities @ rates) @ probabilities / np.maximum(expected, 1e-300)
        rates = np.maximum(rates / max(rates.max(), 1e-300), _LEAST_RATE)
    return rates
