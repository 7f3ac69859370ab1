"""The four-customer example. It is a sample, so all visitors may share what is computed of it."""

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_core import Instance, Result
from mmirp_core.paper.teaching import marks


def example() -> Instance:
    return state.samples()["teaching-example"]


@st.cache_resource(show_spinner="Running MAGA and proving the optimum…")
def maga_and_optimum() -> tuple[Result, Result]:
    return marks.brief_maga(example()), marks.optimum(example())
