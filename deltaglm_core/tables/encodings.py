"""A text file's bytes as UTF-8."""

import codecs
import re
from dataclasses import dataclass

import pyarrow as pa
from charset_normalizer import from_bytes

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.table import Answer, Question

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252",
    "mac-roman": "Mac Roman",
    "cp850": "DOS 850",
    "cp1256": "Windows-1256",
}
"""Python's name and the usual one, for the encodings that the pages offer. A study may name any other."""

_WESTERN = ("cp1252", "mac-roman", "cp850")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4096
_WORDS_SAMPLED = 2000
_WORD = re.compile(rb"[A-Za-z#0-9]{0,12}+[\x80-\xff][A-Za-z0-9\x80-\xff]{0,24}+")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_UTF8_PAIR = re.compile(rb"\xc3[\x80-\xbf]")
_ACCENTED = re.compile("[À-ÿ]")
_ESCAPED = re.compile("[\udc80-\udcff]+")
_ESCAPED_WORD = re.compile("[A-Za-z#]{0,3}[\udc80-\udcff][A-Za-z\udc80-\udcff]*")

# How usual each character is in French, Spanish and Portuguese tables; any other counts against a code page.
_USUAL = {**dict.fromkeys("âîïûùüëáíóúñãõœöäåøæßðþ²³µ€«»±º×–—“”", 1), **dict.fromkeys("èêàçô°\u00a0", 2), "é": 3}
_MISPLACED = re.compile(
    r"^#[^\w¡¿]|[a-z][À-ÖØ-Þ]|[A-Z]{2}[ß-öø-ÿ]|^[ß-öø-ÿ][A-Z]{2}|[^\W\d][«»±×–—“”€²³°µ\u00a0][a-z]|[A-Z][«»±—“”€][A-Z]"
)
_WELL_PLACED = re.compile(r"#[¡¿]|[^\W\d]’[^\W\d]|\d\u00a0\d")


@dataclass(frozen=True)
class Decoded:
    """`encoding` is None where lines differ in theirs."""

    utf8: bytes
    encoding: str | None
    notes: tuple[Note, ...] = ()
    questions: tuple[Question, ...] = ()


def to_utf8(content: bytes, encoding: str | None) -> Decoded:
    """Decode as told; else by the byte-order mark; else as UTF-8 if it is valid; else in the likeliest code page."""
    if encoding is None:
        encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
        if encoding is None:
            return from_eight_bits(content.removeprefix(codecs.BOM_UTF8))
        try:
            return Decoded(_transcoded(content, encoding), encoding)
        except UnicodeError:
            raise DeltaGLMError("reading.corrupt") from None
    try:
        if codecs.lookup(encoding).name == "utf-16" and not content.startswith((b"\xff\xfe", b"\xfe\xff")):
            return Decoded(_transcoded(content, _unmarked_utf16(content) or encoding), encoding)
        doubtful = encoding in _WESTERN and _UTF8_PAIR.search(content) and _is_utf8(content)
        notes = (Note("reading.looks_utf8", encoding=_label(encoding)),) if doubtful else ()
        return Decoded(_transcoded(content, encoding), encoding, notes)
    except LookupError:
        raise DeltaGLMError("reading.unknown_encoding", encoding=encoding, known=list(ENCODINGS)) from None
    except ValueError:
        raise DeltaGLMError("reading.wrong_encoding", encoding=encoding) from None


def _transcoded(content: bytes, encoding: str) -> bytes:
    name = codecs.lookup(encoding).name
    if name == "utf-8" and _is_utf8(content):
        return content.removeprefix(codecs.BOM_UTF8)
    # Windows itself passes the five bytes that its code page leaves undefined.
    return content.decode(name, "replace" if name == "cp1252" else "strict").encode().removeprefix(codecs.BOM_UTF8)


def _is_utf8(content: bytes) -> bool:
    if content.isascii():
        return True
    offsets = pa.array([0, len(content)], pa.int64()).buffers()[1]
    try:
        pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(content)]).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def from_eight_bits(content: bytes) -> Decoded:
    """Decode text that is in UTF-8, in a code page, or in both."""
    if _is_utf8(content):
        return Decoded(content, "utf-8")
    if _UTF8_PAIR.search(content):
        # Files were pasted together: the bytes that are not UTF-8 are read in their own code page.
        text = content.decode(errors="surrogateescape")
        legacy = b" ".join(word.encode(errors="surrogateescape") for word in sorted(set(_ESCAPED_WORD.findall(text))))
        if len(_ACCENTED.findall(text)) * 1000 > len(_ESCAPED.findall(text)):
            encoding, _ = _code_page(legacy)
            text = _ESCAPED.sub(lambda run: run[0].encode(errors="surrogateescape").decode(encoding, "replace"), text)
            return Decoded(text.encode(), None, (Note("reading.mixed_encodings", encoding=_label(encoding)),))
    encoding, questions = _code_page(content)
    return Decoded(content.decode(encoding, "replace").encode(), encoding, questions=questions)


def _code_page(content: bytes) -> tuple[str, tuple[Question, ...]]:
    """The code page in which the accented words look most like words, and a question if that is not clear."""
    words = _accented_words(content)
    scores = {name: sum(_plausibility(word.decode(name, "replace")) for word in words) for name in _WESTERN}
    ranked = sorted(scores, key=lambda name: -scores[name])
    rivals = [name for name in ranked if scores[name] > 0 and 2 * scores[name] > scores[ranked[0]]]
    if len(rivals) == 1:
        return rivals[0], ()
    if not rivals:
        foreign = sum(len(_HIGH_BYTE.findall(word)) for word in words) > 3 * len(words)
        guess = from_bytes(b" ".join(words)).best() if foreign else None
        rivals = list(dict.fromkeys([*([guess.encoding] if guess else []), *_WESTERN, *(["cp1256"] * foreign)]))
    word = max(words, key=lambda word: (len({word.decode(name, "replace") for name in rivals}), len(word)))
    answers = tuple(
        Answer(Message("reading.answer_encoding", word=word.decode(n, "replace"), encoding=_label(n)), {"encoding": n})
        for n in rivals
    )
    text = Message("reading.ask_encoding", word=word.decode(rivals[0], "replace"), known=rivals)
    return rivals[0], (Question("encoding", text, (), answers),)


def _accented_words(content: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    position = 0
    for _ in range(_WORDS_SAMPLED):
        if not (high := _HIGH_BYTE.search(content, position)):
            break
        word = _WORD.search(content, max(position, high.start() - 12))
        assert word is not None
        words[word[0]], position = None, word.end()
    return list(words)


def _plausibility(word: str) -> int:
    score = sum(_USUAL.get(character.lower(), -2) for character in word if not character.isascii())
    return score - 4 * len(_MISPLACED.findall(word)) + 5 * len(_WELL_PLACED.findall(word))


def _label(encoding: str) -> str:
    return ENCODINGS.get(encoding, encoding)
