"""A series' shape, and the roles that its columns are first given in each."""

from collections.abc import Sequence
from typing import Any, Literal, get_args

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from deltaglm_core.roles import roles
from deltaglm_core.roles.cleaning import cleaning_steps, merged_spellings
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.description import further_roles, invalid_hauls, position_of
from deltaglm_core.roles.efforts import proposed_effort
from deltaglm_core.roles.keys import common_columns, join_key, record_key
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.species import Target, commonest, species_columns
from deltaglm_core.roles.totals import repeated_total
from deltaglm_core.study import Series
from deltaglm_core.study.roles import Topic
from deltaglm_core.study.series import Species
from deltaglm_core.study.source import Catches, Source
from deltaglm_core.study.steps import AnyStep, Join, Once, column_made, columns_read
from deltaglm_core.tables.names import fitting_columns

Shape = Literal["wide", "long", "two_tables", "ready_made"]
SHAPES: tuple[Shape, ...] = get_args(Shape)

_SOURCE_KEYS = {"file", "sheet", "read", "append", "kind", "year", "steps"}
_ENGLISH = Translator()


def shape_of(series: Series) -> Shape:
    if series.index is not None:
        return "ready_made"
    return "two_tables" if series.catches else "long" if series.species else "wide"


def as_wide(series: Series, table: Columns, t: Translator = _ENGLISH, *, catch: str | None = None) -> Series:
    """One row for each record. `catch` is the column that the user asked for."""
    return _with_roles(_of_one_table(series, table), table, table, None, catch, t)


def as_long(
    series: Series, table: Columns, t: Translator = _ENGLISH, *, target: Target | None = None, catch: str | None = None
) -> Series:
    """One row for each record and species."""
    ways = [*species_columns(table), *((name,) for name in reversed(table.of("label", "aimed")))]
    target = target or commonest(table.frame, next(iter(ways), table.frame.columns[:1].tolist()))
    return _with_roles(_of_one_table(series, table), table, table, target, catch, t)


def with_catches(
    series: Series,
    hauls: Columns,
    sources: Sequence[Source],
    catches: Columns,
    t: Translator = _ENGLISH,
    *,
    target: Target | None = None,
    catch: str | None = None,
) -> Series:
    """Hauls in the series' own table, and their catches in another."""
    key = join_key(hauls, catches) or {name: name for name in common_columns(hauls.frame, catches.frame)[:1]}
    if not key:
        raise DeltaGLMError("data.no_common_column", name=sources[0].sheet or sources[0].file)
    renamed = [Join(join=(theirs,), into=own) for own, theirs in key.items() if not fitting_columns([theirs], own)]
    hauls, catches = hauls.naming_hauls(key), catches.naming_hauls(key.values())
    series = _of_one_table(series, hauls)
    series = series.changed(
        catches=Catches.checked(**dict(sources[0]), append=sources[1:], on=tuple(key)), steps=(*renamed, *series.steps)
    )
    target = target or next((commonest(catches.frame, names) for names in species_columns(catches)), None)
    return _with_roles(series, hauls, catches, target, catch, t, list(key.values()))


def as_ready_made(series: Series, table: Columns) -> Series:
    """A yearly index computed elsewhere. The modelling choices go."""
    series = _of_one_table(series, table)
    numbers = [name for name in table.of("cpue", "catch", "number", "amount", "measure") if name != series.year]
    index = series.catch or next(iter(numbers), table.frame.columns[-1])
    unsure = [topic for topic in series.unsure if topic == "kind"]
    return Series.checked(**{key: value for key, value in series if key in _SOURCE_KEYS}, index=index, unsure=unsure)


def _of_one_table(series: Series, table: Columns) -> Series:
    """The series without its shape: no species, record or table of catches, nor any step or role that needed them."""
    names, steps = list(table.frame.columns), list[AnyStep]()
    for step in series.steps:
        if not isinstance(step, Once) and all(fitting_columns(names, name) for name in columns_read(step)):
            steps.append(step)
            names += filter(None, [column_made(step)])
    catch = series.catch if series.catch and fitting_columns(names, series.catch) else None
    gone = dict.fromkeys(("index", "se", "cv", "catches", "species", "number"))
    return series.changed(**gone, record=(), steps=steps, catch=catch)


def _with_roles(
    series: Series,
    hauls: Columns,
    catches: Columns,
    target: Target | None,
    catch: str | None,
    t: Translator,
    join: Sequence[str] = (),
) -> Series:
    """The series with every role that it lacks. `catches` is `hauls` if there is one table; else `join` is its key."""
    new = NewSteps(list(series.steps), [*hauls.frame.columns, *catches.frame.columns], t)
    unsure: list[Topic] = [
        topic for topic in series.unsure if topic in ("year", "kind") or (topic == "effort" and series.effort)
    ]
    species = target.columns if target else ()
    if target and not (target.sure and catches[species[-1]].sure):
        unsure.append("target")
    catch = catch or (None if join else series.catch)
    if catch is None:
        catch = next(iter(roles.catch_candidates(catches)), None) or roles.likeliest_measure(catches)
        if catch and not roles.is_only_catch(catches, catch, of_one_species=bool(target or catches.of("species"))):
            unsure.append("catch")
    key = None if join else record_key(hauls, species, catch)
    if key and not key.sure:
        unsure.append("record")
    keys: dict[str, Any] = {"catch": catch, "record": key.columns if key else ()}
    new.add(*cleaning_steps(hauls, key=keys["record"], skipped=[catch, series.year, series.effort, *species, *join]))
    if target:
        column, level = new.join("species", species), target.level
        if column in catches.frame and (merging := merged_spellings(catches.frame[column])):
            new.add(merging)
            level = next((usual for usual, others in merging.levels.items() if level in others), level)
        keys["species"] = Species(column=column, target=level)
    if catch:
        keys["number"] = roles.number_column(catches, catch, by_species=target is not None)
        for name in filter(None, (catch, keys["number"]) if join or key else ()):
            if total := repeated_total(catches, name, [*join, *keys["record"], *species]):
                new.add(total.step)
                unsure += ["repeats"] if name == catch and not total.sure else []
    if series.effort is None and not series.catch_is_cpue:
        keys["effort"], keys["catch_is_cpue"], sure = proposed_effort(hauls, catches, catch, new)
        unsure += [] if sure else ["effort"]
    new.add(*invalid_hauls(hauls))
    keys["roles"] = series.roles if series.roles.model_dump(exclude_none=True) else further_roles(hauls, new)
    keys["position"] = series.position or position_of(hauls, new)
    return series.changed(**keys, steps=new.steps, unsure=unsure)
