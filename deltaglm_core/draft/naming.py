"""Columns as the user knows them: the depth by its own name and in its own unit, not by its logarithm or classes."""

from typing import NamedTuple

from deltaglm_core.diagnostics.terms import Curve
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import AnyStep, Average, Bin, Derive, Group, column_made, columns_read


class Logged(NamedTuple):
    """A column is the logarithm of `sign` × `source`."""

    source: str
    sign: int

    @property
    def expression(self) -> str:
        return f"log({'-' if self.sign < 0 else ''}{quoted(self.source)})"


def logarithm_of(series: Series, column: str) -> Logged | None:
    """None unless a step makes the column as the logarithm of another."""
    step = next((step for step in reversed(series.steps) if isinstance(step, Derive) and step.derive == column), None)
    if step is None:
        return None
    forms = (Logged(source, sign) for source in columns_read(step) if source != column for sign in (1, -1))
    return next((form for form in forms if form.expression == step.expression.strip()), None)


def as_known(series: Series, column: str) -> str:
    if logged := logarithm_of(series, column):
        return logged.source
    step = next((step for step in series.steps if column_made(step) == column), None)
    return columns_read(step)[0] if series.draft and isinstance(step, Bin | Group) and is_drafted(step) else column


def is_drafted(step: AnyStep) -> bool:
    """Whether a step makes a column under the name that a draft would give it."""
    match step:
        case Derive():
            return [step.derive] == [f"log_{source}" for source in columns_read(step)]
        case Bin():
            return step.into == f"{step.bin}_classes"
        case Group():
            return step.into == f"{step.group}_groups"
        case Average():
            return step.into == "_".join((*step.per, step.average))
    return False


def known_names(series: Series) -> dict[str, str]:
    """For the covariates, whose names are shown beside their effects."""
    return {column: as_known(series, column) for column in series.covariates}


def in_known_unit(series: Series, curve: Curve) -> Curve:
    logged = logarithm_of(series, curve.column)
    return curve.unlogged(*logged) if logged else curve
