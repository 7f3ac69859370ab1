"""The search kernels compile once. The dashboard starts that early, and says so meanwhile."""

import subprocess

import streamlit as st

from mmirp_core.solvers import warmup


@st.cache_resource(show_spinner=False)
def _compiler() -> subprocess.Popen[bytes] | None:
    return None if warmup.is_compiled() else warmup.start_compiling()


def compiling_notice() -> None:
    st.fragment(_notice, run_every=2 if compiling() else None)()


def compiling() -> bool:
    """The first call starts it, if it is needed."""
    process = _compiler()
    return process is not None and process.poll() is None


def _notice() -> None:
    if not compiling():
        return
    seconds, usual = warmup.seconds_compiling(), warmup.USUAL_SECONDS
    with st.container(gap="xsmall"):
        st.info(
            "Compiling the fast search. This happens once. A solve that needs it waits, and the "
            "wait does not count against its time limit.",
            icon=":material/hourglass_top:",
        )
        left = f"of about {usual} s" if seconds < usual else "so far, which is longer than usual"
        st.progress(min(seconds / usual, 0.98), f"{seconds:.0f} s {left}")
