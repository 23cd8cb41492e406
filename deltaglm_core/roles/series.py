"""From newly uploaded tables to series: which belong together, and a first guess at every role."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from deltaglm_core.locale import Translator
from deltaglm_core.records.remedies import year_from_date
from deltaglm_core.roles import roles
from deltaglm_core.roles.columns import CATCHES, Columns
from deltaglm_core.roles.formats import FORMATS, Format
from deltaglm_core.roles.keys import join_key
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.ratios import ratio_of
from deltaglm_core.roles.ready_made import indices_in, is_yearly
from deltaglm_core.roles.shapes import as_long, as_wide, with_catches
from deltaglm_core.roles.species import (
    Target,
    default_target,
    fitting_names,
    named_target,
    no_such_target,
    species_columns,
    target_columns,
)
from deltaglm_core.roles.uploads import Pile, Upload, piles_of
from deltaglm_core.roles.yearly_tables import with_their_errors
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.source import Catches
from deltaglm_core.tables.vocabulary import ideas_of, squeezed

Named = tuple[str, Series]

_ENGLISH = Translator()


def propose_series(uploads: Sequence[Upload], *, target: str | None = None, t: Translator = _ENGLISH) -> list[Named]:
    """Named series for some tables: always one at least, though it may lack its year or its catch.

    `target` is a species, or its column. Tables that lack it give no series, and it is a fault if all do. Columns that
    the proposal makes are named in the language of `t`.
    """
    proposed: list[Named] = []
    others = [upload for upload in uploads if not upload.table.aside] or list(uploads)
    searched: list[tuple[Columns, list[tuple[str, ...]]]] = []
    for known in FORMATS:
        if piles := _piles_in_format(known, others):
            proposed += _in_format(known, *piles, target, t)
            searched.append((piles[1].columns, known.species_columns(piles[1].columns.frame)))
            others = [upload for upload in others if not known.is_related(upload.frame)]
    for hauls, catches in _paired(with_their_errors(piles_of(others)), target):
        proposed += _proposed(hauls, catches, target, t)
        searched.append((table := (catches or hauls).columns, species_columns(table)))
    if not proposed:
        raise no_such_target(searched, target or "")
    # Beside tables of data, one without a year or a catch is a list of codes or strata.
    usable = [(name, series) for name, series in proposed if series.year and (series.catch or series.index)]
    return usable or proposed[:1]


def _piles_in_format(known: Format, uploads: Sequence[Upload]) -> tuple[Pile, Pile] | None:
    hauls = [upload for upload in uploads if known.holds_hauls(upload.frame)]
    catches = [upload for upload in uploads if known.holds_catches(upload.frame)]
    return (Pile(hauls), Pile(catches)) if hauls and catches else None


def _in_format(known: Format, hauls: Pile, catches: Pile, wanted: str | None, t: Translator) -> Iterator[Named]:
    target = named_target(catches.columns, wanted, known.species_columns(catches.columns.frame)) if wanted else None
    if wanted and target is None:
        return
    series = Series.checked(**dict(hauls.sources[0]), append=hauls.sources[1:], kind="survey")
    if catches.sources != hauls.sources:
        second = Catches.checked(**dict(catches.sources[0]), append=catches.sources[1:], on=["year"])
        series = series.changed(catches=second)
    new = NewSteps([], [*hauls.columns.frame, *catches.columns.frame], t)
    files = {PurePosixPath(source.file).stem.rstrip("0123456789_-. ") for source in series.all_sources}
    name = (files.pop() if len(files) == 1 else "") or known.name.upper()
    yield name, known.with_roles(series, hauls.columns, catches.columns, target, new)


def _paired(piles: list[Pile], wanted: str | None) -> Iterator[tuple[Pile, Pile | None]]:
    """Each table with that of its catches, if it has one. Other tables about its hauls, such as lengths, are left."""
    joinable = {hauls: [other for other in piles if _are_catches_of(other.columns, hauls.columns)] for hauls in piles}
    # Tables that could each be the other's catches are alike, as are sheets of one species each.
    joinable = {
        hauls: [other for other in others if hauls not in joinable[other]] for hauls, others in joinable.items()
    }
    for pile, seconds in joinable.items():
        if not any(pile in others for others in joinable.values()):
            yield pile, min(seconds, key=lambda second: _merit(second.columns, wanted), default=None)


def _are_catches_of(catches: Columns, hauls: Columns) -> bool:
    """Hauls may give their whole catch, if the other table gives it by species."""
    amounts = [name for name in catches.of(*CATCHES) if name not in hauls.frame or catches.of("species")]
    has_amounts = amounts or (catches.of("species") and roles.likeliest_measure(catches))
    if hauls is catches or hauls.of("species") or not has_amounts:
        return False
    if not catches.of("species") and (hauls.of("catch", "cpue") or (catches.of("effort") and not hauls.of("effort"))):
        return False
    years = roles.year_candidates(hauls)
    return bool(years) and list(join_key(hauls, catches)) not in ([], years[:1])


def _merit(catches: Columns, wanted: str | None) -> tuple[bool, bool, int]:
    """The lowest is best: a table that has the target, then one that is not by length, then one of weights."""
    has_target = bool(wanted and any(_wanted_in(catches, wanted)))
    ranks = (rank for rank, kind in enumerate(CATCHES) if catches.of(kind))
    return not has_target, bool(catches.of("size")), next(ranks, len(CATCHES))


def _wanted_in(catches: Columns, wanted: str) -> tuple[Target | None, str | None]:
    """The target among a column's values, or else the column that is named for it."""
    columns = target_columns(catches, wanted)
    if (catches.of("species") or not columns) and (target := named_target(catches, wanted)):
        return target, None
    return None, next(iter(columns), None)


