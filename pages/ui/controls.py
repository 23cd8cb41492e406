"""Widgets that show the study and change it.

Each shows the `value` that it is given and calls `on_change` with a new one, so it holds no state that undo, another
page or another language could put out of step. If `on_change` fails, the page says why and the widget goes back.

Without `on_change`, a widget chooses what to look at: `value` is its default, and the visit remembers the choice.

Labels are Markdown. `format_func` gives plain text. Other keywords go to Streamlit's widget.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from deltaglm_core.locale import Language
from deltaglm_core.locale.translator import escape_markdown
from pages.ui.binding import OnChange, bound, fresh_key
from pages.ui.typed import read_bounded, written
from pages.ui.visit import Visit

T = TypeVar("T")


def _choice(
    widget: Callable[..., Any],
    escape: Callable[[str], str],
    visit: Visit,
    label: str,
    options: Iterable[Any],
    *,
    key: str,
    value: Any = None,
    on_change: OnChange = None,
    format_func: Callable[[Any], str] = str,
    **more: Any,
) -> Any:
    options, labelled = list(options), visit.t.plain.escape
    labels = _distinct_labels(options, lambda option: escape(labelled(format_func(option))))
    if value not in options:
        value = options[0] if options and on_change is None and "placeholder" not in more else None
    if widget is st.selectbox:
        more.setdefault("placeholder", visit.t("frame.choose"))
    clearable = more.pop("clearable", False)

    def draw(start: Any, **binding: Any) -> Any:
        if widget is st.segmented_control:
            binding |= {"default": start, "required": not clearable}
        else:
            binding["index"] = options.index(start) if start in options else None
        return widget(label, options, format_func=labels, **binding | more)

    return bound(
        visit,
        draw,
        value=value,
        on_change=on_change,
        key=key,
        shape=([*map(labels, options)], options),
        admits=options.__contains__,
        starts_empty=clearable and widget is st.selectbox,
    )


def _distinct_labels(options: Sequence[Any], label: Callable[[Any], str]) -> Callable[[Any], str]:
    """Streamlit knows an option by its label, so options that read alike get an unseen difference."""
    seen: dict[str, int] = {}
    labels = {}
    for option in options:
        text = label(option)
        labels[repr(option)] = text + "\u2060" * seen.get(text, 0)
        seen[text] = seen.get(text, 0) + 1
    return lambda option: labels[repr(option)] if repr(option) in labels else label(option)


def selectbox(visit: Visit, label: str, options: Iterable[Any], *, key: str, **more: Any) -> Any:
    """One of `options`, from a list. A `value` that is not among them shows as nothing chosen yet."""
    return _choice(st.selectbox, str, visit, label, options, key=key, **more)


def radio(visit: Visit, label: str, options: Iterable[Any], *, key: str, **more: Any) -> Any:
    return _choice(st.radio, escape_markdown, visit, label, options, key=key, **more)


def segmented(visit: Visit, label: str, options: Iterable[Any], *, key: str, **more: Any) -> Any:
    return _choice(st.segmented_control, escape_markdown, visit, label, options, key=key, **more)


def select_slider(
    visit: Visit, label: str, options: Iterable[Any], *, value: Any, key: str, on_change: OnChange = None, **more: Any
) -> Any:
    """One of `options`, or a range of them if `value` is a pair."""
    options = list(options)
    plain = more.pop("format_func", str)
    labels = _distinct_labels(options, lambda option: escape_markdown(plain(option)))

    def admits(chosen: Any) -> bool:
        return all(end in options for end in (chosen if isinstance(chosen, tuple) else (chosen,)))

    drawn = partial(st.select_slider, label, options, format_func=labels, **more)
    shape = [*map(labels, options)]
    return bound(visit, drawn, value=value, on_change=on_change, key=key, shape=shape, admits=admits, is_slider=True)


def multiselect(
    visit: Visit,
    label: str,
    options: Iterable[T],
    *,
    key: str,
    value: Iterable[T] = (),
    on_change: OnChange = None,
    format_func: Callable[[Any], str] = str,
    **more: Any,
) -> list[T]:
    """Some of `options`. Values that are not among them are offered too, so that none is dropped unseen."""
    chosen, offered = list(value), list(options)
    offered += [item for item in chosen if item not in offered]
    labelled = visit.t.plain.escape
    labels = _distinct_labels(offered, lambda option: labelled(format_func(option)))
    more = {"placeholder": visit.t("frame.choose"), "select_all": False, **more}
    drawn = partial(st.multiselect, label, offered, format_func=labels, **more)
    shape = ([*map(labels, offered)], offered)

    def admits(items: list[T]) -> bool:
        return all(item in offered for item in items)

    return bound(visit, drawn, value=chosen, on_change=on_change, key=key, shape=shape, admits=admits)


def slider(visit: Visit, label: str, *, value: Any, key: str, on_change: OnChange = None, **more: Any) -> Any:
    """A number, or a range if `value` is a pair. The scale stretches to hold a `value` that lies beyond it."""
    ends = _ends(value)
    low = min(more.pop("min_value", 0 * ends[0]), *ends)
    high = max(more.pop("max_value", 100 + 0 * ends[0]), *ends)
    return bound(
        visit,
        partial(st.slider, label, low, high, **more),
        value=value,
        on_change=on_change,
        key=key,
        shape=(low, high, more.get("step")),
        admits=lambda chosen: all(low <= end <= high for end in _ends(chosen)),
        is_slider=True,
    )


def _ends(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, tuple | list) else (value,)


def integer(visit: Visit, label: str, *, value: int | None, key: str, on_change: OnChange = None, **more: Any) -> Any:
    """A whole number."""
    low = more.pop("min_value", None)
    drawn = partial(st.number_input, label, low if low is None or value is None else min(low, value), None, **more)
    return bound(visit, drawn, value=value, on_change=on_change, key=key)


def number(
    visit: Visit,
    label: str,
    *,
    value: float | None,
    key: str,
    on_change: OnChange = None,
    min_value: float = -math.inf,
    max_value: float = math.inf,
    read: Callable[[str, Language], float] | None = None,
    **more: Any,
) -> Any:
    """A real number. With a `placeholder`, it can be emptied, which gives None. `read` replaces the bounds.

    It is typed as text, because a browser's number field can drop a decimal comma and read 2,5 as 25.
    """
    if on_change is None:
        on_change, value = partial(visit.view.__setitem__, key), visit.view.get(key, value)

    def typed(entry: str) -> None:
        emptied = "placeholder" in more and not entry.strip()
        reader = read or partial(read_bounded, low=min_value, high=max_value)
        on_change(None if emptied else reader(entry, visit.language))

    shown = written(value and float(f"{value:.8g}"), visit.language)
    text(visit, label, value=shown, on_change=typed, key=key, autocomplete="off", **more)
    return value


def text(visit: Visit, label: str, *, key: str, value: str = "", on_change: OnChange = None, **more: Any) -> str:
    return bound(visit, partial(st.text_input, label, **more), value=value, on_change=on_change, key=key)


def text_area(visit: Visit, label: str, *, key: str, value: str = "", on_change: OnChange = None, **more: Any) -> str:
    return bound(visit, partial(st.text_area, label, **more), value=value, on_change=on_change, key=key)


def toggle(visit: Visit, label: str, *, key: str, value: bool = False, on_change: OnChange = None, **more: Any) -> bool:
    return bound(visit, partial(st.toggle, label, **more), value=value, on_change=on_change, key=key)


def checkbox(
    visit: Visit, label: str, *, key: str, value: bool = False, on_change: OnChange = None, **more: Any
) -> bool:
    return bound(visit, partial(st.checkbox, label, **more), value=value, on_change=on_change, key=key)


def button(visit: Visit, label: str, *, key: str, on_click: Callable[[], object] | None = None, **more: Any) -> bool:
    return st.button(label, key=key, on_click=partial(visit.attempt, on_click) if on_click else None, **more)


def download(
    visit: Visit, label: str, *, data: bytes | Callable[[], bytes], file_name: str, key: str, **more: Any
) -> None:
    """A download. A callable runs only on a click, in another thread: it must not call Streamlit or read `visit`."""
    more = {"icon": ":material/download:", **more}
    st.download_button(label, data, file_name, key=key, on_click="ignore", **more)


def uploader(
    visit: Visit,
    label: str,
    *,
    on_upload: Callable[[list[tuple[str, bytes]]], object],
    key: str,
    multiple: bool = False,
    **more: Any,
) -> None:
    """A place to drop files. It hands their names and contents to `on_upload`, then empties."""
    widget_key = one_use_key(visit, key)

    def uploaded() -> None:
        found = st.session_state.get(widget_key)
        if found and widget_key == one_use_key(visit, key):
            use_up(visit, key)
            files = found if multiple else [found]
            visit.attempt(on_upload, [(file.name, file.getvalue()) for file in files])
            _release(files)

    if st.file_uploader(label, accept_multiple_files=multiple, key=widget_key, on_change=uploaded, **more):
        uploaded()  # a quick second click cut its callback short
        st.rerun()


def _release(files: list[UploadedFile]) -> None:
    """Streamlit would hold each upload in memory until the tab is closed."""
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)


def editor(
    visit: Visit, frame: pd.DataFrame, *, on_change: Callable[[pd.DataFrame], object], key: str, **more: Any
) -> None:
    """A table to edit. `on_change` gets the whole edited frame."""
    edited = st.data_editor(frame, key=one_use_key(visit, key), **{"hide_index": True, "placeholder": "", **more})
    if any(st.session_state[one_use_key(visit, key)].values()):
        use_up(visit, key)
        visit.attempt(on_change, edited)
        st.rerun()


def tickable_rows(visit: Visit, frame: pd.DataFrame, *, key: str, **more: Any) -> list[int]:
    """A table whose rows can be ticked, and the positions of those that are. Other rows start with none."""
    widget_key, names = one_use_key(visit, key), frame.iloc[:, 0].tolist()
    if names != visit.shown.get(f"{key}_rows"):  # the table itself stays, so that it keeps its scrolling
        st.session_state[widget_key] = {"selection": {"rows": []}}
    visit.shown[f"{key}_rows"] = names
    options = {"hide_index": True, "on_select": "rerun", "selection_mode": "multi-row", **more}
    return st.dataframe(frame, key=widget_key, **options)["selection"]["rows"]


def untick(visit: Visit, key: str) -> None:
    visit.shown.pop(f"{key}_rows", None)


def one_use_key(visit: Visit, key: str) -> str:
    """A key that holds until `use_up`, after which its widget starts afresh."""
    return visit.shown.setdefault(key, fresh_key(key))


def use_up(visit: Visit, key: str) -> None:
    del visit.shown[key]
