"""A sheet to draw on, in a browser's pixels from its top left corner. Agg draws the shapes, and Pillow the text."""

import html
import io
import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib import get_data_path
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image, ImageDraw, ImageFont

from deltaglm_core.arrays import Floats
from deltaglm_core.figures.theme import INK

Spec = Mapping[str, Any]
Rgba = tuple[float, float, float, float]

CLEAR: Rgba = (0, 0, 0, 0)
TEXT_SIZE = 10.0

_DOTS_PER_PIXEL = 1.7  # 170 dots an inch on the page
_DASHES = {"dash": (4, 2), "longdash": (7, 3), "dot": (1, 1.7), "dashdot": (5, 2, 1, 2), "longdashdot": (7, 2, 1, 2)}
_SYMBOLS = {
    **{"square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v", "star": "*", "pentagon": "p"},
    **{"x": "X", "cross": "P", "x-thin": "x", "cross-thin": "+", "line-ew": "_", "line-ns": "|"},
}
_SHARES = {"left": 0, "top": 0, "right": 1, "bottom": 1}


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class Pen(NamedTuple):
    colour: Rgba = CLEAR
    width: float = 0
    dash: str = "solid"


class Text(NamedTuple):
    """Plotly's text, with its tags. It turns clockwise by `angle` degrees."""

    marked: str
    size: float = TEXT_SIZE
    angle: float = 0

    @property
    def extent(self) -> tuple[float, float]:
        width, height = _mask(self).size if self.marked else (0, 0)
        return width / _DOTS_PER_PIXEL, height / _DOTS_PER_PIXEL

    def wrapped(self, room: float) -> "Text":
        """On as many lines as it needs to be no longer than `room`."""
        lines = [""]
        for word in self.marked.split(" "):
            if lines[-1] and Text(f"{lines[-1]} {word}", self.size).extent[0] > room:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
        return self._replace(marked="<br>".join(lines))


def rgba(colour: str, opacity: float = 1) -> Rgba:
    if colour.startswith("rgb"):
        red, green, blue, *alpha = map(float, re.findall(r"[\d.]+", colour))
        return red / 255, green / 255, blue / 255, opacity * (alpha[0] if alpha else 1)
    red, green, blue, own = to_rgba(colour)
    return red, green, blue, opacity * own


def pen_of(line: Spec, colour: str, opacity: float = 1) -> Pen:
    return Pen(rgba(line.get("color", colour), opacity), line.get("width", 2), line.get("dash", "solid"))


@cache
def _font(size: float, *, bold: bool) -> ImageFont.FreeTypeFont:
    file = f"{get_data_path()}/fonts/ttf/DejaVuSans{'-Bold' * bold}.ttf"
    return ImageFont.truetype(file, size * _DOTS_PER_PIXEL, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=2048)
