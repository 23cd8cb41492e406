"""Column names: as a file spells them, and as a study does."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.tables.words import folded

_COPY_NUMBER = re.compile(r" \(\d+\)$")


def tidy_name(name: str) -> str:
    """A name with composed accents, single spaces and no padding."""
    return " ".join(unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", name)).split())


def name_key(name: str) -> str:
    """What is left of a name without its case, its accents and the way its words are joined."""
    return re.sub(r"[\s._]+", "_", folded(tidy_name(name)))


def fitting_columns(columns: Iterable[str], name: str) -> list[str]:
    """The columns that fit a name best: as typed, else but for padding, else case, else accents."""
    columns = list(columns)
    if name in columns:
        return [name]
    for key in (tidy_name, lambda text: tidy_name(text).casefold(), name_key):
        wanted = key(name)
        if fitting := [column for column in columns if key(column) == wanted]:
            return fitting
    return []


def find_column(frame: pd.DataFrame, name: str) -> str:
    """The frame's own spelling of the one column that a study's name fits."""
    fitting = fitting_columns(frame.columns, name)
    if len(fitting) == 1:
        return fitting[0]
    copies = [column for column in frame.columns if name_key(_COPY_NUMBER.sub("", column)) == name_key(name)]
    if len(fitting or copies) > 1:
        raise DeltaGLMError("tables.several_columns", name=name, fitting=fitting or copies)
    by_key = {name_key(column): column for column in frame.columns}
    nearest = get_close_matches(name_key(name), by_key, n=3, cutoff=0.5)
    if nearest:
        raise DeltaGLMError("tables.no_column", name=name, nearest=[by_key[key] for key in nearest], count=len(nearest))
    raise DeltaGLMError("tables.no_column_like", name=name, known=list(frame.columns))
