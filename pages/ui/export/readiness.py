"""What can be exported now. A download is built after its click, too late to explain a fault, so faults show here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.numbers import featured_name
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.production import production_notes
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.layouts import standard_scenarios
from deltaglm_core.study.stocks import titled
from pages.ui import display
from pages.ui.jobs import series_result
from pages.ui.robustness import run_wanted_checks
from pages.ui.update import remember_previous
from pages.ui.visit import Visit


@dataclass(frozen=True)
class Readiness:
    """The series and scenarios that compute. `results` if they all do; `everything` if the catch table fits too.

    `analysis` is what the downloads are made from.
    """

    analysis: Analysis
    series: list[str]
    scenarios: list[str]
    results: bool
    everything: bool
    featured: str | None = None  # the scenario that every download leads with


def check_readiness(visit: Visit) -> Readiness:
    faults: list[DeltaGLMError] = []
    series = [name for name in visit.study.series if _works(partial(series_result, visit, name), faults)]
    is_checked = not faults and run_wanted_checks(visit, series)
    for name in series if is_checked else ():
        remember_previous(visit, name)
    analysis = _exported(visit, may_propose=not faults)
    study = analysis.study
    scenarios = [
        name
        for name, scenario in study.scenarios.items()
        if set(scenario.members) <= set(series) and _works(partial(analysis.scenario, name), faults)
    ]
    if faults:
        listed = "\n".join(f"- {visit.t(fault.message)}" for fault in faults)
        st.error(f"{visit.t('export.not_ready')}\n{listed}", icon=":material/error:")
        _link(visit, *(("data", "strata", "models", "index") if len(series) < len(study.series) else ("scenarios",)))
    if faults or not is_checked:
        return Readiness(analysis, series, scenarios, results=False, everything=False)
    if unused := study.unused_series:
        display.notes(visit, [Message("export.unused", names=unused)])
        _link(visit, "scenarios")
    if not _works(partial(production_notes, analysis), faults):
        st.error(visit.t(faults[0].message), icon=":material/error:")
    leading = featured_name(study.scenarios, study.briefing.scenario) if scenarios else None
    return Readiness(analysis, series, scenarios, results=True, everything=not faults, featured=leading)


def _exported(visit: Visit, *, may_propose: bool) -> Analysis:
    """The current stock with its log, under a title that tells it from the study's other stocks.

    It holds the scenarios that the earlier pages only propose, so that what was seen is what is exported.
    """
    logged = visit.logged_analysis
    study = titled(logged.study, visit.stock_name)
    if may_propose and not study.scenarios:
        proposed = Analysis(study.changed(scenarios=standard_scenarios(study.series, visit.t)), logged.files)
        if all(_works(partial(proposed.scenario, name), []) for name in proposed.study.scenarios):
            return proposed
    return Analysis(study, logged.files)


def _link(visit: Visit, *pages: str) -> None:
    with st.container(horizontal=True):
        for page in pages:
            visit.link(page)


def _works(compute: Callable[[], object], faults: list[DeltaGLMError]) -> bool:
    try:
        compute()
    except DeltaGLMError as error:
        faults.append(error)
        return False
    return True
