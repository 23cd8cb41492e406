"""A change in words, from the difference between two studies, for an edit that has no words of its own.

A key is called by its message `changes.key_NAME`. One that has none is still described, under its own name.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from math import isinf
from pathlib import PurePath
from typing import Any

from deltaglm_core.edits.model_words import model_differences
from deltaglm_core.locale import Message
from deltaglm_core.locale.catalogue import area
from deltaglm_core.study import Series, Study
from deltaglm_core.study.base import Part
from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.series import Weights
from deltaglm_core.study.steps import AnyStep, Bin, column_made
from deltaglm_core.study.terms import FIELD_KEYS, MODEL_KEYS, has_field

_MAX_DIFFERENCES = 4
_MAX_CHARACTERS = 60

Place = tuple[Message | str, ...]
"""The way to a value: the labels of the study's keys, and the names that the user gave."""


def describe_change(before: Study, after: Study, *, new_files: Sequence[str] = ()) -> tuple[tuple[str, ...], Message]:
    """The series that a change concerns, and what it does. `new_files` are the files whose content it replaces."""
    renamed = _renaming(before.series, after.series)
    if renamed:
        return (renamed[1],), Message("changes.series_renamed", old=renamed[0], new=renamed[1])
    found: dict[str, list[Message]] = {}
    for name in dict.fromkeys([*after.series, *before.series]):
        if name not in after.series:
            found[name] = [Message("changes.series_removed")]
        elif name not in before.series:
            read = dict.fromkeys(PurePath(source.file).name for source in after.series[name].all_sources)
            found[name] = [Message("edits.series_from", files=list(read))]
        else:
            files = [
                Message("changes.new_file", name=file) for file in after.series[name].file_names if file in new_files
            ]
            found[name] = [*files, *_series_differences(before.series[name], after.series[name])]
            found[name] += _settled_differences(before, after, name)
    concerned = tuple(name for name in found if found[name])
    if all(found[name] == found[concerned[0]] for name in concerned):
        differences = found[concerned[0]] if concerned else []
    else:
        differences = [Message("changes.at", place=name, change=each) for name in concerned for each in found[name]]
    if (
        differences and before.scenarios.keys() != after.scenarios.keys()
    ) or before.series.keys() != after.series.keys():
        return concerned, _joined(differences)  # the scenarios follow, which goes without saying
    differences += _part_differences((), before, after, but=("series", "settled", "stocks", "comments"))
    differences += [Message("edits.comments")] if before.comments != after.comments else []
    return concerned, _joined(differences or [Message("changes.new_file", name=name) for name in new_files])


def with_also(words: Message, also: Sequence[Message]) -> Message:
    """A change, then what followed from it."""
    return Message("changes.text", text=_chain("edits.then", [words, *also]))


def _series_differences(before: Series, after: Series) -> Iterator[Message]:
    then, now = before.made.draft, after.made.draft
    if now and now.due and not (then and then.due):
        yield Message("edits.redrafted")
        return
    if after.draft and (after.draft != before.draft or (now and (not then or now.inputs != then.inputs))):
        drafted = Message("changes.drafted", style=Message(f"changes.value_{after.draft}"))
        yield Message("edits.drafted_again", drafted=drafted) if now and now.decided else drafted
        return  # its many choices are one decision, and the Draft page lists them
    told = {"steps", "made", "unsure", "factors", "presence", "positive", "single", "weights"}
    said: list[Message] = []
    if before.species and after.species and before.species.changed(target=after.species.target) == after.species:
        told.add("species")
        if before.species != after.species:
            said += _differences((_label("species"),), str(before.species.target), str(after.species.target))
    if has_field(before) != has_field(after):
        told |= set(FIELD_KEYS)
    if before.effort != after.effort:
        told.add("catch_is_cpue")
    said += _part_differences((), before, after, but=told)
    said += _step_differences(before.steps, after.steps)
    said += model_differences(before, after)
    for part in (part for part in before.parts if part in after.parts):
        said += _part_differences((_label(part),), before.parts[part], after.parts[part], but=MODEL_KEYS)
    said += _weight_differences(before.weights, after.weights)
    if not said and set(before.chosen_factors) != set(after.chosen_factors):
        said += _differences((_label("factors"),), before.chosen_factors, after.chosen_factors)
    if not said and before.made.weighted_strata and not after.made.weighted_strata:
        said.append(Message("edits.weights_confirmed"))
    confirmed = [Message(f"changes.value_{topic}") for topic in before.unsure if topic not in after.unsure]
    yield from said or ([Message("edits.confirmed", topics=confirmed)] if confirmed else ())


