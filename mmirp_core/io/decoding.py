"""Bytes as text. Unicode announces itself; a code page does not, so it is stated or asked for."""

import codecs
import re

from mmirp_core.io.answers import Question
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Macintosh",
    "cp850": "MS-DOS",
}
_SAMPLE = 100_000
_FOREIGN_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][^\x00-@\[-`{-\x7f]*")
# What another code page looks like when read as cp1252: a run of accents, a sign in a word,
# a capital in mid-word, or a letter that Western names hardly use.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{3}|[a-z][À-ÖØ-ÞŠŽŸŒ]|[ðþýÐÞÝƒˆ\u02dc†‡‰¤¦¨¬¯\u00b8]"
    r"|[¡¢£¥§©±¹¼½¾¿\u201a„\u2039\u203a][A-Za-zÀ-ÿ]|[A-Za-z][¹¼½¾¿\u201a„]|[A-Za-z][²³®…”•™µ÷][a-z]"
)


def decode(
    content: bytes, name: str, encoding: str | None = None, notes: list[str] | None = None
) -> str:
    """`encoding` applies only to a file that is not Unicode. An assumed one is put in `notes`."""
    marked = _marked_encoding(content)
    try:
        return content.decode(marked or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if marked:
        raise InputError(f"{name} is damaged: it starts as {marked} text, but line {line} is not")
    if encoding:
        if (text := _decoded(content, encoding)) is None:
            raise InputError(f"{name} cannot be read in the encoding {quoted(encoding)}")
        return text
    patchy = content.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", patchy)) > 2 * patchy.count("\ufffd"):
        raise InputError(f"{name} is UTF-8, but line {line} is not; retype its accented letters")
    text = _decoded(content, "cp1252")
    if text is None or _NOT_WESTERN.search(text) or re.search("[ÂÃ][\xa0-¿]", text):
        raise InputError([which_code_page(content, f"{name}, line {line}")])
    if notes is not None:
        notes.append(f"{name} is not Unicode. It was read as cp1252, which gives {_example(text)}.")
    return text


def is_unicode(content: bytes) -> bool:
    return bool(_marked_encoding(content)) or _decoded(content, "utf-8") is not None


def _marked_encoding(content: bytes) -> str | None:
    for mark, codec in _MARKS:
        if content.startswith(mark):
            return codec
    start = content[:1000]
    if start.count(0) * 4 > len(start):  # UTF-16 without its mark: every other byte is zero
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except (LookupError, ValueError):
        return None


def _example(text: str) -> str:
    first = re.search(r"[^\x00-\x7f]", text)
    start = max(first.start() - 20, 0) if first else 0
    return quoted(" ".join(_FOREIGN_WORD.findall(text[start : start + 2000])[:3]))


def which_code_page(content: bytes, where: str) -> Question:
    from charset_normalizer import from_bytes

    likeliest = [m.encoding for m in from_bytes(content[:_SAMPLE], cp_isolation=list(CODE_PAGES))]
    readings: dict[str, tuple[str, str]] = {}
    for encoding in (*likeliest[:1], *CODE_PAGES):
        if (text := _decoded(content, encoding)) is not None:
            readings.setdefault(text[:_SAMPLE], (encoding, _example(text)))
    problem = "the text is not Unicode, and its code page is unclear"
    return Question(problem, where, option="encoding", choices=tuple(readings.values()))
