"""Lines and corners as people type them, in either language."""

import re

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography.frame import Frame
from deltaglm_core.locale import Language
from deltaglm_core.records.sketch import Point
from deltaglm_core.study.map_steps import Line
from pages.ui.typed import read_bounded, written

_STRAIGHT = re.compile(r"(lat(?:itude)?|y|lon(?:g|gitude)?|x)\s*[=:]?\s*(\S+?)°?", re.IGNORECASE)


def read_points(text: str, frame: Frame, language: Language) -> list[Point]:
    """East then north, with a semicolon between points: `-15 9,5; -14 10`."""
    points = []
    for part in filter(str.strip, text.split(";")):
        words = part.replace("°", " ").split()
        if len(words) != 2:
            raise DeltaGLMError("zones.not_a_point", text=part.strip())
        points.append((_east(words[0].rstrip(","), frame, language), _north(words[1], frame, language)))
    return points


def read_line(text: str, frame: Frame, language: Language) -> Line:
    """Two points, a parallel (`lat 10`) or a meridian (`lon -15`)."""
    if straight := _STRAIGHT.fullmatch(text.strip()):
        x1, x2 = (frame.rounded(frame.west + part * (frame.east - frame.west)) for part in (0.25, 0.75))
        y1, y2 = (frame.rounded(frame.south + part * (frame.north - frame.south)) for part in (0.25, 0.75))
        if straight[1].lower().startswith(("lat", "y")):
            y1 = y2 = _north(straight[2], frame, language)
        else:
            x1 = x2 = _east(straight[2], frame, language)
        return x1, y1, x2, y2
    if text.count(";") != 1 or len(points := read_points(text, frame, language)) != 2:
        raise DeltaGLMError("zones.not_a_line", text=text.strip())
    return (*points[0], *points[1])


def points_text(points: list[Point], language: Language) -> str:
    return "; ".join(f"{written(east, language)} {written(north, language)}" for east, north in points)


def line_text(line: Line, frame: Frame, language: Language) -> str:
    x1, y1, x2, y2 = line
    if y1 == y2:
        return f"{'lat' if frame.degrees else 'y'} {written(y1, language)}"
    if x1 == x2:
        return f"{'lon' if frame.degrees else 'x'} {written(x1, language)}"
    return points_text([(x1, y1), (x2, y2)], language)


def _east(text: str, frame: Frame, language: Language) -> float:
    if not frame.degrees:
        return read_bounded(text, language)
    east = read_bounded(text, language, low=-360, high=360)
    return round(east + 360 * round((frame.middle[0] - east) / 360), 9)


def _north(text: str, frame: Frame, language: Language) -> float:
    return read_bounded(text, language, low=-90, high=90) if frame.degrees else read_bounded(text, language)
