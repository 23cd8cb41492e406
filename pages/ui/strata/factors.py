"""The choice of factors, and what the chosen ones suggest."""

from contextlib import suppress
from functools import partial

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records import Rows
from deltaglm_core.records.recipes import spelling_variants, variants_message, with_spellings_merged
from deltaglm_core.roles.usual_treatment import is_code, usual_smooth
from deltaglm_core.study import Series
from deltaglm_core.study.factors import with_factors
from deltaglm_core.study.models import Smooth
from deltaglm_core.study.steps import MAX_LEVELS
from deltaglm_core.study.treatments import with_treatment, without_column
from deltaglm_core.tables.levels import levels_of
from pages.ui import controls
from pages.ui.statuses import status_of
from pages.ui.strata.draft import FIELD, open_draft, sound_rows
from pages.ui.strata.editor import VIEWED
from pages.ui.visit import Visit

_MAX_PLAIN_NUMBERS = 31


def own_factors(series: Series) -> list[str]:
    return [name for name in series.chosen_factors if name != series.year]


def candidates(series: Series, rows: Rows) -> list[str]:
    """The columns that could be factors, those made by a step first."""
    roles = (series.catch, series.effort, series.species and series.species.column, *series.chosen_factors)
    used = {rows.main.find(name) for name in roles if name and rows.main.has(name)}
    return sorted((name for name in rows.columns if name not in used), key=lambda name: name not in rows.main.made)


def set_factors(visit: Visit, factors: list[str]) -> None:
    before = visit.series
    visit.set_series(with_factors(before, factors))
    if added := [name for name in factors if name not in before.chosen_factors]:
        visit.view[VIEWED] = added[-1]


def show_factors(visit: Visit) -> None:
    t, series, offered = visit.t, visit.series, []
    rows = None
    with suppress(DeltaGLMError):  # the pictures' side says what is wrong
        rows, _ = sound_rows(visit, series.steps)
        offered = candidates(series, rows)
    controls.multiselect(
        visit,
        f"**{t('strata.factors')}**",
        [*own_factors(series), *offered],
        value=own_factors(series),
        on_change=partial(set_factors, visit),
        key="factors",
        help="\n\n".join((t("help.factor"), t("help.level"), t("help.stratum"))),
        placeholder=t.plain("strata.choose_factors"),
        filter_mode="contains",
        wrap=True,
    )
    for position, name in enumerate(own_factors(series)):
        if rows is not None and rows.main.has(name):
            _suggest(visit, rows, name, position)
    for note in status_of(visit, fit="never").notes:
        if note.kind == "set_aside":  # by classes or groups, and so on purpose
            st.caption(t(note.message))


def _suggest(visit: Visit, rows: Rows, name: str, position: int) -> None:
    t, cells = visit.t, rows.main.column(name)[rows.main.kept]
    levels = cells.nunique()
    if cells.dtype.kind == "f" and levels > _MAX_PLAIN_NUMBERS and not is_code(cells.rename(name)):
        with st.container(border=True, gap="xsmall"):
            st.caption(t("strata.many_numbers", name=name, count=levels))
            cut = partial(_cut_instead, visit, name, rows.main.find(name))
            curve = partial(_curve_instead, visit, name, usual_smooth(cells.rename(name)))
            with st.container(horizontal=True, gap="xsmall"):
                controls.button(visit, t("strata.cut_instead"), on_click=cut, key=f"cut_{position}")
                if visit.series.method == "delta" and not visit.series.bootstrap:
                    controls.button(visit, t("strata.curve_instead"), on_click=curve, key=f"curve_{position}")
    elif cells.dtype.kind == "O" and levels <= MAX_LEVELS and (variants := spelling_variants(levels_of(cells))):
        merge = partial(visit.set_series, with_spellings_merged(visit.series, rows, name, variants))
        with st.container(border=True, gap="xsmall"):
            st.caption(t(variants_message(name, variants)))
            controls.button(visit, t("checks.merge_spellings"), on_click=merge, key=f"merge_{position}")


def _curve_instead(visit: Visit, name: str, smooth: Smooth) -> None:
    visit.set_series(with_treatment(without_column(visit.series, name), name, "curve", smooth=smooth))


def _cut_instead(visit: Visit, name: str, column: str) -> None:
    open_draft(visit, "bin", instead_of=name)
    visit.view[f"{FIELD}column"] = column