def _weight_differences(before: Weights | None, after: Weights | None) -> Iterator[Message]:
    if before == after:
        return
    if after is None:
        yield Message("edits.no_weights", by=before and before.by)
    elif after.estimated:
        yield Message("edits.areas", by=after.by, basis=Message(f"changes.value_{after.estimated}"))
    elif before is None or before.by != after.by:
        yield Message("edits.weights", by=after.by)
    elif before.areas != after.areas and _weights_by_stratum(before) == _weights_by_stratum(after):
        yield Message("edits.are_areas" if after.areas else "edits.not_areas")
    else:
        changes = list(_differences((_label("weights"),), *map(_weights_by_stratum, (before, after))))
        yield from changes if len(changes) < _MAX_DIFFERENCES else [Message("edits.weights", by=after.by)]


def _settled_differences(before: Study, after: Study, name: str) -> Iterator[Message]:
    old, new = (
        {(entry.finding, entry.about): entry for entry in study.settled if entry.series == name}
        for study in (before, after)
    )
    for key, entry in (old | new).items():
        if old.get(key) != new.get(key):
            from deltaglm_core.checks.wording import settled_title  # not before it is needed, so that Home opens sooner

            finding = _chain("changes.comma", [settled_title(entry), *filter(None, [entry.about])])
            yield Message("changes.settled" if key in new else "changes.reopened", finding=finding)


def _step_differences(before: Sequence[Any], after: Sequence[Any]) -> Iterator[Message]:
    if before == after:
        return
    from deltaglm_core.records.wording import describe_step  # not before it is needed, so that Home opens sooner

    added, removed = _without(after, before), _without(before, after)
    if len(added) == len(removed) == 1 and type(added[0]) is type(removed[0]):
        number = after.index(added[0]) + 1
        said = _class_differences(removed[0], added[0])
        yield from said or [Message("changes.step_edited", number=number, step=describe_step(added[0]))]
    elif added or removed:
        yield from (Message("changes.step_added", step=describe_step(step)) for step in added)
        yield from (Message("changes.step_removed", step=describe_step(step)) for step in removed)
    else:
        yield Message("changes.steps_reordered")


def _class_differences(before: AnyStep, after: AnyStep) -> list[Message]:
    """What has moved or been renamed among classes or zones, which the step's own line would not show."""
    from deltaglm_core.records.wording import class_labels

    column, said = column_made(after), []
    names: list[tuple[str, str]] = []
    if isinstance(before, Bin) and isinstance(after, Bin) and (before.bin, before.closed) == (after.bin, after.closed):
        if before.edges == after.edges:
            names += zip(class_labels(before), class_labels(after), strict=True)
        else:
            said.append(Message("edits.edges", column=column, old=_edges(before), new=_edges(after)))
    elif isinstance(before, Zones) and isinstance(after, Zones):
        if (before.lines, *before.polygons.values()) == (after.lines, *after.polygons.values()):
            names += [(before.names.get(sides, sides), name) for sides, name in after.names.items()]
            names += zip(before.polygons, after.polygons, strict=True)
        else:
            said.append(Message("edits.zones_moved", column=column))
    else:
        return []
    if column_made(before) != column:
        said.append(Message("edits.column_renamed", old=column_made(before), new=column))
    renamed = dict.fromkeys((old, new) for old, new in names if old != new)
    return [*said, *(Message("edits.level_renamed", column=column, old=old, new=new) for old, new in renamed)]


def _edges(step: Bin) -> Message | str:
    edges = [Message("edits.infinity", sign="−" * (edge < 0)) if isinf(edge) else _value(edge) for edge in step.edges]
    return _chain("changes.semicolon", edges)


def _part_differences(place: Place, before: Part, after: Part, *, but: Collection[str] = ()) -> Iterator[Message]:
    for key, field in type(after).model_fields.items():
        old, new = getattr(before, key), getattr(after, key)
        if old != new and key not in but:
            old, new = (_choice(value, str(field.annotation)) for value in (old, new))
            yield from _differences((*place, _label(key)), old, new)


def _differences(place: Place, before: Any, after: Any) -> Iterator[Message]:
    if isinstance(before, Part) and type(before) is type(after):
        yield from _part_differences(place, before, after)
    elif isinstance(before, dict) and isinstance(after, dict):
        yield from _table_differences(place, before, after)
    elif isinstance(before, tuple) and isinstance(after, tuple) and not _are_ends(before, after):
        added, removed = _without(after, before), _without(before, after)
        yield from _membership(place, added=added, removed=removed)
        if not added and not removed:
            yield _at(place, Message("changes.reordered"))
    else:
        yield _at(place, Message("changes.from_to", old=_value(before), new=_value(after)))


