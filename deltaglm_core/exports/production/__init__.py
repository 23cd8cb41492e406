"""Inputs for production models: JABBA, SPiCT, CMSY++ and Stock Synthesis."""

from deltaglm_core.exports.production.inputs import Inputs, model_inputs, subjects
from deltaglm_core.exports.production.layouts import MODELS, Model, files_for, loading_text
from deltaglm_core.exports.production.package import production_files, production_notes, subject_files

__all__ = [
    "MODELS",
    "Inputs",
    "Model",
    "files_for",
    "loading_text",
    "model_inputs",
    "production_files",
    "production_notes",
    "subject_files",
    "subjects",
]
