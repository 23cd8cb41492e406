"""Pattern matching on many texts at once."""

import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Mask

Texts = pa.Array
"""An Arrow array of strings, without nulls."""


def matching(texts: Texts, pattern: str) -> Mask:
    """Which texts match a pattern from end to end, whatever their case."""
    return pc.match_substring_regex(texts, f"^(?i:{pattern})$").to_numpy(zero_copy_only=False)
