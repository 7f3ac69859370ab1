"""Read a run's best plan, and download it."""

from functools import partial

import streamlit as st

from mmirp_app.parts import plan_views
from mmirp_app.parts.frame import PLAN, open_page
from mmirp_app.parts.instance_views import infeasibility_warning
from mmirp_app.parts.messages import problem
from mmirp_app.parts.run_status import follow, outcome, provenance, recent_runs
from mmirp_app.parts.settings_form import solve_or_watch
from mmirp_app.parts.state import checked_plan
from mmirp_app.parts.widgets import download_json, lazy_tabs
from mmirp_core.formats.json_files import plan_json

view = open_page(PLAN)
loaded, run = view.loaded, view.run
checked = checked_plan(loaded, run) if run else None

header = st.container(horizontal=True, vertical_alignment="center")
header.title("Plan", anchor=False, width="content")
if run:
    with st.container():
        follow(run)
        outcome(run)

if run is None or checked is None:
    st.info("There is no plan to show yet. A solve makes one.")
    infeasibility_warning(loaded)
    solve_or_watch(view)
    recent_runs()
    st.stop()

plan, evaluation = checked
with header:
    verdict = ":green-badge[Valid]" if evaluation.valid else ":red-badge[Not valid]"
    st.markdown(f"{verdict} :gray[{provenance(run)}]", width="stretch")
    if evaluation.valid:
        content = partial(plan_json, loaded.instance, plan)
        download_json("Download plan", content, f"{loaded.instance.name}-plan")
if not evaluation.valid:
    problem(
        "This plan is not valid. It is the closest that the search came, and breaks these rules.",
        [str(violation) for violation in evaluation.violations],
    )

plan_views.costs(loaded, evaluation)
tabs = {
    "Routes": plan_views.routes,
    "Delivery matrix": plan_views.deliveries,
    "Stock": plan_views.stock,
    "Vehicle use": plan_views.vehicles,
    "Stops": plan_views.stops,
}
lazy_tabs({name: partial(show, loaded, evaluation) for name, show in tabs.items()}, "plan_tab")
