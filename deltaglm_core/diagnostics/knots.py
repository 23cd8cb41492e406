"""Curves that use nearly all the flexibility of their knots."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.indices.doubts import of_models
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.models import MAX_KNOTS, PartName, Smooth
from deltaglm_core.study.treatments import with_treatment


def few_knots(model: IndexModel) -> Iterator[Finding]:
    for part, term, found in model.term_summaries("smooth"):
        smooth = next(each for each in model.specification.parts[part].smooths if each.column == term.name)
        if found.too_few_knots:
            distinct = len(np.unique(model.records.covariates[smooth.column]))
            if (knots := min(2 * smooth.knots, MAX_KNOTS, distinct)) > smooth.knots:
                remedy = Remedy(
                    Message("mixed_checks.remedy_knots", knots=knots), partial(_more_knots, part, smooth, knots)
                )
                named = {"model": Message(f"common.{part}"), "column": smooth.column, "knots": smooth.knots}
                yield of_models(
                    "knots",
                    Message("mixed_checks.few_knots", **named),
                    remedies=(remedy,),
                    about=f"{part}, {smooth.column}",
                )


def _more_knots(part: PartName, smooth: Smooth, knots: int, series: Series) -> Series:
    return with_treatment(series, smooth.column, "curve", parts=[part], smooth=smooth.changed(knots=knots))
