"""Excel's own charts of lines over the years."""

from collections.abc import Sequence

from openpyxl.chart import ScatterChart
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Font, Paragraph, ParagraphProperties, RegularTextRun

from deltaglm_core.exports.presented import xml_text
from deltaglm_core.figures.theme import FAINT, GRID

_EMU_PER_POINT = 12_700


def yearly_chart(years: Sequence[float], *, x_title: str, y_title: str, title: str = "") -> ScatterChart:
    """An empty chart with whole years along x and a y axis from 0. Its lines break at empty cells."""
    chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    chart.display_blanks, chart.roundedCorners = "gap", False
    chart.legend.position, chart.legend.overlay = "b", False
    chart.legend.txPr = _small_text()
    if title:
        chart.title = _title(title, points=12)
    first, last = round(min(years)), round(max(years))
    step = next((step for step in (1, 2, 5, 10, 20) if last - first <= 12 * step), 50)
    x, y = chart.x_axis, chart.y_axis
    x.scaling.min, x.scaling.max, x.majorUnit = first // step * step, (last // step + 1) * step, step
    x.axPos, x.number_format, x.majorGridlines = "b", "0", None
    y.scaling.min, y.number_format = 0, "General"
    y.majorGridlines = ChartLines(GraphicalProperties(ln=LineProperties(solidFill=GRID[1:])))
    for axis, text in ((x, x_title), (y, y_title)):
        axis.title, axis.delete, axis.tickLblPos = _title(text, points=9), False, "nextTo"
        axis.numFmt.sourceLinked, axis.txPr = False, _small_text()
        axis.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=FAINT[1:]))
    return chart


def styled(series: XYSeries, colour: str, *, bound: bool = False) -> XYSeries:
    """A line with markers, so that a lone year shows; or the thin line of an interval's bound."""
    width = round((0.75 if bound else 1.75) * _EMU_PER_POINT)
    dash = "sysDot" if bound else "solid"
    series.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=colour[1:], w=width, prstDash=dash))
    fill = GraphicalProperties(solidFill=colour[1:], ln=LineProperties(noFill=True))
    series.marker = Marker("none") if bound else Marker("circle", size=4, spPr=fill)
    series.smooth = False
    return series


def _font(points: int) -> CharacterProperties:
    return CharacterProperties(sz=100 * points, b=points > 10, latin=Font(typeface="Arial"))


def _small_text() -> RichText:
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=_font(9)), r=[], endParaRPr=_font(9))])


def _title(text: str, *, points: int) -> Title:
    run = RegularTextRun(_font(points), xml_text(text))
    return Title(tx=Text(rich=RichText(p=[Paragraph(r=[run])])), overlay=False)
