"""check.R: the same results from R's `glm` and mgcv's `gam`, as a proof and as a way out."""

from deltaglm_core.exports.check.script import check_files

__all__ = ["check_files"]
