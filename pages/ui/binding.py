"""How a widget is kept in step with the value that it shows.

A widget lives for as long as only the visitor changes it. When its value or its options change from elsewhere (undo,
another series, a refused entry, another language), it is replaced by a new one, under a new key. Setting the old one
would not do: inside a closed popover it would miss the news, and later send its stale value back as a change.
"""

import math
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.visit import Visit

OnChange = Callable[[Any], object] | None


@dataclass
class _Shown:
    key: str
    shape: object
    value: Any
    drawn_for: str = ""  # the state of the workspace


def bound(
    visit: Visit,
    widget: Callable[..., Any],
    *,
    value: Any,
    on_change: OnChange,
    key: str,
    shape: object = None,
    admits: Callable[[Any], bool] = lambda _: True,
    starts_empty: bool = False,
    is_slider: bool = False,
) -> Any:
    """Draw `widget(value, key=…, on_change=…)`, and return its value.

    `shape` is whatever else makes it another widget. `admits` says whether a remembered choice still fits.
    `starts_empty` is for a widget that Streamlit lets the visitor empty only if it is given no value to start from.
    The successive moves of a slider are one change.
    """
    is_view = on_change is None
    if on_change is None:
        on_change = partial(visit.view.__setitem__, key)
        if key in visit.view and admits(visit.view[key]):
            value = visit.view[key]
    shown: _Shown | None = visit.shown.get(key)
    held: dict[tuple[str, ...], _Shown] = visit.view.setdefault("held_changes", {})
    place = visit.page, visit.series_name, key

    def act(new: Any) -> None:
        visit.slider = key if is_slider else ""
        visit.attempt(on_change, new)
        visit.slider = ""

    def changed(widget: _Shown) -> None:
        new = st.session_state.get(widget.key, widget.value)
        if _same(new, widget.value):  # a browser sends again the value of a widget that has just been replaced
            return
        widget.value = new
        if is_view or widget.drawn_for == visit.workspace.history.current.line:
            act(new)
        else:  # `on_change` was made for an earlier study, and could undo the change in between
            held[place] = widget

    if (late := held.pop(place, None)) and late.shape == shape:
        act(late.value)
        st.rerun()
    if shown and not _same(new := st.session_state.get(shown.key, shown.value), shown.value):
        shown.value = new  # a quick second click cut its callback short
        act(new)
        st.rerun()
    if not shown or shown.shape != shape or not _same(shown.value, value):
        shown = visit.shown[key] = _Shown(fresh_key(key), shape, value)
    shown.drawn_for = visit.workspace.history.current.line
    if starts_empty and value is not None:
        st.session_state[shown.key] = value
    shown.value = widget(None if starts_empty else value, key=shown.key, on_change=partial(changed, shown))
    return shown.value


def fresh_key(key: str) -> str:
    """A key that no browser has seen, even before the server was last restarted."""
    return f"{key}__{secrets.token_hex(4)}"


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, tuple | list) and isinstance(other, tuple | list):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-12) or (math.isnan(one) and math.isnan(other))
    return bool(one == other)
