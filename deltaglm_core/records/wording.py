"""Steps in words, for the ledger, the pages and the report."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.records.zones import describe
from deltaglm_core.study import steps
from deltaglm_core.study.expression import quoted
from deltaglm_core.tables.levels import level_text


def describe_step(step: steps.AnyStep) -> Message:
    """One line that says what a step does."""
    match step:
        case steps.Derive() if step.expression == quoted(step.derive):
            return Message("records.as_numbers", column=step.derive)
        case steps.Derive():
            return Message("steps.is_derive", column=step.derive, expression=step.expression)
        case steps.Bin():
            labels = list(dict.fromkeys(class_labels(step)))
            return Message("steps.is_bin", column=step.bin, into=step.into, labels=labels)
        case steps.Zones() | steps.DropPositions():
            return describe(step)
        case steps.Group():
            groups = [_one_group(name, list(map(level_text, members))) for name, members in step.levels.items()]
            groups += [Message("steps.empty_as", name=step.empty)] if step.empty else []
            key = "steps.is_group" if step.into in (None, step.group) else "steps.is_group_into"
            said = Message(key, column=step.group, into=step.into, groups=groups)
            return Message("steps.others_missing", step=said) if step.others == "missing" else said
        case steps.Join():
            return Message("steps.is_join", columns=step.join, into=step.into)
        case steps.Average():
            return Message("steps.is_average", column=step.average, per=step.per, into=step.into)
        case steps.Tactics():
            return Message(
                "tactics.step", column=step.tactics, species=step.columns or [*map(level_text, step.species)]
            )
        case steps.Fill():
            return Message("steps.is_fill", column=step.fill, into=step.into or step.fill)
        case steps.Once():
            return Message("steps.is_once", column=step.once, per=step.per)
        case steps.Keep() | steps.Drop() | steps.Blank():
            return _describe_match(step)
        case steps.Rare(share=float(share)):
            return Message("steps.is_rare_share", column=step.rare, percent=100 * share)
        case steps.Rare():
            return Message("steps.is_rare_count", column=step.rare, count=step.count)
        case steps.Scale():
            factors = [Message("steps.one_factor", level=name, factor=_exact(x)) for name, x in step.factors.items()]
            return Message("steps.is_scale", column=step.scale, factors=factors)
        case steps.Distinct():
            return Message(f"steps.is_distinct_{step.distinct}")
        case steps.MaxCpue():
            return Message("steps.is_max_cpue", limit=_exact(step.max_cpue))
        case steps.Pool():
            return Message("steps.is_pool", columns=step.pool)


def at_step(number: int, finding: Finding) -> Finding:
    """The finding, as one about a step."""
    message = Message("steps.note", number=int(number), note=finding.message)
    return replace(finding, message=message, page="strata", step=int(number))


def step_notes(findings: Iterable[Finding], number: int) -> list[Message]:
    """What the findings say of one step."""
    return [finding.message for finding in findings if finding.step == number]


def _one_group(name: str, members: list[str]) -> Message:
    if len(members) == 1:
        return Message("steps.one_renaming", name=name, member=members[0])
    if len(members) <= 3:
        return Message("steps.one_group", name=name, members=members)
    return Message("steps.one_large_group", name=name, count=len(members))


def _describe_match(step: steps.Keep | steps.Drop | steps.Blank) -> Message:
    column = steps.columns_read(step)[0]
    if step.between is None:
        test = _among(column, step.values or ())
    else:
        low, high = step.between
        form = {(True, True): "known", (True, False): "at_most", (False, True): "at_least", (False, False): "between"}
        key = f"steps.test_{form[low == -math.inf, high == math.inf]}"
        test = Message(key, column=column, low=_exact(low), high=_exact(high))
    said = Message(f"steps.does_{steps.step_kind(step)}", test=test)
    if step.where:
        said = Message("steps.where", step=said, tests=[_among(name, values) for name, values in step.where.items()])
    if isinstance(step, steps.Filter) and step.only:
        said = Message(f"steps.only_{step.only}", step=said)
    return said


def _among(column: str, values: tuple[object, ...]) -> Message:
    return Message("steps.test_values", column=column, values=list(map(level_text, values)), count=len(values))


def _exact(number: float) -> Message:
    return Message("steps.number", value=number)


def class_labels(step: steps.Bin) -> list[str]:
    """The step's labels, or else labels such as `≤5`, `5-10` and `>10`."""
    if step.labels is not None:
        return [level_text(label) for label in step.labels]
    below, above = ("≤", ">") if step.closed == "right" else ("<", "≥")
    dash = "-" if min(edge for edge in (*step.edges, 0) if edge > -math.inf) >= 0 else " … "
    return [
        f"{below}{high:.12g}"
        if low == -math.inf
        else f"{above}{low:.12g}"
        if high == math.inf
        else f"{low:.12g}{dash}{high:.12g}"
        for low, high in pairwise(step.edges)
    ]
