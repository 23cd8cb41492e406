"""The stocks' rows: those that are kept, then the others one by one."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.progress import Progress
from deltaglm_core.server.workers import usual_count
from deltaglm_core.stocks.rows import StockRow, failed_row, stock_row
from deltaglm_core.stocks.species import first_look, without_robustness
from deltaglm_core.study import Study
from deltaglm_core.study.stocks import stock_studies, stock_study, with_stock
from deltaglm_core.workspaces.kept import KeptRows, row_key
from pages.ui import controls, jobs
from pages.ui.visit import Visit, explanation

_STOPPED = "stocks stopped"
_SEEN = "stock rows"  # also those that the disk refused
_MAX_AT_ONCE = 2


@dataclass
class Rows:
    """A stock with no row yet has None. The rows of the stocks in `unvaried` await their check of robustness."""

    by_stock: dict[str, StockRow | None] = field(default_factory=dict)
    unvaried: set[str] = field(default_factory=set)

    @property
    def finished(self) -> dict[str, StockRow] | None:
        rows = {name: row for name, row in self.by_stock.items() if row}
        return rows if len(rows) == len(self.by_stock) and not self.unvaried else None


def resume(visit: Visit) -> None:
    visit.view.pop(_STOPPED, None)


def gathered_rows(visit: Visit) -> Rows:
    """Every stock gets its figures before any has its robustness checked, which takes several times as long."""
    rows, first_looks, whole_checks = Rows(), {}, {}
    earlier, visit.view[_SEEN] = visit.view.get(_SEEN, {}), {}

    def known(analysis: Analysis) -> StockRow | None:
        key = row_key(analysis)
        visit.view[_SEEN][key] = earlier.get(key) or KeptRows(visit.workspace.folder).get(key)
        return visit.view[_SEEN][key]

    for name, part in stock_studies(visit.whole_study).items():
        whole = Analysis(part, visit.workspace.files)
        if (row := known(whole)) is None:
            row = known(without_robustness(whole))
            (whole_checks if row else first_looks)[name] = whole
        rows.by_stock[name] = row
    rows.unvaried = set(whole_checks)
    waiting = [*first_looks.items(), *whole_checks.items()]
    if waiting and visit.view.get(_STOPPED):
        st.info(visit.t("stocks.stopped", count=len(waiting)), icon=":material/pause_circle:")
        controls.button(visit, visit.t("stocks.resume"), on_click=partial(resume, visit), key="resume_stocks")
        return rows
    at_once = 1 if visit.workspace.store.limits else min(usual_count(), _MAX_AT_ONCE)  # a room shares its cores
    for name, analysis in waiting[:at_once]:
        is_first = name in first_looks
        words = "stocks.computing" if is_first else "stocks.varying"
        label = visit.t(words, name=name, count=len(first_looks if is_first else whole_checks))
        _compute(visit, name, analysis, label, is_first=is_first)
    return rows


def _compute(visit: Visit, name: str, analysis: Analysis, label: str, *, is_first: bool) -> None:
    """Show a stock's progress. Once it is done, keep its row, put its drafts in the study and draw the page again."""
    t = visit.t.plain

    def work(progress: Progress) -> tuple[Study, StockRow]:
        try:
            if is_first:
                return first_look(analysis, t, progress=progress)
            return analysis.study, stock_row(analysis, progress=progress)
        except Exception as error:  # whatever befalls one stock stops no other
            return analysis.study, failed_row(analysis.study, explanation(error).message, lasting=False)

    job, stop = ("stock", row_key(analysis), is_first, t.language), partial(visit.view.__setitem__, _STOPPED, True)
    if done := jobs.job(visit, job, work, label=label, on_stop=stop):
        part, row = done
        if part.series != analysis.study.series:
            drafted = analysis.study.changed(series=part.series, scenarios=part.scenarios)
            visit.workspace.amend(with_stock(visit.whole_study, name, drafted))
            analysis = Analysis(stock_study(visit.whole_study, name), analysis.files)
        key = row_key(without_robustness(analysis) if is_first and row.long_term else analysis)
        visit.view[_SEEN][key] = row
        if row.lasting:
            KeptRows(visit.workspace.folder).put(key, row)
        st.rerun()
