"""How any background job stands: its progress with Stop, or why it failed."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.state import supervisor
from mmirp_core.jobs.queue import JobState


def job_progress(
    key: str, told: tuple[str, float] | None = None, stop: Callable[[], None] | None = None
) -> None:
    """`told` is a line of our own and the share done; by default, what the job itself last told."""
    job = supervisor().job_state(key)
    line, share = told or (f"{job.doing}…", job.share)
    if job.stopping or job.status == "waiting":
        line = "Stopping…" if job.stopping else waiting_line(job)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.progress(min(share, 1.0), line)
        stop = stop or partial(supervisor().stop_job, key)
        st.button(
            "Stop", f"stop_{key}", on_click=stop, icon=":material/stop:", disabled=job.stopping
        )


@st.fragment(run_every=0.4)
def watch(key: str, outdated: Callable[[], bool] = lambda: False) -> None:
    """Its progress. The page is drawn again when it ends, or once the page is `outdated`."""
    if not supervisor().job_state(key).active or outdated():
        st.rerun()
    job_progress(key)


def job_failure(job: JobState, headline: str) -> None:
    if job.failure:
        problem(headline, [job.failure])


def waiting_line(job: JobState) -> str:
    return f"Number {job.place} in the queue. It starts in its turn."
