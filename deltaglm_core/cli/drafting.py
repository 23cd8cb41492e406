"""What `deltaglm draft` does."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status
from deltaglm_core.checks.accounts import accounts
from deltaglm_core.checks.doubts import open_doubts
from deltaglm_core.checks.wording import plain
from deltaglm_core.cli.workers import in_parallel
from deltaglm_core.draft.drafting import with_standard_scenarios
from deltaglm_core.draft.reasons import choices_of
from deltaglm_core.draft.redraft import redrafted
from deltaglm_core.draft.species import for_species, species_caught
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.exports.folder import write_folder
from deltaglm_core.files import DataFile, ListedFiles
from deltaglm_core.locale import Message, Translator
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.roles.ready_made import is_yearly
from deltaglm_core.roles.study import Proposal, propose
from deltaglm_core.roles.uploads import read_uploads
from deltaglm_core.server.console import say, warn
from deltaglm_core.stocks.arrival import is_shared, with_shared
from deltaglm_core.study import Series, Study, study_text
from deltaglm_core.study.models import Style
from deltaglm_core.study.stock_targets import target_of
from deltaglm_core.study.stocks import assembled, stock_series, stock_studies, with_stock
from deltaglm_core.study.study import free_name


def draft(
    files: Sequence[Path],
    out: Path,
    t: Translator,
    *,
    targets: Sequence[str] = (),
    all_species: bool = False,
    style: Style | None = None,
) -> None:
    """Write the proposed study. An earlier one of that name is kept beside it, since it may have been edited.

    Without a `style`, the study stops at the columns' roles.
    """
    if out.is_dir():
        raise DeltaGLMError("roles.out_is_folder", name=str(out))
    if targets and all_species:
        raise DeltaGLMError("cli.targets_or_all")
    folder = out.absolute().parent.resolve()
    found = [replace(DataFile.at(file, name=str(file)), name=_seen_from(folder, file)) for file in files]
    analysis = Analysis(Study(), ListedFiles(listed := {file.name: file for file in found}))
    shared = [name for name in listed if is_shared(analysis, name)]
    data, is_several = [name for name in listed if name not in shared], all_species or len(targets) > 1
    study = analysis.study
    if data and is_several:
        study = _several_stocks(analysis, data, targets, style, t)
    elif data:
        study = _one_stock(analysis, data, next(iter(targets), None), style, t)
    for file in shared:
        stock = None if is_several else next(iter(stock_series(study)), None)
        study, names = with_shared(Analysis(study, analysis.files), file, t, stock=stock)
        for name in names:
            say(t("roles.series", name=name, kind=Message(f"common.{study.series[name].kind}")))
            for finding in series_status(Analysis(study, analysis.files), name).findings:
                say(f"  {plain(finding.message, t)}")
    for name, part in stock_studies(study).items() if style else ():
        study = with_stock(study, name, with_standard_scenarios(part, t))
    _tell(write_folder(out.parent, {out.name: study_text(study).encode()}, inputs=files, as_results=False), t)
    say(t("roles.written", study=str(out)))


def _one_stock(analysis: Analysis, files: list[str], target: str | None, style: Style | None, t: Translator) -> Study:
    proposal = _proposed(analysis, files, target, t)
    analysis = proposal.analysis
    for name in proposal.names:
        if _explain(proposal, name, t) and style:
            try:
                analysis = _with_draft(analysis, name, style, t)
            except DeltaGLMError as error:
                warn(t("roles.will_not_run", message=error.message))
    _tell([*(fault.message for fault in proposal.faults), *proposal.notes], t)
    return analysis.study


def _several_stocks(
    analysis: Analysis, files: list[str], targets: Sequence[str], style: Style | None, t: Translator
) -> Study:
    """A stock for each target, or for each species that has enough catches. One that fails stops no other."""
    parts: dict[str, Study] = {}
    left_out: list[tuple[str, Message]] = []
    taken: set[str] = set()
    for species, name, series in _wanted(analysis, files, targets, left_out, t):
        if all(series not in part.series.values() for part in parts.values()):  # as when two targets spell one species
            taken.add(name := free_name(f"{name} – {species}", taken))
            stock = next((stock for stock in parts if stock.casefold() == species.casefold()), species)
            parts[stock] = parts.get(stock, Study()).with_series(name, series)
    tasks = [partial(_drafted_stock, Analysis(part, analysis.files), style, t) for part in parts.values()]
    for stock, (part, faults) in zip(list(parts), in_parallel(tasks, worthwhile=style == "modern"), strict=True):
        parts[stock] = part
        left_out += [(stock, fault) for fault in faults]
    for species, reason in left_out:
        warn(plain(Message("cli.species_left_out", name=species, reason=reason), t))
    if not (study := assembled(analysis.study, parts)).stocks:
        raise DeltaGLMError("cli.no_stock")
    say(t("cli.stocks_drafted", count=len(study.stocks), names=list(study.stocks)))
    return study


def _wanted(
    analysis: Analysis, files: list[str], targets: Sequence[str], left_out: list[tuple[str, Message]], t: Translator
) -> Iterator[tuple[str, str, Series]]:
    """Each species' name, with its table's and a series for it. The roles of a table are explained once."""
    read_uploads(analysis, files)  # a file that cannot be read is no fault of one species
    explained: set[str] = set()
    for target in targets or [""]:
        try:
            proposal = _proposed(analysis, files, target or None, t)
        except DeltaGLMError as error:
            if not target:
                raise
            left_out.append((target, error.message))
            continue
        if not explained:
            _tell((fault.message for fault in proposal.faults), t)
        if catches := proposal.analysis.study.export.catch:
            _tell([] if explained else [Message("cli.whose_catches", name=catches.file)], t)
        for name, series in proposal.analysis.study.series.items():
            if name not in explained:
                explained.add(name)
                _explain(proposal, name, t, answered=() if target else ("target", "catch"))
            if target or series.index:
                yield (found.name if (found := target_of(series)) else target or name), name, series
                continue
            for caught in species_caught(proposal.analysis, name):
                if reason := caught.too_rare:
                    left_out.append((caught.name, reason))
                else:
                    yield caught.name, name, for_species(proposal.analysis, name, caught.name)


def _drafted_stock(analysis: Analysis, style: Style | None, t: Translator) -> tuple[Study, list[Message]]:
    """The stock without the series that give no index, and why they give none."""
    faults = []
    for name in analysis.study.series:
        try:
            analysis = _with_draft(analysis, name, style, t) if style else analysis
            analysis.series(name)
        except DeltaGLMError as error:
            analysis = Analysis(analysis.study.without_series(name), analysis.files)
            faults.append(error.message)
    return analysis.study, faults


def _proposed(analysis: Analysis, files: list[str], target: str | None, t: Translator) -> Proposal:
    proposal = propose(analysis, files, target=target, language=t.language)
    for name in proposal.names:
        _refuse_if_unfinished(proposal, name)
    return proposal


def _tell(notes: Iterable[Message], t: Translator) -> None:
    for note in notes:
        warn(t("cli.note", message=note))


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
    if analysis.study.series[name].index:
        return analysis
    found = redrafted(analysis, name, style, language=t.language)
    analysis = analysis.with_series(name, found.series)
    told = [Message("draft.line", what=choice.what, why=choice.why) for choice in choices_of(analysis, name)]
    lines = [
        t("draft.heading", name=name),
        *(f"  {t(line)}" for line in (*told, *found.notes, *accounts(analysis, name))),
    ]
    for finding in series_status(analysis, name, fit="always").questions:
        answers = [*(each.label for each in finding.remedies), *([finding.question.no] if finding.question else [])]
        lines += [f"  ? {plain(finding.in_full, t)}", *(f"      - {plain(label, t)}" for label in answers)]
    say("\n".join(lines))  # at once, since other stocks' drafts may be printing too
    return analysis.with_series(name, found.series.changed(robustness=True))


def _explain(proposal: Proposal, name: str, t: Translator, *, answered: Collection[str] = ()) -> bool:
    """Say why each column has its role and what is in doubt, and return whether the series can be computed."""
    series = proposal.analysis.study.series[name]
    say(t("roles.series", name=name, kind=Message(f"common.{series.kind}")))
    try:
        for reason in proposal.reasons(name):
            say(f"  {t(reason)}")
        for doubt in (each for each in open_doubts(proposal.analysis, name) if each.about not in answered):
            say("  " + t("roles.doubt", question=doubt.message))
            for other in doubt.remedies[:-1]:
                say(f"      - {t(other.label)}")
        (proposal.analysis.series if series.index else proposal.analysis.records)(name)
    except DeltaGLMError as error:
        warn(t("roles.will_not_run", message=error.message))
        return False
    return True
