"""Findings about a series' fitted models."""

from collections.abc import Iterator

from deltaglm_core.analysis import Analysis
from deltaglm_core.diagnostics.sanity import sanity
from deltaglm_core.findings import Finding


def model_checks(analysis: Analysis, name: str) -> Iterator[Finding]:
    model = analysis.series(name).model
    if model is not None and analysis.study.series[name].method == "delta":
        for verdict in sanity(analysis.records(name), model):
            if not verdict.passed:
                yield Finding(verdict.check, verdict.message, remedies=verdict.remedies, page="models")
