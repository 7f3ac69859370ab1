"""The dashboard's studies: which one `?study=ID` names, and starting and stopping its worker."""

import os
from datetime import datetime
from functools import partial
from pathlib import Path

import streamlit as st

from mmirp_app.present import study_tables
from mmirp_app.server.classroom import job_cores
from mmirp_app.server.launch import SCHEDULER_VARIABLE
from mmirp_app.ui.common.job_panel import job_failure, job_progress
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.state import store, supervisor
from mmirp_app.ui.common.widgets import address_choice
from mmirp_app.ui.experiments.study_views import show_table
from mmirp_core import InputError
from mmirp_core.cases.studies.design import StudyDesign
from mmirp_core.cases.studies.folder import STUDY, establish, read_study, run_study
from mmirp_core.cases.studies.instances import StudyInstances
from mmirp_core.cases.studies.study import Study
from mmirp_core.io.labels import counted
from mmirp_core.jobs.batch_jobs import BatchJobs

SHIPPED = "paper"


def scheduler() -> str | None:
    return os.environ.get(SCHEDULER_VARIABLE)


def jobs() -> BatchJobs:
    return BatchJobs(supervisor(), store().folder / "studies", STUDY.name, run_study)


def known_studies() -> dict[str, Path]:
    """By id: the shipped one, then the newest first."""
    shipped = study_tables.SHIPPED_STUDY
    return ({SHIPPED: shipped} if STUDY.is_in(shipped) else {}) | jobs().folders()


def choose_study() -> str | None:
    known, running = known_studies(), jobs().running()
    return address_choice("study", known, lambda each: _label(each, known[each]), running, 380)


def start_new(design: StudyDesign, chosen: StudyInstances) -> None:
    study_id = jobs().add(partial(establish, design=design, chosen=chosen))
    jobs().start(study_id, scheduler())
    st.query_params.pop("setting", None)
    st.query_params.study = study_id
    st.rerun()


@st.fragment(run_every=2)
def live_progress(study_id: str) -> None:
    if not jobs().state(study_id).active:
        st.rerun()
    study = read_study(known_studies()[study_id])
    told = study_tables.progress_line(study, job_cores()), study.share_done
    job_progress(jobs().key(study_id), told)
    show_table(study_tables.results_table(study))


def offer_to_resume(study_id: str, study: Study) -> None:
    if study.finished:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(study.share_done, f"Unfinished: {study_tables.progress_line(study)}")
        if study_id != SHIPPED:
            st.button(
                "Resume",
                icon=":material/play_arrow:",
                type="primary",
                disabled=bool(jobs().running()),
                help="One study runs at a time." if jobs().running() else None,
                on_click=jobs().start,
                args=(study_id, scheduler()),
            )
    job_failure(jobs().state(study_id), "The study could not go on.")
    if failures := study.failures():
        problem(f"{counted(len(failures), 'run')} failed.", failures)


def _label(study_id: str, folder: Path) -> str:
    try:
        size = counted(len(STUDY.read(folder).instances), "instance")
    except InputError:
        size = "cannot be read"
    if study_id == SHIPPED:
        return f"Shipped with mmirp: {size}"
    began = datetime.fromtimestamp((folder / STUDY.name).stat().st_mtime)
    return f"{began:%d %b %Y %H:%M:%S}: {size}"
