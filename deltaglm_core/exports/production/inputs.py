"""What every production model is given, whatever its layout: relative indices, their errors, and the catch."""

from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.catch import catch_notes, yearly_catch
from deltaglm_core.briefing.ceiling import yearly_ceilings
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.names import ascii_name
from deltaglm_core.indices.periods import compared_periods
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study import Study
from deltaglm_core.study.export import Export
from deltaglm_core.study.production import Production

_TINY_CATCH = 0.01


@dataclass(frozen=True, eq=False)
class Inputs:
    """Everything is labelled by the same consecutive calendar years, with NaN in gaps.

    `indices` and `errors` have a column for each index. `single` is the index for a model that takes only one, in its
    reference's units. `errors_are_chosen` says whether the user or a default set the errors' level. `ceilings` is the
    greatest share of the unfished stock that the unsmoothed index allows in each year.
    """

    stock: str
    indices: pd.DataFrame
    errors: pd.DataFrame
    single: pd.Series
    single_error: float
    ceilings: pd.Series
    catch: pd.Series
    notes: tuple[Message, ...]
    facts: Production
    months: dict[str, int]
    fleets: dict[str, int]
    errors_are_chosen: bool
    csv_form: str | None


def subjects(study: Study) -> list[str]:
    """What has production-model files: each scenario or, in a study without any, each series."""
    return list(study.scenarios or study.series)


def model_inputs(analysis: Analysis, name: str, *, smoothed: bool = False) -> Inputs:
    """The inputs for one of `subjects`. The smoothed ones always hold the combined index alone."""
    study = analysis.study
    notes: list[Message] = []
    apart = study.export.indices == "separate" and not smoothed
    if study.scenarios:
        result = analysis.scenario(name)
        members = study.scenarios[name].members
        whole, single = result.combined, result.smoothed if smoothed else result.combined
        chosen = {member: result.corrected[member] for member in members} if apart else {name: single}
    else:
        members, single = (name,), analysis.series(name).index
        whole, chosen = single.only(single.usable), {name: single}
        if study.series[name].kind == "commercial":
            notes.append(Message("production.uncorrected", name=name))
    for member in members:
        index = analysis.series(member).index
        if empty := index.years[index.values == 0].tolist():
            notes.append(Message("production.no_catch_years", name=member, years=empty))

    notes += catch_notes(analysis)
    catch = _catch_for(single, yearly_catch(analysis), notes)
    indices, errors = {}, {}
    for label, index in chosen.items():
        kept = _within(index, catch.index)
        if not len(kept.years):
            notes.append(Message("production.series_outside", name=label))
            continue
        indices[label] = pd.Series(kept.relative().values, kept.years)
        errors[label] = _errors(label, kept, study.export, notes)
    single = _within(single, catch.index)
    numbers, is_series = fleet_numbers(study), apart or not study.scenarios
    is_assumed = any(np.isnan(index.se_log).all() for index in chosen.values())
    return Inputs(
        stock=study.export.stock or ascii_name(study.title) or "stock",
        indices=pd.DataFrame(indices).reindex(catch.index),
        errors=pd.DataFrame(errors).reindex(catch.index),
        single=pd.Series(single.values, single.years).reindex(catch.index),
        single_error=float(_errors(name, single, study.export, []).mean()),
        ceilings=_ceilings(whole, study).reindex(catch.index),
        catch=catch,
        notes=tuple(notes),
        facts=study.production,
        months={label: month for label, month in study.production.months.items() if label in indices and is_series},
        fleets={label: numbers[label if is_series else members[0]] for label in indices},
        errors_are_chosen=bool(study.export.added_cv or study.export.min_cv) or is_assumed,
        csv_form=study.export.csv,
    )


def fleet_numbers(study: Study) -> dict[str, int]:
    """Each series' fleet in Stock Synthesis. Those not chosen follow fleet 1, which is usually a fishery."""
    chosen = study.production.fleets
    free = (number for number in count(2) if number not in chosen.values())
    return {name: chosen.get(name) or next(free) for name in study.series}


def log_error(cv: float) -> float:
    """The log-scale standard error of a lognormal value with that coefficient of variation."""
    return float(np.sqrt(np.log1p(cv**2)))


def stand_in_for_zero(catch: pd.Series) -> float:
    """A catch too small to matter, for the tools that take its logarithm."""
    return float(f"{np.fmin(_TINY_CATCH, catch[catch > 0].min() / 1000):.1g}")


def _ceilings(index: YearlyIndex, study: Study) -> pd.Series:
    if len(index.years) < 2:
        return pd.Series(1.0, index.years)
    return yearly_ceilings(index, compared_periods(index, study.briefing))


def _catch_for(index: YearlyIndex, catch: pd.Series | None, notes: list[Message]) -> pd.Series:
    """The catch, whose years are those of every file. Without a table: no catch, over the index's years."""
    years = index.years[index.usable]
    if not len(years):
        raise DeltaGLMError("production.no_index")
    if catch is None:
        notes.append(Message("production.no_catch_table"))
        return pd.Series(np.nan, index=range(years[0], years[-1] + 1))
    span = {"first": int(catch.index[0]), "last": int(catch.index[-1])}
    outside = years[~np.isin(years, catch.index)].tolist()
    if len(outside) == len(years):
        raise DeltaGLMError("production.no_common_year", **span)
    if outside:
        notes.append(Message("production.years_outside", years=outside, **span))
    if gaps := catch.index[catch.isna()].tolist():
        notes.append(Message("production.catch_gaps", years=gaps))
    if zeros := catch.index[catch == 0].tolist():
        notes.append(Message("production.catch_zeros", years=zeros, tiny=stand_in_for_zero(catch)))
    return catch


def _within(index: YearlyIndex, years: pd.Index) -> YearlyIndex:
    return index.only(index.usable & np.isin(index.years, years))


def _errors(name: str, index: YearlyIndex, options: Export, notes: list[Message]) -> pd.Series:
    """A positive log-scale error for every year, since the models refuse 0 and replace a missing one unannounced."""
    relative = index.relative().se_log
    errors = np.where(relative > 0, relative, index.se_log)
    # An analysis often gives its reference year an error of 0. That year would then outweigh all the others.
    if (exact := index.se_log == 0).any() and (measured := index.se_log > 0).any():
        errors[exact] = np.median(errors[measured])
        notes.append(Message("production.zero_errors", name=name, years=index.years[exact].tolist()))
    if (unknown := ~(errors > 0)).any():
        errors[unknown] = log_error(options.assumed_cv)
        key = "production.errors_assumed" if unknown.all() else "production.some_errors_assumed"
        notes.append(Message(key, name=name, cv=options.assumed_cv, years=index.years[unknown].tolist()))
    widened = np.hypot(errors, log_error(options.added_cv))
    return pd.Series(np.maximum(widened, log_error(options.min_cv)), index.years)
