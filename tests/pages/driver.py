"""Drive the pages with Streamlit's AppTest: no server and no browser, so it is many times cheaper than a journey.

The verbs are those of `tests/browser/driver.py`. A widget is named by its `key` or by its exact label. Nothing is laid
out, so what a closed expander, tab or popover holds can be read and used without opening it.
"""

import base64
import html
import json
import logging
import re
from functools import cache
from logging.handlers import BufferingHandler
from pathlib import Path
from unittest.mock import patch

import numpy as np
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.proto.WidgetStates_pb2 import WidgetState, WidgetStates
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.pages_manager import PagesManager
from streamlit.testing.v1 import AppTest, app_test
from streamlit.testing.v1.element_tree import Block, Widget

from deltaglm_core.example import example_files, example_study
from deltaglm_core.server.settings import settings, store_for
from deltaglm_core.study import load_study
from deltaglm_core.workspaces import Workspace
from pages.ui.sitemap import ROOT

_SECONDS = 300
_example_files = cache(example_files)


class _Pages(PagesManager):
    """AppTest resets this flag before each run. Here the reset falls on a copy, so that app.py runs as it is served."""

    uses_pages_directory = False


class App:
    """One visitor. `test` is Streamlit's AppTest, for whatever is not here.

    An action fails if the page raises or logs an unexpected error. It returns once long jobs have ended, unless
    `wait_for_jobs` is false.
    """

    def __init__(self, *, language="en", wait_for_jobs=True):
        self.language, self.wait_for_jobs = language, wait_for_jobs
        self._stored = MemoryMediaFileStorage("/media")
        self._media = MediaFileManager(self._stored)

    # Going places

    def visit(self, page="", token=None, **query):
        """Type a page's address, in a new tab."""
        self.test = AppTest.from_file(ROOT / "app.py", default_timeout=_SECONDS)
        self.test._bidi_component_manager = BidiComponentManager()  # or it would search every installed package
        self.test.context["locale"] = {"en": "en-GB", "fr": "fr-SN"}[self.language]
        self.test.query_params.update({"w": token, **query} if token else query)
        self.go(page)

    def open(self, study, files, page=""):
        """Open a page on a new workspace that holds a `Study` and its files, given as bytes by name."""
        workspace = self.workspace()
        workspace.open(study, files)
        self.visit(page, workspace.token)

    def open_example(self, page=""):
        self.open(example_study(self.language), _example_files(self.language), page)

    def open_study(self, path, page=""):
        """Likewise for a study file, with its data beside it."""
        study = load_study(path)
        self.open(study, {name: (Path(path).parent / name).read_bytes() for name in study.file_names}, page)

    def go(self, page):
        """Follow the sidebar's link."""
        self.test.switch_page(f"pages/{page or 'home'}.py")
        self.rerun()

    def reload(self):
        self.visit(self.page, **self.test.query_params)

    def speak(self, language):
        self.choose("language", {"en": "English", "fr": "Français"}[language])

    def rerun(self, *states, fragment=""):
        """Run the page, as a browser that sends these widgets' states does."""
        errors, log = BufferingHandler(1000), logging.getLogger("deltaglm")
        errors.setLevel(logging.ERROR)
        log.addHandler(errors)
        try:
            with (
                patch.object(PagesManager, "uses_pages_directory", False),
                patch.multiple(app_test, PagesManager=_Pages, MediaFileManager=lambda _: self._media),
                patch("pages.ui.jobs._GRACE_SECONDS", _SECONDS if self.wait_for_jobs else 0),
            ):
                self.test._run(WidgetStates(widgets=states), fragment_id=fragment)
        finally:
            log.removeHandler(errors)
        for record in errors.buffer:
            raise AssertionError(record.getMessage()) from record.exc_info and record.exc_info[1]
        assert not self.test.exception, "The page raised an exception: see the captured log."

    # Acting

    def widgets(self, name):
        """The elements and containers that have this key, or else this label."""
        nodes = self.elements
        keyed = [node for node in nodes if node.key and name in (node.key, node.key.rpartition("__")[0])]
        return keyed or [node for node in nodes if _label(node) == plain(name, markdown=False)]

    def widget(self, name):
        """The first of them, as AppTest gives it: it has `value`, `options`, `disabled` and so on."""
        found = self.widgets(name)
        assert found, f"No {name!r} among {[(n.key, _label(n)) for n in self.elements if n.key or _label(n)]}"
        return found[0]

    def click(self, name):
        """Press a button or a link, or flip a toggle or a checkbox."""
        widget = self._control(name, "button", "checkbox", "toggle", "page_link")
        if widget.type == "page_link":
            self.go(widget.proto.page)
        elif widget.type == "button":
            self._send(widget, trigger_value=True)
        else:
            self._send(widget, bool_value=not widget.value)

    def unfold(self, name):
        """Open a tab, an expander or a popover. Only those that are drawn on opening need it."""
        block = next(node for node in self.widgets(name) or [self.widget(name)] if isinstance(node, Block))
        if block.type == "tab":
            tabs = next(node for node in self.test.get("tab_container") if any(tab is block for tab in node))
            identity, value = tabs.proto.tab_container.id, {"string_value": block.label}
        else:
            identity, value = _own_proto(block).id, {"bool_value": True}
        if identity:
            self.rerun(WidgetState(id=identity, **value))

    def options(self, name):
        """The labels that a list, a radio group, a segmented control or a multiselect offers."""
        return list(self._options(self._choice(name)))

    def choose(self, name, *options):
        """Pick an option of a list, a radio group or a segmented control; or add options to a multiselect."""
        for option in options:
            widget = self._choice(name)
            offered, wanted = self._options(widget), plain(option, markdown=False)
            assert wanted in offered, f"No {option!r} among {list(offered)}"
            if widget.type in ("selectbox", "radio"):
                self._send(widget, string_value=offered[wanted])
            else:
                held = widget._widget_state.string_array_value.data if isinstance(widget.value, list) else []
                self._send(widget, string_array_value={"data": list(dict.fromkeys([*held, offered[wanted]]))})

    def fill(self, name, value):
        """Type in a text or number field, and leave it."""
        widget = self._control(name, "text_input", "text_area", "number_input")
        self.set(name, type(widget.value or 0)(value) if widget.type == "number_input" else str(value))

    def set(self, name, value):
        """Give a widget the value that the page would get from it: a slider's number, a multiselect's whole list."""
        self._set(self._control(name), value)

    def slide(self, name, steps, *, thumb=0):
        """Move a slider by so many steps, in one go; to the left if negative."""
        widget = self._control(name, "slider", "select_slider")
        if widget.type == "slider":
            ends = list(widget._widget_state.double_array_value.data)
            ends[thumb] = min(max(round(ends[thumb] + steps * widget.step, 10), widget.min), widget.max)
            self._send(widget, double_array_value={"data": ends})
        else:
            ends, options = list(widget._widget_state.string_array_value.data), widget.options
            ends[thumb] = options[min(max(options.index(ends[thumb]) + steps, 0), len(options) - 1)]
            self._send(widget, string_array_value={"data": ends})

    def edit(self, name, cells=None, *, added=(), deleted=()):
        """Change an editable table. `cells` is {row's position: {column: value}}, and `added` holds such rows."""
        change = {"edited_rows": cells or {}, "added_rows": list(added), "deleted_rows": list(deleted)}
        self._send(self._control(name, "dataframe"), string_value=json.dumps(change))

    def upload(self, name, *files):
        """Drop files, each a path or a pair of a name and bytes."""
        pairs = [file if isinstance(file, tuple) else (Path(file).name, Path(file).read_bytes()) for file in files]
        self._set(self._control(name, "file_uploader"), [(*pair, "application/octet-stream") for pair in pairs])

    def download(self, name):
        """The bytes that a download button gives. `downloaded` is then the file's name."""
        button = self._control(name, "download_button").proto
        file = self._stored.get_file(Path(button.url or self._media.execute_deferred(button.deferred_file_id)).name)
        self.downloaded = file.filename
        return file.content

    def _control(self, name, *kinds):
        inside = [node for found in self.widgets(name) or [self.widget(name)] for node in found]
        fitting = [node for node in inside if (node.type in kinds if kinds else isinstance(node, Widget))]
        assert fitting, f"{name!r} is no {' or '.join(kinds) or 'widget'}"
        assert not fitting[0].proto.disabled, f"{name!r} is disabled"
        return fitting[0]

    def _choice(self, name):
        return self._control(name, "selectbox", "radio", "button_group", "multiselect", "select_slider")

    def _options(self, widget):
        is_markdown = widget.type not in ("selectbox", "multiselect")
        return {plain(option, markdown=is_markdown): option for option in widget.options}

    def _set(self, widget, value):
        self.rerun(widget.set_value(value)._widget_state, fragment=widget._fragment_id)

    def _send(self, widget, **value):
        self.rerun(WidgetState(id=widget.proto.id, **value), fragment=getattr(widget, "_fragment_id", ""))

    # Looking

    def workspace(self, token=None):
        return Workspace(store_for(shared=settings.shared), token)

    @property
    def elements(self):
        """Every element and container, in the page's order."""
        return list(self.test._tree)[1:]

    @property
    def controls(self):
        """The keys or labels of the page's controls that no fold hides. A fold is one, and so is a row of options."""
        folds = [node for node in self.test.main if node.type in ("popover", "expander")]
        folds += self.widgets("steps_read")  # whose buttons the style sheet hides
        hidden = {id(node) for fold in folds for node in list(fold)[1:]}
        others = ("popover", "expander", "tab", "download_button")
        shown = [node for node in self.test.main if isinstance(node, Widget) or node.type in others]
        names = [node.key or _label(node) for node in shown if id(node) not in hidden]
        return [name for name in names if name not in ("reconnected", "interrupted")]  # both are unseen

    @property
    def page(self):
        """The name of the page that is showing."""
        return self.test.session_state["visit"].page

    @property
    def token(self):
        return self.test.query_params["w"]

    @property
    def study(self):
        """The study as it is saved on disk."""
        return self.workspace(self.token).study

    @property
    def text(self):
        """What the page and its dialog say, with plain spaces. The sidebar, toasts, charts and tables are left out."""
        return "\n".join(filter(None, map(_text, [self.test.main, *self.test.get("dialog")])))

    @property
    def sidebar_text(self):
        return _text(self.test.sidebar)

    def text_of(self, name):
        """What one container or element says."""
        return _text(self.widget(name))

    @property
    def errors(self):
        """The texts of the error boxes."""
        return list(map(_text, self.test.error))

    @property
    def warnings(self):
        return list(map(_text, self.test.warning))

    @property
    def toasts(self):
        return list(map(_text, self.test.toast))

    @property
    def tables(self):
        """The tables, as data frames."""
        return [table.value for table in self.test.get("dataframe")]

    @property
    def charts(self):
        """The charts, as Plotly's dictionaries of `data` and `layout`."""
        return [json.loads(chart.proto.spec, object_hook=_unpacked) for chart in self.test.get("plotly_chart")]

    @property
    def chart_data(self):
        """The values that the first chart draws, trace by trace."""
        return [trace.get("y") for trace in self.charts[0]["data"]]


