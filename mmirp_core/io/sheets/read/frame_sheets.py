"""A DataFrame as the sheet that it would be in a workbook."""

from collections.abc import Collection
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from mmirp_core.io.sheets.grid import Broken, Row, Sheet
from mmirp_core.io.sheets.layout import trimmed
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted


def frame_sheet(name: str, frame: pd.DataFrame) -> Sheet:
    """The headings are row 1. An index that says something makes the first columns."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{quoted(name)} must be a DataFrame (got a {type(frame).__name__})")
    if frame.columns.nlevels > 1:
        raise InputError(f"{quoted(name)} has several levels of headings; give each column one")
    if not _only_counts_rows(frame):
        headings = [each or "" for each in frame.index.names]
        kept = [each not in frame.columns for each in frame.index.names]  # set_index(drop=False)
        index = frame.index.to_frame(index=False).set_axis(headings, axis=1).loc[:, kept]
        frame = pd.concat([index, frame.reset_index(drop=True)], axis=1)
    lines = [frame.columns, *frame.itertuples(index=False, name=None)]
    rows = (Row(number, list(map(_cell, line))) for number, line in enumerate(lines, 1))
    return Sheet(str(name), [row for row in rows if row.filled])


def _only_counts_rows(frame: pd.DataFrame) -> bool:
    """A square table's index names its sites, even by number."""
    numbered = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
    return numbered and set(frame.index) != set(frame.columns)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return trimmed(value) or None
    if isinstance(value, Collection):
        return Broken(f"a {type(value).__name__}; write it as text, as a sheet would have it")
    if pd.isna(value):
        return None
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, pd.Timestamp | np.datetime64):
        return pd.Timestamp(value).tz_localize(None).to_pydatetime(warn=False)
    if isinstance(value, pd.Timedelta | np.timedelta64):
        return pd.Timedelta(value).to_pytimedelta()
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, np.generic):
        return value.item()
    return value if isinstance(value, int | float | date | time | timedelta) else str(value)
