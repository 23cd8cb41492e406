"""Is a model's field fine enough, and does its index rest on places that were sampled?"""

from collections.abc import Iterator
from functools import partial

from deltaglm_core.diagnostics.field import HANDFUL, coarsest, finer_would_move, knots_of, share_of_a_handful
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.indices.density import Density
from deltaglm_core.indices.doubts import of_models
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.models import MAX_FIELD_KNOTS
from deltaglm_core.study.treatments import with_field

LEAST_SAMPLED_SHARE = 0.5
_CARRIED_SHARE = 1 / 3

_NO_FIELD = Remedy(Message("mixed_checks.remedy_no_field"), partial(with_field, kind=None))


def field_resolution(model: IndexModel) -> Iterator[Finding]:
    if (worst := coarsest(model)) and finer_would_move(model):
        knots = 2 * knots_of(model)
        finer = Remedy(Message("mixed_checks.remedy_finer"), partial(Series.changed, resolution=knots))
        message = Message("places.too_coarse", range=worst.shortest_range, spacing=worst.spacing)
        yield of_models("resolution", message, remedies=(finer,) if knots < MAX_FIELD_KNOTS else ())


def vanished_field(model: IndexModel) -> Iterator[Finding]:
    found = [summary for _, _, summary in model.term_summaries("field")]
    if found and all(summary.at_zero for summary in found):
        yield of_models("field", Message("mixed_checks.field_vanishes"), remedies=(_NO_FIELD,), severity="note")


def extrapolation(model: IndexModel) -> Iterator[Finding]:
    """Years that sampled little of the area, and a handful of unsampled places that carry the index."""
    if (density := Density.of(model)) is None:
        return
    if (share := share_of_a_handful(model)) >= _CARRIED_SHARE:
        trimming = Remedy(Message("places.trim"), partial(Series.changed, footprint="seen"))
        yield Finding(
            "carried_by_few_places",
            Message("places.carried", count=HANDFUL, total=len(density.places), percent=100 * share),
            remedies=(trimming, _NO_FIELD) if model.specification.footprint == "whole" else (_NO_FIELD,),
            severity="serious",
            title=Message("places.carried_title"),
            page="models",
        )
    if years := model.years[density.sampled_share < LEAST_SAMPLED_SHARE].tolist():
        least = 100 * float(density.sampled_share.min())
        message = Message("mixed_checks.extrapolated", years=years, count=len(years), least=least)
        yield of_models("extrapolation", message, len(years), years=tuple(years))
