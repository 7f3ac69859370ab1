"""Living through a season, for the loaded instance or one of its scenarios."""

import streamlit as st

from mmirp_app.present import seasons
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common import base_instance, open_plan
from mmirp_app.ui.common.open_plan import OpenPlan
from mmirp_app.ui.common.state import View
from mmirp_app.ui.common.widgets import plot, table
from mmirp_core import LivedSeason, plot_season
from mmirp_core.cases.risk.seasons import MOST_WEEKS, USUAL_SECONDS, USUAL_WEEKS
from mmirp_core.cases.scenarios.scenario import BASE
from mmirp_core.jobs.plan_jobs import store_season
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.plotting.season import MEASURES

TAB = "Live through a season"


def season_view(view: View, opened: OpenPlan, uncertainty: Uncertainty) -> None:
    key, job = opened.records.id, open_plan.job_of(opened.records, "season")
    found = open_plan.stored(opened.records, LivedSeason)
    known = {
        s.name: s for s in (BASE, *base_instance.scenario_jobs(view).stored.scenarios().values())
    }
    last = [*known].index(found.name) if found and found.name in known else 0
    usual = found.effort if found else base_instance.first_effort(view.loaded, USUAL_SECONDS)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Scenario", known, last, key=f"season_of_{key}", width=280)
        count = len(found.planned.cost) if found else USUAL_WEEKS
        weeks = st.number_input("Weeks", 1, MOST_WEEKS, count, key=f"weeks_{key}", width=130)
        effort = base_instance.time_input("Seconds a morning", usual, f"each_morning_{key}", 0.5)
        if st.button("Live through them", icon=":material/event_repeat:", disabled=job.active):
            asked = known[name], weeks, effort, uncertainty
            open_plan.start_job(opened.records, "season", store_season, *asked)
            st.rerun()
    open_plan.watch_job(opened.records, "season", job, LivedSeason)
    if found and not job.active:
        _result(opened, found)
    elif not job.active:
        st.info("See what planning with Next day each morning costs, beside the reorder rule.")


def _result(opened: OpenPlan, found: LivedSeason) -> None:
    instance = opened.instance
    st.container(border=True, key="answer").text(
        f"“{found.name}”: {seasons.verdict(found, instance)}"
    )
    columns = st.columns(2)
    for n, measure in enumerate(MEASURES):
        with columns[n % 2]:
            plot(plot_season(found, measure, instance), f"season_{measure}", toolbar=False)
    table(as_frame(seasons.total_rows(found, instance), instance).round(2))
    st.caption(seasons.account(found))
    with st.container(horizontal=True):
        notes = [found.name, seasons.verdict(found, instance), seasons.account(found)]
        base_instance.table_downloads(seasons.week_rows(found), notes, instance, "season")
