"""Read a run's best plan, and download it."""

from functools import partial

import streamlit as st

from mmirp_app.present.shortage import badges
from mmirp_app.ui.common.frame import PLAN, open_page
from mmirp_app.ui.common.locks import locks_button
from mmirp_app.ui.common.run_status import follow, outcome, provenance, recent_runs
from mmirp_app.ui.common.shortage import offer_least_shortage
from mmirp_app.ui.common.state import checked_plan
from mmirp_app.ui.common.widgets import lazy_tabs
from mmirp_app.ui.instance.views import infeasibility_warning
from mmirp_app.ui.plan import changes, next_day, summary, views
from mmirp_app.ui.plan.downloads import downloads
from mmirp_app.ui.plan.quality import quality_panel
from mmirp_app.ui.plan.routes import routes
from mmirp_app.ui.plan.run_sheets import run_sheets
from mmirp_app.ui.plan.serving import serving_tab
from mmirp_app.ui.plan.stock import stock
from mmirp_app.ui.plan.vehicles import vehicles
from mmirp_app.ui.plan.views import orders
from mmirp_app.ui.solve.settings_form import solve_or_watch

view = open_page(PLAN)
loaded, run = view.loaded, view.run
checked = checked_plan(loaded, run) if run else None

if run and checked and checked[1].valid and next_day.is_open():
    next_day.next_day(loaded, run, checked[0])
    st.stop()

header = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
header.title("Plan", anchor=False, width="content")
if run:
    with st.container():
        follow(run)
        if not (checked and run.status == "no_plan"):  # or else its broken rules say it, below
            outcome(run)

if run and run.running and changes.replan_of(run):
    st.stop()  # no run sheet is to be printed from a plan that may still change
if run is None or checked is None:
    if not loaded.causes:
        st.info("There is no plan to show yet. A solve makes one.")
    elif run is None:
        infeasibility_warning(loaded)
    solve_or_watch(view)
    recent_runs()
    st.stop()

plan, evaluation = checked
with header:
    verdict = badges(loaded.instance, evaluation)
    st.markdown(f"{verdict} :gray[{provenance(run)}]", width="stretch")
    if evaluation.valid:
        downloads(loaded, run, plan)
        if run.ended:
            locks_button(loaded.instance, plan, run.id)
            next_day.next_day_button(run)
if not evaluation.valid:
    summary.broken_rules(loaded, evaluation)
    offer_least_shortage(loaded.id, run)

if again := changes.replan_of(run):
    st.session_state.setdefault("plan_tab", "Run sheets")
    changes.what_changed(loaded, plan, again)
if again or loaded.instance.goes_on:
    summary.idle_day(loaded, evaluation)
summary.headline(loaded, evaluation, run)
if evaluation.valid and not loaded.instance.least_shortage:  # whose costs are not money
    quality_panel(loaded, run, evaluation)
tabs = {
    "Routes": routes,
    "Vehicles": vehicles,
    "Stock": stock,
    **({"Orders": orders} if "orders" in loaded.instance.rules else {}),
    "Delivery matrix": views.deliveries,
    "Run sheets": run_sheets,
}
shown = {name: partial(show, loaded, evaluation) for name, show in tabs.items()}
lazy_tabs(shown | {"Cost to serve": partial(serving_tab, view, evaluation)}, "plan_tab")
summary.costs(loaded, evaluation, with_totals=False)
