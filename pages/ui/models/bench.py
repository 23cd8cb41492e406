"""The current series' records and models, as the page's sections share them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import is_cached
from deltaglm_core.cost import is_long_to_fit
from deltaglm_core.diagnostics.editing import with_search_settled, with_terms
from deltaglm_core.diagnostics.recovery import without_faults
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.specification import Specification, model_factors
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Cells, Tally
from deltaglm_core.models.terms import Term, main_effects
from deltaglm_core.progress import Progress, silent
from deltaglm_core.records import Records, Rows
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName
from pages.ui import controls, jobs
from pages.ui.visit import Visit

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Bench:
    """`analysis` holds the series as it is fitted here: without any choice that is at fault, such as its weights."""

    visit: Visit
    analysis: Analysis
    name: str
    records: Records
    cells: Cells
    specification: Specification
    searched_factors: tuple[str, ...]

    @property
    def series(self) -> Series:
        return self.analysis.study.series[self.name]

    @property
    def factors(self) -> list[str]:
        """The chosen factors that have an effect to estimate, the year first."""
        return [factor for factor, levels in self.cells.levels.items() if len(levels) > 1]

    @property
    def rows(self) -> Rows:
        return self.analysis.rows(self.name)

    def fit(self, *, label: str | None = None) -> IndexModel | None:
        """The models; None while a long fit is running, or stopped. With a `label`, its progress then shows."""
        analysis, name = self.analysis, self.name
        if not is_long_to_fit(self.series):
            return analysis.model(name)

        def compute(report: Progress) -> IndexModel:
            model = analysis.model(name, progress=report)
            _ = model.yearly_means  # the model keeps them, so no page has to wait for them
            return model

        return jobs.job(self.visit, analysis.model_key(name), compute, label=label)

    def show_wait(self) -> None:
        """In place of a model: the progress of its fit, or why it was refused."""
        visit, t, searching = self.visit, self.visit.t, self._searching
        try:
            if self.fit(label=t("model_page.searching" if searching else "model_page.fitting")):
                st.rerun()
        except DeltaGLMError as error:
            st.error(t(error.cause), icon=":material/error:")
        if searching:
            plain = main_effects(factor for factor in self.searched_factors if factor in self.factors)
            give_up = partial(self.set_terms, dict.fromkeys(searching, plain))
            controls.button(visit, t("model_page.main_effects"), on_click=give_up, key="main_effects")

    @property
    def _searching(self) -> list[PartName]:
        return [part for part, choice in self.series.parts.items() if choice.terms == "auto"]

    def settled(self, series: Series) -> Series:
        """The series with the terms that its searches have found written out, if they have ended."""
        if self._searching and is_cached(self.analysis.model_key(self.name)):
            return with_search_settled(series, self.analysis.model(self.name))
        return series

    def change(self, change: Callable[[Series], Series], *, settling: bool = True) -> None:
        """Change the series. A search cannot go on beside terms of other kinds, so its result is first written out."""
        before = self.visit.series
        change_series(self.visit, lambda series: change(self.settled(series) if settling else series))
        after = self.visit.series
        if before.positive.correction != after.positive.correction and not after.single:
            self.visit.tell(Message("model_page.correction_dropped"))

    def cached(self, compute: Callable[[], T], *choices: Hashable) -> T:
        """A result of these models, computed once for these `choices`."""
        return self.analysis.cached("model", self.name, compute, *choices)

    def job(self, compute: Callable[[Progress], T], *what: Hashable, label: str) -> T | None:
        """Likewise for a long one: None while its progress shows."""
        return jobs.job(self.visit, (*what, self.analysis.model_key(self.name)), compute, label=label)

    def when_ready(self, compute: Callable[[Progress], T], *what: Hashable, label: str) -> T | None:
        """Likewise for one that is as long as the fit itself."""
        if self.series.is_factors_only:
            return self.cached(lambda: compute(silent), *what)
        return self.job(compute, *what, label=label)

    def set_terms(self, terms: Mapping[PartName, Sequence[Term]]) -> None:
        change_series(self.visit, partial(with_terms, terms=terms))


def change_series(visit: Visit, change: Callable[[Series], Series]) -> None:
    visit.set_series(change(visit.series))


def open_bench(visit: Visit) -> Bench:
    """Stop the page if the series has no records. Say what else is wrong with it, and go on without that."""
    series, name = visit.require_series(), visit.series_name
    if series.index is not None:
        visit.stop(Message("model_page.ready_made", name=name), "index")
    try:
        analysis, faults = without_faults(visit.analysis, name)
    except DeltaGLMError as error:
        visit.stop(error.cause, "data", "strata")
    for fault in faults:
        st.warning(visit.t(fault.message), icon=":material/warning:")
        with st.container(horizontal=True, vertical_alignment="center"):
            mend = partial(change_series, visit, fault.remedies[0].apply)
            controls.button(visit, visit.t(fault.remedies[0].label), on_click=mend, key=visit.unique("mend"))
            visit.link(fault.page)
    tally = Tally(records := analysis.records(name))
    cells, searched = analysis.cached("records", name, tally.cells), model_factors(tally, analysis.study.series[name])
    return Bench(visit, analysis, name, records, cells, analysis.specification(name), searched)
