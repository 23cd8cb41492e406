"""One stock's briefing, from its analysis."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.assumptions import assumptions_of
from deltaglm_core.briefing.catch import yearly_catch
from deltaglm_core.briefing.numbers import Brief, brief
from deltaglm_core.checks import series_status
from deltaglm_core.checks.gathering import Fitting
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.scenarios import ScenarioResult


def study_brief(analysis: Analysis) -> Brief | None:
    """None if the study has no scenario, or too few years to speak of a change."""
    results = {name: analysis.scenario(name) for name in analysis.study.scenarios}
    try:
        return brief_on(analysis, results)
    except DeltaGLMError:
        return None


def brief_on(
    analysis: Analysis,
    results: Mapping[str, ScenarioResult],
    *,
    what_if: float | None = None,
    missing: Iterable[str] = (),
    fit: Fitting = "always",
) -> Brief:
    """The briefing on scenarios that are already computed, with their series' findings and the stock's catches."""
    members = dict.fromkeys(name for result in results.values() for name in result.raw)
    statuses = [series_status(analysis, name, fit=fit) for name in members]
    catch = None
    with suppress(DeltaGLMError):  # a faulty catch table is told of where it is chosen, and takes only the effort away
        catch = yearly_catch(analysis)
    return brief(
        results,
        analysis.study.briefing,
        what_if=what_if,
        statuses=statuses,
        assumptions=assumptions_of(analysis, statuses),
        catch=catch,
        missing=missing,
    )
