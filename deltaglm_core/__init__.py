"""Delta-GLM abundance indices and drift scenarios.

The names in `__all__` are the public API, described in docs/api.md. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from deltaglm_core.analysis import Analysis, analyse, open_study
    from deltaglm_core.errors import DeltaGLMError
    from deltaglm_core.study import Study, load_study, parse_study, study_text

__all__ = ["Analysis", "DeltaGLMError", "Study", "analyse", "load_study", "open_study", "parse_study", "study_text"]

_HOMES = {"Analysis": "analysis", "analyse": "analysis", "open_study": "analysis", "DeltaGLMError": "errors"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts without pandas and SciPy."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'study')}"), name)
