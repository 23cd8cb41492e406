"""Which uploaded file is which of those that a study names."""

import unicodedata
from collections.abc import Iterable

from deltaglm_core.exports.bundle import base_name


def match_files(wanted: Iterable[str], uploads: list[tuple[str, bytes]]) -> tuple[dict[str, bytes], list[str]]:
    """The contents by the study's own names, and the names of the uploads left over.

    A browser gives no folder, so files match by their base name, whatever its case. Where two names of the study or two
    uploads share one, as `2023/hauls.csv` and `2024/hauls.csv` do, nothing is guessed.
    """
    wanted = list(wanted)
    matched, left_over = {}, []
    for upload, content in uploads:
        names = [name for name in wanted if _plain(name) == _plain(upload)]
        rivals = [name for name, _ in uploads if _plain(name) == _plain(upload)]
        if len(names) == len(rivals) == 1:
            matched[names[0]] = content
        else:
            left_over.append(upload)
    return matched, left_over


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", base_name(name)).casefold()
