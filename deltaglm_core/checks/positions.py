"""What is wrong with a series' positions, and the remedies."""

from collections.abc import Iterator

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Mask
from deltaglm_core.findings import Finding, Remedy, Severity
from deltaglm_core.geography.soundness import PositionFaults, signs_towards_sea
from deltaglm_core.locale import Message
from deltaglm_core.records.located import position_of
from deltaglm_core.records.samples import sample
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.records.zones import faults_in, kept_positions
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.map_steps import DropPositions, Zones
from deltaglm_core.study.models import Position
from deltaglm_core.study.steps import AnyStep, Derive, columns_read
from deltaglm_core.tables.names import fitting_columns

_NOTABLE_SHARE = 0.001
_KINDS = {"wrong_sign": ("wrong_sign",), "impossible": ("off_globe", "zero", "far"), "inland": ("inland",)}


def position_findings(analysis: Analysis, name: str) -> Iterator[Finding]:
    """They are warnings where a step or a model reads the positions and they are not a mere handful."""
    series, sheet = analysis.study.series[name], analysis.rows(name).main
    if series.index is not None or (position := position_of(series, sheet)) is None:
        return
    faults = faults_in(sheet, position)
    read = any(fitting_columns(position.columns, column) for step in series.steps for column in columns_read(step))
    use = "modelled" if series.uses_position else "read" if read else "unused"
    if misread := _misread_columns(sheet, position, faults, "note" if use == "unused" else "warning"):
        yield misread
        return
    for kind, causes in _KINDS.items():
        found = [cause for cause in causes if faults.by_kind[cause].any()]
        if not found:
            continue
        rows: Mask = np.any([faults.by_kind[cause] for cause in found], axis=0)
        count = int(rows.sum())
        drop = DropPositions.checked(drop_positions=found, position=position)
        remedies = [*_mending(sheet, position, faults)] if kind == "wrong_sign" else []
        remedies.append(Remedy(Message("positions.drop", count=count), lambda series, drop=drop: _with(series, drop)))  # type: ignore[misc]
        # A model sets them aside by itself, which is a loss worth a warning only where they could be mended.
        matters = use == "read" or (use == "modelled" and len(remedies) > 1)
        severity: Severity = "warning" if matters and count >= _NOTABLE_SHARE * sheet.kept.sum() else "note"
        said = Message(f"positions.{kind}", count=count, columns=position.columns)
        yield Finding(
            f"{kind}_positions",
            Message("positions.finding", fault=said, effect=Message(f"positions.effect_{use}")),
            count,
            sample(sheet, rows, *position.columns),
            tuple(remedies),
            severity=severity,
            title=Message(f"positions.title_{kind}"),
        )


def _misread_columns(sheet: Sheet, position: Position, faults: PositionFaults, severity: Severity) -> Finding | None:
    """A fault of whole columns, which no position shows against the others."""
    east, north = (values[faults.sound] for values in kept_positions(sheet, position))
    remedies: tuple[Remedy, ...] = ()
    if faults.off_globe.sum() > len(east):
        kind, rows = "not_degrees", faults.off_globe
    elif position.in_degrees and (signs := signs_towards_sea(east, north)):
        kind, rows = "unsigned", faults.sound
        steps = [_signed(sheet, column, sign) for column, sign in zip(position.columns, signs, strict=True)]
        remedies = (Remedy(Message("positions.mend_sign"), lambda series: _with(series, *steps)),)
    else:
        return None
    message, title = Message(f"positions.{kind}", columns=position.columns), Message(f"positions.title_{kind}")
    shown = sample(sheet, rows, *position.columns)
    return Finding(f"{kind}_positions", message, int(rows.sum()), shown, remedies, severity=severity, title=title)


def _signed(sheet: Sheet, column: str, sign: int) -> Derive:
    return Derive(derive=sheet.find(column), expression=f"{'-' if sign < 0 else ''}abs({quoted(sheet.find(column))})")


def _mending(sheet: Sheet, position: Position, faults: PositionFaults) -> Iterator[Remedy]:
    """Give each column the sign of its sound values, if they all have the same."""
    steps = []
    for axis, column in enumerate(position.columns):
        if (faults.signs[:, axis] < 0).any():
            signs = np.unique(np.sign(sheet.numbers(column)[faults.sound]))
            if len(signs) != 1:
                return
            steps.append(_signed(sheet, column, signs[0]))
    yield Remedy(Message("positions.mend_sign"), lambda series: _with(series, *steps))


def _with(series: Series, *steps: AnyStep) -> Series:
    """The series with more steps, ahead of those that make zones or drop positions."""
    on_map = (n for n, step in enumerate(series.steps) if isinstance(step, Zones | DropPositions))
    at = next(on_map, len(series.steps)) if isinstance(steps[0], Derive) else len(series.steps)
    return series.changed(steps=(*series.steps[:at], *steps, *series.steps[at:]))
