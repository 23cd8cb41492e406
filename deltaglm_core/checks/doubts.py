"""The guesses that await an answer, each as a finding whose remedies are the answers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding, Remedy, Severity
from deltaglm_core.locale import Language, Message, Translator
from deltaglm_core.roles import roles
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.efforts import effort_candidates, is_a_rate, multipliers
from deltaglm_core.roles.formats.datras import with_airless_hauls
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.roles.ratios import Ratio, ratio_of, with_ratio, without_ratio, yearly_efforts
from deltaglm_core.roles.ready_made import yearly_catches
from deltaglm_core.roles.species import commonest, species_by_rows
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.factors import with_factor_replaced
from deltaglm_core.study.roles import Topic
from deltaglm_core.study.series import Species
from deltaglm_core.study.steps import Derive, Once
from deltaglm_core.tables.levels import as_typed, level_text

_MOST_ALTERNATIVES = 3
_MOST_YEARLY_CATCHES = 8  # no picker offers the others
_LESSER: tuple[Topic, ...] = ("hauls", "kind")

Question = tuple[Message, list[Remedy]]


def answered(series: Series, *topics: Topic, **changes: Any) -> Series:
    """The series with other keys, and no doubt left on these topics."""
    return series.changed(unsure=[topic for topic in series.unsure if topic not in topics], **changes)


def with_year(series: Series, table: Columns, name: str, language: Language = "en") -> Series:
    if table[name].kind == "date":
        new = NewSteps(list(series.steps), list(table.frame), Translator(language))
        name = new.derive("year", f"year({quoted(name)})")
        series = series.changed(steps=new.steps)
    return answered(
        with_factor_replaced(series, series.year, name) if series.year else series.changed(year=name), "year"
    )


def with_catch(series: Series, catches: Columns, name: str) -> Series:
    """The number caught follows the catch, and a rate needs no effort."""
    number = roles.number_column(catches, name, by_species=series.species is not None)
    series = answered(series, "catch", catch=name, number=number)
    if catches[name].kind == "cpue":
        return with_effort(series, None)
    was_rate = series.effort is None and series.catch_is_cpue and name in catches.frame
    return series.changed(catch_is_cpue=is_a_rate(catches, name)) if was_rate else series


def with_effort(series: Series, name: str | None) -> Series:
    return answered(series, "effort", effort=name, catch_is_cpue=name is None)


def with_target(series: Series, level: str) -> Series:
    return answered(series, "target", species=series.species and series.species.changed(target=as_typed(level)))


def with_species_column(series: Series, catches: Columns, name: str | None) -> Series:
    """The target is then that column's commonest species, and in doubt again."""
    series = answered(series, "target", species=None)
    if name is None:
        return series
    target = commonest(catches.frame, [name])
    unsure = series.unsure if target.sure else (*series.unsure, "target")
    return series.changed(species=Species(column=name, target=target.level), unsure=unsure)


def open_doubts(analysis: Analysis, name: str) -> Iterator[Finding]:
    """The last remedy of each keeps the guess. A series with no effort is asked about, whoever wrote it."""
    series = analysis.study.series[name]
    lacks_effort = series.catch and not (series.effort or series.catch_is_cpue)
    if not (series.unsure or lacks_effort):
        return
    hauls, catches = prepared_columns(analysis, name)
    for topic in series.unsure:
        if question := _QUESTIONS[topic](series, hauls, catches):
            keep = Remedy(Message("roles.confirm"), _answering(topic))
            # A ready-made index gives no hint of its kind, and the drift is all that is left to do to it.
            is_lesser = topic in _LESSER and series.index is None
            yield _finding(topic, question[0], [*question[1], keep], "warning" if is_lesser else "serious")
    if lacks_effort and not (series.catch in catches.frame and is_a_rate(catches, series.catch or "")):
        yield _missing_effort(series, hauls)


def _answering(topic: Topic, **changes: Any) -> Callable[[Series], Series]:
    return lambda series: answered(series, topic, **changes)


def _finding(topic: Topic, message: Message, remedies: list[Remedy], severity: Severity) -> Finding:
    title = Message(f"roles.title_{topic}")
    return Finding("doubt", message, remedies=tuple(remedies), severity=severity, title=title, about=topic)


def _instead(names: list[str], current: object, change: Callable[..., Series], key: str = "name") -> list[Remedy]:
    others = [name for name in names if name != current][:_MOST_ALTERNATIVES]
    return [Remedy(Message("roles.rather", name=name), partial(change, **{key: name})) for name in others]


def _missing_effort(series: Series, hauls: Columns) -> Finding:
    efforts = effort_candidates(hauls, series.catch)
    names = [name for name in (*efforts, *hauls.of("measure")) if name not in (series.catch, series.year)]
    positive = [name for name in names if name in efforts or (roles.numbers_in(hauls.frame, name) > 0).mean() > 0.8]
    remedies = [
        *(
            Remedy(Message("roles.divide_by", name=name), partial(with_effort, name=name))
            for name in positive[:_MOST_ALTERNATIVES]
        ),
        Remedy(Message("roles.is_cpue"), partial(with_effort, name=None)),
    ]
    if efforts and hauls[efforts[0]].sure:
        return _finding(
            "effort", Message("roles.effort_unused", catch=series.catch, name=efforts[0]), remedies, "serious"
        )
    return _finding("effort", Message("roles.ask_no_effort", catch=series.catch), remedies, "warning")


