"""One browser tab: its language, its workspace and the series that it is looking at."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import streamlit as st

from deltaglm_core.edits.edit import Edit, UnannouncedError
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Language, Message, Translator
from deltaglm_core.server.process import load_libraries
from deltaglm_core.study import Series, Study
from deltaglm_core.study.stocks import stock_of, stock_study, with_stock
from deltaglm_core.workspaces import Workspace
from deltaglm_core.workspaces.history import MAX_STEPS
from pages.ui.sitemap import ICONS, page_named, page_title

if TYPE_CHECKING:
    from deltaglm_core.analysis import Analysis

_log = logging.getLogger("deltaglm")


class _Stock(NamedTuple):
    whole: Study
    series: str | None
    name: str
    study: Study


class Visit:
    """What a page reads and changes. Every change to the study is saved, and can be undone."""

    def __init__(self, workspace: Workspace, language: Language) -> None:
        self.workspace = workspace
        self.language = language
        self.page = ""  # the page being drawn, or last drawn
        self.framing = False  # whether the frame is running that page now
        self.view: dict[str, Any] = {}  # choices of what to look at, which are no part of the study
        self.shown: dict[str, Any] = {}  # the value last shown by each widget
        self.problem: DeltaGLMError | None = None  # why the last action failed
        self.news: list[Message] = []
        self.destination: str | None = None
        self.published: dict[str, str] = {}  # what was last written in the address
        self.drawn: dict[str, int] = {}  # how often each key has been asked for in this run
        self.unopened: str | None = None  # the address' token, if its workspace could not be read
        self.unconfirmed: tuple[Message, Callable[[], object]] | None = None  # what an action takes, and the action
        self.slider = ""  # the key of the slider whose move is being applied
        self._confirmed = False
        self._series_name: str | None = None
        self._known_stock: _Stock | None = None

    @property
    def t(self) -> Translator:
        """Words messages for Markdown. Use `t.plain` for tables and options, and `t.html` for figures."""
        if not (self.study.labels or any(series.steps for series in self.study.series.values())):
            return Translator(self.language).markdown
        load_libraries()
        from deltaglm_core.draft.naming import labels_of  # not before it is needed, so that Home opens sooner

        return Translator(self.language).labelled(labels_of(self.study)).markdown

    @property
    def whole_study(self) -> Study:
        return self.workspace.study

    @property
    def study(self) -> Study:
        """The current series' stock, as a study of its own."""
        return self._stock.study

    @property
    def stock_name(self) -> str:
        """Empty if the study has only one stock."""
        return self._stock.name if len(self.study.series) < len(self.whole_study.series) else ""

    @property
    def _stock(self) -> _Stock:
        whole, known = self.whole_study, self._known_stock
        if known is None or known.whole is not whole or known.series != self._series_name:
            name = stock_of(whole, self._series_name or "")
            known = self._known_stock = _Stock(whole, self._series_name, name, stock_study(whole, name))
        return known

    @property
    def analysis(self) -> "Analysis":
        from deltaglm_core.analysis import Analysis  # not before it is needed, so that Home opens sooner

        return Analysis(self.study, self.workspace.files)

    @property
    def logged_analysis(self) -> "Analysis":
        """The analysis whose study holds the log of decisions: for reports and saved studies."""
        from deltaglm_core.analysis import Analysis

        self.measure_effects(MAX_STEPS)
        logged = self.whole_study.changed(decisions=self.workspace.history.log)
        return Analysis(stock_study(logged, self._stock.name), self.workspace.files)

    @property
    def missing_files(self) -> list[str]:
        """The files that the study names and that nobody has uploaded."""
        return [name for name in self.whole_study.file_names if name not in self.workspace.history.current.files]

    @property
    def series_name(self) -> str:
        """The current series' name; empty if the study has none."""
        return self._series_name if self._series_name in self.study.series else next(iter(self.study.series), "")

    @property
    def series(self) -> Series:
        """The current series. Call `require_series` first."""
        return self.study.series[self.series_name]

    @property
    def address(self) -> dict[str, str]:
        """The query that brings a browser back to this visit."""
        series = {"series": self.series_name} if self.series_name != next(iter(self.whole_study.series), "") else {}
        token = self.unopened if self.unopened and not self.workspace.exists else self.workspace.token
        return {"w": token, "lang": self.language, **series}

    def require_series(self) -> Series:
        """The current series. Without one, or without its files, say so, link to the remedy and stop the page."""
        if not self.study.series:
            self.stop(Message("frame.no_series"), "data", "home")
        if missing := [name for name in self.series.file_names if name in self.missing_files]:
            self.stop(Message("frame.files_missing", count=len(missing), names=missing), "home")
        return self.series

    def stop(self, reason: Message, *pages: str) -> NoReturn:
        """End a page that was reached too early, with links to the pages that come first."""
        st.info(self.t(reason), icon=":material/info:")
        with st.container(horizontal=True):
            for page in pages:
                self.link(page)
        st.stop()

    def apply(self, edit: Edit, *, announced: bool = False) -> None:
        """Make an edit to the current stock, and whatever follows from it.

        One that takes other choices with it asks first, unless its control has `announced` that.
        """
        before, name = self.study, self.series_name
        self._apply(edit, self._stock.name, announced)
        names = [name, *(new for new in edit.study.series if new not in before.series), *edit.study.series]
        self._series_name = next((name for name in names if name in self.whole_study.series), None)

    def change(self, study: Study, words: Message | None = None, *, announced: bool = False) -> None:
        self.apply(Edit(study, words), announced=announced)

    def change_whole(self, study: Study, words: Message | None = None) -> None:
        """Change the study of all the stocks."""
        self._apply(Edit(study, words), "", True)

    def set_series(self, series: Series, words: Message | None = None, *, announced: bool = False) -> None:
        """Replace the current series."""
        self.change(self.study.with_series(self.series_name, series), words, announced=announced)

    def change_series(self, **values: Any) -> None:
        """Change keys of the current series."""
        self.set_series(self.series.changed(**values))

    def amend(self, study: Study) -> None:
        """Complete the last change to the current stock, with nothing more to undo."""
        self.workspace.amend(with_stock(self.whole_study, self._stock.name, study))

    def _apply(self, edit: Edit, stock: str, announced: bool) -> None:
        if edit.study.series != self.study.series:
            load_libraries()
        announced = announced or self._confirmed
        self.news += self.workspace.apply(edit, self.t.plain, stock=stock, slider=self.slider, announced=announced)

    def confirm(self) -> None:
        """Carry out the action that was held back until the user knew what it takes with it."""
        if self.unconfirmed:
            (_, action), self.unconfirmed, self._confirmed = self.unconfirmed, None, True
            self.attempt(action)
            self._confirmed = False

    def measure_effects(self, latest: int, *, may_fit: bool = True) -> None:
        """Note in the history what the latest changes did to their indices, if that takes no long fit."""
        load_libraries()
        from deltaglm_core.workspaces.effects import with_effects

        try:
            self.workspace.annotate(
                with_effects(self.workspace, self.workspace.history, latest=latest, may_fit=may_fit)
            )
        except Exception as error:  # a change that breaks the fit must still be one that can be undone
            explanation(error)

    def select_series(self, name: str) -> None:
        self._series_name = name

    def add_file(self, name: str, content: bytes) -> str:
        """Keep an uploaded file. The study must use the name returned, which differs if `name` is another file's."""
        return self.workspace.add_file(name, content)

    def open(self, study: Study, contents: Mapping[str, bytes]) -> None:
        """Turn to another study, losing nothing of this one.

        On a private machine it gets a workspace of its own, and this one stays among the recent studies. A shared
        server lists none, so there it takes this one's place, as a step that can be undone.
        """
        store = self.workspace.store
        in_place = store.limits or self.workspace.unsaved or not self.workspace.exists
        workspace = self.workspace if in_place else Workspace(store)
        workspace.open(study, contents)
        self.enter(workspace)

    def enter(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.view.clear()
        self._series_name = self.unopened = None

    def tell(self, message: Message) -> None:
        """From a callback: show a passing word of confirmation."""
        self.news.append(message)

    def go(self, page: str) -> None:
        """From a callback: turn to another page."""
        self.destination = page

    def link(self, page: str, label: str | None = None) -> None:
        """A link to another page that stays in this workspace."""
        label = label or self.t("frame.go_to", page=page_title(page, self.t))
        with st.container(key=self.unique(f"link_{page}"), width="content"):
            st.page_link(page_named(page, self.t), label=label, icon=ICONS[page], query_params=self.address)

    def unique(self, key: str) -> str:
        """`key`, numbered if this run has already used it."""
        self.drawn[key] = self.drawn.get(key, 0) + 1
        return key if self.drawn[key] == 1 else f"{key}_{self.drawn[key]}"

    def attempt(self, action: Callable[..., object], *arguments: Any) -> None:
        """Run a callback. If it fails, the top of the page says why."""
        try:
            action(*arguments)
        except UnannouncedError as error:
            self.unconfirmed = error.message, partial(action, *arguments)
        except Exception as error:
            self.problem = explanation(error)

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Show a fault in the user's language, in place of the rest of the block."""
        try:
            yield
        except Exception as error:
            st.error(self.t(explanation(error).message), icon=":material/error:")


def explanation(error: Exception) -> DeltaGLMError:
    """The error as a user should hear of it. One that is not their doing goes to the server's log."""
    if isinstance(error, DeltaGLMError):
        return error
    if isinstance(error, MemoryError):
        return DeltaGLMError("frame.out_of_memory")
    _log.error("Unexpected error", exc_info=error)
    return DeltaGLMError("frame.unexpected")
