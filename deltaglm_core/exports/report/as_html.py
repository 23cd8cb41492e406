"""The report as one HTML file, with its style and Plotly inside, so that it needs no network."""

import json
from importlib.resources import files
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from deltaglm_core.exports.report.document import Document, Figure, Heading
from deltaglm_core.locale import Translator

_FONT_SIZE = 11
_BROWSERS_MARGINS = 25  # Plotly needs more room around a chart than the Word report's pictures do
_TEXT_WIDTH = 680  # pixels: the 180 mm between the margins of an A4 page


def html_bytes(document: Document, t: Translator) -> bytes:
    blocks = list(document.numbered(t))
    panels = {block.label: _panels(block) for block in blocks if isinstance(block, Figure)}
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    page = environment.from_string(_resource("report.html")).render(
        document=document,
        blocks=[(type(block).__name__, block) for block in blocks],
        headings=[block for block in blocks if isinstance(block, Heading)],
        panels=panels,
        style=_resource("report.css"),
        plotly=get_plotlyjs(),
        t=t,
    )
    return page.encode(errors="replace")


def _resource(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _panels(figure: Figure) -> list[dict[str, Any]]:
    """The panels, two to a row, at the size that they have on paper: a printed chart is never redrawn."""
    drawn = figure.panels()
    return [_panel(panel, _TEXT_WIDTH // min(len(drawn), 2), figure.height) for panel in drawn]


def _panel(figure: go.Figure, width: int, height: int | None) -> dict[str, Any]:
    panel = json.loads(figure.to_json())
    layout = panel["layout"]
    layout.update(width=width, height=height + _BROWSERS_MARGINS if height else layout.get("height", 380))
    layout.update(autosize=False, margin={**layout.get("margin", {}), "b": 10})
    layout.setdefault("font", {})["size"] = _FONT_SIZE
    for axis in (settings for name, settings in layout.items() if name.startswith(("xaxis", "yaxis"))):
        axis.setdefault("title", {})["font"] = {"size": _FONT_SIZE}
    if width < _TEXT_WIDTH and layout.get("xaxis", {}).get("tickformat") == "d" and "dtick" in layout["xaxis"]:
        layout["xaxis"]["dtick"] = {2: 5}.get(layout["xaxis"]["dtick"], 2 * layout["xaxis"]["dtick"])
    for trace in panel["data"]:
        if trace.get("type") == "scattergl":  # a browser holds few WebGL canvases, and prints them badly
            trace["type"] = "scatter"
    return panel