def plain(text, *, markdown=True):
    """Text as it is read: without icons, emphasis and escapes, and with plain spaces."""
    if markdown:
        text = re.sub(r":material/\w+:|(?<!\\)(\*+|`)|^#+ ", "", text, flags=re.MULTILINE)
        text = re.sub(r"(?<!\\):[a-z-]+\[((?:\\.|[^]\\])*)]", r"\1", text)
        text = re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", text)
    return re.sub("[\u00a0\u202f]", " ", text).replace("\u2060", "").strip()


def _own_proto(node):
    return getattr(node.proto, node.type) if node.type in ("popover", "dialog") else node.proto


def _label(node):
    return plain(str(getattr(_own_proto(node), "title" if node.type == "dialog" else "label", "")))


def _text(parent):
    lines = []
    for node in parent:
        body = getattr(node.proto, "body", "") or getattr(node.proto, "text", "")
        if node.type == "html":
            body = re.sub(r"<(style|script)\b.*?</\1>|</?(b|i|em|strong|span|a)\b[^>]*>", "", body, flags=re.DOTALL)
            body = html.unescape(re.sub(r"(\s*<[^>]+>)+\s*", "\n", body))
        elif node.type == "code":
            body = node.value
        lines += [_label(node), plain(body, markdown=node.type not in ("html", "text", "code"))]
        if node.type in ("radio", "button_group"):
            lines += map(plain, node.options)
        elif node.type == "metric":
            lines.append(plain(node.proto.delta))
    return "\n".join(filter(None, lines))


def _unpacked(entry):
    """Plotly sends arrays of numbers in base 64."""
    if "bdata" not in entry:
        return entry
    values = np.frombuffer(base64.b64decode(entry["bdata"]), entry["dtype"])
    return values.reshape([int(size) for size in entry.get("shape", "-1").split(",")]).tolist()
