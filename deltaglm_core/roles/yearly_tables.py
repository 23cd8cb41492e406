"""The tables that go with ready-made indices: their errors, laid out as the indices are, and the yearly catches."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.roles import roles
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.uploads import Pile, Upload, read_uploads
from deltaglm_core.study.export import CatchTable
from deltaglm_core.tables.columns import as_years
from deltaglm_core.tables.error_tables import index_names
from deltaglm_core.tables.vocabulary import ideas_of, mentions, other_words, words_of

_DIVIDING = ("month", "season", "zone", "fleet", "gear", "species")
_NO_CATCH = ("effort", "cpue", "error", "environment", "identifier", "of_catch", "month", "season", "day", "species")


def is_named_as_index(name: str) -> bool:
    ideas = ideas_of(name)
    return not ideas.isdisjoint(("rate", "abundance", "index")) or ("catch" in ideas and "per" in ideas)


def is_named_as_totals(title: str) -> bool:
    """Whether a table's name says that it holds catches or efforts."""
    return not ideas_of(title).isdisjoint(("catch", "effort")) and not is_named_as_index(title)


def with_their_errors(piles: Sequence[Pile]) -> list[Pile]:
    """A table of errors joins the one that has a column for each of its own, as in the files of JABBA.

    Beside a table that is named as indices, one of errors alone that fits none is left out.
    """
    errors = list(filter(_holds_errors, piles))
    joined = {pile: pile for pile in piles}
    for pile in errors:
        others = [other for other in piles if other not in errors and joined[other] is other]
        for indices in others:
            if (year := _year_of(indices.columns)) and (names := _names_as_errors_of(pile, indices)):
                names[_year_of(pile.columns) or year] = year
                joined[indices] = Pile(
                    [*indices.uploads, *(_renamed(upload, names).as_errors_by(year) for upload in pile.uploads)]
                )
                del joined[pile]
                break
        else:
            if not is_named_as_index(pile.title) and any(is_named_as_index(other.title) for other in others):
                del joined[pile]
    return list(joined.values())


def _renamed(upload: Upload, names: dict[str, str]) -> Upload:
    read = upload.source.read.changed(rename={old: new for old, new in names.items() if old != new})
    return Upload(upload.source.changed(read=read), replace(upload.table, frame=upload.frame.rename(columns=names)))


def _measures(table: Columns) -> list[str]:
    return [name for name in table.frame if name != _year_of(table)]


def _holds_errors(pile: Pile) -> bool:
    """Whether a yearly table holds nothing but errors, by its own name or by those of all its columns."""
    if not _year_of(pile.columns):
        return False
    named = ["error" in ideas_of(name) for name in _measures(pile.columns)]
    return all(named) if any(named) else "error" in ideas_of(pile.title)


def _names_as_errors_of(errors: Pile, indices: Pile) -> dict[str, str] | None:
    """The titles must be of one stock: `cpue_SE` beside `cpue_NW` holds the indices of the south-east."""
    own, others = set(other_words(errors.title)), set(other_words(indices.title))
    if not (own == others or not (own or is_named_as_index(errors.title))) or is_named_as_totals(indices.title):
        return None
    ours, theirs = _measures(errors.columns), _measures(indices.columns)
    return dict(zip(ours, theirs, strict=True)) if ours == theirs else index_names(ours, theirs)


def catch_tables(uploads: Iterable[Upload]) -> list[CatchTable]:
    """The tables with a row for each year that say, by their name or their columns', that they hold catches."""
    found: list[CatchTable] = []
    for upload in uploads:
        table = upload.columns
        is_titled = mentions(upload.table.title, "catch") and not table.of("cpue")
        if _year_of(table) and (
            is_titled or "obsC" in table.frame or any(mentions(name, "catch") for name in table.of("catch", "number"))
        ):
            found += filter(None, [_catch_table(upload)])
    return found


def guess_catch_table(analysis: Analysis, file: str) -> CatchTable:
    """The yearly catches in a file that the user gave as such."""
    uploads = read_uploads(analysis, [file])[0]
    for table in (*catch_tables(uploads), *filter(None, map(_catch_table, uploads))):
        return table
    raise DeltaGLMError("production.not_a_catch_table", name=file)


def _catch_table(upload: Upload) -> CatchTable | None:
    """Fleets are added up, whether they are columns or rows. A total stands for its parts, and species stay apart."""
    table, frame = upload.columns, upload.frame
    if {"timeC", "obsC"} <= set(frame):  # SPiCT's names
        return CatchTable.checked(**dict(upload.source), year="timeC", catch="obsC")
    year = next(iter(roles.year_candidates(table)), None)
    if year is None or not (catches := _catch_columns(upload, year)):
        return None
    rows = {}
    if not pd.Series(as_years(frame, year)).dropna().is_unique:
        for name in frame.columns.drop([year, *catches]):
            levels = list(map(str, frame[name].dropna().unique()))
            if len(levels) > 1 and (frame[name].dtype.kind not in "fiu" or table[name].kind in _DIVIDING):
                totals = [level for level in levels if mentions(level, "total")]
                rows[name] = levels[:1] if table[name].kind == "species" else totals[:1]
    catch = catches if catches[1:] else catches[0]
    return CatchTable.checked(**dict(upload.source), year=year, catch=catch, rows=rows)


def _catch_columns(upload: Upload, year: str) -> list[str]:
    table, frame = upload.columns, upload.frame
    unread = [name for question in upload.table.questions if question.topic != "dates" for name in question.columns]
    numbers = [name for name in frame if name != year and (name in unread or frame[name].dtype.kind in "fiu")]
    numbers = [name for name in numbers if not (table[name].by_name and table[name].kind in _NO_CATCH)]
    numbers = [name for name in numbers if frame[name].tolist() != list(range(1, len(frame) + 1))]  # the rows' numbers
    # Beside a column that is named as a catch, only those in its unit are: the others are values, prices or indices.
    if named := [name for name in numbers if table[name].kind in ("catch", "number")]:
        unit = min(_unit_of(upload, name) for name in named)
        numbers = [name for name in named if _unit_of(upload, name) == unit]
    values = frame[[name for name in numbers if name not in unread]].fillna(0)
    sums = [
        name for name in values if len(numbers) > 2 and np.allclose(2 * values[name], values.sum(axis=1), rtol=0.01)
    ]
    return [*(name for name in numbers if mentions(name, "total")), *sums][:1] or numbers


def _unit_of(upload: Upload, name: str) -> tuple[bool, bool, str]:
    """What a column's file or name says of its unit. Tonnes sort first, and numbers of fish last."""
    return mentions(name, "count"), "kg" in words_of(name), upload.table.units.get(name, "")


def _year_of(table: Columns) -> str | None:
    """The column of years, if each has one row."""
    year = next((name for name in roles.year_candidates(table) if table[name].kind == "year"), None)
    return year if year and table.frame[year].dropna().is_unique else None
