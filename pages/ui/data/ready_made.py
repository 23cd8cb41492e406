"""The columns of an index computed elsewhere."""

from deltaglm_core.checks.doubts import answered
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.index_errors import SCALES, Scale, errors_of, with_errors
from pages.ui import controls
from pages.ui.data.pickers import column_picker, columns_of, role_picker
from pages.ui.data.sources import set_series
from pages.ui.typed import read_cv
from pages.ui.visit import Visit


def show_index_roles(visit: Visit, table: Columns) -> None:
    t, series = visit.t, visit.series
    error, scale = errors_of(series)
    columns = [name for name in columns_of(visit, table) if scale == "log" or name != series.se]

    def change(index: str = series.index or "", error: str | None = error, scale: Scale = scale) -> None:
        chosen = series if index == series.index else answered(series, "index")
        set_series(visit, with_errors(chosen, error, scale, columns, index=index))

    role_picker(visit, "index", table, series.index, change)
    column_picker(
        visit,
        t("data.errors"),
        columns,
        value=error,
        on_change=lambda name: change(error=name),
        key="role_errors",
        none=t.plain("data.no_errors"),
        help=t("data.errors_help"),
    )
    if error:
        controls.radio(
            visit,
            t("data.scale"),
            SCALES,
            value=scale,
            on_change=lambda chosen: change(scale=chosen),
            format_func=lambda option: t.plain(f"data.scale_{option}"),
            key="error_scale",
        )
    else:
        controls.number(
            visit,
            t("data.cv"),
            value=series.cv,
            on_change=lambda cv: visit.change_series(cv=cv or None),
            key="index_cv",
            read=read_cv,
            placeholder=t.plain("data.no_cv"),
            help=t("help.cv"),
        )
