"""Lines on a terminal: results on standard output; notes, warnings and errors on standard error."""

import re
import sys
import unicodedata
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_PLAINER = str.maketrans(
    {"“": '"', "”": '"', "«": '"', "»": '"', "’": "'", "−": "-", "–": "-", "×": "x", "≥": ">=", "≤": "<=", "→": "->"}
)


def say(text: str) -> None:
    print(_shown(text, sys.stdout), flush=True)


def warn(text: str) -> None:
    print(_shown(text, sys.stderr), file=sys.stderr, flush=True)


def _shown(text: str, stream: TextIO) -> str:
    """The text without control codes, and with plainer signs for those that the stream's code page lacks."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return "".join(
        character if character.encode(encoding, "ignore") else _plainer(character)
        for character in _CONTROL.sub(" ", text)
    )


def _plainer(character: str) -> str:
    plain = unicodedata.normalize("NFKD", character.translate(_PLAINER)).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()
