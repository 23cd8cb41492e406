"""Is a series averaged with one of another species?"""

from collections.abc import Iterator

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.study.stock_targets import are_different_species, target_of
from deltaglm_core.study.stocks import stock_of, stock_series


def mixed_species(analysis: Analysis, name: str) -> Iterator[Finding]:
    """Two targets in one column are surely two species. Two columns of catches may be two measures of one."""
    study, own = analysis.study, target_of(analysis.study.series[name])
    others = [
        target
        for other in stock_series(study)[stock_of(study, name)]
        if are_different_species(study.series[name], study.series[other]) and (target := target_of(study.series[other]))
    ]
    if own and others:
        names = sorted({target.name for target in others})
        yield Finding(
            "mixed_species",
            Message("stocks.mixed_species" if own.column else "stocks.mixed_columns", name=own.name, others=names),
            severity="serious" if own.column else "warning",
            title=Message("stocks.title_mixed_species"),
            facts=tuple(names),
        )
