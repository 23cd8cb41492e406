"""A page's sections: at most four questions, each with a leading view and further views folded under it.

Only what is in sight is computed. A new view joins a section as a `Fold`; it never needs a new section.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.locale import Message
from pages.ui.binding import bound
from pages.ui.visit import Visit


@dataclass(frozen=True)
class Fold:
    """A view that is drawn only while it is open. `warnings` counts what is wrong in it."""

    name: str
    title: Message
    show: Callable[[], object]
    warnings: int = 0


@dataclass(frozen=True)
class Section:
    """`warnings` counts what is wrong in the leading view; its badge also counts those of the folds."""

    name: str
    title: Message
    show: Callable[[], object]
    folds: Sequence[Fold] = ()
    warnings: int = 0


def choose_section(visit: Visit, sections: Sequence[Section], *, key: str) -> Section:
    """The row of sections, with a badge on each in which something is wrong."""
    named = {section.name: section for section in sections}
    labels = {
        name: _with_badge(visit.t(section.title), section.warnings + sum(fold.warnings for fold in section.folds))
        for name, section in named.items()
    }

    def draw(chosen: str, **binding: Any) -> Any:
        look: dict[str, Any] = {"label_visibility": "collapsed", "width": "stretch", "format_func": labels.get}
        label = visit.t("sections.label")
        return st.segmented_control(label, list(named), default=chosen, required=True, **look, **binding)

    first = sections[0].name
    return named[bound(visit, draw, value=first, on_change=None, key=key, shape=labels, admits=named.__contains__)]


def show_section(visit: Visit, section: Section) -> None:
    with st.container(key=f"in_{section.name}"), visit.explained():
        section.show()
    with st.container(gap="xsmall", key=f"folds_of_{section.name}"):
        for fold in section.folds:
            show_fold(visit, fold)


def show_fold(visit: Visit, fold: Fold) -> None:
    label, place = _with_badge(visit.t(fold.title), fold.warnings), st.container()

    def draw(opened: bool, **binding: Any) -> bool:
        expander = place.expander(label, opened, **binding)
        if expander.open:
            with expander, st.container(key=f"in_{fold.name}"), visit.explained():
                fold.show()
        return bool(expander.open)

    bound(visit, draw, value=False, on_change=None, key=f"fold_{fold.name}", shape=label)


def opening(visit: Visit, key: str, section: str, fold: str | None = None) -> Callable[[], None]:
    """A callback that turns the row of sections `key` to a section, and opens one of its folds."""
    return partial(visit.view.update, {key: section, **({f"fold_{fold}": True} if fold else {})})


def _with_badge(title: str, warnings: int) -> str:
    return f"{title} :orange-badge[:material/warning: {warnings}]" if warnings else title
