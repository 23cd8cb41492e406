"""The rules of DATRAS and MEDITS, where a study does not follow them."""

from collections.abc import Iterator

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding, Remedy, adding
from deltaglm_core.locale import Message
from deltaglm_core.roles.columns import column_kinds
from deltaglm_core.roles.formats import format_of
from deltaglm_core.roles.formats.fields import fields_of
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.species import Target
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Drop, columns_read
from deltaglm_core.tables.levels import as_typed, level_text
from deltaglm_core.tables.names import fitting_columns

_TELLING_PRESENCES = 10  # so many were to be expected, where none is found


def broken_rules(analysis: Analysis, name: str) -> Iterator[Finding]:
    """Invalid hauls in the index, and catches per hour divided again by the hours."""
    series, rows = analysis.study.series[name], analysis.rows(name)
    table, second = analysis.table(name), analysis.catches(name)
    known = format_of(table.frame.columns, (second or table).frame.columns)
    if known is None or series.species is None:
        return
    fields = fields_of(known.name, table.frame.columns)
    read = [column for step in series.steps for column in columns_read(step)]
    target = Target((series.species.column,), series.species.target, sure=True)

    def prepared(series: Series) -> Series:
        new = NewSteps(list(series.steps), [*table.frame, *(second or table).frame])
        return known.with_roles(series, column_kinds(table), column_kinds(second or table), target, new)

    def count(field: str, level: str, *, equal: bool) -> int:
        if field not in fields or fitting_columns(read, fields[field]):
            return 0
        return int((rows.main.kept & ((rows.main.levels(fields[field]) == level) == equal)).sum())

    is_at_hand = bool(fitting_columns((second or table).frame.columns, series.species.column))
    remedies = (Remedy(Message("misread.follow_rules", name=known.name.upper()), prepared),) if is_at_hand else ()
    title = Message("misread.title_rules", name=known.name.upper())
    if series.effort and (per_hour := count("data_type", "C", equal=True)):
        message = Message("misread.per_hour", count=per_hour, name=series.effort)
        yield Finding("per_hour", message, per_hour, remedies=remedies, severity="serious", title=title)
    if invalid := count("validity", "V", equal=False):
        message = Message("misread.invalid_hauls", count=invalid, name=fields["validity"])
        yield Finding("invalid_hauls", message, invalid, remedies=remedies, title=title)


def unrecorded_species(analysis: Analysis, name: str) -> Iterator[Finding]:
    """Hauls that recorded only some species, and never the target."""
    series, table = analysis.study.series[name], analysis.table(name)
    known = format_of(table.frame.columns, (analysis.catches(name) or table).frame.columns)
    if known is None or series.species is None:
        return
    records, fields = analysis.records(name), fields_of(known.name, table.frame.columns)
    for column in (fields[field] for field in ("standard_species", "other_species") if field in fields):
        levels = records.levels_of(column)
        hauls, presences = (np.bincount(levels.codes + 1, weights)[1:] for weights in (None, records.present))
        blind = np.flatnonzero((presences == 0) & (hauls * records.present.mean() >= _TELLING_PRESENCES))
        if len(blind):
            codes, count = list(levels.categories[blind]), int(hauls[blind].sum())
            target = level_text(series.species.target)
            yield Finding(
                "unrecorded_species",
                Message("misread.unrecorded", count=count, name=column, codes=codes, target=target),
                count,
                remedies=(
                    adding(Message("misread.drop_hauls"), Drop(drop=column, values=tuple(map(as_typed, codes)))),
                ),
                severity="serious",
                title=Message("misread.title_unrecorded"),
                about=column,
            )
