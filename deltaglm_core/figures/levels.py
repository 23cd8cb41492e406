"""Axes whose ticks are a factor's levels."""

from collections.abc import Sequence

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.locale import Translator

LEVELS_A_PAGE = 30
_LONGEST_LABEL = 18


def level_ticks(levels: Sequence[str], t: Translator, *, at_most: int = LEVELS_A_PAGE) -> dict[str, object]:
    """Levels lie at 0, 1, 2…, so that Plotly never takes their names for numbers or dates."""
    positions = list(range(0, len(levels), -(-len(levels) // at_most) or 1))
    return {"tickvals": positions, "ticktext": [short_label(levels[position], t) for position in positions]}


def short_label(level: str, t: Translator) -> str:
    return t.escape(level if len(level) <= _LONGEST_LABEL else level[: _LONGEST_LABEL - 1] + "…")


def page_of_levels(name: str, sizes: Floats | Integers, t: Translator, *, page: int = 0) -> tuple[Integers, str]:
    """The levels to draw, in their own order, and the axis' title. Many levels are paged, the most sampled first."""
    if len(sizes) <= LEVELS_A_PAGE:
        return np.arange(len(sizes)), t.escape(name)
    first = min(page, (len(sizes) - 1) // LEVELS_A_PAGE) * LEVELS_A_PAGE
    shown = np.sort(np.argsort(-sizes, kind="stable")[first : first + LEVELS_A_PAGE])
    return shown, t("diagnostics.page_of_levels", name=name, first=first + 1, last=first + len(shown), count=len(sizes))
