"""The three ways to start: the example, one's own data, a saved study."""

from functools import partial

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.bundle import SUFFIX, base_name, open_bundle
from deltaglm_core.server.process import load_libraries
from deltaglm_core.study import Study
from deltaglm_core.workspaces.matching import match_files
from pages.ui import controls
from pages.ui.visit import Visit

Uploads = list[tuple[str, bytes]]


def show_ways_to_start(visit: Visit) -> None:
    t = visit.t
    cards = {}
    for way, column in zip(("example", "own", "saved"), st.columns(3), strict=True):
        cards[way] = column.container(key=f"card_{way}", border=True, height="stretch")
        with cards[way].container(gap="xsmall"):
            st.subheader(t(f"home.{way}_title"))
            st.markdown(t(f"home.{way}_text"))
    with cards["example"]:
        action = partial(_open_example, visit)
        controls.button(
            visit, t("home.example_button"), on_click=action, key="open_example", type="primary", width="stretch"
        )
    with cards["own"]:
        controls.button(visit, t("home.own_button"), on_click=partial(_start, visit), key="own_data", width="stretch")
    with cards["saved"]:
        controls.uploader(
            visit,
            t("home.saved_upload"),
            on_upload=partial(_open_saved, visit),
            key="open_study",
            multiple=True,
            label_visibility="collapsed",
        )


def ask_for_missing_files(visit: Visit) -> None:
    """A study from the browser reads uploaded files only, whatever paths it names."""
    t, missing = visit.t, visit.missing_files
    if not missing:
        return
    with st.container(border=True):
        names = [base_name(name) for name in missing]
        st.warning(t("home.missing", count=len(missing), names=names), icon=":material/upload_file:")
        supply = partial(_supply, visit)
        controls.uploader(visit, t("home.missing_upload"), on_upload=supply, key="missing_files", multiple=True)
        with st.expander(t("home.by_hand")):
            for name in missing:
                key = f"missing_file_{visit.whole_study.file_names.index(name)}"
                controls.uploader(
                    visit, t("home.missing_one", name=name), on_upload=partial(_place, visit, name), key=key
                )


def _open_example(visit: Visit) -> None:
    load_libraries()
    from deltaglm_core.example import example_files, example_study

    visit.open(example_study(visit.language), example_files(visit.language))
    visit.go("data")


def _start(visit: Visit) -> None:
    if visit.study.series:
        visit.open(Study(), {})
    visit.go("data")


def _open_saved(visit: Visit, uploads: Uploads) -> None:
    studies = [upload for upload in uploads if upload[0].lower().endswith((SUFFIX, ".toml"))]
    studies = studies or [upload for upload in uploads if upload[0].lower().endswith(".zip")]
    if len(studies) != 1:
        raise DeltaGLMError("home.one_study")
    study, contents = open_bundle(studies[0][1])
    lacking = [name for name in study.file_names if name not in contents]
    matched, _ = match_files(lacking, [upload for upload in uploads if upload is not studies[0]])
    visit.open(study, {**contents, **matched})
    _go_on(visit)


def _supply(visit: Visit, uploads: Uploads) -> None:
    matched, left_over = match_files(visit.missing_files, uploads)
    visit.workspace.supply(matched)
    if left_over and visit.missing_files:
        raise DeltaGLMError("home.not_wanted", count=len(left_over), names=left_over)
    _go_on(visit)


def _place(visit: Visit, name: str, uploads: Uploads) -> None:
    visit.workspace.supply({name: uploads[0][1]})
    _go_on(visit)


def _go_on(visit: Visit) -> None:
    if not visit.missing_files:
        visit.go("data")
