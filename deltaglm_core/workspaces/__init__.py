"""Visitors' studies and files, kept on disk through reloads, crashes and power cuts."""

from deltaglm_core.workspaces.store import Limits, Store
from deltaglm_core.workspaces.workspace import ConflictError, Workspace

__all__ = ["ConflictError", "Limits", "Store", "Workspace"]
