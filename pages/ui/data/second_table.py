"""Hauls in one table and their catches in another."""

from functools import partial

import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.roles.keys import common_columns, join_key
from deltaglm_core.roles.shapes import with_catches
from deltaglm_core.roles.uploads import Upload
from deltaglm_core.study.source import Source
from pages.ui import controls
from pages.ui.data.pickers import spelled, tables_as_read
from pages.ui.data.sources import Uploads, kept_tables, label_of, other_sheets, set_series
from pages.ui.visit import Visit


def ask_for_catches(visit: Visit) -> None:
    t = visit.t
    controls.uploader(visit, t("data.catches_file"), on_upload=partial(_uploaded, visit), key="catches_file")
    if sheets := other_sheets(visit):
        chosen = partial(_chosen, visit)
        controls.selectbox(
            visit, t("data.or_sheet"), sheets, on_change=chosen, format_func=label_of, key="catches_sheet"
        )


def _uploaded(visit: Visit, uploads: Uploads) -> None:
    tables, (hauls, _) = kept_tables(visit, uploads), tables_as_read(visit)
    _join(visit, next((table for table in tables if join_key(hauls, table.columns)), tables[0]))


def _chosen(visit: Visit, source: Source) -> None:
    _join(visit, Upload.of(visit.analysis.source(source)))


def _join(visit: Visit, catches: Upload) -> None:
    hauls, _ = tables_as_read(visit)
    set_series(visit, with_catches(visit.series, hauls, [catches.source], catches.columns, visit.t))


def show_join(visit: Visit, hauls: pd.DataFrame, catches: pd.DataFrame) -> None:
    source, common = visit.series.catches, common_columns(hauls, catches)
    assert source is not None

    def join_on(names: list[str]) -> None:
        if not names:
            raise DeltaGLMError("data.join_needed")
        visit.change_series(catches=source.changed(on=names))

    controls.multiselect(
        visit,
        visit.t("data.join"),
        common,
        value=[spelled(name, common) for name in source.on],
        on_change=join_on,
        key="role_join",
        help=visit.t("data.join_help"),
    )
