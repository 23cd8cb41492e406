"""The style sheet, the logo, and the script that translates Streamlit's own words."""

import json
from functools import cache

import streamlit as st

from deltaglm_core.locale import Language, Translator
from deltaglm_core.locale.catalogue import area
from pages.ui.sitemap import ROOT


@cache
def asset(name: str) -> str:
    return (ROOT / "assets" / name).read_text(encoding="utf-8")


def show_chrome(language: Language) -> None:
    st.logo(asset("logo.svg"), size="large")
    with st.container(key="chrome"):
        st.html(f"<style>{asset('style.css')}</style>")
        st.html(_script(language), unsafe_allow_javascript=True)


@cache
def _script(language: Language) -> str:
    t = Translator(language)
    words = {
        "language": language,
        "save": {kind: t("frame.save_chart", kind=kind.upper()) for kind in ("png", "svg")},
        "add": {"short": t("comments.button"), "long": t("comments.add")},
        "lost": t("frame.connection_lost"),
        "drop": t("frame.drop_hint"),
        "phrases": [
            [speaker(f"streamlit.{name}", it="$1", other="$2") for speaker in (Translator("en"), t)]
            for name in area("streamlit")
        ],
    }
    return f"<script>({asset('chrome.js')})({json.dumps(words)})</script>"
