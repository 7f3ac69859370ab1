"""The firm's own weeks, from what was entered each morning."""

import streamlit as st

from mmirp_app.present.own_weeks import difference_rows, week_rows
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common import state
from mmirp_app.ui.common.messages import remarks
from mmirp_app.ui.common.widgets import heading, small_table, table
from mmirp_core.planning.own_weeks import each_once
from mmirp_core.store.driven_plans import driven_plans


@state.naming_damage()
def own_weeks() -> None:
    damage: list[str] = []
    firms = driven_plans(state.store(), damage)
    remarks(damage)
    if not firms:
        st.info("Each time that you plan again on Next day, the days that were driven are added.")
        return
    plans = firms[st.selectbox("Firm", list(firms), width=420)]
    days = each_once(day for _, driven in plans for day in driven.days)
    instance = state.store().required_instance(plans[-1][0].instance_id)
    small_table(week_rows(days, instance), instance)
    st.caption(
        "The cost is that of the vehicles and their trips, with a stop that was not planned "
        "where it adds least. A run-out is one customer dry in one period."
    )
    heading("Not as planned")
    table(as_frame(difference_rows(days), instance), "Every delivery was made as planned.")
