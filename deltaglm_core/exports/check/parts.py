"""A series' models as check.R's settings: their terms and, for mixed ones, the variances that DeltaGLM found."""

from collections.abc import Mapping
from typing import Any

from deltaglm_core.exports.check.data import Names
from deltaglm_core.exports.r_text import Code
from deltaglm_core.indices.specification import Specification
from deltaglm_core.models.part_fit import PartFit, on_records
from deltaglm_core.models.penalised import PenalisedFit, Smooth
from deltaglm_core.models.penalised.terms.field import FieldBasis
from deltaglm_core.models.penalised.terms.matern import STRETCH
from deltaglm_core.models.terms import Term
from deltaglm_core.study.models import PartName

Settings = dict[str, Any]


def model_settings(specification: Specification, fits: Mapping[PartName, PartFit], names: Names) -> Settings:
    """`axes` are the factors on which the predictions depend."""
    parts = []
    for part, formula in specification.parts.items():
        terms = " + ".join(":".join(names.factors[factor] for factor in term) for term in formula.terms)
        parts.append({"name": part, "family": formula.family.name, "terms": Code(f"~ {terms or 1}")})
        if part in fits and not formula.is_factors_only:
            parts[-1] |= _mixed(on_records(fits[part]), specification.catchability, names)
    axes = dict.fromkeys(names.factors[name] for part in specification.parts for name in specification.axes_of(part))
    settings: Settings = {"parts": parts, "axes": tuple(axes), "correction": specification.correction}
    settings |= {"yearly_variance": True} if specification.yearly_variance else {}
    held = {names.covariates[name]: value for name, value in specification.held.items()}
    return settings | {"held": held} if held else settings


def _mixed(fit: PenalisedFit, catchability: tuple[Term, ...], names: Names) -> Settings:
    smooths = [
        {
            "column": names.covariates[smooth.column],
            "knots": smooth.knots,
            **({"period": smooth.period} if smooth.period else {}),
            "smoothing": found.smoothing,
        }
        for smooth, found in fit.summaries.items()
        if isinstance(smooth, Smooth)
    ]
    random = [
        {
            "factors": tuple(names.factors[factor] for factor in term.columns),
            "catchability": term.columns in catchability,
            "sd": found.sd,
        }
        for term, found in fit.summaries.items()
        if term.kind == "random"
    ]
    fields = [
        {
            "yearly": bool(basis.yearly_width),
            "centre": basis.lattice.centre,
            "reach": basis.lattice.reach,
            "stretch": tuple(fit.estimates.get(key, 0.0) for key in STRETCH),
            **{key: getattr(found, key) or 0.0 for key in ("spacing", "range", "knot_sd", "sd", "rho")},
        }
        for term, found in fit.summaries.items()
        if isinstance(basis := fit.bases[term], FieldBasis)
    ]
    optional = {
        "slopes": tuple(names.covariates[term.name] for term in fit.extra if term.kind == "slope"),
        "smooths": smooths,
        "random": random,
        "fields": fields,
        "shape": fit.family.shape_range and fit.shape,
    }
    return {"dispersion": fit.dispersion / fit.rescaling} | {key: value for key, value in optional.items() if value}
