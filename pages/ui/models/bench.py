"""The current series' records and models, as the page's sections share them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.diagnostics.editing import with_terms, without_terms_of
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.specification import Specification, model_factors, specify
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Cells, Tally
from deltaglm_core.models.families import HALVES
from deltaglm_core.models.terms import Term, main_effects
from deltaglm_core.progress import Progress
from deltaglm_core.records import Records
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName
from pages.ui import controls, jobs
from pages.ui.visit import Visit

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Bench:
    """`analysis` holds the series as it is fitted here: without faulty weights, or a factor that has one level."""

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

    def fit(self) -> IndexModel | None:
        """The models; None while a search for their terms is running, or stopped."""
        visit, analysis, name = self.visit, self.analysis, self.name
        searching = [half for half in HALVES if getattr(self.series, half).terms == "auto"]
        if not searching:
            return analysis.model(name)
        label = visit.t("model_page.searching")
        model = jobs.job(
            visit, analysis.model_key(name), lambda report: analysis.model(name, progress=report), label=label
        )
        if model is None:
            plain = main_effects(factor for factor in self.searched_factors if factor in self.factors)
            give_up = partial(self.set_terms, dict.fromkeys(searching, plain))
            controls.button(visit, visit.t("model_page.main_effects"), on_click=give_up, key="main_effects")
        return model

    def kept(self, compute: Callable[[], T], *what: Hashable) -> T:
        """A result of these models, computed once."""
        return cached((*what, self.analysis.model_key(self.name)), compute)

    def job(self, compute: Callable[[Progress], T], *what: Hashable, label: str) -> T | None:
        """Likewise for a long one: None while its progress shows."""
        return jobs.job(self.visit, (*what, self.analysis.model_key(self.name)), compute, label=label)

    def set_terms(self, terms: Mapping[PartName, Sequence[Term]]) -> None:
        change_series(self.visit, partial(with_terms, terms=terms))


def change_series(visit: Visit, change: Callable[[Series], Series]) -> None:
    visit.change(visit.study.with_series(visit.series_name, change(visit.series)))


def open_bench(visit: Visit) -> Bench:
    """Stop the page if the series has no records. Say what else is wrong with it, and go on without that."""
    series, name = visit.require_series(), visit.series_name
    if series.index is not None:
        visit.stop(Message("model_page.ready_made", name=name), "index")
    try:
        records = visit.analysis.records(name)
    except DeltaGLMError as error:
        visit.stop(error.cause, "data", "strata")
    tally = Tally(records)
    while True:
        try:
            specification = specify(tally, series)
            break
        except DeltaGLMError as error:
            series = _without_fault(visit, series, error)
    cells = cached(("cells", visit.analysis.records_key(name)), tally.cells)
    analysis = visit.analysis.with_series(name, series)
    return Bench(visit, analysis, name, records, cells, specification, model_factors(tally, series))


def _without_fault(visit: Visit, series: Series, error: DeltaGLMError) -> Series:
    t, fault = visit.t, error.cause
    if fault.key == "models.one_level":
        mend = partial(without_terms_of, factor=fault.values["factor"])
        mended, page = mend(series), "strata"
        warning, label = t("model_page.one_level", fault=fault), t("diagnostics.remedy_drop_factor", **fault.values)
    else:
        mend = partial(Series.changed, weights=None)
        mended, page = with_terms(series, {}).changed(weights=None), "index"
        warning, label = t("model_page.faulty_weights", fault=fault), t("model_page.remove_weights")
    if mended == series:
        raise error
    with st.container(gap="xsmall"):
        st.warning(warning, icon=":material/warning:")
        with st.container(horizontal=True, vertical_alignment="center"):
            controls.button(visit, label, on_click=partial(change_series, visit, mend), key=visit.unique("mend"))
            visit.link(page)
    return mended
