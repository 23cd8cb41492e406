"""The stocks' rows: those that are kept, then the others one by one."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.locale import Translator
from deltaglm_core.progress import Progress
from deltaglm_core.server.workers import usual_count
from deltaglm_core.stocks.batch import Batch
from deltaglm_core.stocks.rows import StockRow, failed_row, stock_row
from deltaglm_core.stocks.species import first_look, without_robustness
from deltaglm_core.study import Study
from deltaglm_core.study.stocks import stock_studies, stock_study, with_stock
from deltaglm_core.workspaces.kept import KeptRows, row_key
from pages.ui import controls, jobs
from pages.ui.visit import Visit, explanation

_STOPPED = "stocks stopped"
_SEEN = "stock rows"  # also those that the disk refused
_BATCH = "stocks batch"
_MAX_AT_ONCE, _POLL_SECONDS = 2, 1.5


class Result(NamedTuple):
    """A stock with its drafts made, and its row. One that is not final still lacks its check of robustness."""

    study: Study
    row: StockRow
    is_final: bool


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
    batch: Batch[Result] = visit.view.get(_BATCH, Batch({}))
    arrived, seen, kept = dict(batch.done), visit.view.setdefault(_SEEN, {}), KeptRows(visit.workspace.folder)
    rows, wanted = Rows(), set[str]()
    first_looks, whole_checks = dict[str, Analysis](), dict[str, Analysis]()

    def known(analysis: Analysis) -> StockRow | None:
        wanted.add(key := row_key(analysis))
        seen[key] = seen.get(key) or kept.get(key)
        return seen[key]

    for name, part in stock_studies(visit.whole_study).items():
        whole = Analysis(part, visit.workspace.files)
        if known(whole) is None and (result := arrived.get(row_key(whole))):
            whole = _take(visit, name, whole, result)
        if (row := known(whole)) is None:
            row = known(without_robustness(whole))
            (whole_checks if row else first_looks)[name] = whole
        rows.by_stock[name] = row
    rows.unvaried = set(whole_checks)
    visit.view[_SEEN] = {key: seen[key] for key in wanted}
    if (count := len(first_looks) + len(whole_checks)) and visit.view.get(_STOPPED):
        st.info(visit.t("stocks.stopped", count=count), icon=":material/pause_circle:")
        controls.button(visit, visit.t("stocks.resume"), on_click=partial(resume, visit), key="resume_stocks")
    elif count:
        _compute(visit, list((first_looks or whole_checks).values()), is_first=bool(first_looks), taken=len(arrived))
    return rows


def _take(visit: Visit, name: str, analysis: Analysis, result: Result) -> Analysis:
    """Put a stock's new drafts in the study, and keep its row."""
    if result.study.series != analysis.study.series:
        drafted = analysis.study.changed(series=result.study.series, scenarios=result.study.scenarios)
        visit.workspace.amend(with_stock(visit.whole_study, name, drafted))
        analysis = Analysis(stock_study(visit.whole_study, name), analysis.files)
    key = row_key(analysis if result.is_final else without_robustness(analysis))
    if visit.view[_SEEN].get(key) is None:
        visit.view[_SEEN][key] = result.row
        if result.row.lasting:
            KeptRows(visit.workspace.folder).put(key, result.row)
    return analysis


def _compute(visit: Visit, stocks: list[Analysis], *, is_first: bool, taken: int) -> None:
    """One job serves for all the stocks, so that it goes on while the visitor reads another page."""
    t, earlier = visit.t.plain, visit.view.get(_BATCH)
    tasks = {row_key(analysis): partial(_result, analysis, t, is_first=is_first) for analysis in stocks}
    if earlier is None or not tasks.keys() <= earlier.tasks.keys() - list(earlier.done)[:taken]:
        visit.view[_BATCH], taken = Batch(tasks), 0
    batch = visit.view[_BATCH]
    threads = 1 if visit.workspace.store.limits else min(usual_count(), _MAX_AT_ONCE)  # a room shares its cores

    def work(progress: Progress) -> bool:
        batch.run(progress, threads=threads)
        return True

    label = visit.t("stocks.computing" if is_first else "stocks.varying", count=len(stocks))
    if jobs.job(
        visit, ("stocks", batch.name), work, label=label, on_stop=partial(visit.view.__setitem__, _STOPPED, True)
    ):
        st.rerun()
    _watch(batch, taken)


@st.fragment(run_every=_POLL_SECONDS)
def _watch(batch: Batch[Result], taken: int) -> None:
    if len(batch.done) > taken:
        st.rerun()


def _result(analysis: Analysis, t: Translator, progress: Progress, *, is_first: bool) -> Result:
    try:
        if is_first:
            study, row = first_look(analysis, t, progress=progress)
            return Result(study, row, is_final=row.long_term is None)
        return Result(analysis.study, stock_row(analysis, progress=progress), is_final=True)
    except Exception as error:  # whatever befalls one stock stops no other
        row = failed_row(analysis.study, explanation(error).message, lasting=False)
        return Result(analysis.study, row, is_final=True)
