"""check.R: the same results from base R's `glm`, as a proof and as a way out."""

from deltaglm_core.exports.check.script import check_files

__all__ = ["check_files"]
