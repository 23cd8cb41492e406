"""Merging records, to thin out zeros."""

from dataclasses import replace

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.records.keys import combined, first_of_each
from deltaglm_core.records.records import Origin, Records


def pooled(records: Records, by: list[Integers], may_be_positive: Mask) -> Records:
    """One record for each combination of `by` and the factors, with CPUE = Σ catch ÷ Σ effort where both are known.

    Records that a filter confines to one model are pooled apart from the others. Covariates and positions are averaged.
    """
    models = 2 * records.in_presence.astype(np.int64) + may_be_positive
    ids = combined([*by, *(levels.array.codes for _, levels in records.factors.items()), models])
    first = first_of_each(ids, ids.max() + 1)
    known = ~np.isnan(records.cpue)

    def total(values: Floats) -> Floats:
        return np.bincount(ids[known], values[known], minlength=len(first)).astype(float)

    def mean(values: Floats) -> Floats:
        return np.bincount(ids, values) / np.bincount(ids)

    catch, effort = total(records.catch), total(records.effort)
    present = np.bincount(ids, records.present) > 0
    unknown = (effort == 0) | (present & (catch == 0))
    catch, effort = np.where(unknown, np.nan, catch), np.where(unknown, np.nan, effort)
    origin = records.origin
    return replace(
        records,
        factors=pd.DataFrame({name: levels.array[first] for name, levels in records.factors.items()}),
        cpue=catch / effort,
        present=present,
        in_presence=records.in_presence[first],
        in_positive=may_be_positive[first] & (catch > 0),
        catches=catch,
        efforts=effort,
        weights=None if records.weights is None else np.bincount(ids, records.weights).astype(float),
        covariates={name: mean(values) for name, values in records.covariates.items()},
        km=None if records.km is None else np.column_stack([mean(axis) for axis in records.km.T]),
        origin=origin and Origin(origin.rows, np.append(ids, -1).astype(np.int32)[origin.record_of_row]),
    )
