"""The folder of production-model files for each scenario."""

from collections.abc import Iterable

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports.findings import findings_text
from deltaglm_core.exports.names import distinct_names
from deltaglm_core.exports.production.inputs import Inputs, model_inputs, subjects
from deltaglm_core.exports.production.layouts import MODELS, Model, files_for
from deltaglm_core.exports.readme import README, drift_rates, text_file
from deltaglm_core.locale import Message, Translator


def production_files(analysis: Analysis, t: Translator) -> dict[str, bytes]:
    """Every model's files for every scenario, by relative path."""
    return {
        f"exports/{folder}/{path}": content
        for name, folder in distinct_names(_with_an_index(analysis)).items()
        for path, content in subject_files(analysis, name, t).items()
    }


def production_notes(analysis: Analysis) -> list[Message]:
    """The warnings about those files, each once."""
    exported = _with_an_index(analysis)
    notes = [note for name in exported for note in model_inputs(analysis, name).notes]
    for name in (name for name in subjects(analysis.study) if name not in exported):
        notes.append(Message("common.in_series", name=name, message=Message("production.no_index")))
    return list(dict.fromkeys(notes))


def subject_files(analysis: Analysis, name: str, t: Translator, models: Iterable[Model] = MODELS) -> dict[str, bytes]:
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
    return files | {README: _readme(analysis, name, forms, t.plain)}


def _with_an_index(analysis: Analysis) -> list[str]:
    study = analysis.study
    return [name for name in subjects(study) if study.scenarios or analysis.series(name).index.usable.any()]


def _readme(analysis: Analysis, name: str, forms: dict[str, Inputs], t: Translator) -> bytes:
    study, options = analysis.study, analysis.study.export
    scenario = study.scenarios.get(name)
    paragraphs = [
        t("production.readme", name=name, indices=list(forms[""].indices)),
        *([t(drift_rates(name, analysis.scenario(name)))] if scenario else []),
        t("readme.findings"),
        *findings_text(analysis, scenario.members if scenario else [name], t),
        t("production.readme_errors", added=options.added_cv, least=options.min_cv),
        *([t("production.why_unsmoothed")] if len(forms) > 1 else []),
        *(t(note) for note in dict.fromkeys(note for inputs in forms.values() for note in inputs.notes)),
        t("production.not_run"),
    ]
    return text_file(paragraphs)
