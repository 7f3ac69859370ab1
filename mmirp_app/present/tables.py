"""A table as Streamlit takes it."""

import pandas as pd

from mmirp_app.present.labels import with_unit
from mmirp_core.formats.exports.rows import Rows
from mmirp_core.model.instance import Instance


def as_frame(rows: Rows, instance: Instance | None = None) -> pd.DataFrame:
    return pd.DataFrame(rows[1:], columns=[with_unit(h, instance) for h in rows[0]])
