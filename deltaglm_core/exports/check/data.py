"""The prepared records and weights that check.R reads, under names that are plain R."""

import numpy as np
import pandas as pd

from deltaglm_core.exports.names import ascii_name, distinct_names
from deltaglm_core.indices.grid import Grid
from deltaglm_core.records import Records

_TAKEN = (
    *("year", "cpue", "present", "in_presence", "in_positive", "weight"),
    *("note", "scenario", "model", "terms", "family", "correction"),
    *("if", "else", "repeat", "while", "function", "for", "next", "break", "in", "true", "false", "null", "inf", "nan"),
    *("na", "na_integer_", "na_real_", "na_character_", "na_complex_"),
)


def r_names(records: Records) -> dict[str, str]:
    """A name for each factor that R takes for nothing but a name. The year's is always `year`."""

    def made_safe(text: str) -> str:
        name = ascii_name(text)
        return name if name[:1].isalpha() else f"x{name}"

    others = distinct_names(records.factors.columns[1:], reserved=_TAKEN, made_safe=made_safe)
    return {records.year: "year", **others}


def records_table(records: Records) -> pd.DataFrame:
    names = r_names(records)
    factors = {names[name]: levels.cat.rename_categories(_unambiguous) for name, levels in records.factors.items()}
    flags = {name: getattr(records, name).astype(int) for name in ("present", "in_presence", "in_positive")}
    return pd.DataFrame({**factors, "cpue": records.cpue, **flags})


def weights_table(grid: Grid, names: dict[str, str]) -> pd.DataFrame:
    by = grid.weighted_factors
    cells = pd.MultiIndex.from_product([[_unambiguous(level) for level in grid.levels[factor]] for factor in by])
    table = cells.to_frame(index=False, name=[names[factor] for factor in by])
    return table.assign(weight=np.ravel(grid.totals(by)))


def _unambiguous(level: str) -> str:
    """A CSV puts an apostrophe before `=a`, so the level `'=a` needs one more to stay another level."""
    return f"'{level}" if level.startswith("'") else level
