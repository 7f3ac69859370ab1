"""The dashboard's studies: which one `?study=ID` names, and starting and stopping its worker."""

import os
import re
import uuid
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
from mmirp_app.ui.experiments.study_views import show_table
from mmirp_core import InputError
from mmirp_core.cases.studies.design import StudyDesign
from mmirp_core.cases.studies.folder import (
    SETTINGS_FILE,
    establish,
    holds_study,
    read_design,
    read_study,
    run_study,
)
from mmirp_core.cases.studies.instances import StudyInstances
from mmirp_core.cases.studies.study import Study
from mmirp_core.io.labels import counted
from mmirp_core.processes.worker import should_stop

SHIPPED = "paper"
_ID = re.compile("[0-9a-f]{12}")


def scheduler() -> str | None:
    return os.environ.get(SCHEDULER_VARIABLE)


def known_studies() -> dict[str, Path]:
    """By id: the shipped one, then the newest first. An address is only ever looked up here."""
    found = (store().folder / "studies").glob(f"*/{SETTINGS_FILE}")
    newest = sorted(found, key=lambda path: path.stat().st_mtime, reverse=True)
    own = {path.parent.name: path.parent for path in newest if _ID.fullmatch(path.parent.name)}
    shipped = study_tables.SHIPPED_STUDY
    return ({SHIPPED: shipped} if holds_study(shipped) else {}) | own


def running_study() -> str | None:
    return next(filter(is_running, known_studies()), None)


def is_running(study_id: str) -> bool:
    return supervisor().job_state(_job(study_id)).active


def choose_study() -> str | None:
    known, wanted = known_studies(), st.query_params.get("study")
    if not known:
        return None
    st.session_state.study = wanted if wanted in known else running_study() or next(iter(known))
    return st.selectbox(
        "Study",
        known,
        format_func=lambda study_id: _label(study_id, known[study_id]),
        key="study",
        on_change=lambda: st.query_params.update(study=st.session_state.study),
        label_visibility="collapsed",
        width=380,
    )


def start_new(design: StudyDesign, chosen: StudyInstances) -> None:
    supervisor().room()
    study_id = uuid.uuid4().hex[:12]
    establish(store().folder / "studies" / study_id, design, chosen)
    _start(study_id)
    st.query_params.pop("setting", None)
    st.query_params.study = study_id
    st.rerun()


@st.fragment(run_every=2)
def live_progress(study_id: str) -> None:
    if not is_running(study_id):
        st.rerun()
    study = read_study(known_studies()[study_id])
    job_progress(_job(study_id), (study_tables.progress_line(study, job_cores()), _share(study)))
    show_table(study_tables.results_table(study))


def offer_to_resume(study_id: str, study: Study) -> None:
    if not study.lacking():
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(_share(study), f"Unfinished: {study_tables.progress_line(study)}")
        if study_id != SHIPPED:
            st.button(
                "Resume",
                icon=":material/play_arrow:",
                type="primary",
                disabled=bool(running_study()),
                help="One study runs at a time." if running_study() else None,
                on_click=_start,
                args=(study_id,),
            )
    job_failure(supervisor().job_state(_job(study_id)), "The study could not go on.")
    if failures := study.failures():
        problem(f"{counted(len(failures), 'run')} failed.", failures)


def _share(study: Study) -> float:
    done, total = study.progress()
    return done / total


def _start(study_id: str) -> None:
    folder = known_studies()[study_id]
    call = partial(run_study, folder, scheduler=scheduler(), should_stop=should_stop)
    supervisor().start_job(_job(study_id), call)


def _job(study_id: str) -> str:
    return f"study-{study_id}"


def _label(study_id: str, folder: Path) -> str:
    try:
        size = counted(len(read_design(folder).instances), "instance")
    except InputError:
        size = "cannot be read"
    if study_id == SHIPPED:
        return f"Shipped with mmirp: {size}"
    began = datetime.fromtimestamp((folder / SETTINGS_FILE).stat().st_mtime)
    return f"{began:%d %b %Y %H:%M:%S}: {size}"
