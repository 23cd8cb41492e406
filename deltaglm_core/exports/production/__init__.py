"""Inputs for production models: JABBA, SPiCT, CMSY++, Stock Synthesis, demerstem and spreadsheets."""

from deltaglm_core.exports.production.inputs import Inputs, model_inputs, subjects
from deltaglm_core.exports.production.layouts import MODELS, Model, files_for
from deltaglm_core.exports.production.package import production_files, production_notes, subject_files

__all__ = [
    "MODELS",
    "Inputs",
    "Model",
    "files_for",
    "model_inputs",
    "production_files",
    "production_notes",
    "subject_files",
    "subjects",
]
