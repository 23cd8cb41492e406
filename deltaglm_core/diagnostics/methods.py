"""A series' index by a simpler method, without the fit of its own models, which could take minutes."""

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.methods import METHODS
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Tally


def index_by_method(analysis: Analysis, name: str) -> YearlyIndex:
    def compute() -> YearlyIndex:
        method = METHODS[analysis.study.series[name].method]
        estimate = method(Tally(analysis.records(name)), analysis.specification(name), None)
        if not estimate.index.usable.any():
            reason = next(iter(estimate.gaps.values()), Message("index.none_caught"))
            raise DeltaGLMError("index.none_by_method", reason=reason)
        return estimate.index

    return analysis.cached("series", name, compute)
