"""The Plan page's list of will-call orders."""

import streamlit as st

from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import table
from mmirp_core import Evaluation
from mmirp_core.io.exports.stock_tables import order_rows


def orders(loaded: Loaded, evaluation: Evaluation) -> None:
    st.caption("An order that waits is due after this plan, and moves on with it.")
    rows = order_rows(loaded.instance, evaluation)
    table(as_frame(rows, loaded.instance), "Nothing is on order. Add an order on Next day.")
