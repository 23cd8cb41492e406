"""What can be exported now. A download is built after its click, too late to explain a fault, so faults show here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from deltaglm_core.briefing.numbers import featured
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.production import production_notes
from deltaglm_core.locale import Message
from pages.ui import display
from pages.ui.jobs import series_result
from pages.ui.robustness import run_wanted_checks
from pages.ui.scenarios.board import open_board
from pages.ui.update import remember_previous
from pages.ui.visit import Visit


@dataclass(frozen=True)
class Readiness:
    """The series and scenarios that compute. `results` if they all do; `everything` if the catch table fits too."""

    series: list[str]
    scenarios: list[str]
    results: bool
    everything: bool
    featured: str | None = None  # the scenario that every download leads with


def adopt_proposed_scenarios(visit: Visit) -> None:
    """The scenarios that the earlier pages only proposed enter the study, so that what was seen is what is exported.

    It happens once in a visit, so that it can be undone.
    """
    has_fleet = any(series.kind == "commercial" for series in visit.study.series.values())
    if visit.study.scenarios or not (has_fleet or visit.view.get("scenarios_seen")) or visit.view.get("adopted"):
        return
    try:
        sound = all(series_result(visit, name).index.usable.any() for name in visit.study.series)
    except DeltaGLMError:
        return
    if sound and not (board := open_board(visit)).faults:
        visit.view["adopted"] = True
        visit.attempt(visit.change, board.study)
        visit.tell(Message("export.adopted", names=list(board.scenarios), count=len(board.scenarios)))
        st.rerun()


def check_readiness(visit: Visit) -> Readiness:
    study, analysis = visit.study, visit.analysis
    faults: list[DeltaGLMError] = []
    series = [name for name in study.series if _works(partial(series_result, visit, name), faults)]
    scenarios = [
        name
        for name, scenario in study.scenarios.items()
        if set(scenario.members) <= set(series) and _works(partial(analysis.scenario, name), faults)
    ]
    if faults:
        listed = "\n".join(f"- {visit.t(fault.message)}" for fault in faults)
        st.error(f"{visit.t('export.not_ready')}\n{listed}", icon=":material/error:")
        _link(visit, *(("data", "strata", "models", "index") if len(series) < len(study.series) else ("scenarios",)))
        return Readiness(series, scenarios, results=False, everything=False)
    if not run_wanted_checks(visit, series):
        return Readiness(series, scenarios, results=False, everything=False)
    if unused := study.unused_series:
        display.notes(visit, [Message("export.unused", names=unused)])
        _link(visit, "scenarios")
    for name in series:
        remember_previous(visit, name)
    if not _works(partial(production_notes, analysis), faults):
        st.error(visit.t(faults[0].message), icon=":material/error:")
    results = {name: analysis.scenario(name) for name in scenarios}
    leading = featured(results, study.briefing.scenario) if results else None
    return Readiness(series, scenarios, results=True, everything=not faults, featured=leading)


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
