"""The example as files."""

from functools import cache
from pathlib import Path

from deltaglm_core.example import sampling
from deltaglm_core.example.study import example_study
from deltaglm_core.locale import Language, Translator
from deltaglm_core.study import study_text

_TABLES = {
    "survey": sampling.survey,
    "artisanal": sampling.artisanal,
    "industrial": sampling.industrial,
    "landings": sampling.landings,
}


def example_files(language: Language = "en") -> dict[str, bytes]:
    """The CSV files that `example_study(language)` names. Only their words depend on the language."""
    t = Translator(language)
    return {t(f"example.file_{name}"): _csv(name, language) for name in _TABLES}


def write_example(folder: str | Path, language: Language = "en") -> Path:
    """Write `study.toml` and its data into a folder, and return the study's path."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in example_files(language).items():
        (folder / name).write_bytes(content)
    path = folder / "study.toml"
    path.write_bytes(study_text(example_study(language)).encode())
    return path


@cache
def _csv(name: str, language: Language) -> bytes:
    return _TABLES[name](Translator(language)).to_csv(index=False, lineterminator="\n").encode()
