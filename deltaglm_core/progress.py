"""How a long computation reports its progress, and is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called often with the share done, from 0 to 1. It stops the computation by raising."""


def silent(share: float) -> None:
    """Report to nobody."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """The reporter for a stage that takes the whole from `start` to `end`."""
    return lambda share: progress(start + (end - start) * share)
