"""The three ways to load an instance. A refusal leaves the loaded one as it was."""

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import IMPORT, switch_to
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import Loaded, View
from mmirp_app.ui.common.widgets import download
from mmirp_app.ui.importing import uploads
from mmirp_core import InputError, Instance, generate, read_instance
from mmirp_core.io.answers import Question
from mmirp_core.io.json_files import instance_json
from mmirp_core.io.sheets.read.loading import holds_tables
from mmirp_core.io.sheets.write.writer import instance_workbook
from mmirp_core.model.limits import MOST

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
            seed = st.number_input(
                "Random draw", 0, value=1, key="generate_seed", persist_state="session"
            )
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


def upload_instance(view: View) -> None:
    """A file that is complete and clear is loaded. Tables that are not go to the Import page."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        files = uploads.new_files("A workbook, CSV tables, or an instance file")
        uploads.template_button()
    if not files:
        return
    notes: list[str] = []
    with refusals("The file was not loaded, and the loaded instance is unchanged"):
        try:
            instance = read_instance(files, notes=notes)
            if not notes:
                state.show_instance(instance)
                st.rerun()
        except InputError as error:
            mendable = notes or any(isinstance(fault, Question) for fault in error.faults)
            if not mendable and not all(holds_tables(*file) for file in files):
                raise
        uploads.hold(files, uploads.is_mended(files))
        switch_to(IMPORT, view.address)


def download_instance(instance: Instance) -> None:
    with st.popover("Download instance", icon=":material/download:"):
        download("As a workbook", lambda: instance_workbook(instance), instance.name)
        download("As JSON", lambda: instance_json(instance), instance.name, ".json")
