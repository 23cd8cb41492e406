"""Numbers that are written with their unit, such as `25.0 m`."""

import pandas as pd

from deltaglm_core.study.steps import MAX_LEVELS
from deltaglm_core.tables.vocabulary import IDEAS

_SYMBOLS = "|".join(sorted(" ".join(IDEAS["symbol"].values()).split(), key=len, reverse=True))
_SUFFIXED = rf"(?i)^([-+]?[\d.,\s]*\d)\s*((?:°\s?)?(?:{_SYMBOLS})[²2]?|%)\.?$"


def without_unit(column: pd.Series) -> pd.Series:
    """The column less its unit, if it has only one. Kilograms among grams stay as text, and so are refused."""
    if column.dtype.kind != "O":
        return column
    cells = column.astype("category").array
    texts = cells.categories.astype(str)
    if not texts[:MAX_LEVELS].str.match(_SUFFIXED).any():
        return column
    parts = texts.str.extract(_SUFFIXED)
    if parts[1].str.lower().nunique() != 1:
        return column
    bare = pd.Categorical(parts[0].fillna(pd.Series(texts)))
    return pd.Series(bare.take(cells.codes, allow_fill=True), index=column.index, name=column.name)
