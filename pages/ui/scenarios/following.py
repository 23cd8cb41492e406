"""A line that follows a drift slider in the browser. Streamlit says nothing of a slider until it is let go."""

import html
import json
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import streamlit as st

from deltaglm_core.indices.yearly import YearlyIndex

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_STYLE = """.follower { fill: none; stroke: #1b2733; stroke-width: 4; stroke-linecap: round; stroke-linejoin: round; }
.scatterlayer > .trace:has(~ .follower) { opacity: 0.35 !important; }"""
_RATES = 4  # the logarithm of the index is nearly straight in the rate


def rate_range(percent: float) -> tuple[float, float]:
    """The ends of a drift slider."""
    return float(min(0, np.floor(percent))), float(max(10, np.ceil(percent)))


def follow_sliders(chart: str, sliders: Mapping[str, tuple[float, Callable[[float], YearlyIndex]]]) -> None:
    """`sliders` gives, by key, the rate shown and the chart's main line at any other."""
    holders = ""
    for key, (percent, line_at) in sliders.items():
        rates = np.linspace(*rate_range(percent), _RATES).tolist()
        lines = list(map(line_at, rates))
        line = {"chart": chart, "value": percent, "rates": rates, "years": lines[0].years.tolist()}
        line["curves"] = [each.values.tolist() for each in lines]
        holders += f'<i class="following" data-slider="{key}" data-line="{html.escape(json.dumps(line))}"></i>'
    st.html(f"{holders}<style>{_STYLE}</style><script>({_SCRIPT})()</script>", unsafe_allow_javascript=True)
