"""What the pages and the report both say of a spatial index."""

import numpy as np

from deltaglm_core.draft.naming import as_known
from deltaglm_core.indices.density import Density
from deltaglm_core.indices.places import Places
from deltaglm_core.locale import Message
from deltaglm_core.study import Series


def places_summary(places: Places, series: Series, year: str) -> list[Message]:
    """What the index is a mean over."""
    area, side = float(places.area.sum()), places.side
    said = [Message(f"maps.places_{places.source}", count=len(places), area=area, side=side)]
    habitat = [as_known(series, name) for name in (*places.covariates, *places.codes) if name != year]
    return [*said, Message("maps.habitat", columns=habitat)] if habitat and places.source != "grid" else said


def patch_note(density: Density) -> list[Message]:
    """What the ellipse on a density map is, if it has one."""
    return [Message("maps.patch", length=patch.length, width=patch.width)] if (patch := density.patch) else []


def distribution_notes(density: Density) -> list[Message]:
    """How to read the centre of gravity, the area occupied and the extrapolated share."""
    said = [Message("maps.about_distribution")]
    if np.isfinite(density.field_range):
        said.append(Message("maps.about_extrapolated", range=density.field_range))
    if not {"spatiotemporal", "ar1"} & {formula.field for formula in density.model.specification.parts.values()}:
        said.append(Message("maps.no_yearly_field"))
    return said
