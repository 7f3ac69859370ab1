"""The search kernels compile once. The dashboard starts that early, and says so meanwhile."""

import importlib.util
import subprocess

import streamlit as st

from mmirp_core.runs.supervisor import start_module

_WARMUP = "mmirp_core.solvers.warmup"


@st.cache_resource(show_spinner=False)
def _compiler() -> subprocess.Popen[bytes] | None:
    if importlib.util.find_spec(_WARMUP) is None or importlib.import_module(_WARMUP).is_compiled():
        return None
    return start_module(_WARMUP)


def compiling_notice() -> None:
    st.fragment(_notice, run_every=2 if compiling() else None)()


def compiling() -> bool:
    """The first call starts it, if it is needed."""
    process = _compiler()
    return process is not None and process.poll() is None


def _notice() -> None:
    if compiling():
        st.info(
            "Compiling the fast search. This happens once and takes up to 40 s. A solve that "
            "needs it waits, and the wait does not count against its time limit.",
            icon=":material/hourglass_top:",
        )
