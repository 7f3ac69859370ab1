"""The list of stored instances, solved or not, and deleting one."""

from collections.abc import Sequence

import streamlit as st

from mmirp_app.ui.common import drafts, state
from mmirp_app.ui.common.frame import INSTANCE, switch_to
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.own_instances import dates, own_instances
from mmirp_app.ui.common.state import View
from mmirp_app.ui.history.paging import ROWS_A_PAGE, rows_before, search_box
from mmirp_core.io.labels import counted, shortened
from mmirp_core.jobs.scenario_jobs import ScenarioJobs
from mmirp_core.store.records import ListedInstance


def instance_list(view: View) -> None:
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        text = search_box("Search by name", "instance_search")
    found = own_instances(text)
    bar.space("stretch")
    bar.caption(counted(len(found), "instance"), width="content")
    if not found:
        st.info("No instance matches." if text else "What you import, edit or solve is kept here.")
    rows = st.container(gap="xsmall")
    skipped = rows_before(len(found), f"instance_page_{text}")
    with rows:
        _rows(view, found[skipped : skipped + ROWS_A_PAGE])


def _rows(view: View, instances: Sequence[ListedInstance]) -> None:
    for each in instances:
        with st.container(border=True, key=f"instance_{each.id}"):
            about, standing, actions = st.columns([4.6, 2.9, 2.8], vertical_alignment="center")
        with about.container(gap=None):
            st.text(shortened(each.name, 56))
            if when := dates(each):
                st.markdown(f":small[:gray[{when}]]")
        runs = counted(each.runs, "run") if each.runs else ":orange-badge[Not solved yet]"
        edited = " :orange-badge[Unsaved edits]" * (each.id in drafts.owners())
        standing.markdown(runs + edited + " :gray-badge[Loaded]" * (each.id == view.loaded.id))
        with actions.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
            if st.button("Open", key=f"open_{each.id}"):
                switch_to(INSTANCE, {"instance": each.id})
            if st.button("Delete", key=f"delete_{each.id}"):
                _delete(view, each)


@st.dialog("Delete an instance", on_dismiss="rerun")
def _delete(view: View, instance: ListedInstance) -> None:
    work = ScenarioJobs(state.supervisor(), instance.id)
    counts = {
        "run": instance.runs,
        "scenario": len(work.stored.scenarios()),
        "sweep": len(work.sweeps.folders()),
    }
    lost = [counted(count, kind) for kind, count in counts.items() if count]
    st.text(shortened(instance.name, 80))
    also = f"**{', '.join(lost)}** and " * bool(lost)
    st.markdown(f"This deletes it for good, with {also}any unsaved edits.")
    if st.button("Delete this instance", type="primary", icon=":material/delete:"):
        with refusals("The instance was not deleted"):
            work.delete_instance()
            state.forget_loaded()
            if instance.id == view.loaded.id:
                st.query_params.clear()
            st.rerun()
