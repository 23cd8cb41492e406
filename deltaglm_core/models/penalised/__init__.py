"""Models with slopes, smooths, random terms or fields, and single models: one penalised engine, fitted by REML."""

from deltaglm_core.models.penalised.fit import PenalisedFit
from deltaglm_core.models.penalised.fitting import fit_penalised
from deltaglm_core.models.penalised.terms.base import ExtraTerm, TermSummary
from deltaglm_core.models.penalised.terms.field import Field, fields
from deltaglm_core.models.penalised.terms.random import Random
from deltaglm_core.models.penalised.terms.slope import Slope
from deltaglm_core.models.penalised.terms.smooth import Smooth
from deltaglm_core.models.points import Points, Sample
from deltaglm_core.study.models import FIELD_KNOTS

SpatialField = Field


def YearlyField(ar1: bool) -> Field:
    return Field("ar1" if ar1 else "spatiotemporal")


__all__ = [
    "FIELD_KNOTS",
    "ExtraTerm",
    "Field",
    "PenalisedFit",
    "Points",
    "Random",
    "Sample",
    "Slope",
    "Smooth",
    "TermSummary",
    "fields",
    "fit_penalised",
]
