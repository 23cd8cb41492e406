"""Findings about a series' fitted models: the failed sanity checks, and what computing the index had to say."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.sanity import Verdict, sanity
from deltaglm_core.checks.trends import weighed_by_change
from deltaglm_core.findings import Finding
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.locale import Message

_NOTABLE_PERCENT = 5
_NOTABLE_AREA = 10  # percent
_MANY_YEARS = 1 / 3


def model_checks(analysis: Analysis, name: str) -> Iterator[Finding]:
    series, result = analysis.study.series[name], analysis.series(name)
    told = list(analysis.records(name).notes) if series.index is None else []
    if result.model is not None:
        for verdict in sanity(analysis.records(name), result.model):
            # The simpler methods do not use these fits. Years without an index are told by the result's own notes.
            applies = verdict.check == "thin_years" or (series.method == "delta" and verdict.check != "gaps")
            if applies and not verdict.passed:
                told.append(verdict.message)
                yield _of_verdict(verdict, result)
    yield from (_of_note(note, result) for note in result.notes if note not in told)


def _plain(kind: str, message: Message) -> Finding:
    """A warning, told from its like by the factors or the model that its message names."""
    named = (message.values.get(key) for key in ("factor", "first", "second", "model", "column", "term"))
    about = [value.key.rpartition(".")[2] if isinstance(value, Message) else str(value) for value in named if value]
    years = tuple(int(year) for year in message.values.get("years", ()))
    return Finding(kind, message, message.values.get("count", 0), page="models", about=", ".join(about), years=years)


def _of_verdict(verdict: Verdict, result: SeriesResult) -> Finding:
    finding = replace(_plain(verdict.check, verdict.message), remedies=verdict.remedies)
    match verdict.check:
        case "convergence" | "year":
            return replace(finding, severity="serious")
        case "links" if verdict.remedies:  # those without one are about a loose link, or a factor in no model
            return replace(finding, severity="serious")
        case "separation" | "variances" | "field":
            return replace(finding, severity="note")
        case "extremes" if abs(verdict.message.values.get("percent", np.inf)) < _NOTABLE_PERCENT:
            return replace(finding, severity="note")
        case "thin_years":
            finding = replace(finding, page="index", about=verdict.message.key.rpartition(".")[2])
            if finding.about == "few_positives":  # a well sampled year with few catches is evidence, and no fault
                return replace(finding, title=Message("status.years_few_catches", count=len(finding.years)))
            finding = replace(finding, title=Message("status.years_thin", count=len(finding.years)))
            return weighed_by_change(finding, result.index)
    return finding


def _of_note(note: Message, result: SeriesResult) -> Finding:
    finding, values = _plain(note.key.rpartition(".")[2], note), result.index.values
    match finding.kind:
        case "not_standardised":
            return replace(finding, severity="serious")
        case "beyond_range" if note.values["percent"] < _NOTABLE_AREA:
            return replace(finding, severity="note")
        case "no_absence_at_all":
            return replace(finding, severity="note")
        case "years_no_catch":
            return replace(
                finding, kind="no_catch", page="index", title=Message("status.years_no_catch", **note.values)
            )
        case "years_empty" | "years_empty_selected" | "none_selected":
            title = Message("status.years_without_index", count=int(np.isnan(values).sum()))
            many = np.isnan(values).mean() >= _MANY_YEARS
            return replace(finding, kind="gaps", title=title, severity="serious" if many else "warning")
    return finding