def _mask(text: Text) -> Image.Image:
    font = _font(text.size, bold=text.marked.startswith("<b>"))
    bare = re.sub(r"<[^>]*>", "", re.sub(r"<br\s*/?>", "\n", text.marked))
    lines = html.unescape(bare).replace("\u2060", "").split("\n")
    widths, step = [font.getlength(line) for line in lines], sum(font.getmetrics())
    mask = Image.new("L", (int(max(widths)) + 2, step * len(lines)))
    for row, (line, width) in enumerate(zip(lines, widths, strict=True)):
        ImageDraw.Draw(mask).text(((mask.width - width) // 2, row * step), line, fill=255, font=font)
    return mask.rotate(-text.angle, Image.Resampling.BICUBIC, expand=True)


@cache
def _symbol(name: str) -> Path:
    style = MarkerStyle(_SYMBOLS.get(name, "o"))
    return style.get_path().transformed(style.get_transform())


class Canvas:
    """Shapes are cut at `clip`, if it is set. All text lies above them."""

    def __init__(self, width: float, height: float) -> None:
        self.clip: Box | None = None
        self._size = round(width * _DOTS_PER_PIXEL), round(height * _DOTS_PER_PIXEL)
        self._agg = RendererAgg(*self._size, dpi=72 * _DOTS_PER_PIXEL)  # so that a point is a pixel
        self._to_dots = Affine2D().scale(_DOTS_PER_PIXEL, -_DOTS_PER_PIXEL).translate(0, self._size[1])
        self._texts: list[tuple[Image.Image, tuple[int, int], Rgba]] = []
        self.box(Box(-1, -1, width + 1, height + 1), rgba("white"))

    def line(self, x: Any, y: Any, pen: Pen) -> None:
        """NaN breaks it."""
        if pen.width and len(x):
            self._agg.draw_path(self._context(pen), Path(np.column_stack([x, y])), self._to_dots)

    def area(self, x: Any, y: Any, fill: Rgba) -> None:
        """NaN separates its rings. One that turns the other way is a hole."""
        points = np.column_stack([x, y])
        known = np.isfinite(points).all(axis=1)
        if known.any() and fill[3]:
            codes = np.where(np.r_[False, known[:-1]], Path.LINETO, Path.MOVETO)
            self._agg.draw_path(self._context(Pen()), Path(points[known], codes[known]), self._to_dots, fill)

    def box(self, box: Box, fill: Rgba) -> None:
        self.area([box.left, box.right, box.right, box.left], [box.top, box.top, box.bottom, box.bottom], fill)

    def marks(self, x: Any, y: Any, symbol: str, size: float, fill: Rgba, pen: Pen) -> None:
        places, scale = Path(np.column_stack([x, y])), Affine2D().scale(size * _DOTS_PER_PIXEL)
        self._agg.draw_markers(self._context(pen), _symbol(symbol), scale, places, self._to_dots, fill)

    def cells(self, x: Floats, y: Floats, colours: Floats, within: Box, *, gaps: bool = False) -> None:
        """A grid between the edges `x` and `y`. `colours` has a row for each y, a column for each x, and RGBA."""
        left, top, right, bottom = (round(side * _DOTS_PER_PIXEL) for side in within)
        padded = np.pad((255 * colours).astype(np.uint8), ((1, 1), (1, 1), (0, 0)))
        rows, columns = (
            np.digitize((np.arange(first, last) + 0.5) / _DOTS_PER_PIXEL, edges)
            for first, last, edges in ((top, bottom, y), (left, right, x))
        )
        if gaps:
            rows, columns = (np.where(np.diff(cell, prepend=cell[0]), 0, cell) for cell in (rows, columns))
        dots = padded.take(rows[::-1], axis=0).take(columns, axis=1)
        self._agg.draw_image(self._context(Pen()), left, self._size[1] - bottom, dots)

    def text(
        self, text: Text, x: float, y: float, across: str = "", up: str = "", colour: str = INK, behind: Rgba = CLEAR
    ) -> None:
        """`across` and `up` name the sides that lie at the point; by default, the centre. It stays on the sheet."""
        if not text.marked or not np.isfinite(x + y):
            return
        mask = _mask(text)
        left, top = (
            max(0, min(round(at * _DOTS_PER_PIXEL - _SHARES.get(side, 0.5) * length), room - length))
            for at, side, length, room in zip((x, y), (across, up), mask.size, self._size, strict=True)
        )
        self.box(Box(*np.array([left, top, left + mask.width, top + mask.height]) / _DOTS_PER_PIXEL), behind)
        self._texts.append((mask, (left, top), rgba(colour)))

    def png(self) -> bytes:
        image = Image.frombuffer("RGBA", self._size, self._agg.buffer_rgba().tobytes()).convert("RGB")
        for mask, corner, colour in self._texts:
            image.paste(tuple(round(255 * part) for part in colour[:3]), corner, mask)
        buffer = io.BytesIO()
        image.save(buffer, "png", compress_level=1)
        return buffer.getvalue()

    def _context(self, pen: Pen) -> Any:
        context = self._agg.new_gc()
        context.set_foreground(pen.colour, isRGBA=True)
        context.set_linewidth(pen.width)
        if pen.dash in _DASHES:
            context.set_dashes(0, [length * max(pen.width, 1) for length in _DASHES[pen.dash]])
        if self.clip:
            corners = self._to_dots.transform([(self.clip.left, self.clip.bottom), (self.clip.right, self.clip.top)])
            context.set_clip_rectangle(Bbox(corners))
        return context
