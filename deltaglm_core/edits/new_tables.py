"""Putting a new file where it fits: among the hauls or the catches, after the old or in its place."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePath

import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.edits.edit import Edit
from deltaglm_core.edits.words import with_also
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.roles.keys import common_columns
from deltaglm_core.roles.next_file import with_known_spellings, with_source_replaced, with_users_keys
from deltaglm_core.roles.uploads import Upload
from deltaglm_core.study import Series, Study
from deltaglm_core.study.source import Source
from deltaglm_core.tables.columns import as_years, find_column
from deltaglm_core.tables.levels import levels_of
from deltaglm_core.tables.names import fitting_columns

_NEXT_VERSION = 0.8  # a file that holds this share of an older one's rows is its next version
_NEARLY_ALL = 0.98


def with_new_tables(
    analysis: Analysis, name: str, uploads: Sequence[Upload], *, replacing: Source | None = None
) -> Edit:
    """The study with more tables, for a series and for every other that reads the same ones.

    A table that repeats older ones takes their place, and one of later years goes after them. Any other is appended,
    unless the user asked for `replacing` one.
    """
    said, before = [], analysis
    for upload in uploads:
        series = analysis.study.series[name]
        sources = _fitting_sources(analysis, name, upload)
        old = {source: analysis.source(source).frame for source in sources}
        shared = {source: _rows_in_common(series, old[source], upload.table.frame) for source in sources}
        replaced = [source for source in sources if shared[source] >= _NEXT_VERSION * len(old[source])]
        if replacing and not replaced and not all(_comes_after(series, each, upload) for each in old.values()):
            replaced = [replacing if replacing in sources else max(sources, key=shared.__getitem__)]
        names = {"new": _label(upload.source), "old": [_label(source) for source in replaced or sources]}
        if replaced:
            staying = [source for source in sources if source not in replaced[1:]]
            study = with_source_replaced(_restacked(analysis.study, sources, staying), replaced[0], upload.source)
            said.append(Message("edits.file_replaces" if replacing else "edits.file_repeats", **names))
        elif sum(shared.values()) >= _NEARLY_ALL * len(upload.table.frame):
            raise DeltaGLMError("edits.file_known", **names)
        else:
            study = _restacked(analysis.study, sources, (*sources, with_users_keys(upload.source, sources[0])))
            said.append(Message("edits.file_appended", **names))
            said += [Message("edits.file_overlaps", count=count)] if (count := sum(shared.values())) else []
        analysis = Analysis(study, analysis.files)
    for read in (analysis.table, analysis.catches):
        read(name)  # a file that does not fit is refused before the study changes
    return Edit(with_known_spellings(before, analysis.study), with_also(said[0], said[1:]))


def with_newer_files(analysis: Analysis, name: str, uploads: Sequence[Upload], old: Source) -> Edit:
    """The study with newer files in place of `old`, or of whichever of the series' tables they are like.

    Of a workbook, the sheet that is most like `old` is taken, and the others follow by their names.
    """
    frame, chosen = analysis.source(old).frame, []

    def fit(upload: Upload) -> tuple[bool, int]:
        return upload.source.sheet == old.sheet, len(common_columns(frame, upload.table.frame))

    for file in dict.fromkeys(upload.source.file for upload in uploads):
        chosen.append(max((upload for upload in uploads if upload.source.file == file), key=fit))
    read = {
        source.sheet: source
        for series in analysis.study.series.values()
        for source in series.all_sources
        if source.file == old.file
    }
    study, words = with_new_tables(analysis, name, chosen, replacing=old)
    for upload in uploads:
        if upload.source.sheet and upload.source.sheet in read and not any(upload is each for each in chosen):
            study = with_source_replaced(study, read[upload.source.sheet], upload.source)
    return Edit(study, words)


def _label(source: Source) -> str:
    return " › ".join(filter(None, (PurePath(source.file).name, source.sheet)))


def _fitting_sources(analysis: Analysis, name: str, upload: Upload) -> tuple[Source, ...]:
    """Those of the hauls or those of the catches, whichever have more of its columns."""
    series, frame = analysis.study.series[name], upload.table.frame

    def likeness(sources: tuple[Source, ...]) -> float:
        other = analysis.source(sources[0]).frame
        return len(common_columns(frame, other)) / max(frame.shape[1], other.shape[1])

    return max([series.sources, *([series.catches.sources] if series.catches else [])], key=likeness)


def _restacked(study: Study, old: tuple[Source, ...], new: Sequence[Source]) -> Study:
    def restacked(series: Series) -> Series:
        if series.catches and series.catches.sources == old:
            series = series.changed(catches=series.catches.with_sources(new))
        variants = {name: restacked(variant) for name, variant in series.variants.items()}
        return (series.with_sources(new) if series.sources == old else series).changed(variants=variants)

    return study.changed(series={name: restacked(series) for name, series in study.series.items()})


def _keys(series: Series) -> tuple[str, ...]:
    return series.catches.on if series.catches else series.record


def _rows_in_common(series: Series, old: pd.DataFrame, new: pd.DataFrame) -> int:
    """Where columns identify a record, its other cells may have been revised, but for its species and its catch."""
    columns = common_columns(old, new)
    if _keys(series) and all(fitting_columns(columns, key) for key in _keys(series)):
        telling = (*_keys(series), series.year, series.catch, series.species and series.species.column)
        columns = [column for column in columns if any(fitting_columns([column], name) for name in telling if name)]
    return _count_in_common(old, new, columns) if columns else 0


def _count_in_common(old: pd.DataFrame, new: pd.DataFrame, columns: Sequence[str]) -> int:
    def counts(frame: pd.DataFrame) -> pd.Series:
        cells = pd.DataFrame({name: levels_of(frame[find_column(frame, name)]) for name in columns})
        return pd.util.hash_pandas_object(cells, index=False).value_counts()

    return int(pd.concat([counts(old), counts(new)], axis=1, join="inner").min(axis=1).sum())


def _comes_after(series: Series, old: pd.DataFrame, upload: Upload) -> bool:
    """Whether a table has only later years than an older one or, if they have no year, only other hauls."""
    new = upload.table.frame
    with suppress(DeltaGLMError):
        if series.year and fitting_columns(common_columns(old, new), series.year):
            then, now = (pd.Series(as_years(frame, find_column(frame, series.year))) for frame in (old, new))
            return bool(now.min() > then.max())
        return bool(series.catches) and not _count_in_common(old, new, _keys(series))
    return False
