"""The Word report's pictures, read back pixel by pixel."""

import io

import numpy as np
import plotly.graph_objects as go
import pytest
from PIL import Image

from deltaglm_core.exports.report.blots import without_blot
from deltaglm_core.exports.report.pictures.layout import Chart
from deltaglm_core.figures.theme import yearly_band, yearly_figure, yearly_line
from deltaglm_core.locale import Translator

T = Translator("fr")
RED, BLUE, WHITE = (255, 0, 0), (0, 0, 255), (255, 255, 255)


class Sheet:
    def __init__(self, figure):
        self.chart = Chart(figure, T, width=400, height=300)
        self.image = Image.open(io.BytesIO(self.chart.png()))

    def at(self, x, y, y_axis="y"):
        scale, axes = self.image.width / 400, self.chart.axes
        return self.image.getpixel((int(scale * axes["x"].at(x)), int(scale * axes[y_axis].at(y))))

    def labels(self, name):
        return [label.marked for _, label in self.chart.ticks[self.chart.axes[name]]]


@pytest.mark.parametrize("kind", ["linear", "log"])
def test_an_index_lies_at_its_values_within_its_band_and_breaks_at_a_gap(kind):
    years, values = np.array([2001, 2002, 2004, 2005]), np.array([0.3, 1.7, 1.7, 0.7])
    figure = yearly_figure(T, years, y_title="$x^$").update_layout(yaxis_type=kind)
    figure.add_trace(yearly_band(years, values / 2, values * 2, name="band", colour="#0000FF"))
    sheet = Sheet(figure.add_trace(yearly_line(years, values, name="index", colour="#FF0000")))
    assert {sheet.at(year, value) for year, value in zip(years, values, strict=True)} == {RED}
    assert sheet.at(2004.05, 2.7) == pytest.approx((209, 209, 255), abs=2)
    assert (sheet.at(2003, 1.7), sheet.at(2004.9, 2.7)) == (WHITE, WHITE)
    assert sheet.labels("x") == ["2001", "2002", "2003", "2004", "2005"]
    for pixel, label in sheet.chart.ticks[sheet.chart.axes["y"]]:
        assert sheet.chart.axes["y"].at(float(label.marked.replace(",", "."))) == pytest.approx(pixel)
    assert sheet.chart.axes["y"].at(1) > sheet.chart.axes["y"].at(2)  # up is up


def test_bars_stack_and_start_from_their_base():
    bars = [go.Bar(x=[0, 1], y=[3, 1], marker_color="red"), go.Bar(x=[0, 1], y=[2, 2], marker_color="blue")]
    sheet = Sheet(go.Figure(bars, {"barmode": "stack", "yaxis": {"showgrid": False}}))
    assert [sheet.at(*point) for point in ((0, 2.7), (0, 4.7), (1, 2.7), (1.1, 3.3))] == [RED, BLUE, BLUE, WHITE]
    sheet = Sheet(go.Figure(go.Bar(y=[0, 1], x=[46, -4], base=-14, orientation="h", marker_color="red")))
    assert [sheet.at(*point) for point in ((-13, 0), (31, 0), (-17, 1), (-13, 1.1))] == [RED, RED, RED, WHITE]


@pytest.mark.parametrize("autorange", [True, "reversed"])
def test_a_heat_maps_cells_lie_at_their_coordinates(autorange):
    cells = go.Heatmap(x=[10, 20], y=[1, 2], z=[[0, 1], [None, 0]], colorscale=[(0, "blue"), (1, "red")])
    sheet = Sheet(go.Figure(cells, {"yaxis": {"autorange": autorange, "showgrid": False}}))
    assert [sheet.at(x + 1, y + 0.1) for y in (1, 2) for x in (10, 20)] == [BLUE, RED, WHITE, BLUE]


def test_a_second_axis_has_its_own_scale_and_names_keep_their_order():
    traces = [
        go.Scatter(x=["b", "a"], y=[1, 2], mode="markers", marker={"color": "red", "size": 9}),
        go.Scatter(x=["b", "a"], y=[900, 100], mode="markers", marker={"color": "blue", "size": 9}, yaxis="y2"),
    ]
    sheet = Sheet(go.Figure(traces, {"yaxis2": {"overlaying": "y", "side": "right"}}))
    assert (sheet.labels("x"), sheet.at(1, 2), sheet.at(1, 100, "y2")) == (["b", "a"], RED, BLUE)


def test_crowded_circles_shrink_alike_and_sparse_ones_stay():
    random, sizes = np.random.default_rng(1), np.tile([13.0, 6.5], 2000)

    def printed(count):
        x, y = random.uniform(0, 100, (2, count))
        dots = go.Scatter(x=x, y=y, mode="markers", marker_size=sizes[:count])
        layout = {"height": 340, "yaxis": {"range": (0, 100), "scaleanchor": "x"}}
        return without_blot(go.Figure(dots, layout)).data[0].marker.size

    assert printed(20).tolist() == sizes[:20].tolist()
    crowded = printed(4000)
    assert np.pi / 4 * np.square(crowded).sum() < 290**2 < np.pi / 4 * np.square(sizes).sum()
    assert crowded[0] == pytest.approx(2 * crowded[1], abs=0.15)
