"""How this process serves its visitors. `serve` sets it; under a bare `streamlit run`, the defaults hold."""

import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from deltaglm_core.locale import Language
from deltaglm_core.workspaces import Limits, Store, Workspace


def data_folder() -> Path:
    """Where workspaces are kept: `DELTAGLM_HOME`, or else the user's data folder."""
    return Path(os.environ.get("DELTAGLM_HOME") or user_data_path("DeltaGLM", appauthor=False)).expanduser()


def store_for(*, shared: bool) -> Store:
    """Two folders, so that sharing never exposes or expires the owner's own studies."""
    return Store(data_folder() / "shared", Limits()) if shared else Store(data_folder() / "private")


@dataclass
class Settings:
    shared: bool = False
    language: Language | None = None  # a new visitor's, in place of the browser's
    template: Workspace | None = None  # what each new visitor gets a copy of


settings = Settings()
