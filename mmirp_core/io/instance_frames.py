"""An instance from DataFrames and as DataFrames, by way of the workbook's tables."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from mmirp_core.io.by_format import noting, parse_sheets
from mmirp_core.io.keywords import answers_from
from mmirp_core.io.sheets.read.frame_sheets import frame_sheet
from mmirp_core.io.sheets.write.writer import instance_tables
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance


def from_frames(
    frames: pd.DataFrame | Mapping[str, pd.DataFrame], *, name: str = "DataFrames", **answers: Any
) -> Instance:
    """From one table of customers, or from several tables by name, such as "vehicles".

    They are read as a workbook's sheets would be, with the keywords of `read_instance`.
    """
    named = frames if isinstance(frames, Mapping) else {"customers": frames}
    sheets = [sheet for each in named.items() if (sheet := frame_sheet(*each)).rows]
    if not sheets:
        raise InputError("the DataFrames are empty")
    with noting(None) as notes:
        return parse_sheets(sheets, name, answers_from(answers), notes)


def to_frames(instance: Instance) -> dict[str, pd.DataFrame]:
    """The tables of its workbook, from which `from_frames` makes the same instance."""
    tables = instance_tables(instance)
    return {role: pd.DataFrame(rows, columns=heading) for role, (heading, *rows) in tables.items()}
