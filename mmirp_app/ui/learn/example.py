"""The four-customer example. It is a sample, so all visitors may share what is computed of it."""

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_core import Instance, Result, solve

GENERATIONS = 10  # given long enough, MAGA finds so small an optimum and cannot be beaten
PROOF_SECONDS = 60


def example() -> Instance:
    return state.samples()["teaching-example"]


@st.cache_resource(show_spinner="Running MAGA and proving the optimum…")
def maga_and_optimum() -> tuple[Result, Result]:
    """The two costs that a student's chromosome is held against."""
    params = {"warm_start": False}  # which would wait for the compiler
    maga = solve(example(), "maga", generations=GENERATIONS, seed=1)
    return maga, solve(example(), "exact", time_limit=PROOF_SECONDS, workers=1, params=params)