def _year(series: Series, hauls: Columns, _: Columns) -> Question | None:
    others = _instead(roles.year_candidates(hauls), series.year, partial(with_year, table=hauls))
    return (Message("roles.ask_year", name=series.year), others) if series.year else None


def _target(series: Series, _: Columns, catches: Columns) -> Question | None:
    if series.species is None or series.species.column not in catches.frame:
        return None
    target, column = level_text(series.species.target), series.species.column
    names = list(species_by_rows(pd.Series(catches.frame[column])))
    others = _instead(names, target, with_target, "level")
    if not (series.record or series.catches):
        others.append(Remedy(Message("roles.is_aimed", name=column), _answering("target", species=None)))
    return Message("roles.ask_target", name=target, column=column, count=len(names)), others


def _catch(series: Series, _: Columns, catches: Columns) -> Question | None:
    names = [*filter(None, [series.number]), *roles.catch_candidates(catches), *catches.of("measure")]
    made = [step.derive for step in series.steps if isinstance(step, Derive)]
    if series.catch in made:  # the columns that it is made from are not ready for use
        names = [name for name in names if name in made]
    alike = [catches[name] for name in names]  # among a column for each species, the largest catches come first
    names = sorted(set(names), key=lambda name: (alike.index(catches[name]), -_sum(catches, name), names.index(name)))
    others = _instead(names, series.catch, partial(with_catch, catches=catches))
    return (Message("roles.ask_catch", name=series.catch), others) if series.catch else None


def _sum(columns: Columns, name: str) -> float:
    is_catch = columns[name].kind in roles.CATCHES and name in columns.frame
    return float(np.nansum(roles.numbers_in(columns.frame, name))) if is_catch else 0.0


def _effort(series: Series, hauls: Columns, _: Columns) -> Question | None:
    others = [
        Remedy(Message("roles.rather_product", name=series.effort, other=name), partial(_times, hauls=hauls, name=name))
        for name in multipliers(hauls, series.effort or "")[:2]
    ]
    others += _instead(effort_candidates(hauls, series.catch), series.effort, with_effort)
    others.append(Remedy(Message("roles.is_cpue"), partial(with_effort, name=None)))
    return (Message("roles.ask_effort", name=series.effort), others) if series.effort else None


def _times(series: Series, hauls: Columns, name: str) -> Series:
    new = NewSteps(list(series.steps), list(hauls.frame))
    effort = new.product("effort", [series.effort or name, name])
    return with_effort(series.changed(steps=new.steps), effort)


def _record(series: Series, _: Columns, __: Columns) -> Question | None:
    each_row = Remedy(Message("roles.each_row"), lambda series: answered(_without_once(series), "record", record=()))
    return (Message("roles.ask_record", columns=series.record), [each_row]) if series.record else None


def _repeats(series: Series, _: Columns, __: Columns) -> Question | None:
    if not any(isinstance(step, Once) for step in series.steps):
        return None
    return Message("roles.ask_repeats", name=series.catch), [Remedy(Message("roles.add_up"), _without_once)]


def _without_once(series: Series) -> Series:
    return answered(series, "repeats", steps=[step for step in series.steps if not isinstance(step, Once)])


def _hauls(series: Series, hauls: Columns, _: Columns) -> Question | None:
    change = partial(with_airless_hauls, columns=list(hauls.frame))
    if change(series) == series:
        return None
    return Message("roles.ask_hauls"), [Remedy(Message("roles.keep_airless"), lambda s: answered(change(s), "hauls"))]


def _kind(series: Series, _: Columns, __: Columns) -> Question | None:
    other = "commercial" if series.kind == "survey" else "survey"
    return Message(f"roles.ask_{series.kind}"), [Remedy(Message(f"roles.is_{other}"), _answering("kind", kind=other))]


def _index(series: Series, table: Columns, _: Columns) -> Question | None:
    if (ratio := ratio_of(series)) is None:
        return (Message("roles.ask_index", name=series.index), []) if series.index else None
    catches = [name for name in yearly_catches(series, table) if name != series.index]
    others = [Ratio(name, ratio.effort) for name in catches[:_MOST_YEARLY_CATCHES]]
    others += [Ratio(ratio.catch, name) for name in yearly_efforts(table)[:_MOST_ALTERNATIVES]]
    remedies = [
        Remedy(Message("roles.rather_ratio", **other._asdict()), partial(_with_ratio, ratio=other))
        for other in others
        if other != ratio
    ]
    is_index = Remedy(Message("roles.is_index", name=ratio.catch), partial(_with_index, index=ratio.catch))
    return Message("roles.ask_ratio", **ratio._asdict()), [*remedies, is_index]


def _with_ratio(series: Series, ratio: Ratio) -> Series:
    return answered(with_ratio(series, ratio), "index")


def _with_index(series: Series, index: str) -> Series:
    return answered(without_ratio(series, index), "index")


_QUESTIONS: dict[Topic, Callable[[Series, Columns, Columns], Question | None]] = {
    "year": _year,
    "target": _target,
    "catch": _catch,
    "effort": _effort,
    "record": _record,
    "repeats": _repeats,
    "hauls": _hauls,
    "kind": _kind,
    "index": _index,
}
