"""A Plotly chart of lines over the years, redrawn as one of Word's own, since a picture would need a browser."""

import html
import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Length
from docx.text.paragraph import Paragraph
from openpyxl.chart import ScatterChart
from openpyxl.chart.data_source import AxDataSource, NumData, NumDataSource, NumVal
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.series import SeriesLabel, XYSeries
from openpyxl.drawing.line import LineProperties
from openpyxl.xml.functions import tostring
from plotly.colors import unlabel_rgb

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.exports.office_charts import styled, yearly_chart
from deltaglm_core.exports.presented import xml_text
from deltaglm_core.figures.theme import MUTED

_POINTS_PER_PIXEL = 0.75
_DRAWING = f"""\
<w:drawing {nsdecls("w", "wp", "a", "c", "r")}><wp:inline>
<wp:extent cx="{{width}}" cy="{{height}}"/><wp:docPr id="{{number}}" name="Chart {{number}}"/>
<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/chart">
<c:chart r:id="{{relation}}"/></a:graphicData></a:graphic>
</wp:inline></w:drawing>"""


def add_chart(paragraph: Paragraph, figure: go.Figure, *, width: Length, description: str) -> None:
    document = paragraph.part
    name = document.package.next_partname("/word/charts/chart%d.xml")
    part = Part(name, CONTENT_TYPE.DML_CHART, tostring(_redrawn(figure)._write()), document.package)
    relation = document.relate_to(part, RELATIONSHIP_TYPE.CHART)
    drawing = parse_xml(
        _DRAWING.format(width=width, height=width * 9 // 16, number=document.next_id, relation=relation)
    )
    next(drawing.iter(qn("wp:docPr"))).set("descr", xml_text(description))
    paragraph.add_run()._r.append(drawing)


def _redrawn(figure: go.Figure) -> ScatterChart:
    traces = [trace for trace in figure.data if isinstance(trace, go.Scatter) and trace.x is not None and len(trace.x)]
    along = np.concatenate([np.array(trace.x, dtype=float) for trace in traces])
    years = np.arange(round(np.nanmin(along)), round(np.nanmax(along)) + 1)
    titles = {f"{axis}_title": _plain(figure.layout[f"{axis}axis"].title.text) for axis in "xy"}
    chart = yearly_chart(years.tolist(), **titles)
    if figure.layout.yaxis.type == "log":
        lowest = min(np.nanmin(np.array(trace.y, dtype=float)) for trace in traces)
        chart.y_axis.scaling.logBase, chart.y_axis.scaling.min = 10, 10 ** np.floor(np.log10(lowest))
        chart.x_axis.crosses = "min"
    unlisted = []
    for trace in traces:
        band = trace.fill == "toself"
        colour = _hex(trace.fillcolor if band else trace.line.color or trace.marker.color)
        for position, y in enumerate(_lines(trace, years)):
            if position or trace.showlegend is False:
                unlisted.append(LegendEntry(idx=len(chart.series), delete=True))
            series = XYSeries(
                tx=SeriesLabel(v=_plain(trace.name)),
                xVal=AxDataSource(numLit=_numbers(years)),
                yVal=NumDataSource(numLit=_numbers(y)),
            )
            dashed, points = trace.line.dash not in (None, "solid"), _POINTS_PER_PIXEL * (trace.line.width or 3)
            styled(series, colour, bound=band, dashed=dashed, points=points)
            if trace.mode == "markers":
                series.graphicalProperties.line = LineProperties(noFill=True)
            chart.series.append(series)
    chart.legend.legendEntry = unlisted
    return chart


def _lines(trace: go.Scatter, years: Integers) -> list[Floats]:
    """A line's value in each year, or a band's upper and lower bounds."""
    by_year = pd.Series(np.array(trace.y, dtype=float)).groupby(np.array(trace.x, dtype=float).round())
    lines = (by_year.max(), by_year.min()) if trace.fill == "toself" else (by_year.first(),)
    return [line.reindex(years).to_numpy() for line in lines]


def _numbers(values: Floats | Integers) -> NumData:
    points = [
        NumVal(idx=position, v=repr(value)) for position, value in enumerate(values.tolist()) if np.isfinite(value)
    ]
    return NumData(formatCode="General", ptCount=len(values), pt=points)


def _plain(text: str | None) -> str:
    return xml_text(html.unescape(re.sub(r"<[^>]*>", " ", text or "")))


def _hex(colour: object) -> str:
    if not isinstance(colour, str) or not colour.startswith(("#", "rgb")):
        return MUTED
    return colour if colour.startswith("#") else "#" + bytes(map(int, unlabel_rgb(colour))).hex()
