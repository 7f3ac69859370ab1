"""Plans as tables: data in, DataFrame out."""

import pandas as pd

from mmirp_core.formats.exports.plan_tables import stop_rows, trip_rows
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance


def trip_table(instance: Instance, evaluation: Evaluation) -> pd.DataFrame:
    heading, *rows = trip_rows(instance, evaluation)
    return pd.DataFrame(rows, columns=heading)


def stop_table(instance: Instance, evaluation: Evaluation) -> pd.DataFrame:
    heading, *rows = stop_rows(instance, evaluation)
    return pd.DataFrame(rows, columns=heading)
