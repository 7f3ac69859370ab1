"""The one table for pages, files and the terminal: rows under a heading row. None is blank."""

from collections.abc import Container, Iterable, Mapping
from typing import Any

from mmirp_core.model.schema import whole

Rows = list[list[Any]]


def rows_of(lines: Iterable[Mapping[str, Any]]) -> Rows:
    """From lines that name the same cells in the same order. With no lines there is no heading."""
    lines = list(lines)
    return [list(lines[0]), *(list(line.values()) for line in lines)] if lines else []


def filled_columns(rows: Rows, but: Container[str] = ()) -> Rows:
    """Without the blank columns, and those named. A bare heading stays whole."""
    kept = [
        (title, *cells)
        for title, *cells in zip(*rows, strict=True)
        if title not in but and (not cells or any(cell not in (None, "") for cell in cells))
    ]
    return [list(row) for row in zip(*kept, strict=True)]


def exact(value: float) -> object:
    """A quantity, without float dust: someone will load this much."""
    return whole(round(float(value), 9))


def rounded(value: float | None) -> object:
    """A cost, a distance or a time."""
    if value is None:
        return None
    return whole(round(float(value), 2) if value >= 1 else float(f"{value:.3g}"))
