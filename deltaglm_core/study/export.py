"""Choices for the production-model files."""

from deltaglm_core.study.base import Part


class Export(Part):
    """The `[export]` table."""

    @property
    def file_names(self) -> tuple[str, ...]:
        return ()
