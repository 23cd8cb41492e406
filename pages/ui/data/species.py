"""The target species, and its column."""

from deltaglm_core.checks.doubts import with_species_column, with_target
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.species import species_by_rows
from deltaglm_core.study.steps import MAX_LEVELS
from deltaglm_core.tables.levels import match_level
from deltaglm_core.tables.names import fitting_columns
from pages.ui import controls
from pages.ui.data.pickers import column_picker, columns_of, role_label
from pages.ui.visit import Visit


def show_target(visit: Visit, catches: Columns) -> None:
    t, species = visit.t, visit.series.species
    if species is None:
        return
    names = _species(visit, catches)
    position = match_level(names, species.target)
    controls.selectbox(
        visit,
        role_label(visit, t("data.target"), "target"),
        names,
        value=None if position is None else names[position],
        on_change=lambda name: visit.set_series(with_target(visit.series, name)),
        key="role_target",
        help=t("data.target_help"),
    )


def show_species_column(visit: Visit, catches: Columns, *, optional: bool) -> None:
    t, species = visit.t, visit.series.species
    column_picker(
        visit,
        t("data.species_column"),
        columns_of(visit, catches, species.column if species else None),
        value=species.column if species else None,
        on_change=lambda name: visit.set_series(with_species_column(visit.series, catches, name)),
        key="role_species",
        none=t.plain("data.no_species") if optional else None,
    )


def _species(visit: Visit, catches: Columns) -> list[str]:
    """The species, the commonest first."""
    species = visit.series.species
    fitting = fitting_columns(catches.frame.columns, species.column) if species else []
    return list(species_by_rows(catches.frame[fitting[0]]))[:MAX_LEVELS] if fitting else []