def _proposed(hauls: Pile, catches: Pile | None, wanted: str | None, t: Translator) -> Iterator[Named]:
    table, new = hauls.columns, NewSteps([], list(hauls.columns.frame), t)
    series = _with_year(hauls, new)
    if catches is None and (indices := list(indices_in(series, table, hauls.title, new, wanted))):
        named = [(name, one) for name, one in indices if wanted is None or squeezed(wanted) in squeezed(name)]
        exact = [(name, one) for name, one in indices if squeezed(wanted or "") in _names_of(name, one)]
        yield from (exact if wanted else []) or named
        return
    of_catches = catches.columns if catches else table
    target, catch = _wanted_in(of_catches, wanted) if wanted else (None, None)
    if wanted and not (target or catch or _is_named_for(catches or hauls, wanted)):
        return
    target = target or default_target(of_catches)
    if catches:
        yield hauls.title, with_catches(series, table, catches.sources, of_catches, t, target=target, catch=catch)
    elif is_yearly(series, table):
        yield hauls.title, series  # yearly landings with no effort are no index
    elif target:
        yield hauls.title, as_long(series, table, t, target=target, catch=catch)
    else:
        yield hauls.title, as_wide(series, table, t, catch=catch)


def _is_named_for(pile: Pile, wanted: str) -> bool:
    """Whether a table of one species, which it names nowhere else, has the target in its sheet's or its file's name."""
    return not pile.columns.of("species") and bool(fitting_names([pile.title], wanted, loosely=True))


def _names_of(name: str, ready_made: Series) -> list[str]:
    ratio = ratio_of(ready_made)
    return [squeezed(name), squeezed(ratio.catch if ratio else ready_made.index or "")]


def _with_year(pile: Pile, new: NewSteps) -> Series:
    table = pile.columns
    year = next(iter(roles.year_candidates(table)), None)
    unsure = ["year"] if year and not table[year].sure else []
    if year and (table[year].kind == "date" or "date" in ideas_of(year)):
        year = new.derive("year", f"year({quoted(year)})")
    elif year and (date := roles.date_that_fills(table.frame, year, table.plainest("date"))):
        new.add(year_from_date(year, date))
    series = Series.checked(
        **dict(pile.sources[0]), append=pile.sources[1:], kind="survey", year=year, steps=new.steps, unsure=unsure
    )
    return roles.with_kind_of_records(series, pile.title, table)
