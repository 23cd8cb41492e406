"""Residuals, leverage and Cook's distance, record by record, and the presence model's calibration."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, gammainc, gammaincc, ndtri

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import Z_95
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.families import BINOMIAL, LOGNORMAL
from deltaglm_core.records import Records
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName

FALSE_ALARMS = 0.01  # the chance that a sound model has any record called extreme for its residual
LARGE_COOKS_DISTANCE = 0.5

_SEED = 1
_TINY = 1e-300
_TENTHS = np.arange(1, 10) / 10
_MANY_RECORDS = 5_000
_MAX_LEVELS = 500


@dataclass(frozen=True, eq=False)
class Residuals:
    """An entry for each record of one model; `positions` are theirs among all the records.

    `values` follow a standard normal law if the model is right: standardised residuals of log CPUE for the lognormal,
    quantile residuals for the Gamma, and randomised quantile residuals for presence. `fitted` is the probability of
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
    """The residuals of one of the two models that were fitted to `records`."""
    fit, codes = model.fits[part], model.cells.codes
    positions = np.flatnonzero(records.in_presence if part == "presence" else records.in_positive)
    cell = Tally(records).cell[positions]
    link, link_variance = (np.broadcast_to(of(codes), len(model.cells))[cell] for of in (fit.link, fit.link_variance))
    dispersion = fit.dispersion if fit.dispersion > 1e-12 else np.nan
    if fit.family is BINOMIAL:
        fitted, present = expit(link), records.present[positions]
        variance = fitted * expit(-link)
        leverage = variance * link_variance
        pearson = (present - fitted) / np.sqrt(np.where(variance > 0, variance, np.inf))
    else:
        fitted, leverage = np.exp(link), link_variance / dispersion
        ratio = records.cpue[positions] / fitted
        pearson = (np.log(ratio) if fit.family is LOGNORMAL else ratio - 1) / np.sqrt(dispersion)
    freedom = np.where(leverage < 1 - 1e-8, 1 - leverage, np.nan)
    if fit.family is BINOMIAL:
        values = _randomised_quantiles(present, fitted)
    elif fit.family is LOGNORMAL:
        values = pearson / np.sqrt(freedom)
    else:
        values = np.where(freedom > 0, _gamma_quantiles(ratio, shape=1 / dispersion), np.nan)
    return Residuals(part, positions, fitted, values, leverage, (pearson / freedom) ** 2 * leverage / fit.rank)


def _randomised_quantiles(present: Mask, probability: Floats) -> Floats:
    """Dunn and Smyth's: an absence is drawn from the lowest 1 − p of the normal law, a presence from the highest p."""
    draw = np.random.default_rng(_SEED).uniform(size=len(present))
    tail = draw * np.where(present, probability, 1 - probability)
    return np.where(present, -1, 1) * ndtri(np.maximum(tail, _TINY))


def _gamma_quantiles(ratio: Floats, *, shape: float) -> Floats:
    below, above = (np.maximum(tail(shape, shape * ratio), _TINY) for tail in (gammainc, gammaincc))
    return np.where(below < above, ndtri(below), -ndtri(above))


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
