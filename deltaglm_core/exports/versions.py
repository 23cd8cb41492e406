"""The versions of what computed the numbers."""

import platform
import tomllib
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels")


def own_version() -> str:
    try:
        return version("deltaglm")
    except PackageNotFoundError:  # run from a checkout that was never installed
        return tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]["version"]


def versions() -> dict[str, str]:
    return {"DeltaGLM": own_version(), "Python": platform.python_version()} | {
        name: version(name) for name in _LIBRARIES
    }
