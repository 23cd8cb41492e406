"""The prepared records and weights that check.R reads, under names that are plain R."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from deltaglm_core.exports.names import ascii_name, distinct_names
from deltaglm_core.indices.grid import PLACE, Grid
from deltaglm_core.models.cells import Tally
from deltaglm_core.records import Records

_TAKEN = (
    *("year", "cpue", "present", "in_presence", "in_positive", "weight", "catch", "effort", "km_x", "km_y"),
    *("presence_weight", "positive_weight"),
    *("note", "scenario", "series", "model", "term", "terms", "family", "correction", "stock"),
    *("if", "else", "repeat", "while", "function", "for", "next", "break", "in", "true", "false", "null", "inf", "nan"),
    *("na", "na_integer_", "na_real_", "na_character_", "na_complex_"),
)


class Names(NamedTuple):
    """A name for each column that R takes for nothing but a name. A column used in both ways has two."""

    factors: dict[str, str]
    covariates: dict[str, str]


def r_names(records: Records) -> Names:
    """The year's name is always `year`."""

    def made_safe(text: str) -> str:
        name = ascii_name(text)
        return name if name[:1].isalpha() else f"x{name}"

    others = distinct_names(records.factors.columns[1:], reserved=_TAKEN, made_safe=made_safe)
    covariates = distinct_names(records.covariates, reserved=(*_TAKEN, *others.values()), made_safe=made_safe)
    return Names({records.year: "year", **others}, covariates)


def records_table(records: Records, *, with_effort: bool) -> pd.DataFrame:
    names = r_names(records)
    columns = {names.factors[name]: own.cat.rename_categories(_unambiguous) for name, own in records.factors.items()}
    columns |= {names.covariates[name]: values for name, values in records.covariates.items()}
    if records.km is not None:
        columns |= {"km_x": records.km[:, 0], "km_y": records.km[:, 1]}
    if with_effort:
        columns |= {"catch": records.catch, "effort": records.effort}
    if records.weights is not None:
        tally = Tally(records)
        columns |= {
            f"{part}_weight": tally.weights(getattr(records, f"in_{part}")) for part in ("presence", "positive")
        }
    flags = {name: getattr(records, name).astype(int) for name in ("present", "in_presence", "in_positive")}
    return pd.DataFrame({**columns, "cpue": records.cpue, **flags})


def weights_table(grid: Grid, names: Names) -> pd.DataFrame:
    """A row for each stratum or place that has a weight. A place's level that no record has is left empty."""
    pieces = []
    for codes in grid.blocks([]):
        weight, *axes = np.broadcast_arrays(grid.weight(codes), *codes.values())
        kept = {axis: values[weight > 0] for axis, values in zip(codes, axes, strict=True)}
        columns = {
            names.factors[factor]: pd.Categorical.from_codes(kept[factor], [*map(_unambiguous, grid.levels[factor])])
            for factor in grid.weighted_factors
        }
        if places := grid.places:
            columns |= {names.covariates[name]: values[kept[PLACE]] for name, values in places.covariates.items()}
            if places.km is not None:
                columns |= {"km_x": places.km[kept[PLACE], 0], "km_y": places.km[kept[PLACE], 1]}
        pieces.append(pd.DataFrame({**columns, "weight": weight[weight > 0]}))
    return pd.concat(pieces, ignore_index=True)


def _unambiguous(level: str) -> str:
    """A CSV puts an apostrophe before `=a`, so the level `'=a` needs one more to stay another level."""
    return f"'{level}" if level.startswith("'") else level
