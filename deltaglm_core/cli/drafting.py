"""What `deltaglm draft` does."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status
from deltaglm_core.checks.comparable import QUESTIONS
from deltaglm_core.checks.doubts import open_doubts
from deltaglm_core.checks.wording import plain
from deltaglm_core.draft.drafting import draft_series, with_standard_scenarios
from deltaglm_core.draft.reasons import choices_of, left_aside
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.exports.folder import write_folder
from deltaglm_core.files import DataFile, ListedFiles
from deltaglm_core.locale import Message, Translator
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.roles.ready_made import is_yearly
from deltaglm_core.roles.study import Proposal, propose
from deltaglm_core.server.console import say, warn
from deltaglm_core.study import Study, study_text
from deltaglm_core.study.models import Style


def draft(
    files: Sequence[Path], out: Path, t: Translator, *, target: str | None = None, style: Style | None = None
) -> None:
    """Write the proposed study. An earlier one of that name is kept beside it, since it may have been edited.

    Without a `style`, the study stops at the columns' roles.
    """
    if out.is_dir():
        raise DeltaGLMError("roles.out_is_folder", name=str(out))
    folder = out.absolute().parent.resolve()
    found = [replace(DataFile.at(file, name=str(file)), name=_seen_from(folder, file)) for file in files]
    listed = {file.name: file for file in found}
    proposal = propose(Analysis(Study(), ListedFiles(listed)), list(listed), target=target, language=t.language)
    for name in proposal.names:
        _refuse_if_unfinished(proposal, name)
    analysis = proposal.analysis
    for name in proposal.names:
        if _explain(proposal, name, t) and style and analysis.study.series[name].index is None:
            analysis = _with_draft(analysis, name, style, t)
    study = with_standard_scenarios(analysis.study, t) if style else analysis.study
    notes = write_folder(out.parent, {out.name: study_text(study).encode()}, inputs=files, as_results=False)
    for note in (*(fault.message for fault in proposal.faults), *proposal.notes, *notes):
        warn(t("cli.note", message=note))
    say(t("roles.written", study=str(out)))


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.absolute().parent.resolve() / file.name, folder)).as_posix()
    except ValueError:  # on another drive of Windows
        return file.absolute().as_posix()


def _refuse_if_unfinished(proposal: Proposal, name: str) -> None:
    series = proposal.analysis.study.series[name]
    if series.year and (series.catch or series.index):
        return
    hauls, catches = prepared_columns(proposal.analysis, name)
    with located("common.in_file", name=series.file):
        if series.year is None:
            raise DeltaGLMError("roles.no_year", known=list(hauls.frame))
        if is_yearly(series, hauls):
            raise DeltaGLMError("roles.only_totals")
        raise DeltaGLMError("roles.no_catch", known=list(catches.frame))


def _with_draft(analysis: Analysis, name: str, style: Style, t: Translator) -> Analysis:
    """The analysis with one series drafted. Its choices are told, then what only the user can know."""
    try:
        found = draft_series(analysis, name, style, language=t.language)
    except DeltaGLMError as error:
        warn(t("roles.will_not_run", message=error.message))
        return analysis
    analysis = analysis.with_series(name, found.series)
    say(t("draft.heading", name=name))
    lines = [Message("draft.line", what=choice.what, why=choice.why) for choice in choices_of(analysis, name)]
    questions = series_status(analysis, name, fit="never").open_of(*QUESTIONS)
    lines += [*found.notes, *left_aside(analysis, name)]
    for line in lines:
        say(f"  {t(line)}")
    for question in questions:
        say(f"  ? {plain(question.message, t)}")
    return analysis


def _explain(proposal: Proposal, name: str, t: Translator) -> bool:
    """Say why each column has its role, and return whether the series can be computed."""
    series = proposal.analysis.study.series[name]
    say(t("roles.series", name=name, kind=Message(f"common.{series.kind}")))
    try:
        for reason in proposal.reasons(name):
            say(f"  {t(reason)}")
        for doubt in open_doubts(proposal.analysis, name):
            say("  " + t("roles.doubt", question=doubt.message))
            for other in doubt.remedies[:-1]:
                say(f"      - {t(other.label)}")
        (proposal.analysis.series if series.index else proposal.analysis.records)(name)
    except DeltaGLMError as error:
        warn(t("roles.will_not_run", message=error.message))
        return False
    return True
