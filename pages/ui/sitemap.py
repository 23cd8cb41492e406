"""The pages, in the order of the walk-through."""

from functools import cache
from pathlib import Path

import streamlit as st

from deltaglm_core.locale import Translator

ROOT = Path(__file__).resolve().parents[2]

ICONS = {
    "home": ":material/home:",
    "data": ":material/table:",
    "draft": ":material/auto_awesome:",
    "strata": ":material/grid_view:",
    "models": ":material/function:",
    "index": ":material/show_chart:",
    "scenarios": ":material/tune:",
    "briefing": ":material/co_present:",
    "stocks": ":material/table_chart:",
    "export": ":material/inventory_2:",
    "learn": ":material/school:",
}
WALK_THROUGH = ("data", "strata", "models", "index", "scenarios", "briefing", "export")
ABOUT_ONE_SERIES = ("data", "draft", "strata", "models", "index")


def page_title(name: str, t: Translator) -> str:
    return t(f"frame.title_{name}")


def page_named(name: str, t: Translator) -> st.Page:
    """A page to link to."""
    return _linked_page(name, page_title(name, t))


def _page(name: str, title: str) -> st.Page:
    """The script `pages/NAME.py`, at the address `/NAME`. Home is at `/`."""
    is_home = name == "home"
    return st.Page(ROOT / "pages" / f"{name}.py", title=title, url_path="start" if is_home else name, default=is_home)


_linked_page = cache(_page)  # making one asks the disk


def requested_page(t: Translator) -> tuple[str, st.Page]:
    """Declare the pages to Streamlit, and return the one that the address asks for, with its name."""
    also_home = st.Page(ROOT / "pages" / "home.py", title=page_title("home", t), url_path="home")
    page = st.navigation([*(_page(name, page_title(name, t)) for name in ICONS), also_home], position="hidden")
    return page.url_path or "home", page
