"""The group's comments: tying each to its result, telling when that has changed, and keeping a chart as text."""

import base64
import json
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.gathering import study_brief
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.study.comments import SERIES_TOPICS, Comment

_TOLERANCE = 2e-4  # well above what two machines differ by
_DIGITS = 6
_LARGEST_CHART = 20_000_000
_KINDS_OF_TRACE = ("scatter", "scattergl", "bar", "box", "heatmap")
_NOT_ON_PAPER = ("customdata", "hovertext", "hovertemplate", "images", "sliders", "updatemenus")


def as_of_now(analysis: Analysis, comment: Comment) -> Comment:
    """The comment, tied to its result as that stands."""
    return comment.changed(seen=_seen(analysis, comment))


def is_outdated(analysis: Analysis, comment: Comment) -> bool:
    """Whether its result has changed since it was written. A scenario added after the others is no change."""
    if comment.topic in SERIES_TOPICS and comment.series not in analysis.study.series:
        return True
    now = _seen(analysis, comment)[: len(comment.seen)] if comment.seen else ()
    return len(now) < len(comment.seen) or not np.allclose(now, comment.seen, rtol=_TOLERANCE, atol=0)


def _seen(analysis: Analysis, comment: Comment) -> tuple[float, ...]:
    try:
        return tuple(float(f"{np.nan_to_num(number):.{_DIGITS}g}") for number in _numbers(analysis, comment))
    except DeltaGLMError:
        return ()


def _numbers(analysis: Analysis, comment: Comment) -> Iterator[float]:
    study, name = analysis.study, comment.series
    if comment.topic in ("summary", "scenarios", "discussion"):
        for each in study.series:
            yield from _outline(analysis.series(each).index)
        for each in study.scenarios:
            yield from _outline(analysis.scenario(each).smoothed)
        if comment.topic == "summary" and (brief := study_brief(analysis)):
            yield 100 + brief.change.percent
    elif comment.topic not in SERIES_TOPICS or name not in study.series:
        return
    elif comment.topic == "index" or study.series[name].index is not None:
        yield from _outline(analysis.series(name).index)
    elif comment.topic == "data":
        records = analysis.records(name)
        yield from (len(records), int(records.present.sum()), float(np.nansum(records.cpue)))
        yield sum(int(levels.cat.codes.sum()) for _, levels in records.factors.items())  # which a regrouping changes
    else:
        for part, fit in analysis.model(name).fits.items():
            if comment.topic == "models" or (part == "presence") == (comment.topic == "presence"):
                yield from (fit.records, fit.df_residual, fit.deviance)


def _outline(index: YearlyIndex) -> Iterator[float]:
    """Its number of years, its level, its tilt and its errors."""
    logs = np.log(index.values[index.usable])
    yield len(logs)
    if len(logs):
        yield from np.exp([logs.mean(), logs @ np.linspace(-1, 1, len(logs)) / len(logs)])
        yield float(np.nansum(index.se_log))


def packed_chart(figure: go.Figure) -> str:
    """The figure as text that is short enough for a study file."""
    spec = {"data": [trace.to_plotly_json() for trace in figure.data], "layout": figure.layout.to_plotly_json()}
    return base64.b64encode(zlib.compress(json.dumps(_for_paper(spec), separators=(",", ":")).encode())).decode()


def unpacked_chart(text: str) -> go.Figure:
    """A study may come from anyone, so its charts are bounded in size, and checked by Plotly."""
    try:
        spec = _for_paper(json.loads(zlib.decompressobj().decompress(base64.b64decode(text), _LARGEST_CHART)))
        traces = [trace for trace in spec["data"] if trace["type"] in _KINDS_OF_TRACE]
        return go.Figure(traces, spec["layout"], skip_invalid=True)
    except (ValueError, TypeError, LookupError, RecursionError, zlib.error) as error:
        raise DeltaGLMError("comments.damaged_chart") from error


def _for_paper(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return _for_paper(value.tolist())
    if isinstance(value, dict):
        return {key: _for_paper(item) for key, item in value.items() if key not in _NOT_ON_PAPER}
    if isinstance(value, list | tuple):
        return [_for_paper(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.{_DIGITS}g}") if np.isfinite(value) else None
    return value
