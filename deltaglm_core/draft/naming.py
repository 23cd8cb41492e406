"""Columns as the user knows them: by their labels, and the depth in its own unit, not as its logarithm or classes."""

from pathlib import PurePosixPath
from typing import NamedTuple

from deltaglm_core.diagnostics.terms import Curve
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.study import Series, Study
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import AnyStep, Average, Bin, Derive, Fill, Group, column_made, columns_read
from deltaglm_core.study.study import free_name

# The columns that drafts and answers make, whatever the language, and the messages that word their names.
_IN_ENGLISH = {"targeting": "tactics.column", "month": "draft.column_month", "square": "draft.column_square"}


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
    if step and is_drafted(step) and isinstance(step, Fill):
        return step.fill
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
        case Fill():
            return step.into == f"{step.fill}_filled"
        case Average():
            return step.into == "_".join((*step.per, step.average))
    return False


def known_names(series: Series) -> dict[str, str]:
    """For the covariates, whose names are shown beside their effects."""
    return {column: as_known(series, column) for column in series.covariates}


def in_known_unit(series: Series, curve: Curve) -> Curve:
    logged = logarithm_of(series, curve.column)
    return curve.unlogged(*logged) if logged else curve


def labels_of(study: Study) -> tuple[tuple[str, Message | str], ...]:
    """The user's labels, and those that follow for the columns that a draft makes. A file keeps its name too."""
    written = {column_made(step) for series in study.series.values() for step in series.steps}
    usual = tuple((name, Message(key)) for name, key in _IN_ENGLISH.items() if name in written)
    if not study.labels:
        return usual
    files, years = study.file_names, dict.fromkeys(series.year for series in study.series.values() if series.year)
    made: dict[str, str] = {}
    for name, label in study.labels.items():
        made |= {
            f"log_{name}": f"log({label})",
            f"{name}_classes": f"{label} (classes)",
            f"{name}_groups": f"{label} (gr.)",
        }
        made |= {f"{name}_{year}": f"{label} ({study.labels.get(year, year)})" for year in years}
    own = {name: f"{label} ({name})" if name in files else label for name, label in study.labels.items()}
    return (*usual, *(made | own).items())


def with_label(study: Study, name: str, label: str) -> Study:
    """An empty label gives the name back. A file's label also names the series that are still named after it."""
    label, others = " ".join(label.split()), {key: text for key, text in study.labels.items() if key != name}
    if label in others.values():
        raise DeltaGLMError("data.label_taken", label=label)
    stem = PurePosixPath(name).name.partition(".")[0]
    before, after = study.labels.get(name, stem), label or stem
    for old in [key for key, series in study.series.items() if series.file == name and before != after]:
        if old == before or old.startswith(f"{before} "):
            study = study.with_series_renamed(old, free_name(after + old.removeprefix(before), study.series))
    return study.changed(labels=others | ({name: label} if label and label != name else {}))
