"""The dashboard's studies: which one `?study=ID` names, and starting and stopping its worker."""

import os
import re
import uuid
from datetime import datetime
from pathlib import Path

import streamlit as st

from mmirp_app.present import study_tables
from mmirp_app.present.labels import counted
from mmirp_app.server.classroom import job_cores
from mmirp_app.server.launch import SCHEDULER_VARIABLE
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.run_status import waiting_line
from mmirp_app.ui.common.state import store, supervisor
from mmirp_app.ui.experiments.study_views import show_table
from mmirp_core import InputError
from mmirp_core.jobs import study_worker
from mmirp_core.paper.experiments.design import StudyDesign
from mmirp_core.paper.experiments.folder import (
    SETTINGS_FILE,
    establish,
    holds_study,
    read_design,
    read_study,
)
from mmirp_core.paper.experiments.study import Study
from mmirp_core.paper.experiments.subjects import Subjects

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


def start_new(design: StudyDesign, subjects: Subjects) -> None:
    supervisor().room()
    study_id = uuid.uuid4().hex[:12]
    establish(store().folder / "studies" / study_id, design, subjects)
    _start(study_id)
    st.query_params.study = study_id
    st.rerun()


@st.fragment(run_every=2)
def live_progress(study_id: str) -> None:
    job = supervisor().job_state(_job(study_id))
    if not job.active:
        st.rerun()
    study = read_study(known_studies()[study_id])
    line = study_tables.progress_line(study, job_cores())
    if job.stopping or job.status == "waiting":
        line = "Stopping…" if job.stopping else waiting_line(job)
    with st.container(horizontal=True, vertical_alignment="center"):
        _bar(study, line)
        st.button(
            "Stop",
            icon=":material/stop:",
            disabled=job.stopping,
            on_click=supervisor().stop_job,
            args=(_job(study_id),),
        )
    show_table(study_tables.results_table(study))


def offer_to_resume(study_id: str, study: Study) -> None:
    if not study.lacking():
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        _bar(study, f"Unfinished: {study_tables.progress_line(study)}")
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
    refusal = known_studies()[study_id] / study_worker.REFUSAL_FILE
    cause = refusal.read_text(encoding="utf-8") if refusal.exists() else ""
    if cause := cause or supervisor().job_state(_job(study_id)).failure:
        problem("The study could not go on.", [cause])
    if failures := study.failures():
        problem(f"{counted(len(failures), 'run')} failed.", failures)


def _bar(study: Study, text: str) -> None:
    done, total = study.progress()
    st.progress(done / total, text)


def _start(study_id: str) -> None:
    arguments = filter(None, (str(known_studies()[study_id]), scheduler()))
    supervisor().start_job(_job(study_id), study_worker.__name__, *arguments)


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