def _table_differences(place: Place, before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[Message]:
    added, removed = _without(list(after), list(before)), _without(list(before), list(after))
    if len(added) == len(removed) == 1 and isinstance(after[added[0]], Part):
        yield _at(place, Message("changes.from_to", old=removed[0], new=added[0]))
        before, added, removed = {**before, added[0]: before[removed[0]]}, [], []
    valued = [{name: after[name]} if isinstance(after[name], int | float) else name for name in added]
    yield from _membership(place, added=valued, removed=removed)
    for name in after:
        if name in before and before[name] != after[name]:
            yield from _differences((*place, name), before[name], after[name])


def _membership(place: Place, *, added: list[Any], removed: list[Any]) -> Iterator[Message]:
    if added:
        yield _at(place, Message("changes.added", items=list(map(_value, added))))
    if removed:
        yield _at(place, Message("changes.removed", items=list(map(_value, removed))))


def _renaming(before: Mapping[str, Series], after: Mapping[str, Series]) -> tuple[str, str] | None:
    names = [(old, new) for old, new in zip(before, after, strict=False) if old != new]
    return names[0] if len(names) == 1 and list(before.values()) == list(after.values()) else None


def _without(items: Sequence[Any], others: Sequence[Any]) -> list[Any]:
    """`items` less one copy of each of `others`."""
    left = list(items)
    for item in others:
        if item in left:
            left.remove(item)
    return left


def _are_ends(before: tuple[Any, ...], after: tuple[Any, ...]) -> bool:
    """Whether two tuples read better whole, as a period's first and last years do."""
    return len(before) == len(after) == 2 and all(isinstance(end, int | float) for end in (*before, *after))


def _weights_by_stratum(weights: Weights) -> dict[str, Any]:
    return {" × ".join(map(str, row[:-1])): row[-1] for row in weights.rows}


def _label(key: str) -> Message | str:
    return Message(f"changes.key_{key}") if f"key_{key}" in area("changes") else key.replace("_", " ")


def _choice(value: Any, annotation: str) -> Any:
    """One of the words that a key allows, in the reader's language. A column of the same name is left alone."""
    if isinstance(value, tuple):
        return tuple(_choice(item, annotation) for item in value)
    is_choice = isinstance(value, str) and repr(value) in annotation and f"value_{value}" in area("changes")
    return Message(f"changes.value_{value}") if is_choice else value


def _value(value: Any) -> Message | str:
    if isinstance(value, Message):
        return value
    if isinstance(value, bool):
        return Message("changes.yes" if value else "changes.no")
    if isinstance(value, int | float):
        is_typed = isinstance(value, int) or float(f"{value:.6g}") == value  # and not computed, with its many digits
        return Message(
            "changes.number", value=value if is_typed else round(value) if value > 100 else float(f"{value:.3g}")
        )
    if isinstance(value, Part):
        fields = type(value).model_fields
        given = value.model_dump(exclude_defaults=True)
        named = {key: _value(_choice(getattr(value, key), str(fields[key].annotation))) for key in given}
        value = [Message("changes.named", name=_label(key), value=each) for key, each in named.items()] or [True]
    elif isinstance(value, dict):
        value = [Message("changes.named", name=name, value=_value(each)) for name, each in value.items()]
    if not value:
        return Message("changes.nothing")
    if isinstance(value, tuple | list):
        return _chain("changes.comma", list(map(_value, value[: 2 * _MAX_DIFFERENCES])), more=len(value))
    text = str(value)
    return text if len(text) <= _MAX_CHARACTERS else text[: _MAX_CHARACTERS - 1] + "…"


def _at(place: Place, change: Message) -> Message:
    return Message("changes.at", place=_chain("changes.within", list(place)), change=change)


def _joined(differences: list[Message]) -> Message:
    if not differences:
        return Message("changes.other")
    return Message("changes.text", text=_chain("edits.then", differences[:_MAX_DIFFERENCES], len(differences)))


def _chain(key: str, items: Sequence[Message | str], more: int = 0) -> Message | str:
    """The items, joined two by two with a message. If they are the first of `more`, the rest are counted."""
    first, *others = items
    if more > len(items):
        others.append(Message("common.others", count=more - len(items)))
    for item in others:
        first = Message(key, one=first, other=item)
    return first
