"""What every production model is given, whatever its layout: relative indices, their errors, and the catch."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.names import ascii_name
from deltaglm_core.exports.production.catch import yearly_catch
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study import Study
from deltaglm_core.study.export import Export


@dataclass(frozen=True, eq=False)
class Inputs:
    """Everything is labelled by the same consecutive calendar years, with NaN in gaps.

    `indices` and `errors` have a column for each index. `single` is the index for a model that takes only one.
    """

    stock: str
    indices: pd.DataFrame
    errors: pd.DataFrame
    single: pd.Series
    catch: pd.Series
    notes: tuple[Message, ...]


def subjects(study: Study) -> list[str]:
    """What has production-model files: each scenario or, in a study without any, each series."""
    return list(study.scenarios or study.series)


def model_inputs(analysis: Analysis, name: str, *, smoothed: bool = False) -> Inputs:
    """The inputs for one of `subjects`. The smoothed ones always hold the combined index alone."""
    study = analysis.study
    notes: list[Message] = []
    if study.scenarios:
        result = analysis.scenario(name)
        members = study.scenarios[name].members
        single = result.smoothed if smoothed else result.combined
        apart = study.export.indices == "separate" and not smoothed
        chosen = {member: result.corrected[member] for member in members} if apart else {name: single}
    else:
        members, single = (name,), analysis.series(name).index
        chosen = {name: single}
        if study.series[name].kind == "commercial":
            notes.append(Message("production.uncorrected", name=name))
    for member in members:
        index = analysis.series(member).index
        if empty := index.years[index.values == 0].tolist():
            notes.append(Message("production.no_catch_years", name=member, years=empty))

    if source := study.export.catch:
        notes += [
            Message("production.in_catch_table", name=source.file, message=note)
            for note in analysis.source(source).notes
        ]
    catch = _catch_for(single, yearly_catch(analysis), notes)
    indices, errors = {}, {}
    for label, index in chosen.items():
        kept = _within(index, catch.index)
        if not len(kept.years):
            notes.append(Message("production.series_outside", name=label))
            continue
        indices[label] = pd.Series(kept.relative().values, kept.years)
        errors[label] = _errors(label, kept, study.export, notes)
    single = _within(single, catch.index).relative()
    return Inputs(
        stock=study.export.stock or ascii_name(study.title) or "stock",
        indices=pd.DataFrame(indices).reindex(catch.index),
        errors=pd.DataFrame(errors).reindex(catch.index),
        single=pd.Series(single.values, single.years).reindex(catch.index),
        catch=catch,
        notes=tuple(notes),
    )


def log_error(cv: float) -> float:
    """The log-scale standard error of a lognormal value with that coefficient of variation."""
    return float(np.sqrt(np.log1p(cv**2)))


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
    return catch


def _within(index: YearlyIndex, years: pd.Index) -> YearlyIndex:
    return index.only(index.usable & np.isin(index.years, years))


def _errors(name: str, index: YearlyIndex, options: Export, notes: list[Message]) -> pd.Series:
    """A positive log-scale error for every year, since the models refuse 0 and replace a missing one unannounced."""
    relative = index.relative().se_log
    errors = np.where(relative > 0, relative, index.se_log)
    if (unknown := ~(errors > 0)).any():
        errors[unknown] = log_error(options.assumed_cv)
        key = "production.errors_assumed" if unknown.all() else "production.some_errors_assumed"
        notes.append(Message(key, name=name, cv=options.assumed_cv, years=index.years[unknown].tolist()))
    widened = np.hypot(errors, log_error(options.added_cv))
    return pd.Series(np.maximum(widened, log_error(options.min_cv)), index.years)
