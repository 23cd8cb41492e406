"""One axis of a Plotly figure: its range, its ticks, and where a value lies on the sheet."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from deltaglm_core.arrays import Floats
from deltaglm_core.exports.report.pictures.canvas import TEXT_SIZE, Spec, Text
from deltaglm_core.locale import Translator

_PADDING = 0.04
_PIXELS_A_TICK = {"x": 65, "y": 34}
_MAX_TICKS = 200


class Axis:
    """`low` and `high` are its range, as logarithms on a log axis. They lie at the pixels `start` and `end`."""

    def __init__(self, name: str, spec: Spec) -> None:
        self.letter, self.spec = name[0], spec
        self.is_log = spec.get("type") == "log"
        self.categories: dict[str, int] = {}
        self.seen: list[tuple[float, float, bool]] = []
        self.low, self.high, self.start, self.end = 0.0, 1.0, 0.0, 1.0

    def numbers(self, values: Any) -> Floats:
        """NaN stands for a gap. Names lie at 0, 1, 2… in the order in which they come."""
        if any(isinstance(value, str) for value in values[:1]):
            values = [self.categories.setdefault(value, len(self.categories)) for value in values]
        return np.array(values, dtype=float)

    def include(self, values: Floats, *, padded: bool = True) -> None:
        scaled = self._scaled(values)
        if len(known := scaled[np.isfinite(scaled)]):
            self.seen.append((known.min(), known.max(), padded))

    def set_range(self, seen: list[tuple[float, float, bool]]) -> None:
        """Its own if it has one, or else what covers the values `seen` on it and on the axes that it matches."""
        lows, highs, padded = np.array(seen or [(0, 1, False)]).T
        from_zero = self.spec.get("rangemode") == "tozero" and not self.is_log
        span = highs.max() - (min(lows.min(), 0) if from_zero else lows.min())
        padding = _PADDING * span * padded if span else 1
        low, high = (lows - padding).min(), (highs + padding).max()
        if not self.is_log and lows.min() >= 0 and (from_zero or (lows.min() == 0 and not padded[lows == 0].all())):
            low = 0
        elif from_zero:
            high = max(high, 0)
        if self.spec.get("autorange") == "reversed":
            low, high = high, low
        given = self.spec.get("range") or (None, None)
        self.low, self.high = (own if end is None else end for own, end in zip((low, high), given, strict=True))
        self.high += self.low == self.high

    @property
    def pixels_a_unit(self) -> float:
        return abs((self.end - self.start) / (self.high - self.low))

    def widen(self, times: float) -> None:
        middle, half = (self.low + self.high) / 2, times * (self.high - self.low) / 2
        self.low, self.high = middle - half, middle + half

    def at(self, values: Any) -> Floats:
        """The pixels of values."""
        return self.start + (self._scaled(values) - self.low) * (self.end - self.start) / (self.high - self.low)

    def shows(self, pixels: Floats) -> Any:
        return (pixels >= min(self.start, self.end) - 0.5) & (pixels <= max(self.start, self.end) + 0.5)

    def ticks(self, t: Translator) -> list[tuple[float, Text]]:
        """Each tick's pixel and label. Names that would overlap are turned, and then only every so many is kept."""
        values = np.array(self.spec["tickvals"], dtype=float) if "tickvals" in self.spec else self._round_values()
        names = self.spec.get("ticktext", tuple(self.categories))
        labels = names if len(names) == len(values) else [self._worded(value, t) for value in values]
        pixels, angle = self.at(values), self.spec.get("tickangle", 0)
        ticks = [(pixels[at], Text(str(labels[at]), TEXT_SIZE, angle)) for at in np.flatnonzero(self.shows(pixels))]
        if self._crowded(ticks) and len(names) and self.letter == "x":
            ticks = [(pixel, label._replace(angle=-90)) for pixel, label in ticks]
        step = next(step for step in range(1, len(ticks) + 2) if not self._crowded(ticks[::step]))
        return ticks[::step]

    def _crowded(self, ticks: list[tuple[float, Text]]) -> bool:
        lengths = np.array(
            [label.extent[0] + 4 if self.letter == "x" and not label.angle else TEXT_SIZE for _, label in ticks]
        )
        return bool((np.abs(np.diff([pixel for pixel, _ in ticks])) < (lengths[1:] + lengths[:-1]) / 2).any())

    def _round_values(self) -> Floats:
        low, high = sorted((self.low, self.high))
        if self.categories:
            return np.arange(len(self.categories), dtype=float)
        if self.is_log and high - low > 0.6:
            powers = 10.0 ** np.arange(np.floor(low), high + 1)
            return np.outer(powers, (1, 2, 5) if high - low < 3 else (1,)).astype(float).ravel()
        step, first = self.spec.get("dtick"), self.spec.get("tick0", 0)
        if self.is_log:
            low, high = 10**low, 10**high
        elif isinstance(step, int | float) and high - low < _MAX_TICKS * step:
            steps = np.arange(np.ceil((low - first) / step), (high - first) // step + 1, dtype=float)
            return np.asarray(first + step * steps)
        count = max(3, int(abs(self.end - self.start) / _PIXELS_A_TICK[self.letter]) + 1)
        locator = MaxNLocator(count, steps=(1, 2, 5, 10), integer=self.spec.get("tickformat") == "d")
        return np.asarray(locator.tick_values(low, high))

    def _worded(self, value: float, t: Translator) -> str:
        form = self.spec.get("tickformat", "")
        if form.endswith("%"):
            return t("diagnostics.percent_tick", percent=float(100 * value))
        text = f"{value:.0f}" if form == "d" else t.number(round(value, 10), digits=6)
        return f"{self.spec.get('tickprefix', '')}{text}{self.spec.get('ticksuffix', '')}"

    def _scaled(self, values: Any) -> Floats:
        values = np.asarray(values, dtype=float)
        return np.log10(np.where(values > 0, values, np.nan)) if self.is_log else values
