"""Models with slopes, smooths, random terms or fields, and single models: one penalised engine, fitted by REML."""

from deltaglm_core.models.penalised.anova import penalised_anova
from deltaglm_core.models.penalised.fit import PenalisedFit
from deltaglm_core.models.penalised.fitting import fit_penalised
from deltaglm_core.models.penalised.points import Points, Sample
from deltaglm_core.models.penalised.terms.base import ExtraTerm, TermSummary
from deltaglm_core.models.penalised.terms.field import FIELD_KNOTS, SpatialField, YearlyField, fields
from deltaglm_core.models.penalised.terms.random import Random
from deltaglm_core.models.penalised.terms.slope import Slope
from deltaglm_core.models.penalised.terms.smooth import Smooth

__all__ = [
    "FIELD_KNOTS",
    "ExtraTerm",
    "PenalisedFit",
    "Points",
    "Random",
    "Sample",
    "Slope",
    "Smooth",
    "SpatialField",
    "TermSummary",
    "YearlyField",
    "fields",
    "fit_penalised",
    "penalised_anova",
]
