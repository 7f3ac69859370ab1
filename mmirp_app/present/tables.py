"""A table as Streamlit takes it."""

import pandas as pd

from mmirp_core.formats.exports.rows import Rows


def as_frame(rows: Rows) -> pd.DataFrame:
    return pd.DataFrame(rows[1:], columns=rows[0])
