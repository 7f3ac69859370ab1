"""Numbers, values and near misses as they appear in messages."""

import difflib
import json
import math
from collections.abc import Iterable, Sequence

LONGEST_VALUE = 60

ASSUMED = "Your sheet does not say, so Import assumed that"  # how such a cause begins


def amount(number: float) -> str:
    """1240.0 as "1,240". Six decimals, so that a limit broken by a hair still shows."""
    text = f"{number:,.6f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def clock_time(hours: float, up: bool = False) -> str:
    """6.5 as "06:30", and 25 as "25:00". With `up`, a moment too late does not read as in time."""
    minutes = math.ceil(hours * 60 - 1e-6) if up else round(hours * 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def quoted(value: object) -> str:
    """A user's value as JSON spells it, on one short line."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (TypeError, ValueError, RecursionError):
        text = f"a {type(value).__name__}"
    text = text.encode("utf-8", "backslashreplace").decode()
    return text if len(text) <= LONGEST_VALUE else text[: LONGEST_VALUE - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(texts: Sequence[str], most: int = 10) -> str:
    """The first few, and how many more there are."""
    return ", ".join(texts[:most]) + f" and {len(texts) - most:,} more" * (len(texts) > most)


def joined(texts: Sequence[str]) -> str:
    """Such as: A, B and C."""
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def nearest(word: str, known: Iterable[str]) -> str:
    """The known word most like `word`, however unlike."""
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word[:200].casefold(), by_folded, n=1, cutoff=0)
    return by_folded[matches[0]] if matches else ""


def no_such(noun: str, name: str, known: Iterable[str]) -> str:
    hint = nearest(str(name), known)
    return f"there is no {noun} {quoted(name)}" + f"; the nearest is {quoted(hint)}" * bool(hint)


def no_plan_headline(causes: Iterable[str]) -> str:
    """For a proof. It claims no certainty where that rests on what nobody stated."""
    doubtful = any(ASSUMED in cause for cause in causes)
    return "No plan fits what Import assumed" if doubtful else "No plan exists"
