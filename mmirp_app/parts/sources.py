"""The three ways to load an instance. A refusal leaves the loaded one as it was."""

import streamlit as st

from mmirp_app.parts import state
from mmirp_app.parts.messages import refusals
from mmirp_app.parts.state import Loaded
from mmirp_core import generate
from mmirp_core.formats.io import parse_instance
from mmirp_core.model.limits import MOST

UPLOAD_TYPES = ("json", "dat")
_GENERATED = {"customers": 10, "periods": 5, "vehicles": 3, "products": 2}


def choose_sample(loaded: Loaded) -> None:
    samples = state.samples()

    def load() -> None:
        if name := st.session_state.sample:
            st.query_params.from_dict({"instance": name})

    current = (name for name, sample in samples.items() if sample == loaded.instance)
    st.session_state.sample = next(current, None)
    st.selectbox(
        "Sample",
        samples,
        format_func=lambda name: samples[name].name,
        placeholder="Choose a sample",
        key="sample",
        on_change=load,
        width=420,
    )


def generate_instance() -> None:
    with st.form("generate", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            counts = {
                name: st.number_input(
                    name.capitalize(),
                    1,
                    MOST[name],
                    usual,
                    key=f"generate_{name}",
                    persist_state="session",
                )
                for name, usual in _GENERATED.items()
            }
            seed = st.number_input("Seed", 0, value=1, key="generate_seed", persist_state="session")
            mixed = st.checkbox("Mixed fleet", key="generate_mixed", persist_state="session")
            submitted = st.form_submit_button("Generate", type="primary")
        st.caption(
            "On the paper's 20 × 20 grid. Its own sizes are 5, 10, 20 or 30 customers, "
            "5 or 7 periods, 3 or 5 vehicles and 2 or 5 products."
        )
    if submitted:
        with refusals("Nothing was generated, and the loaded instance is unchanged"):
            state.show_instance(generate(**counts, seed=seed, mixed_fleet=mixed))
            st.rerun()


def upload_instance() -> None:
    file = st.file_uploader(
        "Instance file",
        UPLOAD_TYPES,
        help="To see the format, download the loaded instance and open it in a text editor.",
    )
    # The file stays in the widget, and must not replace an instance that is loaded after it.
    if file is not None and file.file_id != st.session_state.get("loaded_upload"):
        with refusals("The file was not loaded, and the loaded instance is unchanged"):
            state.show_instance(parse_instance(file.getvalue(), file.name))
            st.session_state.loaded_upload = file.file_id
            st.rerun()
