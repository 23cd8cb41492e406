"""One stock of two that are the same species under two names."""

from deltaglm_core.locale import Translator
from deltaglm_core.scenarios.layouts import following_series, starting_layouts
from deltaglm_core.study import Study
from deltaglm_core.study.stocks import assembled, stock_studies, with_stocks_joined


def joined(study: Study, name: str, other: str, t: Translator) -> Study:
    """The usual scenarios then take in the series of both. Those that the user made stay as they are."""
    parts = stock_studies(study)
    leading, trailing = sorted((name, other), key=lambda each: (not parts[each].scenarios, _has_usual(parts[each])))
    if _has_usual(parts[trailing]):
        parts[trailing] = parts[trailing].changed(scenarios={})
    whole = with_stocks_joined(assembled(study, parts), name, other)
    both = stock_studies(whole)
    return assembled(whole, {**both, name: following_series(parts[leading], both[name], t)})


def _has_usual(part: Study) -> bool:
    return list(part.scenarios.values()) == list(starting_layouts(part.series).values())
