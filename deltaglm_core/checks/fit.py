"""Did a fit's parameters end where they should?"""

from collections.abc import Iterator
from functools import partial

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.study.treatments import with_family


def shape_on_bound(analysis: Analysis, name: str) -> Iterator[Finding]:
    if (model := analysis.series(name).model) and (fit := model.positive).family.is_strained(fit.shape):
        family = Message(f"diagnostics.the_{fit.family.name}")
        yield Finding(
            "shape_on_bound",
            Message("penalised.shape_on_bound", family=family, symbol=fit.family.shape_symbol, shape=fit.shape),
            remedies=(Remedy(Message("penalised.use_two_models"), partial(with_family, family="gamma")),),
            title=Message("penalised.shape_on_bound_title"),
            page="models",
        )
