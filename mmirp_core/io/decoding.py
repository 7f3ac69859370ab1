"""Bytes as text. Unicode announces itself; a code page is inferred, or asked for if in doubt."""

import json
import re
from itertools import islice

from charset_normalizer import CharsetMatches, from_bytes

from mmirp_core.io.answers import Question
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted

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
_ACCENTED_WORD = re.compile(r"\b[A-Za-z]*+[^\x00-\x7f][^\x00-@\[-`{-\x7f]*|[^\x00-\x7f]+")
# On a list of names the library rates Peña no higher than Peńa, nor Wrocław than Wroc³aw. Such a
# tie goes to cp1252 unless that gives a run of accents, a rare letter, or a sign within a word.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{3}|[^\x00-\x7f]{4}|[a-z][À-ÖØ-ÞŠŽŸŒ¹¼-¿]|[ðþýÐÞÝÂÃ][^A-Z]"
    r"|[^\x00-\x7fÀ-ÿŠšŽžŒœ\xa0°«\xb4\u2018’“–—][a-zà-ÿ]"
)


def decode(
    content: bytes, name: str, encoding: str | None = None, notes: list[str] | None = None
) -> str:
    """`encoding` applies only to a file that is not Unicode. An inferred one is put in `notes`."""
    unicode = json.detect_encoding(content)  # by its byte order mark or its zeros; else UTF-8
    if (text := _decoded(content, unicode)) is not None:
        return text.lstrip("\ufeff")
    if unicode != "utf-8":
        raise InputError(f"{name} is damaged: it starts as {unicode} text, but does not go on so")
    if encoding:
        if (text := _decoded(content, encoding)) is None:
            raise InputError(f"{name} cannot be read in the encoding {quoted(encoding)}")
        return text
    matches = _matches(content)
    western = [m for m in matches if "cp1252" in m.could_be_from_charset]
    if western and not _NOT_WESTERN.search(str(western[0])):
        encoding, text = "cp1252", str(western[0])
    elif len(matches) == 1:
        encoding, text = matches[0].encoding, str(matches[0])
    else:
        raise InputError([which_code_page(content, name)])
    if notes is not None:
        notes.append(
            f"{name} is not Unicode. It was read as {encoding}, which gives {_example(text)}."
        )
    return text


def is_unicode(content: bytes) -> bool:
    return _decoded(content, json.detect_encoding(content)) is not None


def which_code_page(content: bytes, where: str) -> Question:
    """Each different reading is a choice, the likeliest first."""
    readings: dict[int, tuple[str, str]] = {}
    for encoding in (*(match.encoding for match in _matches(content)), *CODE_PAGES):
        if (text := _decoded(content, encoding)) is not None:
            readings.setdefault(hash(text), (encoding, _example(text)))
    problem = "the text is not Unicode, and its code page is unclear"
    return Question(problem, where, option="encoding", choices=tuple(readings.values()))


def _matches(content: bytes) -> CharsetMatches:
    return from_bytes(content, cp_isolation=list(CODE_PAGES))


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except (LookupError, ValueError):
        return None


def _example(text: str) -> str:
    return quoted(" ".join(word[0] for word in islice(_ACCENTED_WORD.finditer(text), 3)))
