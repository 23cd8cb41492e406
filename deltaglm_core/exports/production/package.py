"""The folder of production-model files for each scenario."""

from collections.abc import Collection

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.numbers import featured, featured_name
from deltaglm_core.exports.csv_files import inert
from deltaglm_core.exports.findings import findings_text
from deltaglm_core.exports.names import distinct_names
from deltaglm_core.exports.production.inputs import Inputs, model_inputs, subjects
from deltaglm_core.exports.production.layouts import MODELS, Model, files_for
from deltaglm_core.exports.production.loaders import script
from deltaglm_core.exports.production.priors import contradictions, priors_used
from deltaglm_core.exports.readme import README, drift_rates, text_file
from deltaglm_core.locale import Message, Translator

_COMPARISON = "compare_scenarios.R"


def production_files(analysis: Analysis, t: Translator) -> dict[str, bytes]:
    """Every model's files for every scenario, by relative path."""
    folders = distinct_names(_with_an_index(analysis), reserved=[_COMPARISON])
    files = {
        f"{folder}/{path}": content
        for name, folder in folders.items()
        for path, content in subject_files(analysis, name, t).items()
    }
    if len(analysis.study.scenarios) > 1:
        files[_COMPARISON] = _comparison(analysis, folders, t).encode()
    return {f"exports/{path}": content for path, content in files.items()}


def _comparison(analysis: Analysis, folders: dict[str, str], t: Translator) -> str:
    """The script that fits one tool under each scenario. The briefing's comes first, and its loader serves for all."""
    results = {name: analysis.scenario(name) for name in folders}
    shown = featured(results, analysis.study.briefing.scenario)
    names = sorted(folders, key=lambda name: name != shown)
    drifts = (" / ".join(f"{drift.percent:.3g} %" for drift in results[name].drifts.values()) for name in names)
    values = {"folders": tuple(map(folders.get, names)), "scenarios": tuple(map(inert, names)), "drifts": tuple(drifts)}
    return script("compare", values, t)


def production_notes(analysis: Analysis) -> list[Message]:
    """The warnings about those files, each once."""
    exported = _with_an_index(analysis)
    inputs = {name: model_inputs(analysis, name) for name in exported}
    notes = [note for each in inputs.values() for note in each.notes]
    if analysis.study.export.catch and inputs:  # of one scenario only, since the others' differ in a figure alone
        scenarios = analysis.study.scenarios
        shown = featured_name(scenarios, analysis.study.briefing.scenario) if scenarios else exported[0]
        notes += contradictions(inputs[shown], MODELS)
    for name in (name for name in subjects(analysis.study) if name not in exported):
        notes.append(Message("common.in_series", name=name, message=Message("production.no_index")))
    return list(dict.fromkeys(notes))


def subject_files(analysis: Analysis, name: str, t: Translator, models: Collection[Model] = MODELS) -> dict[str, bytes]:
    """One scenario's files: unsmoothed, and again under `smoothed/` if the scenario is smoothed."""
    scenario = analysis.study.scenarios.get(name)
    forms = {"": model_inputs(analysis, name)}
    if scenario and scenario.smooth > 1:
        forms["smoothed/"] = model_inputs(analysis, name, smoothed=True)
    files = {
        folder + file: content
        for model in models
        for folder, inputs in forms.items()
        for file, content in files_for(model, inputs, t).items()
    }
    return files | {README: _readme(analysis, name, forms, models, t.plain)}


def _with_an_index(analysis: Analysis) -> list[str]:
    study = analysis.study
    return [name for name in subjects(study) if study.scenarios or analysis.series(name).index.usable.any()]


def _scenario_cautions(analysis: Analysis, name: str, t: Translator) -> list[str]:
    notes = analysis.scenario(name).notes if name in analysis.study.scenarios else ()
    return [t("readme.cautions"), *(f"- {t(note)}" for note in notes)] if notes else []


def _readme(analysis: Analysis, name: str, forms: dict[str, Inputs], models: Collection[Model], t: Translator) -> bytes:
    study, options = analysis.study, analysis.study.export
    scenario = study.scenarios.get(name)
    paragraphs = [
        t("production.readme", name=name, indices=list(forms[""].indices)),
        *([t(drift_rates(name, analysis.scenario(name)))] if scenario else []),
        t("readme.findings"),
        *findings_text(analysis, scenario.members if scenario else [name], t),
        *_scenario_cautions(analysis, name, t),
        t("production.how_to"),
        *(f"- {t(f'production.use_{model}')}" for model in models),
        t("production.priors_decide"),
        t(priors_used(study.production)),
        *map(t, contradictions(forms[""], models)),
        t("production.readme_errors", added=options.added_cv, least=options.min_cv),
        *([t("production.why_unsmoothed")] if len(forms) > 1 else []),
        *(t(note) for note in forms[""].notes),
    ]
    return text_file(paragraphs)
