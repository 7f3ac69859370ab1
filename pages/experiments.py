"""Compare the methods on many instances, as the paper does."""

from functools import partial

import streamlit as st

from mmirp_app.present.study_tables import description, named_lines
from mmirp_app.ui.common.frame import EXPERIMENTS, open_page
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.widgets import lazy_tabs
from mmirp_app.ui.experiments import studies, study_views
from mmirp_app.ui.experiments.study_form import study_form
from mmirp_core.cases.studies.folder import read_study

view = open_page(EXPERIMENTS)
header = st.container(horizontal=True, vertical_alignment="center")
with header:
    st.title(EXPERIMENTS.title, anchor=False, width="content")
if handed := st.query_params.get_all("setting"):  # by Race
    study_form(view, handed)
    st.stop()
with header:
    study_id = studies.choose_study()

with st.container():
    if st.query_params.get("study", study_id) != study_id:
        st.warning("The address names a study that is not stored here.")
    if study_id is None:
        st.info(
            "There is no study yet. A study runs each method on many instances, judges them "
            "against the exact method's bounds, and tests whether their differences are real. "
            "Press **Start** for a quick one."
        )
with st.expander("New study", expanded=study_id is None, key=f"new_study_{study_id}"):
    study_form(view)
if study_id is None:
    st.stop()

with refusals("The study cannot be opened"):
    running = studies.jobs().state(study_id).active  # asked first, so that no last result is missed
    study = read_study(studies.known_studies()[study_id])
    st.caption(" ".join(description(study.design)))
    if lines := named_lines(study.design):
        st.text("\n".join(lines))
    if running:
        studies.live_progress(study_id)
        st.stop()
    studies.offer_to_resume(study_id, study)
    if study.progress()[0]:
        with header:
            study_views.downloads(study, f"study-{study_id}")
        tabs = {
            "Summary": study_views.summary,
            "Table": study_views.table,
            "Charts": study_views.charts,
            "Paired tests": study_views.paired_tests,
        }
        if study.design.named:  # the tests are what such a study is for
            tabs = {"Paired tests": study_views.paired_tests} | tabs
        lazy_tabs({name: partial(show, study) for name, show in tabs.items()}, "study_tab")
