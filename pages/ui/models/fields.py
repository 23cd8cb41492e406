"""Choices and wording that several sections share."""

import math
from collections.abc import Sequence

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from deltaglm_core.figures.levels import LEVELS_A_PAGE
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Translator
from deltaglm_core.models.anova import stars
from deltaglm_core.models.terms import AnyTerm, Term, term_name
from deltaglm_core.study.models import PartName
from pages.ui import controls, display
from pages.ui.visit import Visit

SECTION = "model_section"
PAIR = "pair"
"""The key of the interaction that is plotted."""
ROW_HEIGHT = 28
_TERM_LETTERS = 22


def choose_part(visit: Visit, model: IndexModel) -> PartName:
    """One of the models, if there are two. The choice holds from one section to the next."""
    t = visit.t
    if len(model.fits) == 1:
        return model.catch_part
    return controls.segmented(
        visit,
        t("model_page.model"),
        model.fits,
        value="positive",
        format_func=lambda part: t.plain(f"common.{part}"),
        key="model_part",
    )


def choose_page(visit: Visit, levels: int, *, key: str) -> int:
    """Which of a factor's many levels to draw. A factor with few needs no choice."""
    if levels <= LEVELS_A_PAGE:
        return 0

    def worded(page: int) -> str:
        first, last = page * LEVELS_A_PAGE + 1, min((page + 1) * LEVELS_A_PAGE, levels)
        return visit.t.plain("model_page.levels_range", first=first, last=last)

    pages = range(math.ceil(levels / LEVELS_A_PAGE))
    return controls.selectbox(visit, visit.t("model_page.levels_shown"), pages, format_func=worded, key=key, width=230)


def control_row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom")


def title(text: str, *, help: str | None = None) -> None:
    st.markdown(f"**{text}**", help=help)


def term_label(term: AnyTerm, t: Translator, *, name: str | None = None) -> str:
    """A term with its kind in words. `name` stands in for a long one."""
    name = name or term.name
    return t.escape(name) if term.kind == "fixed" else t(f"model_page.term_{term.kind}", name=name)


def worded_p(p: float, t: Translator) -> str:
    """A p-value with R's stars."""
    number = f"< {t.number(0.001)}" if p < 0.001 else t.number(p, digits=2)
    return f"{number} {stars(p)}".strip()


def short_term_names(terms: Sequence[Term]) -> dict[str, str]:
    """Each term's name, cut so that an ANOVA table fits half the page. None is cut if two would then read alike."""

    def cut(factor: str, room: int) -> str:
        return factor if len(factor) <= room else f"{factor[: room // 2]}…{factor[1 - (room + 1) // 2 :]}"

    def short(term: Term) -> str:
        share = _TERM_LETTERS // len(term)
        spare = sum(max(share - len(factor), 0) for factor in term)
        return term_name(tuple(cut(factor, share + spare) for factor in term))

    names = {term_name(term): short(term) for term in terms}
    return names if len(set(names.values())) == len(names) else {name: name for name in names}


def csv_button(visit: Visit, frame: pd.DataFrame, *, name: str) -> None:
    """The numbers behind a figure, to save."""
    with st.container(horizontal_alignment="right"):
        display.csv_download(visit, frame, name=name, key=visit.unique(f"csv_{name}"), type="tertiary")
