"""Where the index needs a covariate beyond the values that a model has seen."""

from collections.abc import Iterator

import numpy as np

from deltaglm_core.findings import Finding, severity_of_share
from deltaglm_core.indices.grid import PLACE
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message


def beyond_range(model: IndexModel) -> Iterator[Finding]:
    """A note for each part and covariate that is held at the edge of its range."""
    grid, held = model.specification.grid, model.specification.held
    for part, term, found in model.term_summaries():
        if found.covariate_range:
            column, (low, high) = term.name, found.covariate_range
            named = {"model": Message(f"common.{part}"), "column": column, "low": low, "high": high}
            if grid.places and column in grid.places.covariates:
                values, weights = grid.places.covariates[column], grid.totals([PLACE])
                if share := float(weights[(values < low) | (values > high)].sum() / weights.sum()):
                    message = Message("places.beyond_range", percent=100 * share, **named)
                    severity = severity_of_share(share, serious=np.inf, warning=0.1)
                    yield Finding("beyond_range", message, severity=severity, page="models", about=f"{part}, {column}")
            elif not low <= held[column] <= high:
                message = Message("places.held_beyond_range", value=held[column], **named)
                yield Finding("held_beyond_range", message, page="models", about=f"{part}, {column}")
