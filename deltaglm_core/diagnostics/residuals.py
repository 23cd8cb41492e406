"""Residuals, leverage and Cook's distance, record by record, and the presence model's calibration."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from deltaglm_core.arrays import Floats, Integers, Mask, sum_by
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import Z_95
from deltaglm_core.models.mixed_fit import observations, points_of, records_in
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.records import Records
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName

FALSE_ALARMS = 0.01  # the chance that a sound model has any record called extreme for its residual
LARGE_COOKS_DISTANCE = 0.5

_TENTHS = np.arange(1, 10) / 10
_MANY_RECORDS = 5_000
_MAX_LEVELS = 500


@dataclass(frozen=True, eq=False)
class Residuals:
    """An entry for each record of one model; `positions` are theirs among all the records.

    `values` follow a standard normal law if the model is right: standardised residuals of log CPUE for the lognormal,
    and quantile residuals for the other families, randomised where values can tie. `fitted` is the probability of
    presence, or the exponential of the linear predictor. A record that has a coefficient to itself has no Cook's
    distance, nor a residual in the positive model.
    """

    part: PartName
    positions: Integers
    fitted: Floats
    values: Floats
    leverage: Floats
    cooks_distance: Floats

    @property
    def extreme(self) -> Mask:
        """The records beyond Bonferroni's bound for so many residuals, or with a large Cook's distance."""
        fence = -ndtri(FALSE_ALARMS / 2 / len(self.values))
        return (np.abs(self.values) > fence) | (self.cooks_distance > LARGE_COOKS_DISTANCE)


def residuals(records: Records, model: IndexModel, part: PartName) -> Residuals:
    """The residuals of one part of the model that was fitted to `records`."""
    fit, family = model.fits[part], model.fits[part].family
    positions = np.flatnonzero(records_in(records, family))
    link, link_variance = _by_record(model, fit, positions)
    observed, offset = observations(records, family, positions)
    fitted, link = family.mean(link), link if offset is None else link + offset
    dispersion: Any = fit.dispersion if fit.dispersion > 1e-12 else np.nan
    weights = model.tally.weights(records_in(records, family))
    weight = 1.0 if weights is None else weights[positions]
    with np.errstate(all="ignore"):
        leverage = weight * family.expected_information(link, fit.shape) * link_variance / dispersion
        dispersion = _own_dispersion(model, part, positions, weight) * dispersion
        leverage = np.where(np.isinf(link), 0.0, leverage)
        pearson = family.pearson_residuals(observed, link, fit.shape) / np.sqrt(dispersion)
        one_minus_leverage = np.where(leverage < 1 - 1e-8, 1 - leverage, np.nan)
        if family.on_log_scale:
            values = pearson / np.sqrt(one_minus_leverage)
        else:
            values = family.quantile_residuals(observed, link, dispersion, fit.shape)
    if family.has_dispersion:
        values = np.where(one_minus_leverage > 0, values, np.nan)
    cooks_distance = (pearson / one_minus_leverage) ** 2 * leverage / (fit.records - fit.df_residual)
    return Residuals(part, positions, fitted, values, leverage, cooks_distance)


def _own_dispersion(model: IndexModel, part: PartName, positions: Integers, weight: Floats | float) -> Floats | float:
    """Each record's dispersion over the fit's: less for a heavier record, and more in a year that varies more."""
    if part != "positive":
        return 1.0
    if not (yearly := model.yearly_variance):
        return 1 / weight
    year = model.tally.codes[model.year][positions]
    mean_weight = sum_by(year, np.broadcast_to(weight, len(year)))[year] / sum_by(year, None)[year]
    return yearly.values[year] / max(model.positive.dispersion, 1e-12) * mean_weight / weight


def _by_record(model: IndexModel, fit: PartFit, positions: Integers) -> tuple[Floats, Floats]:
    """Each record's linear predictor and its variance, computed once for each cell where levels alone decide them."""
    formula = model.specification.parts[fit.family.part]
    distinct, same = positions, np.arange(len(positions))
    if not (formula.covariates or formula.field):
        _, first, same = np.unique(model.tally.cell[positions], return_index=True, return_inverse=True)
        distinct = positions[first]
    points = points_of(model.tally, distinct)
    link, variance = (np.broadcast_to(of(points), len(distinct))[same] for of in (fit.predict, fit.sampling_variance))
    return link, variance


def other_factors(records: Records, series: Series) -> list[str]:
    """The table's columns that are not chosen and could be factors, against which residuals may show a pattern."""
    if records.origin is None:
        return []
    sheet, used = records.origin.rows.main, records.origin.record_of_row >= 0
    roles = (series.catch, series.effort, series.species and series.species.column)
    taken = {*records.factors, *(sheet.find(name) for name in roles if name and sheet.has(name))}
    names = [name for name in sheet.columns if name not in taken and sheet.column(name).dtype.kind != "M"]
    counts = {name: sheet.column(name)[used].nunique() for name in names}
    return [name for name, levels in counts.items() if 1 < levels <= min(_MAX_LEVELS, len(records) / 5)]


def most_influential(records: Records, found: Residuals, *, count: int = 10) -> pd.DataFrame:
    """The records with the greatest Cook's distance, indexed by their levels.

    `row` is the number, from 1, of the record's first row in the table.
    """
    return _listed(records, found, np.argsort(-np.nan_to_num(found.cooks_distance), kind="stable")[:count])


def most_extreme(records: Records, found: Residuals, *, count: int = 50) -> pd.DataFrame:
    """Likewise for the extreme records, the farthest from the model first."""
    extreme = np.flatnonzero(found.extreme)
    return _listed(records, found, extreme[np.argsort(-np.abs(found.values[extreme]), kind="stable")[:count]])


def _listed(records: Records, found: Residuals, top: Integers) -> pd.DataFrame:
    positions = found.positions[top]
    rows = [
        (position if records.origin is None else np.argmax(records.origin.record_of_row == position)) + 1
        for position in positions
    ]
    columns = {
        "row": rows,
        "cpue": records.cpue[positions],
        "fitted": found.fitted[top],
        "residual": found.values[top],
        "cooks_distance": found.cooks_distance[top],
    }
    return pd.DataFrame(columns, pd.MultiIndex.from_frame(records.factors.iloc[positions].astype(str)))


def calibration(records: Records, found: Residuals) -> pd.DataFrame:
    """The presence model's records by decile of probability; if they are many, cut at each 10 % too.

    For each: `records`, their mean `predicted` probability, the share `observed`, and Wilson's interval for that share.
    """
    edges = np.quantile(found.fitted, _TENTHS)
    if len(found.fitted) >= _MANY_RECORDS:
        edges = np.union1d(edges, _TENTHS)
    by_record = pd.DataFrame({"predicted": found.fitted, "observed": records.present[found.positions]})
    groups = by_record.groupby(np.searchsorted(edges, found.fitted))
    table = groups.mean().assign(records=groups.size()).reset_index(drop=True)
    share, pull = table["observed"], Z_95**2 / table["records"]
    reach = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return table.assign(lower=(share + pull / 2 - reach) / (1 + pull), upper=(share + pull / 2 + reach) / (1 + pull))
