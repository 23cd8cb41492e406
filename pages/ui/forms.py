"""Forms whose fields wait for a button. Leaving one that is filled in asks first, and a reload keeps it.

A form's fields are the entries of `visit.view` whose keys share a prefix, so any control without `on_change` can be
one. Their values must suit JSON. After drawing them a page calls `hold_form`, and `close_form` once it has used them.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.study import Study
from deltaglm_core.study.decisions import Wording
from pages.ui import controls
from pages.ui.sitemap import ABOUT_ONE_SERIES, ICONS, page_named
from pages.ui.visit import Visit

Action = Callable[[], object]

_FORMS = "open_forms"


@dataclass
class _Form:
    page: str
    series: str  # empty on a page that is not about one series
    what: dict[str, str]
    blank: dict[str, Any]  # the fields as they first appeared
    filled: bool = False


@dataclass
class _OpenForms:
    forms: dict[str, _Form] = field(default_factory=dict)
    applying: dict[str, tuple[Study, Action | None]] = field(default_factory=dict)  # with the study it was drawn for
    on_disk: dict[str, Any] = field(default_factory=dict)
    waiting: Action | None = None  # what the visitor was about to do
    may_apply: bool = True


def hold_form(visit: Visit, prefix: str, what: Message, *, apply: Action | None, filled: bool = False) -> None:
    """Look after the form just drawn. `what` names it; `apply` does what its button does, or is None if it cannot yet.

    It counts as filled in once a field has changed, or with `filled`.
    """
    state, series = _state(visit), visit.series_name if visit.page in ABOUT_ONE_SERIES else ""
    form = state.forms.setdefault(prefix, _Form(visit.page, series, {}, _fields(visit, prefix)))
    form.what, form.filled = Wording.of(what).model_dump(), filled
    state.applying[prefix] = visit.study, apply
    _keep(visit)


def close_form(visit: Visit, prefix: str) -> None:
    """Empty a form's fields."""
    _state(visit).forms.pop(prefix, None)
    for key in [key for key in visit.view if key.startswith(prefix)]:
        del visit.view[key]
    _keep(visit)


def after_asking(visit: Visit, action: Action) -> None:
    """From a callback: do something that would pull the study from under a form, unless one is filled in."""
    state = _state(visit)
    if _filled(visit):
        state.waiting, state.may_apply = action, False
    else:
        action()


def guard_form(visit: Visit, page: str) -> None:
    """Before `page` is drawn: if it, or the current series, is not a filled form's own, turn back and ask."""
    state = _state(visit)
    for prefix, form in list(state.forms.items()):
        if form.series and form.series not in visit.whole_study.series:
            close_form(visit, prefix)
        elif form.page != page or form.series not in ("", visit.series_name):
            if prefix not in _filled(visit):
                del state.forms[prefix]
                continue
            state.waiting, state.may_apply = partial(_go, visit, page, visit.series_name), True
            visit.select_series(form.series or visit.series_name)
            if form.page != page:
                st.switch_page(page_named(form.page, visit.t), query_params=visit.address)
    _keep(visit)
    if visit.unconfirmed:
        cancel = partial(setattr, visit, "unconfirmed", None)
        st.dialog(visit.t("edits.takes_title"), on_dismiss=cancel)(_ask_to_take)(visit)
    elif state.waiting and (filled := _filled(visit)):
        stay = partial(setattr, state, "waiting", None)
        st.dialog(visit.t("forms.title"), on_dismiss=stay)(_ask)(visit, filled[0])
    else:
        state.waiting = None


def _ask_to_take(visit: Visit) -> None:
    if visit.unconfirmed is None:  # a second click on an answer
        st.rerun()
    st.markdown(visit.t(visit.unconfirmed[0]))
    with st.container(horizontal=True):
        if controls.button(visit, visit.t("edits.go_on"), key="take_go_on", type="primary"):
            visit.confirm()
            st.rerun()
        if controls.button(visit, visit.t("strata.cancel"), key="take_cancel"):
            visit.unconfirmed = None
            st.rerun()


def _ask(visit: Visit, prefix: str) -> None:
    t, state = visit.t, _state(visit)
    if prefix not in state.forms or state.waiting is None:  # a second click on an answer
        st.rerun()
    st.markdown(t("forms.about", what=Wording(**state.forms[prefix].what).text(t.plain)))
    answers = ["apply"] if state.may_apply and _applying(visit, prefix) else []
    for position, answer in enumerate([*answers, "stay", "discard"]):
        look: dict[str, Any] = {"type": "secondary" if position else "primary", "width": "stretch"}
        if controls.button(visit, t(f"forms.{answer}"), key=f"form_{answer}", **look):
            visit.attempt(_answer, visit, prefix, answer)
            st.rerun()


def _answer(visit: Visit, prefix: str, answer: str) -> None:
    state = _state(visit)
    go_on, state.waiting = state.waiting, None
    if answer == "apply":
        if (apply := _applying(visit, prefix)) is None:
            raise DeltaGLMError("forms.incomplete")
        apply()
    if answer != "stay" and go_on:
        close_form(visit, prefix)
        go_on()


def _applying(visit: Visit, prefix: str) -> Action | None:
    """A form in a closed fold was drawn for an earlier study, and applying it could undo later changes."""
    study, apply = _state(visit).applying.get(prefix, (None, None))
    return apply if study == visit.study else None


def _go(visit: Visit, page: str, series: str) -> None:
    visit.select_series(series)
    if page != visit.page:
        visit.go(page)


def _fields(visit: Visit, prefix: str) -> dict[str, Any]:
    return json.loads(json.dumps({key: value for key, value in visit.view.items() if key.startswith(prefix)}))


def _filled(visit: Visit) -> list[str]:
    def entered(fields: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in fields.items() if value not in ("", None, [])}

    forms = _state(visit).forms.items()
    return [prefix for prefix, form in forms if form.filled or entered(_fields(visit, prefix)) != entered(form.blank)]


def _keep(visit: Visit) -> None:
    state = _state(visit)
    kept = {prefix: {**vars(state.forms[prefix]), "fields": _fields(visit, prefix)} for prefix in _filled(visit)}
    if kept != state.on_disk:
        visit.workspace.keep_form(kept or None)
        state.on_disk = kept


def _state(visit: Visit) -> _OpenForms:
    """This workspace's forms, which on arrival are those kept on the disk."""
    if _FORMS not in visit.view:
        state = visit.view[_FORMS] = _OpenForms()
        try:
            kept = visit.workspace.kept_form() or {}
            for prefix, saved in kept.items():
                form = _Form(**{key: value for key, value in saved.items() if key != "fields"})
                if form.page in ICONS:
                    visit.view.update(saved["fields"])
                    state.forms[prefix], state.on_disk = form, kept
        except (AttributeError, KeyError, TypeError):  # another version wrote it
            state.forms.clear()
        if state.forms:
            visit.tell(Message("forms.restored"))
    return visit.view[_FORMS]
