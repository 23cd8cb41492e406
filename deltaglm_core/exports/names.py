"""Users' names as file names that mean the same on Windows, macOS and Linux."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import count

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]|^[. ]+|[. ]+$')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_LONGEST_BYTES = 80
_LONGEST_IDENTIFIER = 40


def safe_name(text: str) -> str:
    """One file or folder name, never a path. Letters, accents and inner spaces stay as typed."""
    printable = "".join(character if character.isprintable() else "_" for character in text)
    short = unicodedata.normalize("NFC", printable).encode()[:_LONGEST_BYTES].decode(errors="ignore")
    name = _FORBIDDEN.sub("_", short) or "_"
    return f"_{name}" if _WINDOWS_DEVICE.fullmatch(name) else name


def ascii_name(text: str) -> str:
    """Unaccented letters, digits and underscores alone, for other programs' identifiers. It may be empty."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "_", plain)[:_LONGEST_IDENTIFIER].strip("_")


def distinct_names(
    texts: Iterable[str], *, reserved: Iterable[str] = (), made_safe: Callable[[str], str] = safe_name
) -> dict[str, str]:
    """A safe name for each text, no two alike even where case is ignored. A text that is safe already comes first."""
    wanted = {text: made_safe(text) for text in texts}
    taken = {_as_compared(name) for name in reserved}
    given = {}
    for text in sorted(wanted, key=lambda text: wanted[text] != text):
        candidates = (wanted[text] if number == 1 else f"{wanted[text]}_{number}" for number in count(1))
        given[text] = next(name for name in candidates if _as_compared(name) not in taken)
        taken.add(_as_compared(given[text]))
    return {text: given[text] for text in wanted}


def _as_compared(name: str) -> str:
    return unicodedata.normalize("NFD", name.upper().casefold())
