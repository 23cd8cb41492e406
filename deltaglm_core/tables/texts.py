"""Pattern matching on many texts at once."""

from typing import TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Mask
from deltaglm_core.tables.words import NO_NUMBER, NO_VALUE

Texts: TypeAlias = pa.Array
"""An Arrow array of strings, without nulls."""


def matching(texts: Texts, pattern: str, *, among: Mask | None = None) -> Mask:
    """Which texts match a pattern from end to end, whatever their case. Those outside `among` do not."""
    if among is not None:
        found = among.copy()
        if among.any():
            found[among] = matching(texts.filter(among), pattern)
        return found
    return pc.match_substring_regex(texts, f"^(?i:{pattern})$").to_numpy(zero_copy_only=False)


def words_among(texts: Texts, among: Mask) -> Mask:
    """Those of some texts that say something: neither empty nor a sign for "no value"."""
    among = among & pc.not_equal(texts, "").to_numpy(zero_copy_only=False)
    return among & ~matching(texts, f"{NO_VALUE}|{NO_NUMBER}", among=among)
